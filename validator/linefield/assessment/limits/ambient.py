"""What the readings with the source off say of a reading with it on."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from linefield.assessment.limits.evidence import excess_db
from linefield.assessment.limits.readings import Reading, on_axis, power_sum_db
from linefield.assessment.limits.sweeps import PlainSweep, Repeats
from linefield.campaign.profile import CLEAR_OF_NOISE_DB
from linefield.campaign.sweeps import Sweep, rounding_hz
from linefield.numerics.spans import Spans
from linefield.units import Flags, Floats

AGREE_DB = 2.0
"""Readings with the source on and off that lie within this show no sign of the source."""
MAX_AMBIENT_SHARE = 0.25
"""Beyond this the ambient is no longer a few carriers, and too much is hidden for a pass."""
CLEAR_DB = 6.0
"""Above the ambient by this much, the source is at least as strong as it, even if the two add in phase."""


@dataclass(frozen=True, eq=False)
class Ambient:
    """Parts of a reading's level, as it was read. Each is NaN where no axis is of its kind."""

    confirmed_db: Floats
    """The lowest off level, of the axes on which the off readings agree with the reading and with each other."""
    unconfirmed_db: Floats
    """The reading on the other axes."""
    possible_db: Floats
    """The most that can be ambient."""
    clear_db: Floats
    """The reading on the axes that stand clear of any ambient."""
    read_db: Floats
    """The highest off level at this position with these settings, or else the noise. It is only for the plot."""

    def accounts_for(self, allowed_db: Floats) -> Flags:
        """Where the axes on which it is not confirmed are within what is allowed."""
        return ~(excess_db(self.unconfirmed_db, allowed_db) > 0)

    def surely_exceeds(self, allowed_db: Floats) -> Flags:
        return excess_db(self.confirmed_db, allowed_db) > 0

    def may_exceed(self, allowed_db: Floats) -> Flags:
        return excess_db(self.possible_db, allowed_db) > 0


def ambients_of(readings: Sequence[Reading], off: Sequence[PlainSweep]) -> dict[Reading, Ambient]:
    at_position = defaultdict(list)
    for sweep in off:
        series = sweep.measurement.series
        at_position[series.place, series.antenna].append(sweep)
    ambients = {}
    for antenna in {reading.series.antenna for reading in readings}:
        own = [reading for reading in readings if reading.series.antenna == antenna]
        anywhere = [sweep.field for sweep in off if sweep.measurement.series.antenna == antenna]
        for reading, anywhere_db in zip(own, _highest_db(anywhere, own), strict=True):
            comparable = _comparable(reading, at_position[reading.series.place, antenna])
            ambients[reading] = _ambient(reading, comparable, anywhere_db)
    return ambients


def _comparable(reading: Reading, off: list[PlainSweep]) -> list[PlainSweep]:
    """Those with the reading's settings. Of these, the ones of its own series come first."""
    settings = reading.settings._replace(has_other_axes=False)
    holds_maximum = all(sweep.field.trace_mode == "max hold" for sweep in reading.sweeps)
    alike = [one for one in off if one.settings == settings and (holds_maximum or one.field.trace_mode != "max hold")]
    own = [one for one in alike if one.measurement.series._replace(detector="") == reading.series]
    return own or alike


def _ambient(reading: Reading, off: list[PlainSweep], elsewhere_db: Floats) -> Ambient:
    """`elsewhere_db` is from all other sweeps without the source. It says what may be ambient, and confirms nothing."""
    on_db, lowest_db, highest_db = _side_by_side(reading, off)
    noise_db = _noise_db(reading)
    elsewhere_db = np.fmax(elsewhere_db, noise_db)
    read_db = np.where(np.isnan(highest_db) & np.isfinite(on_db), noise_db, highest_db)
    spread_db = np.maximum(on_db, highest_db) - np.minimum(on_db, lowest_db)
    is_confirmed = excess_db(spread_db, AGREE_DB) <= 0
    # A carrier fades, so its other readings count too, unless this position shows that it is not there.
    is_quiet_here = excess_db(on_db, highest_db + CLEAR_OF_NOISE_DB) > 0
    highest_db = np.where(is_quiet_here, highest_db, np.fmax(highest_db, elsewhere_db))
    is_clear = np.isnan(highest_db) | (excess_db(on_db, highest_db + CLEAR_DB) > 0)
    return Ambient(
        confirmed_db=reading.combined(np.where(is_confirmed, lowest_db, np.nan)),
        unconfirmed_db=reading.combined(np.where(is_confirmed, np.nan, on_db)),
        possible_db=reading.combined(np.minimum(on_db, highest_db)),
        clear_db=reading.combined(np.where(is_clear, on_db, np.nan)),
        read_db=reading.combined(read_db),
    )


def _side_by_side(reading: Reading, off: list[PlainSweep]) -> tuple[Floats, Floats, Floats]:
    """The reading, and its lowest and highest off level, as [axis, frequency]. A total is set against three axes."""
    grid_hz = reading.frequency_hz
    off_axes = {sweep.measurement.axis for sweep in off}
    if reading.axes == ("total",) and off_axes == set("xyz"):
        lowest_db, highest_db = _ranges_db(off, "xyz", grid_hz)
        return reading.axis_db, _total_db(lowest_db), _total_db(highest_db)
    if reading.axes == tuple("xyz") and off_axes == {"total"} and not reading.each_axis:
        return reading.level_db[None], *_ranges_db(off, ["total"], grid_hz)
    return reading.axis_db, *_ranges_db(off, reading.axes, grid_hz)


def _total_db(axis_db: Floats) -> Floats:
    return np.where(np.isfinite(axis_db).all(axis=0), power_sum_db(axis_db), np.nan)[None]


def _ranges_db(off: list[PlainSweep], axes: Sequence[str], grid_hz: Floats) -> tuple[Floats, Floats]:
    lowest_db = np.full((len(axes), len(grid_hz)), np.nan)
    highest_db = np.full_like(lowest_db, np.nan)
    for row, axis in enumerate(axes):
        if sweeps := on_axis(off, axis):
            repeats = Repeats.of(sweeps, grid_hz)
            lowest_db[row] = np.fmin.reduce(repeats.lower_db)
            highest_db[row] = np.fmax.reduce(repeats.upper_db)
    return lowest_db, highest_db


def _noise_db(reading: Reading) -> Floats:
    noise_db = np.full(len(reading.frequency_hz), np.nan)
    for noise in {noise for sweep in reading.sweeps for noise in sweep.measurement.noise}:
        noise_db = np.fmax(noise_db, noise.ceiling_on(reading.frequency_hz))
    return noise_db


def _highest_db(sweeps: list[Sweep], readings: list[Reading]) -> list[Floats]:
    """The highest of all sweeps at each reading's frequencies: their own points, and between them the higher."""
    spans = []
    levels_db = [np.zeros(0)]
    for sweep in sweeps:
        frequency_hz = sweep.frequency_hz
        rounding = rounding_hz(frequency_hz)
        joins = ~sweep.gaps[: len(frequency_hz) - 1]
        spans.append(Spans(frequency_hz - rounding, frequency_hz + rounding))
        spans.append(Spans((frequency_hz + 2 * rounding)[:-1], (frequency_hz - 2 * rounding)[1:]).part(joins))
        levels_db += [sweep.level_db, np.maximum(sweep.level_db[:-1], sweep.level_db[1:])[joins]]
    # The highest level is the least of the negated ones.
    negated = Spans.joined(spans).least(-np.concatenate(levels_db), [reading.frequency_hz for reading in readings])
    return [np.where(np.isinf(least), np.nan, -least) for least in negated]
