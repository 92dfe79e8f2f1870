"""The doubts about a campaign's files that stand in the way of a pass against a limit."""

from collections.abc import Iterator, Sequence

import numpy as np

from linefield.assessment.limits.claims import is_excluded
from linefield.assessment.limits.evidence import WITH_A_MARGIN, Evidence, having, measured
from linefield.assessment.limits.moving import MODEL, Mover
from linefield.campaign.loading import Campaign
from linefield.campaign.measurements import Measurement
from linefield.findings import Doubt, Gap, doubt, doubts_among
from linefield.standards.limits import Limit
from linefield.units import Flags, Floats

_FARTHER = 1.5
"""A position this much farther out is not one at the limit's distance, however that is counted."""


def blocking_doubts(
    campaign: Campaign, measurements: Sequence[Measurement], limit: Limit, evidence: Sequence[Evidence]
) -> tuple[Doubt, ...]:
    """All of the reader's, except that levels are missing where the verdict does not need any."""
    found = doubts_among((*campaign.findings, *limit.findings))
    if limit.distance_kind == "nearest":  # It counts its distance as those readings do.
        found = [one for one in found if one.code != "doubt.from_conductor"]
    found = [one for one in found if not one.gaps or _are_needed(one.gaps, campaign, limit, evidence).any()]

    unconverted_hz = np.unique(np.concatenate([np.zeros(0), *map(_unconverted_hz, measurements)]))
    unconverted_hz = unconverted_hz[_is_judged(unconverted_hz, campaign, limit)]
    if unconverted_hz.size:
        found.append(doubt("limit.unconverted", count=len(unconverted_hz), band=tuple(unconverted_hz[[0, -1]])))
    return tuple(found)


def doubts_of_the_terrain(limit: Limit, evidence: Sequence[Evidence], mover: Mover) -> Iterator[Doubt]:
    terrain = mover.terrain
    runs = measured(having(evidence, *WITH_A_MARGIN))
    slant_rules = [rule.name for rule in mover.rules if rule.distance == "direct"]
    may_move_by_slant = mover.site is not None and (mover.named is None or mover.named in slant_rules)
    is_moved = any((basis.moved_by != "").any() for _, basis in runs)
    if terrain.is_open and (limit.distance_kind == "direct" or (is_moved and may_move_by_slant)):
        yield doubt("terrain.slant_unknown")
    by_model = {float(run.points_m[0, 0]) for run, basis in runs if (basis.moved_by == MODEL).any()}
    if mover.by_model and (steep_m := sorted(by_model.intersection(terrain.steep_m))):
        yield doubt("terrain.moved_on_a_slope", distances_m=steep_m)


def _unconverted_hz(measurement: Measurement) -> Floats:
    frequency_hz = measurement.trace.frequency_hz
    return np.asarray(frequency_hz[np.isnan(measurement.correction_db(frequency_hz))])


def _is_judged(frequency_hz: Floats, campaign: Campaign, limit: Limit) -> Flags:
    return limit.covers(frequency_hz) & ~is_excluded(frequency_hz, campaign.manifest.exclude)


def _are_needed(gaps: tuple[Gap, ...], campaign: Campaign, limit: Limit, evidence: Sequence[Evidence]) -> Flags:
    frequency_hz, distance_m = np.array(gaps, dtype=float).T
    needed = _is_judged(frequency_hz, campaign, limit)
    # Far from the line, people leave out what is lost in the noise. A gap without a distance is never excused so.
    for run, basis in measured(evidence):
        read_hz = run.frequency_hz[(basis.moved_by == "") & (basis.fall_db == 0)]
        if read_hz.size:
            read_at_m = run.points_m[0, 0]
            is_same_side = np.sign(distance_m) == np.sign(read_at_m)
            is_farther = np.abs(distance_m) > _FARTHER * abs(read_at_m)
            needed &= ~(is_same_side & is_farther & np.isin(frequency_hz, read_hz))
    return needed
