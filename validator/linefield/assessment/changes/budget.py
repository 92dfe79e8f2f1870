"""The uncertainty of a change. What the same equipment did to both campaigns cancels."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from linefield.assessment.changes.matching import Pair
from linefield.assessment.uncertainty import ANTENNA_FACTOR, CABLE, TYPICAL_DECADE_DB, is_level_only, level_budget
from linefield.campaign.loading import Campaign
from linefield.campaign.settings import Equipment, UncertaintySettings
from linefield.findings import Finding, note
from linefield.formats.quantities import fold
from linefield.formats.tables.roles import phrase, words_of

STABILITY_DB = 0.3
"""The standard deviation by which the same equipment reads differently on another day. Our judgement."""
SHAPE_DB = 0.7
"""The standard deviation by which a position's change differs from band to band. Our judgement."""
MONITORED_DB = 0.5
"""What monitors leave of the drift between positions. Our judgement."""
_RECEIVER = "receiver"
_PURPOSES = {
    CABLE: r"\w*(?:cable|kabel)s?|(?:pre ?)?amp(?:lifier)?|\w*verstaerker|attenuator|daempfungsglied",
    ANTENNA_FACTOR: r"\w*antenn[ae]|loop|rahmen|rod|stab",
    _RECEIVER: r"receiver|\w*empfaenger|\w*analy(?:[sz]er|sator)",
}
"""The first that an item's words have, so that an antenna cable is a cable."""


@dataclass(frozen=True)
class ChangeBudget:
    """Standard uncertainties of a difference, in dB."""

    common_db: float
    """What all positions share."""
    drift_db: float
    """Of each position, unless the readings show more."""
    placing_db: float
    """Of each position, from all but drift."""
    coverage_factor: float
    terms: tuple[tuple[Finding, float], ...]


def change_budget(first: Campaign, later: Campaign, pairs: Sequence[Pair]) -> ChangeBudget:
    settings = first.manifest.uncertainty, later.manifest.uncertainty
    replaced = _replaced_equipment(first, later, pairs)
    common, placing = _variances(settings)
    counted = {name: variance for name, variance in common.items() if _equipment_behind(name) in replaced}
    cancelled = [name for name in common if name not in counted]
    moved_db = TYPICAL_DECADE_DB * math.sqrt(np.mean([math.log10(pair.distance_ratio) ** 2 for pair in pairs]))
    drift_db = math.hypot(*(one.unknown_drift_db for one in settings)) / math.sqrt(3)

    terms = [(note("changes_budget.replaced", name=name), math.sqrt(variance)) for name, variance in counted.items()]
    if cancelled:
        terms.append((note("changes_budget.cancels", names=cancelled), 0.0))
    terms.append((note("changes_budget.stability"), STABILITY_DB))
    terms += [(note("changes_budget.at_each", name=name), math.sqrt(variance)) for name, variance in placing.items()]
    if moved_db:
        terms.append((note("changes_budget.moved"), moved_db))
    terms.append((note("changes_budget.drift"), drift_db))
    terms.append((note("changes_budget.shape"), SHAPE_DB))
    return ChangeBudget(
        common_db=math.sqrt(sum(counted.values()) + STABILITY_DB**2),
        drift_db=drift_db,
        placing_db=math.sqrt(sum(placing.values()) + moved_db**2),
        coverage_factor=max(one.coverage_factor for one in settings),
        terms=tuple(terms),
    )


def _variances(settings: Sequence[UncertaintySettings]) -> tuple[dict[str, float], dict[str, float]]:
    """Of both campaigns together, by name: the terms that all positions share, and those that each has of its own."""
    common: dict[str, float] = defaultdict(float)
    placing: dict[str, float] = defaultdict(float)
    for of_a_campaign in settings:
        for term in level_budget(of_a_campaign).terms:
            if not is_level_only(term):
                variances = common if term.common else placing
                variances[term.name] += term.standard_db**2
    return common, placing


def _equipment_behind(term_name: str) -> str:
    return term_name if term_name in _PURPOSES else _RECEIVER


def _replaced_equipment(first: Campaign, later: Campaign, pairs: Sequence[Pair]) -> set[str]:
    """Equipment counts as the same unless something shows that it is not."""
    replaced = set()
    for pair in pairs:
        if {m.antenna_identity for m in pair.before} != {m.antenna_identity for m in pair.now}:
            replaced.add(ANTENNA_FACTOR)
        if {m.cable_identity for m in pair.before} != {m.cable_identity for m in pair.now}:
            replaced.add(CABLE)
    if first.instruments and later.instruments and first.instruments.isdisjoint(later.instruments):
        replaced.add(_RECEIVER)
    listed_before = _by_purpose(first.manifest.report.equipment)
    listed_now = _by_purpose(later.manifest.report.equipment)
    for purpose in listed_before.keys() & listed_now.keys():
        if _differ(listed_before[purpose], listed_now[purpose]):
            replaced.add(purpose)
    return replaced


def _by_purpose(equipment: Sequence[Equipment]) -> dict[str, list[Equipment]]:
    found = defaultdict(list)
    for one in equipment:
        purposes = [name for name, words in _PURPOSES.items() if phrase(words).search(words_of(one.item))]
        if purposes:
            found[purposes[0]].append(one)
    return found


def _differ(before: list[Equipment], now: list[Equipment]) -> bool:
    """By their serial numbers, or else by their models."""
    for key in ("serial", "model"):
        old = _stated(before, key)
        new = _stated(now, key)
        if old and new:
            return old != new
    return False


def _stated(equipment: list[Equipment], key: str) -> set[str]:
    return {fold(getattr(one, key) or "") for one in equipment} - {""}
