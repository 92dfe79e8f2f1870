"""The plain judge's readings: rules 1 to 3, and what the off readings say of them. None is no level."""

import math
import statistics
from collections.abc import Iterable
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

from scipy import integrate, optimize, stats

from linefield_references.judge_inputs import Campaign, Sweep


def above(level_db: float | None, bound_db: float | None) -> bool:
    return level_db is not None and bound_db is not None and round(level_db - bound_db, 9) > 0


def power_sum_db(levels_db: Iterable[float]) -> float:
    return 10 * math.log10(sum(10 ** (level_db / 10) for level_db in levels_db))


@cache
def eighty_eighty_factor(count: int) -> float:
    """k, from its definition: mean + k·s is above the population's 80 % point in 80 % of all samples.

    The sample's mean is normal with variance 1/n, and (n - 1)·s² is χ² with n - 1 degrees of freedom.
    """

    def confidence(k: float) -> float:
        def given(chi_square: float) -> float:
            s = math.sqrt(chi_square / (count - 1))
            chance = statistics.NormalDist().cdf(math.sqrt(count) * (k * s - statistics.NormalDist().inv_cdf(0.8)))
            return chance * float(stats.chi2.pdf(chi_square, count - 1))

        return float(integrate.quad(given, 0, math.inf)[0])

    return float(optimize.brentq(lambda k: confidence(k) - 0.8, 0.5, 5, xtol=1e-10))


@cache
def steps_of(frequencies_hz: tuple[float, ...]) -> list[tuple[float, float]]:
    """The steps that are no gap: not much wider than those before and after, nor between a few spot frequencies."""
    pairs = list(pairwise(frequencies_hz))
    widths = [0.0, 0.0, 0.0, *(high - low for low, high in pairs), 0.0, 0.0, 0.0]
    steps = []
    for index, (low, high) in enumerate(pairs):
        usual = max(statistics.median(widths[index : index + 3]), statistics.median(widths[index + 4 : index + 7]))
        is_much_wider = usual > 0 and high - low > 1.75 * usual
        is_between_spots = len(pairs) < 50 and high > 1.25 * low
        if not is_much_wider and not is_between_spots:
            steps.append((low, high))
    return steps


def neighbours_db(levels_db: dict[float, float], hz: float) -> list[float]:
    """A sweep's own level, or those on both sides, or none."""
    if hz in levels_db:
        return [levels_db[hz]]
    return [levels_db[end] for step in steps_of(tuple(levels_db)) if step[0] < hz < step[1] for end in step]


def repeats_at(sweeps: list[Sweep], axis: str, hz: float) -> list[tuple[Sweep, list[float]]]:
    on_axis = [sweep for sweep in sweeps if sweep.axis == axis]
    counting = [sweep for sweep in on_axis if hz in sweep.levels_db] or on_axis
    found = [(sweep, neighbours_db(sweep.levels_db, hz)) for sweep in counting]
    return [(sweep, levels_db) for sweep, levels_db in found if levels_db]


class Settings(NamedTuple):
    detector: str | None
    bandwidth_hz: float | None
    low_mode: str | None


def settings_of(campaign: Campaign, sweep: Sweep) -> Settings:
    """Rule 1."""
    bandwidth_hz = sweep.bandwidth_hz
    for usual_hz in [one.bandwidth_hz for one in campaign.requirements() if one.bandwidth_hz] or [200, 9e3]:
        if bandwidth_hz and usual_hz / 1.2 <= bandwidth_hz <= usual_hz * 1.2:
            bandwidth_hz = usual_hz
    low_mode = sweep.trace_mode if sweep.trace_mode in ("min hold", "average") else None
    return Settings(sweep.detector, bandwidth_hz, low_mode)


class Ambient(NamedTuple):
    confirmed_db: float | None
    other_axes_db: float | None
    possible_db: float | None
    clear_db: float | None


