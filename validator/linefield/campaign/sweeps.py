"""Sweeps in dB, and their alignment on one grid of frequencies."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from linefield.errors import InputError
from linefield.findings import Finding, note
from linefield.formats.quantities import BANDWIDTH_ROUNDING, UnitKind
from linefield.formats.trace import Trace
from linefield.units import Flags, Floats, Indices

_GAP_FACTOR = 1.75
"""A step is a gap if it is this many times as wide as those beside it."""
_STEPS_BESIDE = 3
_SPOT_POINTS = 50
"""A sweep with more is a spectrum, however wide its steps are."""
_SMOOTH_DB = 3.0
SPOT_RATIO = 1.25
"""Frequencies further apart than this are spot frequencies, not a spectrum."""


@dataclass(frozen=True, eq=False)
class Sweep:
    """Levels at ascending, distinct, positive frequencies."""

    origin: str
    frequency_hz: Floats
    level_db: Floats
    bandwidth_hz: Floats
    detector: str | None
    kind: UnitKind
    """What the instrument measured."""
    time_s: Floats
    trace_mode: str | None

    def part(self, keep: Flags | Indices) -> "Sweep":
        return replace(
            self,
            frequency_hz=self.frequency_hz[keep],
            level_db=self.level_db[keep],
            bandwidth_hz=self.bandwidth_hz[keep],
            time_s=self.time_s[keep],
        )

    @cached_property
    def gaps(self) -> Flags:
        return gaps_in(self.frequency_hz)

    def locate(self, grid_hz: Floats) -> tuple[Indices, Indices, Flags]:
        """The points below and above each grid frequency (the same one on a match), and which are covered."""
        own_hz = self.frequency_hz
        if np.array_equal(own_hz, grid_hz):
            return np.arange(len(own_hz)), np.arange(len(own_hz)), np.ones(len(own_hz), dtype=bool)
        above = np.searchsorted(own_hz, grid_hz).clip(max=len(own_hz) - 1)
        below = (above - 1).clip(min=0)
        nearest = np.where(grid_hz - own_hz[below] < own_hz[above] - grid_hz, below, above)
        is_a_match = np.abs(own_hz[nearest] - grid_hz) <= rounding_hz(grid_hz)

        is_between = (own_hz[below] < grid_hz) & (grid_hz < own_hz[above])
        is_in_a_gap = self.gaps[below.clip(max=len(self.gaps) - 1)]
        changes_bandwidth = bandwidths_differ(self.bandwidth_hz[below], self.bandwidth_hz[above])
        covered = is_a_match | (is_between & ~is_in_a_gap & ~changes_bandwidth)
        return np.where(is_a_match, nearest, below), np.where(is_a_match, nearest, above), covered

    def on(self, grid_hz: Floats) -> Floats:
        """Levels interpolated linearly in dB; NaN outside the sweep and in its gaps."""
        below, above, covered = self.locate(grid_hz)
        step = self.frequency_hz[above] - self.frequency_hz[below]
        share = np.divide(grid_hz - self.frequency_hz[below], step, out=np.zeros(len(grid_hz)), where=step > 0)
        return np.where(covered, self.level_db[below] + share * (self.level_db[above] - self.level_db[below]), np.nan)

    def on_smooth(self, grid_hz: Floats, spectrum_db: Floats) -> Floats:
        """As `on`, but NaN between two points where this sweep's steps would not reproduce the known spectrum."""
        below, above, _ = self.locate(grid_hz)
        if (below == above).all():
            return self.on(grid_hz)
        stepped = replace(self, level_db=np.interp(self.frequency_hz, grid_hz, spectrum_db)).on(grid_hz)
        misses_the_spectrum = (below != above) & (np.abs(stepped - spectrum_db) > _SMOOTH_DB)
        return np.where(misses_the_spectrum, np.nan, self.on(grid_hz))

    def ceiling_on(self, grid_hz: Floats) -> Floats:
        """The higher of the two neighbours, so that a peak between grid points is not lost."""
        below, above, covered = self.locate(grid_hz)
        return np.where(covered, np.maximum(self.level_db[below], self.level_db[above]), np.nan)


