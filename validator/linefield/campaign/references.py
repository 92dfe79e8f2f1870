"""Which series each series is referred to."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from linefield.campaign.measurements import Measurement, Series

_COORDINATES_SHARE = 0.15
"""Coordinates never give a round distance. The model is evaluated at the true one, so nothing is lost."""


def at_reference(measurements: Iterable[Measurement], reference_m: float) -> set[Series]:
    """The series at the reference distance: on its own side of the line, or else on the other."""
    on_its_side = set()
    opposite = set()
    for m in measurements:
        allowed_m = _COORDINATES_SHARE * abs(reference_m) if m.from_coordinates else 0.0
        if abs(m.series.distance_m - reference_m) <= allowed_m:
            on_its_side.add(m.series)
        if abs(m.series.distance_m + reference_m) <= allowed_m:
            opposite.add(m.series)
    served = {series.channel for series in on_its_side}
    return on_its_side | {series for series in opposite if series.channel not in served}


def reference_columns(series: Sequence[Series], references: set[Series]) -> list[int]:
    """For each series the nearest reference of its channel, in the plane along the line; -1 if there is none."""
    by_channel = defaultdict(list)
    for column, one in enumerate(series):
        if one in references:
            by_channel[one.channel].append(column)

    def nearest(one: Series) -> int:
        def gap(column: int) -> tuple[float, bool, bool]:
            other = series[column]
            apart_m = math.dist((one.along_m, one.height_m), (other.along_m, other.height_m))
            # Of several at one place, a reference is its own, and another series has the one with its antenna.
            return apart_m, other != one, other.antenna_name != one.antenna_name

        return min(by_channel[one.channel], key=gap, default=-1)

    return [nearest(one) for one in series]
