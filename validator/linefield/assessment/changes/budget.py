"""The uncertainty of a change. What the same equipment did to both campaigns cancels."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from linefield.assessment.changes.matching import Pair
from linefield.assessment.uncertainty import LEVEL_ONLY_TERMS, TYPICAL_DECADE_DB, level_budget
from linefield.campaign.loading import Campaign
from linefield.campaign.settings import Equipment
from linefield.findings import Finding, note
from linefield.formats.quantities import fold
from linefield.formats.tables.roles import phrase, words_of

STABILITY_DB = 0.3
"""The standard deviation by which the same equipment reads differently on another day. Our judgement."""
SHAPE_DB = 0.7
"""The standard deviation by which a position's change differs from band to band. Our judgement."""
MONITORED_DB = 0.5
"""What monitors leave of the drift between positions. Our judgement."""
_ANTENNA = "antenna factor"
_CABLE = "cable"
_RECEIVER = "receiver"
_PURPOSES = {
    _CABLE: r"\w*(?:cable|kabel)s?|(?:pre ?)?amp(?:lifier)?|\w*verstaerker|attenuator|daempfungsglied",
    _ANTENNA: r"\w*antenn[ae]|loop|rahmen|rod|stab",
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
    level_only = {term.name for term in LEVEL_ONLY_TERMS}
    common: dict[str, float] = {}
    placing: dict[str, float] = {}
    for term in (term for one in settings for term in level_budget(one).terms if term.name not in level_only):
        squares = common if term.common else placing
        squares[term.name] = squares.get(term.name, 0) + term.standard_db**2

    counted = {
        name: square for name, square in common.items() if (name if name in _PURPOSES else _RECEIVER) in replaced
    }
    terms = [(note("changes_budget.replaced", name=name), math.sqrt(square)) for name, square in counted.items()]
    if cancelled := [name for name in common if name not in counted]:
        terms.append((note("changes_budget.cancels", names=cancelled), 0.0))
    moved_db = TYPICAL_DECADE_DB * math.sqrt(np.mean([math.log10(pair.distance_ratio) ** 2 for pair in pairs]))
    drift_db = math.hypot(*(one.unknown_drift_db for one in settings)) / math.sqrt(3)
    terms.append((note("changes_budget.stability"), STABILITY_DB))
    terms += [(note("changes_budget.at_each", name=name), math.sqrt(square)) for name, square in placing.items()]
    terms += [(note("changes_budget.moved"), moved_db)] if moved_db else []
    terms += [(note("changes_budget.drift"), drift_db), (note("changes_budget.shape"), SHAPE_DB)]
    return ChangeBudget(
        common_db=math.sqrt(sum(counted.values()) + STABILITY_DB**2),
        drift_db=drift_db,
        placing_db=math.sqrt(sum(placing.values()) + moved_db**2),
        coverage_factor=max(one.coverage_factor for one in settings),
        terms=tuple(terms),
    )


def _replaced_equipment(first: Campaign, later: Campaign, pairs: Sequence[Pair]) -> set[str]:
    """Equipment counts as the same unless something shows that it is not."""
    replaced = set()
    for pair in pairs:
        before, now = ({m.antenna_identity for m in side} for side in pair)
        replaced |= {_ANTENNA} if before != now else set()
        before, now = ({m.cable_identity for m in side} for side in pair)
        replaced |= {_CABLE} if before != now else set()
    if first.instruments and later.instruments and first.instruments.isdisjoint(later.instruments):
        replaced.add(_RECEIVER)
    listed = [_by_purpose(campaign.manifest.report.equipment) for campaign in (first, later)]
    return replaced | {
        purpose for purpose in listed[0].keys() & listed[1].keys() if _differ(*(one[purpose] for one in listed))
    }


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
        old, new = ({fold(getattr(one, key) or "") for one in items} - {""} for items in (before, now))
        if old and new:
            return old != new
    return False
