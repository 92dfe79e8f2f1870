"""The levels of matched positions on one grid of frequencies. Arrays are [frequency, position], in dB."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from linefield.assessment.changes.matching import Pair
from linefield.campaign.measurements import Measurement
from linefield.campaign.sweeps import Sweep, common_grid, power_mean_db
from linefield.units import Flags, Floats

_SMOOTH_DB = 3.0
_ROUNDING = 1e-5


class OnAndOffLevels(NamedTuple):
    """Of one campaign. Repeats are averaged in power, and axes are added."""

    on_db: Floats
    background_db: Floats
    """Without the source. NaN where that was not read."""


class Spectra(NamedTuple):
    frequency_hz: Floats
    before: OnAndOffLevels
    now: OnAndOffLevels


class Grids(NamedTuple):
    """Each campaign's own frequencies."""

    before_hz: Floats
    now_hz: Floats

    @classmethod
    def of(cls, pairs: Sequence[Pair]) -> "Grids":
        before_hz = common_grid(m.field for pair in pairs for m in pair.before)
        now_hz = common_grid(m.field for pair in pairs for m in pair.now)
        return cls(before_hz, now_hz)

    @property
    def coarser_hz(self) -> Floats:
        """Within the band that both have. The finer sweep is the one to interpolate."""
        low_hz = max(self.before_hz[0], self.now_hz[0]) * (1 - _ROUNDING)
        high_hz = min(self.before_hz[-1], self.now_hz[-1]) * (1 + _ROUNDING)
        inside = [grid_hz[(grid_hz >= low_hz) & (grid_hz <= high_hz)] for grid_hz in self]
        return np.asarray(min((grid_hz for grid_hz in inside if grid_hz.size), key=len))


def interpolated(sweep: Sweep, grid_hz: Floats) -> Floats:
    """NaN on the flank of a peak, where nothing tells the level between two points."""
    below, above, _ = sweep.locate(grid_hz)
    is_on_a_flank = np.abs(sweep.level_db[above] - sweep.level_db[below]) > _SMOOTH_DB
    return np.where(is_on_a_flank, np.nan, sweep.on(grid_hz))


def spectra_of(pairs: Sequence[Pair], grid_hz: Floats, read: Callable[[Sweep, Floats], Floats]) -> Spectra:
    before = []
    now = []
    for pair in pairs:
        before_db = _by_axis(pair.before, lambda m: read(m.field, grid_hz))
        now_db = _by_axis(pair.now, lambda m: read(m.field, grid_hz))
        is_shared = _shared_axes(before_db, now_db)
        before.append(_summed(pair.before, before_db, is_shared, grid_hz))
        now.append(_summed(pair.now, now_db, is_shared, grid_hz))
    return Spectra(grid_hz, _side_by_side(before), _side_by_side(now))


def _by_axis(measurements: list[Measurement], level_db: Callable[[Measurement], Floats]) -> Floats:
    """As [axis, frequency]."""
    repeats = defaultdict(list)
    for m in measurements:
        repeats[m.axis].append(level_db(m))
    return np.array([power_mean_db(repeats[axis]) for axis in sorted(repeats)])


def _shared_axes(before_db: Floats, now_db: Floats) -> Flags:
    """At each frequency, those that both have. A total needs all three of the other."""
    is_in_both = np.isfinite(before_db + now_db)
    return np.asarray(is_in_both if len(before_db) == len(now_db) else is_in_both.all(axis=0))


def _summed(measurements: list[Measurement], axes_db: Floats, is_shared: Flags, grid_hz: Floats) -> OnAndOffLevels:
    def total_db(values_db: Floats) -> Floats:
        power = np.nansum(np.where(is_shared, 10 ** (values_db / 10), 0), axis=0)
        return np.asarray(10 * np.log10(np.where(power > 0, power, np.nan)))

    return OnAndOffLevels(total_db(axes_db), total_db(_by_axis(measurements, lambda m: m.background_db(grid_hz))))


def _side_by_side(positions: list[OnAndOffLevels]) -> OnAndOffLevels:
    return OnAndOffLevels(
        on_db=np.column_stack([one.on_db for one in positions]),
        background_db=np.column_stack([one.background_db for one in positions]),
    )
