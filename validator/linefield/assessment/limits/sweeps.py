"""The sweeps of a campaign as a limit takes them: every point as it was read, with only the transducers applied."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from linefield.campaign.measurements import Measurement
from linefield.campaign.sweeps import Sweep
from linefield.numerics.arrays import members_of_groups, places_in_groups
from linefield.standards.limits import Limit
from linefield.standards.receiver import CISPR_BANDWIDTHS_HZ, Settings, compare_bandwidths
from linefield.units import Floats, Indices, Texts


@dataclass(frozen=True, eq=False)
class PlainSweep:
    """A part of a measurement that has one bandwidth, and no frequency twice."""

    measurement: Measurement
    settings: Settings
    field: Sweep
    correction_db: Floats
    repeat: Texts


def plain_sweeps(measurements: Sequence[Measurement], limit: Limit) -> list[PlainSweep]:
    """They are made from the traces, since a measurement's own sweep keeps only the highest level of a frequency."""
    named_hz = {requirement.asked.bandwidth_hz for requirement in limit.requirements}
    usual_hz = sorted(filter(None, named_hz)) or CISPR_BANDWIDTHS_HZ
    return [sweep for measurement in measurements for sweep in _split(measurement, usual_hz)]


def _split(measurement: Measurement, usual_hz: Sequence[float]) -> Iterator[PlainSweep]:
    trace = measurement.trace.part(np.flatnonzero(measurement.trace.frequency_hz > 0))
    assert trace.unit is not None
    correction_db = measurement.correction_db(trace.frequency_hz)
    level_db = trace.unit.to_db(trace.level) + correction_db
    bandwidth_hz = _as_usual(np.broadcast_to(trace.bandwidth_hz, level_db.shape), usual_hz)
    time_s = np.broadcast_to(trace.time_s, level_db.shape)
    repeat = np.broadcast_to(np.asarray(trace.repeat, dtype=object), level_db.shape)
    low_mode = trace.trace_mode if trace.trace_mode in ("min hold", "average") else None

    for own_hz in np.unique(bandwidth_hz).tolist():
        settings = Settings(trace.detector, own_hz or None, low_mode)
        own_rows = np.flatnonzero(np.isfinite(level_db) & (bandwidth_hz == own_hz))
        for rows in _visits(trace.frequency_hz, own_rows):
            field = Sweep(
                origin=measurement.field.origin,
                frequency_hz=trace.frequency_hz[rows],
                level_db=level_db[rows],
                bandwidth_hz=np.full(len(rows), own_hz or np.nan),
                detector=trace.detector,
                kind=measurement.field.kind,
                time_s=time_s[rows],
                trace_mode=trace.trace_mode,
            )
            yield PlainSweep(measurement, settings, field, correction_db[rows], repeat[rows])


def _as_usual(bandwidth_hz: Floats, usual_hz: Sequence[float]) -> Floats:
    """Each bandwidth as the usual one that it counts for, if there is one. An unknown one is 0."""
    distinct_hz, back = np.unique(np.nan_to_num(bandwidth_hz), return_inverse=True)
    taken_hz = []
    for own_hz in distinct_hz.tolist():
        same_hz = np.sort([one_hz for one_hz in usual_hz if compare_bandwidths(own_hz, one_hz) == 0])
        taken_hz.append(same_hz[np.abs(same_hz - own_hz).argmin()] if same_hz.size else own_hz)
    return np.array(taken_hz)[back]


def _visits(frequency_hz: Floats, rows: Indices) -> list[Indices]:
    """The rows that have a frequency for the first time, those that have it again, and so on, each ascending."""
    if not rows.size:
        return []
    rows = rows[np.argsort(frequency_hz[rows], kind="stable")]
    _, counts = np.unique(frequency_hz[rows], return_counts=True)
    visit = places_in_groups(counts)
    return [rows[members] for members in members_of_groups(visit)]


@dataclass(frozen=True, eq=False)
class Repeats:
    """Several sweeps of one axis on one grid, as [sweep, frequency].

    Where any sweep has a point of its own, only those count. Elsewhere a level lies between its two neighbours.
    """

    lower_db: Floats
    upper_db: Floats
    point: Indices
    """The index, in its own sweep, of the point that gives the upper level."""

    @classmethod
    def of(cls, sweeps: Sequence[PlainSweep], grid_hz: Floats) -> "Repeats":
        lower_db = np.full((len(sweeps), len(grid_hz)), np.nan)
        upper_db = np.full_like(lower_db, np.nan)
        point = np.zeros(lower_db.shape, dtype=int)
        is_own = np.zeros(lower_db.shape, dtype=bool)
        for index, sweep in enumerate(sweeps):
            below, above, is_covered = sweep.field.locate(grid_hz)
            level_db = sweep.field.level_db
            point[index] = np.where(level_db[above] > level_db[below], above, below)
            upper_db[index, is_covered] = level_db[point[index]][is_covered]
            lower_db[index, is_covered] = np.minimum(level_db[below], level_db[above])[is_covered]
            is_own[index] = is_covered & (below == above)
        counts = is_own | ~is_own.any(axis=0)
        return cls(np.where(counts, lower_db, np.nan), np.where(counts, upper_db, np.nan), point)
