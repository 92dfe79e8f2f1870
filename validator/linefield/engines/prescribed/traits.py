"""What prescribed currents take and give."""

from linefield.engines.traits import Traits
from linefield.model.line import Line
from linefield.model.observers import MAX_FREQUENCY_HZ, MIN_FREQUENCY_HZ


def prescribed_traits(line: Line) -> Traits:
    return Traits(
        range_hz=(MIN_FREQUENCY_HZ, MAX_FREQUENCY_HZ),
        velocity_factor=line.velocity_factor,
        takes_image_ground=True,
        takes_networks=False,
        gives_electric_field=False,
        gives_wire_currents=False,
        gives_input_impedance=False,
        gives_gauges=False,
        is_costly=False,
        may_need_refining=False,
    )
