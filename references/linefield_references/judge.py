"""A plain judge of readings against a limit: the manual's rules, point by point, with no arrays and no shortcuts.

The numbers in the comments are those of the rules in docs/evidence.md. It takes one antenna, and no coordinates.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from linefield_references.judge_inputs import Campaign, Requirement
from linefield_references.judge_readings import Reading, above, readings_of
from linefield_references.judge_rules import distance_of, falls_db

RANKS = {"minimum": 1, "sample": 2, "average": 3, "rms-average": 4, "rms": 5, "quasi-peak": 6, "peak": 7}
TERMS_DB = (0.1, 0.3, 0.1, 1.0, 1.0, 1.5, 1.5, 2.0, 3.0)
"""Half-widths of rectangular distributions (SchuTSEV Anlage 3)."""
MEETS = "meets"
EXCEEDS = "exceeds"
NOT_SHOWN = "not_shown"
NOT_JUDGED = "not_judged"


@dataclass
class Point:
    """What one level shows of one requirement."""

    reading: Reading
    requirement: Requirement
    frequency_hz: float
    outcome: str
    why: str
    margin_db: float | None = None
    level_db: float = math.nan
    uncertainty_db: float = 0.0
    sure_excess_db: float | None = None
    """By how much it is above the limit at the least, if it can be a plain fail."""
    is_open_by_rule_12: bool = False


@dataclass
class Judgement:
    verdict: str
    margin_db: float | None
    coverage: float
    points: list[Point]


def judge(campaign: Campaign) -> Judgement:
    points = []
    coverages = []
    every_place_has_evidence = True
    for place in _places(readings_of(campaign)):
        trials = [Trial(campaign, reading, one) for reading in place for one in campaign.requirements()]
        for trial in trials:
            trial.rivals = [other for other in trials if other.requirement == trial.requirement and other is not trial]
        here = [point for trial in trials for point in trial.points.values()]
        _block_much_ambient(here)
        points += here
        if any(point.why != "excluded" for point in here):
            coverages.append(_coverage(campaign, trials))
            shown = {point.frequency_hz for point in here if point.outcome in (MEETS, EXCEEDS)}
            still_open = {point.frequency_hz for point in here if point.outcome == NOT_SHOWN}
            every_place_has_evidence &= coverages[-1] > 0 or bool(shown - still_open)
    coverage = min(coverages, default=0.0)
    is_complete = bool(coverages) and every_place_has_evidence and round(coverage, 9) >= campaign.min_coverage
    margins_db = [point.margin_db for point in points if point.margin_db is not None]
    verdict = _verdict(points, campaign.guard_factor, is_complete)
    return Judgement(verdict, min(margins_db, default=None), coverage, points)


def _verdict(points: list[Point], guard_factor: float, is_complete: bool) -> str:
    for point in points:
        if point.sure_excess_db is not None and above(point.sure_excess_db, guard_factor * point.uncertainty_db):
            return "fail"
    if any(point.outcome == EXCEEDS for point in points):
        return "conditional fail"
    if any(point.outcome == NOT_SHOWN for point in points) or not is_complete:
        return "inconclusive"
    for point in points:
        if point.outcome == MEETS and above(guard_factor * point.uncertainty_db, point.margin_db):
            return "conditional pass"
    return "pass"


def _places(readings: list[Reading]) -> list[list[Reading]]:
    """Rule 4."""
    places: list[list[Reading]] = []
    for reading in sorted(readings, key=lambda reading: reading.position[1]):
        x, y, z = reading.position
        for place in places:
            first_x, first_y, first_z = place[0].position
            if (first_x < 0) == (x < 0) and first_z == z and y - first_y <= 15:
                place.append(reading)
                break
        else:
            places.append([reading])
    return places


def _block_much_ambient(points: list[Point]) -> None:
    """The second half of rule 11."""
    for position in {point.reading.position for point in points}:
        here = [point for point in points if point.reading.position == position and point.why != "excluded"]
        ambient = [point for point in here if point.why == "ambient"]
        if 4 * len({point.frequency_hz for point in ambient}) > len({point.frequency_hz for point in here}):
            for point in ambient:
                point.outcome = NOT_SHOWN


def _coverage(campaign: Campaign, trials: list["Trial"]) -> float:
    steps = [(trial.requirement, low, high) for trial in trials for low, high in trial.covered_steps()]
    ends = {end for _, low, high in steps for end in (low, high)}
    ends |= {end for segment in campaign.segments for end in (segment.from_hz, segment.to_hz)}
    whole = covered = hole = 0.0
    has_begun = False
    for low, high in pairwise(sorted(ends)):
        middle = (low + high) / 2
        asked = {segment.requirement for segment in campaign.segments if segment.holds_at(middle)}
        reached = {requirement for requirement, start, stop in steps if start < middle < stop}
        width = math.log(high / low)
        whole += width if asked else 0
        if asked and asked <= reached:
            covered += width + (hole if has_begun and hole < math.log(1.001) else 0)
            has_begun = True
            hole = 0
        else:
            hole += width if asked else math.inf
    return covered / whole if whole else 0.0


class Trial:
    """One reading against one requirement. Its rivals are the other readings of its place."""

    def __init__(self, campaign: Campaign, reading: Reading, requirement: Requirement) -> None:
        self.campaign = campaign
        self.reading = reading
        self.requirement = requirement
        self.rivals: list[Trial] = []
        ratio = distance_of(campaign.distance_kind, campaign, reading.position) / requirement.distance_m
        self.ratio = ratio if above(abs(ratio - 1), 0.02) else 1.0
        self.remoteness = max(self.ratio, 1 / self.ratio) if ratio else math.inf
        self.limits_db = {hz: self._limit_db(hz) for hz in reading.frequencies_hz}
        self.falls_db = {hz: self._falls_db(hz) for hz in reading.frequencies_hz}

    def _limit_db(self, hz: float) -> float | None:
        """Rule 6."""
        levels_db = [
            s.level_db(hz) for s in self.campaign.segments if s.requirement == self.requirement and s.holds_at(hz)
        ]
        if not levels_db or self.requirement in self._other_side(hz):
            return None
        return min(levels_db)

    def _other_side(self, hz: float) -> set[Requirement]:
        segments = self.campaign.segments
        before = {segment.requirement for segment in segments if segment.from_hz < hz <= segment.to_hz}
        after = {segment.requirement for segment in segments if segment.from_hz <= hz < segment.to_hz}
        ending = before - after
        starting = after - before
        if not ending or not starting:
            return set()
        for belongs in (self._has_bandwidth_of, self._has_detector_of):
            if belongs(ending) != belongs(starting):
                return starting if belongs(ending) else ending
        frequencies_hz = self.reading.frequencies_hz
        if len(frequencies_hz) == 1 or hz not in (frequencies_hz[0], frequencies_hz[-1]):
            return set()
        own, other = (starting, ending) if hz == frequencies_hz[0] else (ending, starting)
        naming = {one for one in own | other if one.detector in (self.reading.detector, None)}
        return other if naming and naming <= own else set()

    def _has_bandwidth_of(self, side: set[Requirement]) -> bool:
        own_hz = self.reading.bandwidth_hz
        return own_hz is None or any(one.bandwidth_hz in (None, own_hz) for one in side)

    def _has_detector_of(self, side: set[Requirement]) -> bool:
        detectors = [one.detector for one in side if one.detector]
        if self.reading.detector is None or len(detectors) < len(side):
            return True
        return self.reading.detector == min(detectors, key=RANKS.__getitem__)

    def _named_rule_gives_a_value(self, hz: float) -> bool:
        return self.campaign.rule in falls_db(self.campaign, self.reading.position, self.requirement.distance_m, hz)

    def _falls_db(self, hz: float) -> list[float]:
        """Rule 7: every fall that must be reckoned with. Empty if the reading cannot be moved."""
        if self.ratio == 1 or self.limits_db[hz] is None:
            return [0.0]
        by_rule = falls_db(self.campaign, self.reading.position, self.requirement.distance_m, hz)
        return [by_rule[self.campaign.rule]] if self.campaign.rule in by_rule else list(by_rule.values())

    def _falls_or_unmoved_db(self, hz: float) -> list[float]:
        """A farther reading that no rule can move may fail as it is."""
        return self.falls_db[hz] or ([0.0] if self.ratio > 1 else [])

    def _differences(self) -> list[float]:
        """Of the settings that are known and asked for, how each differs from the requirement's."""
        own, asked = self.reading, self.requirement
        differences: list[float] = []
        if own.detector and asked.detector:
            differences.append(RANKS[own.detector] - RANKS[asked.detector])
        if own.bandwidth_hz and asked.bandwidth_hz:
            differences.append(own.bandwidth_hz - asked.bandwidth_hz)
        return differences

    @cached_property
    def reads_high(self) -> bool:
        """Rule 8."""
        return any(difference > 0 for difference in self._differences()) or self.reading.has_other_axes

    def falls_short(self, hz: float) -> bool:
        """Rule 8."""
        mode = self.reading.low_mode
        mode_reads_low = mode == "min hold" or (
            mode == "average" and self.requirement.detector in ("peak", "quasi-peak")
        )
        if mode_reads_low or any(difference < 0 for difference in self._differences()):
            return True
        return self.reading.is_incomplete(hz) or not self.falls_db[hz]

    def serves(self, hz: float) -> bool:
        return not self.falls_short(hz) and not self.campaign.excludes(hz)

    def alone(self, hz: float, falls: list[float] | None = None) -> Point:
        """Rules 9 to 12."""
        if falls is None:
            falls = self._falls_or_unmoved_db(hz)
        limit_db = self.limits_db[hz]
        level_db = self.reading.level_db(hz)
        point = Point(self.reading, self.requirement, hz, NOT_SHOWN, "open")
        if limit_db is None or level_db is None or not falls:
            return point
        allowed_db = limit_db + min(falls)
        move_db = 10 * abs(min(falls)) / 30
        point.uncertainty_db = 2 * math.sqrt(sum(term**2 / 3 for term in (*TERMS_DB, move_db)))

        own_db: float | None = level_db
        if above(level_db, allowed_db):
            ambient = self.reading.ambient(hz)
            if not above(ambient.other_axes_db, allowed_db):
                if self.reading.lacks_axes(hz):
                    point.margin_db = allowed_db - level_db
                    return point
                if above(ambient.confirmed_db, allowed_db):
                    return Point(self.reading, self.requirement, hz, NOT_JUDGED, "ambient")
                return Point(self.reading, self.requirement, hz, NOT_SHOWN, "may be ambient")
            if above(ambient.possible_db, allowed_db):
                own_db = ambient.clear_db
                if not above(own_db, allowed_db):
                    return Point(
                        self.reading, self.requirement, hz, NOT_SHOWN, "may be ambient", is_open_by_rule_12=True
                    )

        point.margin_db = allowed_db - level_db
        point.level_db = level_db - min(falls)
        if own_db is not None and above(own_db, limit_db + max(falls)):
            point.outcome = EXCEEDS
            point.sure_excess_db = None if self.reads_high else own_db - max(falls) - limit_db
        elif not above(level_db, allowed_db) and not self.falls_short(hz):
            has_every_rule = bool(self.campaign.conductors_m) or self._named_rule_gives_a_value(hz)
            if has_every_rule or not above(level_db, limit_db):
                point.outcome = MEETS
        return point

    @cached_property
    def serving_hz(self) -> list[float]:
        return [hz for hz in self.reading.frequencies_hz if self.serves(hz)]

    @cached_property
    def telling_hz(self) -> list[float]:
        return [hz for hz in self.serving_hz if self.alone(hz).why not in ("ambient", "may be ambient")]

    def has_the_limits_settings(self, for_reading: Reading) -> bool:
        """Rule 13."""
        own, asked = self.reading, self.requirement
        if asked.detector is None and own.low_mode != for_reading.low_mode:
            return False
        has_detector = own.detector == (asked.detector or for_reading.detector)
        has_bandwidth = own.bandwidth_hz == (asked.bandwidth_hz or for_reading.bandwidth_hz)
        return has_detector and has_bandwidth and not own.has_other_axes

    @cached_property
    def better(self) -> list["Trial"]:
        return [other for other in self.rivals if self.remoteness > 1.15 * other.remoteness]

    @cached_property
    def better_or_beside(self) -> list["Trial"]:
        return self.better + [other for other in self.rivals if other.reading.position == self.reading.position]

    @cached_property
    def points(self) -> dict[float, Point]:
        return {hz: self._among_the_others(hz) for hz, limit_db in self.limits_db.items() if limit_db is not None}

    def _among_the_others(self, hz: float) -> Point:
        """Rules 13 to 15."""
        if self.campaign.excludes(hz):
            return self._set_aside(hz, "excluded")
        if self.reads_high and not self._has_a_repeat_left_out(hz):
            others = [other for other in self.better_or_beside if other.has_the_limits_settings(self.reading)]
            if any(other.reading.reaches(other.telling_hz, hz) for other in others):
                return self._set_aside(hz, "read again")
            if any(other.reading.reaches(other.serving_hz, hz) for other in others):
                return self._set_aside(hz, "read again in the ambient")
        point = self._beside_a_better_distance(hz)
        is_final = point.outcome == EXCEEDS or point.why in ("contradicted", "replaced", "may be ambient")
        if self.falls_short(hz) and not is_final and self._is_made_up_for(hz):
            return self._set_aside(hz, "made up for")
        return point

    def _set_aside(self, hz: float, why: str) -> Point:
        return Point(self.reading, self.requirement, hz, NOT_JUDGED, why)

    def _has_a_repeat_left_out(self, hz: float) -> bool:
        """The end of rule 13."""
        own = self.reading
        exact = [
            one for one in self.rivals if one.reading.position == own.position and one.has_the_limits_settings(own)
        ]
        labels = {sweep.label for one in exact for sweep in one.reading.sweeps if sweep.label}
        falls = self._falls_or_unmoved_db(hz)
        limit_db = self.limits_db[hz]
        if limit_db is None or not falls or not any(sweep.label in labels for sweep in own.sweeps):
            return False
        others = [sweep for sweep in own.sweeps if sweep.label not in labels]
        return any(above(sweep.levels_db.get(hz), limit_db + min(falls)) for sweep in others)

    def _beside_a_better_distance(self, hz: float) -> Point:
        """Rule 14."""
        own = self.reading
        others = [o for o in self.better if o.has_the_limits_settings(own) or o.reading.settings == own.settings]
        if not any(other.reading.spans(other.telling_hz, hz) for other in others):
            return self.alone(hz)
        has_a_point = any(other.reading.reaches(other.telling_hz, hz) for other in others)
        stays = self.ratio > 1 and (has_a_point or not self.falls_db[hz])
        falls = [0.0] if stays else sorted(self.falls_db[hz])[-1:]
        point = self.alone(hz, falls)

        if point.outcome == EXCEEDS and self.ratio < 1 and has_a_point:
            return Point(own, self.requirement, hz, NOT_SHOWN, "contradicted")
        if point.outcome == EXCEEDS or point.is_open_by_rule_12:
            return point
        return self._set_aside(hz, "replaced")

    def _is_made_up_for(self, hz: float) -> bool:
        """Rule 15."""
        own = self.reading
        for other in self.better_or_beside:
            knows_detector = other.reading.detector or not own.detector
            knows_bandwidth = other.reading.bandwidth_hz or not own.bandwidth_hz
            if knows_detector and knows_bandwidth and other.reading.spans(other.serving_hz, hz):
                return True
        return False

    def covered_steps(self) -> list[tuple[float, float]]:
        def is_good(hz: float) -> bool:
            point = self.points.get(hz)
            return self.serves(hz) and (point is None or point.outcome in (MEETS, EXCEEDS) or point.why == "read again")

        def hides_a_notch(low: float, high: float) -> bool:
            ends = [self.points.get(hz) for hz in (low, high)]
            levels_db = [end.level_db for end in ends if end and end.outcome == MEETS]
            segments = [segment for segment in self.campaign.segments if segment.requirement == self.requirement]
            corners = [corner for one in segments for corner in ((one.from_hz, one.from_db), (one.to_hz, one.to_db))]
            return len(levels_db) == 2 and any(low < hz < high and above(min(levels_db), db) for hz, db in corners)

        steps = [(low, high) for low, high in self.reading.steps if low in self.points or high in self.points]
        return [(low, high) for low, high in steps if is_good(low) and is_good(high) and not hides_a_notch(low, high)]
