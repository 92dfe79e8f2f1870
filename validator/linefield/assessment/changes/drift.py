"""What the monitors and the repeats of one campaign show of its drift. `stations` are the readings of each position."""

from collections.abc import Sequence

import numpy as np

from linefield.assessment.changes.statistics import typical
from linefield.campaign.drift import monitor_corrections
from linefield.campaign.measurements import Measurement
from linefield.units import Floats


def monitor_gains_db(stations: Sequence[list[Measurement]], grid_hz: Floats) -> Floats | None:
    """What brings each position to the campaign's mean state. None unless each has a monitor of its own."""
    measurements = [m for station in stations for m in station]
    sweeps = {m.monitor.sweep for m in measurements if m.monitor}
    if not all(m.monitor for m in measurements) or len(sweeps) < max(len(stations), 2):
        return None
    of_each = dict(zip(measurements, monitor_corrections(measurements, grid_hz), strict=True))
    gain_db = np.column_stack([np.nanmean([of_each[m] for m in station], axis=0) for station in stations])
    gain_db = np.where(np.isnan(gain_db), np.nan_to_num(typical(gain_db, grid_hz)), gain_db)
    return np.asarray(gain_db - gain_db.mean(axis=1, keepdims=True))


def shown_drift_db(stations: Sequence[list[Measurement]], gains_db: Floats | None, grid_hz: Floats) -> float:
    """The standard deviation of the source's level from visit to visit. 0 if nothing shows it."""
    by_monitors_db = 0.0 if gains_db is None else float(typical(gains_db, grid_hz).std(ddof=1))
    variances = []
    for station in stations:
        for axis in {m.axis for m in station}:
            repeats = [m.field for m in station if m.axis == axis]
            if len(repeats) > 1:
                repeats_db = np.column_stack([sweep.on(grid_hz) for sweep in repeats])
                variances.append(np.nanvar(typical(repeats_db - repeats_db[:, :1], grid_hz), ddof=1))
    by_repeats_db = float(np.sqrt(np.nan_to_num(np.nanmean(variances))))
    return max(by_monitors_db, by_repeats_db)
