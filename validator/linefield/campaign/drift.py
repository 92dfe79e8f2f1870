"""Changes of the source's operating state between positions."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from linefield.campaign.measurements import Measurement
from linefield.units import Floats


def monitor_corrections(measurements: Sequence[Measurement], reference_m: float, grid_hz: Floats) -> list[Floats]:
    """Per measurement, the dB that bring it to the state at the reference distance; NaN without a monitor."""
    unknown = np.full(len(grid_hz), np.nan)
    state = unknown
    for measurement in measurements:
        if measurement.distance_m == reference_m and measurement.monitor:
            state = np.where(np.isnan(state), measurement.monitor.on(grid_hz), state)
    return [state - m.monitor.on(grid_hz) if m.monitor else unknown for m in measurements]


def repeat_spread_db(measurements: Sequence[Measurement], clean_db: Sequence[Floats]) -> float | None:
    """The RMS difference between visits to one position and axis, or None if there was no second visit.

    `clean_db` holds the levels where they are clear of noise and carriers.
    """
    visits = defaultdict(list)
    for measurement, level_db in zip(measurements, clean_db, strict=True):
        visits[measurement.distance_m, measurement.axis].append(level_db)
    squares = []
    for levels in visits.values():
        for first, second in combinations(levels[:10], 2):
            shared = np.isfinite(first - second)
            # Files of neighbouring bands overlap a little, and are no second visit.
            if 2 * shared.sum() > min(np.isfinite(first).sum(), np.isfinite(second).sum()):
                squares.append(np.mean((first - second)[shared] ** 2))
    return float(np.sqrt(np.mean(squares))) if squares else None