def rounding_hz(frequency_hz: Floats) -> Floats:
    """Exports round frequencies to 1 Hz or to six digits."""
    to_six_digits_hz = 5e-6 * frequency_hz
    to_one_hertz_hz = np.minimum(0.5, 1e-4 * frequency_hz)  # Less, where whole hertz would be too coarse.
    return np.asarray(np.maximum(to_six_digits_hz, to_one_hertz_hz))


def gaps_in(frequency_hz: Floats) -> Flags:
    """Whether each step is a gap: much wider than its neighbours, or between a few spot frequencies."""
    steps = np.diff(frequency_hz)
    if len(steps) == 0:
        return np.ones(1, dtype=bool)
    medians = np.median(sliding_window_view(np.pad(steps, _STEPS_BESIDE), _STEPS_BESIDE), axis=1)
    usual_before = medians[: len(steps)]
    usual_after = medians[_STEPS_BESIDE + 1 :]
    usual = np.maximum(usual_before, usual_after)
    gaps = (steps > _GAP_FACTOR * usual) & (usual > 0)
    if len(steps) < _SPOT_POINTS:
        gaps |= frequency_hz[1:] > SPOT_RATIO * frequency_hz[:-1]
    return np.asarray(gaps)


def bandwidths_differ(first: Floats, second: Floats) -> Flags:
    """More than rounding apart. An unknown bandwidth differs from none."""
    return np.asarray(np.abs(first - second) > BANDWIDTH_ROUNDING * np.fmax(first, second))


def to_sweep(trace: Trace, origin: str, findings: list[Finding]) -> Sweep:
    """Sorts a trace and converts it to dB. Of a repeated frequency the highest level is kept."""
    assert trace.unit is not None
    if not trace.frequency_hz.any():
        raise InputError(f"{origin}: no point above 0 Hz")
    level_db = trace.unit.to_db(trace.level)
    order = np.lexsort((-level_db, trace.frequency_hz))
    frequency_hz = trace.frequency_hz[order]
    first = np.diff(frequency_hz, prepend=-1) > 0
    if not first.all():
        findings.append(note("sweep.repeated", count=int((~first).sum())).about(origin))
    if frequency_hz[0] == 0:
        findings.append(note("sweep.zero_hertz").about(origin))
    unsorted = Sweep(
        origin=origin,
        frequency_hz=trace.frequency_hz,
        level_db=level_db,
        bandwidth_hz=np.broadcast_to(trace.bandwidth_hz, level_db.shape),
        detector=trace.detector,
        kind=trace.unit.kind,
        time_s=np.broadcast_to(trace.time_s, level_db.shape),
        trace_mode=trace.trace_mode,
    )
    return unsorted.part(order[first & (frequency_hz > 0)])


def common_grid(sweeps: Iterable[Sweep]) -> Floats:
    """The first sweep's frequencies, and those of each later one that no earlier one covers."""
    grids: list[Sweep] = []
    parts = []
    for sweep in sweeps:
        if any(np.array_equal(sweep.frequency_hz, earlier.frequency_hz) for earlier in grids):
            continue
        new_hz = sweep.frequency_hz
        for earlier in grids:
            if new_hz.size:
                _, _, covered = earlier.locate(new_hz)
                new_hz = new_hz[~covered]
        grids.append(sweep)
        parts.append(new_hz)
    return np.unique(np.concatenate([np.zeros(0), *parts]))


def power_mean_db(levels_db: list[Floats]) -> Floats:
    """The mean in power of those levels that are there."""
    if len(levels_db) == 1:
        return levels_db[0]
    count = np.isfinite(levels_db).sum(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(10 * np.log10(np.nansum(10 ** (np.array(levels_db) / 10), axis=0) / count))
