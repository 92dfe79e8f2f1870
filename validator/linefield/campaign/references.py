"""Which series each series is referred to."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from linefield.campaign.measurements import Measurement, Series

_COORDINATES_SHARE = 0.15
"""Coordinates never give a round distance. The model is evaluated at the true one, so nothing is lost."""


def at_reference(measurements: Iterable[Measurement], reference_m: float) -> set[Series]:
    """The series at the reference distance: on its own side of the line, or else on the other."""
    found: dict[float, set[Series]] = {1: set(), -1: set()}
    for m in measurements:
        for side, series in found.items():
            if abs(side * m.series.distance_m - reference_m) <= m.from_coordinates * _COORDINATES_SHARE * abs(
                reference_m
            ):
                series.add(m.series)
    served = {series.channel for series in found[1]}
    return found[1] | {series for series in found[-1] if series.channel not in served}


def reference_columns(series: Sequence[Series], references: set[Series]) -> list[int]:
    """For each series the nearest reference of its channel, in the plane along the line; -1 if there is none."""
    by_channel = defaultdict(list)
    for column, one in enumerate(series):
        if one in references:
            by_channel[one.channel].append(column)

    def nearest(one: Series) -> int:
        def gap(column: int) -> tuple[float, bool, bool]:
            other = series[column]
            return math.dist(one.place[1:], other.place[1:]), other != one, other.antenna_name != one.antenna_name

        return min(by_channel[one.channel], key=gap, default=-1)

    return [nearest(one) for one in series]
