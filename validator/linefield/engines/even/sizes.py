"""The work of even corona, in the unit of the other engines' limits. The constants are fitted to timed runs."""

import numpy as np

from linefield.engines.even import scan
from linefield.engines.even.path import nodes_about
from linefield.ground.base import GroundSurface
from linefield.ground.layered import LayeredGround
from linefield.model.endless_line import CrossSection
from linefield.units import Floats, wavenumber

MAX_WORK = 1e10
_WORK_PER_NODE = 200.0
"""For all the β of one frequency, with the companion that gives the error."""
_PER_PAIR_OF_HEIGHTS = 0.2
_PER_PAIR_OF_POINT_AND_WIRE = 0.025
_NODES_AS_COSTLY_AS_A_MIRROR = 2.5
_RADIANS_PER_SOLUTION = 0.6


def work(section: CrossSection, ground: GroundSurface, frequency_hz: Floats, points_m: Floats) -> float:
    heights = len(np.unique(points_m[:, 1]))
    wire_heights = len(np.unique(section.places_m[:, 1]))
    points = min(len(np.unique(points_m, axis=0)), heights * scan.MOST_OFFSETS)
    passes = np.ceil(points / scan.POINTS_AT_ONCE)
    pairs = len(section.wires) * (points + passes * len(section.wires))

    nodes = 0.0
    if isinstance(ground, LayeredGround):
        reach_m = np.abs(points_m).max(axis=0).sum() + np.abs(section.places_m).max(axis=0).sum()
        nodes = nodes_about(float(wavenumber(frequency_hz[-1])), reach_m, scan.FINE.rule.across)
    pairs_of_heights = wire_heights * (heights + passes * wire_heights)
    per_node = passes + _PER_PAIR_OF_HEIGHTS * pairs_of_heights + _PER_PAIR_OF_POINT_AND_WIRE * pairs
    of_one = _WORK_PER_NODE * (nodes * per_node + _NODES_AS_COSTLY_AS_A_MIRROR * pairs)
    return float(_solutions(section, frequency_hz) * of_one)


def _solutions(section: CrossSection, frequency_hz: Floats) -> float:
    """How many frequencies are solved. The others are interpolated."""
    decades = len(np.unique(np.floor(np.log10(frequency_hz))))
    radians = wavenumber(np.ptp(frequency_hz)) * 2 * section.places_m[:, 1].max()
    return float(min(len(frequency_hz), decades * scan.FINE.frequencies + radians / _RADIANS_PER_SOLUTION))
