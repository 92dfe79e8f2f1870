"""What solved currents take and give."""

from linefield.engines.traits import Traits
from linefield.model.line import Line
from linefield.model.solvable import SOLVED_RANGE_HZ, highest_solvable_hz


def solved_traits(line: Line) -> Traits:
    return Traits(
        range_hz=_range_hz(line),
        velocity_factor=1.0,
        takes_image_ground=False,
        takes_networks=True,
        gives_electric_field=True,
        gives_wire_currents=True,
        gives_input_impedance=True,
        gives_gauges=True,
        is_costly=True,
        may_need_refining=line.continues,  # The first fineness is enough for any line that ends.
    )


def _range_hz(line: Line) -> tuple[float, float]:
    """Where the wires are thin, and every measured network is known."""
    low_hz = SOLVED_RANGE_HZ[0]
    high_hz = highest_solvable_hz(line)
    for table in line.network_tables:
        low_hz = max(low_hz, table.frequencies_hz[0])
        high_hz = min(high_hz, table.frequencies_hz[-1])
    return low_hz, high_hz