class Reading:
    def __init__(self, campaign: Campaign, sweeps: list[Sweep]) -> None:
        self.campaign = campaign
        self.position = sweeps[0].position
        self.detector, self.bandwidth_hz, self.low_mode = settings_of(campaign, sweeps[0])
        is_total = sweeps[0].axis == "total"
        self.has_other_axes = is_total and campaign.axes != "total"
        self.settings = self.detector, self.bandwidth_hz, self.low_mode, self.has_other_axes
        asked_axes = "xyz" if campaign.axes in ("total", "each") else campaign.axes
        self.axes = ["total"] if is_total else list(asked_axes)
        self.sweeps = [sweep for sweep in sweeps if sweep.axis in self.axes]
        self.frequencies_hz = sorted({hz for sweep in self.sweeps or sweeps for hz in sweep.levels_db})
        self._by_axis = {hz: {axis: self._repeats_db(axis, hz) for axis in self.axes} for hz in self.frequencies_hz}

    def _repeats_db(self, axis: str, hz: float) -> dict[str | int, float]:
        """Rule 2: by label, or by number if it has none."""
        by_name: dict[str | int, float] = {}
        for number, (sweep, levels_db) in enumerate(repeats_at(self.sweeps, axis, hz)):
            name = sweep.label or number
            by_name[name] = max(by_name.get(name, -math.inf), *levels_db)
        return by_name

    def _statistic_db(self, repeats_db: list[float]) -> float:
        if self.campaign.statistic == "mean":
            return power_sum_db(repeats_db) - 10 * math.log10(len(repeats_db))
        if self.campaign.statistic == "median":
            return statistics.median(repeats_db)
        if self.campaign.statistic == "80/80" and len(repeats_db) >= 3:
            return statistics.mean(repeats_db) + eighty_eighty_factor(len(repeats_db)) * statistics.stdev(repeats_db)
        return max(repeats_db)

    def axes_db(self, hz: float) -> dict[str, float]:
        by_axis = self._by_axis[hz]
        axes_db = {axis: self._statistic_db(list(repeats.values())) for axis, repeats in by_axis.items() if repeats}
        first = by_axis[self.axes[0]]
        labels = [name for name in first if isinstance(name, str) and all(name in one for one in by_axis.values())]
        if not labels or self.campaign.axes == "each" or len(self.axes) == 1:
            return axes_db
        totals_db = [power_sum_db(repeats[label] for repeats in by_axis.values()) for label in labels]
        higher_db = max(self._statistic_db(totals_db) - power_sum_db(axes_db.values()), 0)
        return {axis: level_db + higher_db for axis, level_db in axes_db.items()}

    def together_db(self, levels_db: list[float]) -> float | None:
        if not levels_db:
            return None
        return max(levels_db) if self.campaign.axes == "each" else power_sum_db(levels_db)

    def level_db(self, hz: float) -> float | None:
        return self.together_db(list(self.axes_db(hz).values()))

    def lacks_axes(self, hz: float) -> bool:
        return not all(self._by_axis[hz].values())

    def is_incomplete(self, hz: float) -> bool:
        needed = 3 if self.campaign.statistic == "80/80" else 1
        return any(len(repeats_db) < needed for repeats_db in self._by_axis[hz].values())

    @cached_property
    def steps(self) -> list[tuple[float, float]]:
        """Those that are no gap among all its frequencies, or that lie within a step of one of its sweeps."""
        among_all = steps_of(tuple(self.frequencies_hz))
        return [
            (low, high)
            for low, high in pairwise(self.frequencies_hz)
            if (low, high) in among_all or any(neighbours_db(one.levels_db, (low + high) / 2) for one in self.sweeps)
        ]

    def reaches(self, points_hz: list[float], hz: float) -> bool:
        return any(abs(point_hz - hz) <= (self.bandwidth_hz or 0) / 2 for point_hz in points_hz)

    def spans(self, points_hz: list[float], hz: float) -> bool:
        is_between = any(low <= hz <= high and low in points_hz and high in points_hz for low, high in self.steps)
        return is_between or self.reaches(points_hz, hz)

    def ambient(self, hz: float) -> Ambient:
        """Rules 10 and 12."""
        all_off = [sweep for sweep in self.campaign.sweeps if sweep.state == "off"]
        elsewhere = [self.campaign.noise_db, *(sweep.levels_db for sweep in all_off)]
        elsewhere_db = [level_db for levels_db in elsewhere for level_db in neighbours_db(levels_db, hz)]
        confirmed: list[float] = []
        others: list[float] = []
        possible: list[float] = []
        clear: list[float] = []
        for on_db, off_db in self._on_and_off_db([sweep for sweep in all_off if self._is_comparable(sweep)], hz):
            if off_db and not above(max(on_db, *off_db) - min(on_db, *off_db), 2):
                confirmed.append(min(off_db))
            else:
                others.append(on_db)
            is_quiet_here = bool(off_db) and above(on_db, max(off_db) + 20)
            highest_db = max(off_db if is_quiet_here else off_db + elsewhere_db, default=None)
            if highest_db is not None:
                possible.append(min(on_db, highest_db))
            if highest_db is None or above(on_db, highest_db + 6):
                clear.append(on_db)
        return Ambient(*map(self.together_db, (confirmed, others, possible, clear)))

    def _is_comparable(self, off: Sweep) -> bool:
        if off.trace_mode == "max hold" and any(sweep.trace_mode != "max hold" for sweep in self.sweeps):
            return False
        return off.position == self.position and settings_of(self.campaign, off) == self.settings[:3]

    def _on_and_off_db(self, off: list[Sweep], hz: float) -> list[tuple[float, list[float]]]:
        def off_db(axis: str) -> list[float]:
            return [level_db for _, levels_db in repeats_at(off, axis, hz) for level_db in levels_db]

        on_db = self.axes_db(hz)
        off_axes = {sweep.axis for sweep in off}
        if self.axes == ["total"] and off_axes == set("xyz"):
            parts = [off_db(axis) for axis in "xyz"]
            sums_db = [power_sum_db(map(min, parts)), power_sum_db(map(max, parts))] if all(parts) else []
            return [(on_db["total"], sums_db)]
        if self.axes == list("xyz") and off_axes == {"total"} and self.campaign.axes != "each":
            return [(power_sum_db(on_db.values()), off_db("total"))]
        return [(level_db, off_db(axis)) for axis, level_db in on_db.items()]


def readings_of(campaign: Campaign) -> list[Reading]:
    alike: dict[object, list[Sweep]] = {}
    for sweep in campaign.sweeps:
        if sweep.state == "on":
            alike.setdefault((sweep.position, settings_of(campaign, sweep), sweep.axis == "total"), []).append(sweep)
    return [Reading(campaign, sweeps) for sweeps in alike.values()]
