"""A reading: the repeats and the axes of one position that were taken with the same settings, as one level."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from linefield.assessment.limits.statistic import Summary, of_repeats, of_totals_db
from linefield.assessment.limits.sweeps import PlainSweep, Repeats
from linefield.campaign.measurements import Series
from linefield.campaign.settings import LimitTerms
from linefield.campaign.sweeps import gaps_in
from linefield.standards.receiver import Settings
from linefield.units import Flags, Floats, Texts


class _Source(NamedTuple):
    """What is known of the point that gave a level, as arrays of one shape."""

    from_receiver: Flags
    correction_db: Floats
    time_s: Floats
    repeat: Texts


@dataclass(frozen=True, eq=False)
class Reading:
    series: Series
    settings: Settings
    sweeps: tuple[PlainSweep, ...]
    frequency_hz: Floats
    joins_next: Flags
    axes: tuple[str, ...]
    axis_db: Floats
    """In dBµA/m, as [axis, frequency]; NaN where an axis was not read."""
    each_axis: bool
    """Whether the limit holds for each axis alone."""
    lacks_axes: Flags
    has_few_repeats: Flags
    source: _Source
    """Of the highest repeat of the strongest axis."""

    @cached_property
    def level_db(self) -> Floats:
        return self.combined(self.axis_db)

    @cached_property
    def repeat_names(self) -> set[str]:
        return {name for sweep in self.sweeps for name in sweep.repeat if name}

    def combined(self, axis_db: Floats) -> Floats:
        """Levels [axis, frequency] as the limit adds them; NaN where there is none."""
        return np.fmax.reduce(axis_db) if self.each_axis else power_sum_db(axis_db)


def wanted_axes(terms: LimitTerms) -> str:
    return "xyz" if terms.axes in (None, "total", "each") else str(terms.axes)


def power_sum_db(levels_db: Floats) -> Floats:
    if len(levels_db) == 1:
        return np.asarray(levels_db[0])
    power = np.nansum(10 ** (levels_db / 10), axis=0)
    return np.asarray(10 * np.log10(np.where(np.isfinite(levels_db).any(axis=0), power, np.nan)))


def readings_of(sweeps: Sequence[PlainSweep], terms: LimitTerms) -> list[Reading]:
    alike = defaultdict(list)
    for sweep in sweeps:
        measurement = sweep.measurement
        # A series may have borrowed its detector from the others. Here only what the file says counts.
        series = measurement.series._replace(detector="")
        is_total = measurement.axis == "total"
        alike[series, sweep.settings, is_total].append(sweep)
    return [_reading(series, group, terms) for (series, _, _), group in alike.items()]


def _reading(series: Series, sweeps: list[PlainSweep], terms: LimitTerms) -> Reading:
    """A position that has only other axes than the limit's is kept, with no level, so that it cannot pass unseen."""
    is_total = sweeps[0].measurement.axis == "total"
    is_whole = is_total or series.antenna == "rod"
    axes = tuple(sorted({sweep.measurement.axis for sweep in sweeps}) if is_whole else wanted_axes(terms))
    wanted = [sweep for sweep in sweeps if sweep.measurement.axis in axes]
    grid_hz = np.unique(np.concatenate([sweep.field.frequency_hz for sweep in wanted or sweeps]))

    by_axis = [_one_axis(on_axis(wanted, axis), grid_hz, terms) for axis in axes]
    summaries = [one.summary for one in by_axis]
    axis_db = np.array([summary.level_db for summary in summaries])
    if terms.axes != "each":  # Each train may be loud on another axis, which no axis alone shows.
        axis_db += np.fmax(of_totals_db(summaries, terms.statistic) - power_sum_db(axis_db), 0)
    is_read = np.isfinite(axis_db)
    needed_axes = 1 if is_whole else len(axes)
    has_too_few = np.array([summary.has_too_few for summary in summaries])
    return Reading(
        series=series,
        settings=sweeps[0].settings._replace(has_other_axes=is_total and terms.axes not in (None, "total")),
        sweeps=tuple(wanted),
        frequency_hz=grid_hz,
        joins_next=_joins_next(wanted, grid_hz),
        axes=axes,
        axis_db=axis_db,
        each_axis=terms.axes == "each",
        lacks_axes=is_read.sum(axis=0) < needed_axes,
        has_few_repeats=(has_too_few & is_read).any(axis=0),
        source=_of_the_highest(axis_db, _stacked([one.source for one in by_axis])),
    )


def on_axis(sweeps: Sequence[PlainSweep], axis: str) -> list[PlainSweep]:
    return [sweep for sweep in sweeps if sweep.measurement.axis == axis]


class _Axis(NamedTuple):
    summary: Summary
    source: _Source


def _one_axis(sweeps: list[PlainSweep], grid_hz: Floats, terms: LimitTerms) -> _Axis:
    if not sweeps:
        unknown = np.full(len(grid_hz), np.nan)
        nowhere = np.zeros(len(grid_hz), dtype=bool)
        no_names = np.full(len(grid_hz), "", dtype=object)
        return _Axis(Summary(unknown, nowhere), _Source(nowhere, unknown, unknown, no_names))
    repeats = Repeats.of(sweeps, grid_hz)
    sources = []
    for sweep, point in zip(sweeps, repeats.point, strict=True):
        from_receiver = np.full(len(grid_hz), sweep.field.kind == "voltage")
        sources.append(
            _Source(from_receiver, sweep.correction_db[point], sweep.field.time_s[point], sweep.repeat[point])
        )
    source = _stacked(sources)
    summary = of_repeats(repeats.upper_db, source.repeat, terms.statistic)
    return _Axis(summary, _of_the_highest(repeats.upper_db, source))


def _stacked(sources: list[_Source]) -> _Source:
    return _Source(*map(np.array, zip(*sources, strict=True)))


def _of_the_highest(levels_db: Floats, source: _Source) -> _Source:
    """Of arrays [row, frequency], the values in the row that has the highest level at each frequency."""
    highest = np.where(np.isnan(levels_db), -np.inf, levels_db).argmax(axis=0)
    return _Source(*(values[highest, np.arange(len(highest))] for values in source))


def _joins_next(sweeps: list[PlainSweep], grid_hz: Floats) -> Flags:
    """Whether each step is no gap: among all the frequencies together, or within any one sweep."""
    joins = ~gaps_in(grid_hz)[: len(grid_hz) - 1]
    gaps = np.flatnonzero(~joins)
    middle_hz = (grid_hz[gaps] + grid_hz[gaps + 1]) / 2
    for sweep in sweeps:
        _, _, is_covered = sweep.field.locate(middle_hz)
        joins[gaps] |= is_covered
    return np.append(joins, False)
