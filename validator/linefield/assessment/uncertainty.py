"""The terms of uncertainty in a level."""

import math
from dataclasses import dataclass

from linefield.campaign.settings import Term, UncertaintySettings
from linefield.findings import Finding, note

ANTENNA_FACTOR = "antenna factor"
CABLE = "cable"
DEFAULT_TERMS = (
    Term(name="receiver reading", value_db=0.1),
    Term(name="distance", value_db=0.3),
    Term(name=CABLE, value_db=0.1, common=True),
    Term(name=ANTENNA_FACTOR, value_db=1.0, common=True),
    Term(name="sine-wave voltage", value_db=1.0, common=True),
    Term(name="pulse amplitude", value_db=1.5, common=True),
    Term(name="pulse rate", value_db=1.5, common=True),
)
LEVEL_ONLY_TERMS = (Term(name="site repeatability", value_db=2.0), Term(name="environment", value_db=3.0))
"""In a residual, drift takes the place of the first, and the second is part of the model error under test."""
MODEL_MOVE = Term(name="moving by the model", value_db=3.0, distribution="normal")
RULE_MOVE = Term(name="moving by a rule", value_db=10.0)
TYPICAL_DECADE_DB = 30.0
"""`RULE_MOVE` is for a move of this size, and grows with it. The rules span 20 to 40 dB a decade."""
MEDIAN_SIZE_OF_A_NORMAL = 0.6745
"""Half of all normal values are smaller in size than this many standard deviations."""


@dataclass(frozen=True)
class LevelBudget:
    """The uncertainty of a level against a limit."""

    coverage_factor: float
    terms: tuple[Term, ...]

    @property
    def expanded_db(self) -> float:
        return self.coverage_factor * math.hypot(*(term.standard_db for term in self.terms))

    @property
    def unmoved_db(self) -> float:
        terms = tuple(term for term in self.terms if term.name not in (MODEL_MOVE.name, RULE_MOVE.name))
        return LevelBudget(self.coverage_factor, terms).expanded_db


def level_budget(settings: UncertaintySettings) -> LevelBudget:
    """Of a level that was read at the limit's distance."""
    defaults = DEFAULT_TERMS + LEVEL_ONLY_TERMS
    known = {term.name for term in (*defaults, MODEL_MOVE, RULE_MOVE)}
    own = {term.name.casefold(): term for term in settings.terms}
    further = [term for name, term in own.items() if name not in known]
    return LevelBudget(settings.coverage_factor, (*(as_stated(term, settings) for term in defaults), *further))


def prediction_budget(settings: UncertaintySettings) -> LevelBudget:
    """Of a predicted level, without its numerical error and its ranges, which change with the frequency."""
    model = Term(name="the model itself", value_db=settings.model_db, distribution="normal")
    return LevelBudget(settings.coverage_factor, (model, *settings.terms))


def is_level_only(term: Term) -> bool:
    return any(term.name == default.name for default in LEVEL_ONLY_TERMS)


def as_stated(default: Term, settings: UncertaintySettings) -> Term:
    """An entry of the user's with a default's name changes only what it states."""
    changes = {}
    for term in settings.terms:
        if term.name.casefold() == default.name:
            changes = term.model_dump(exclude={"name"}, exclude_unset=True, exclude_none=True)
    return default.replace(**changes)


def term_size(term: Term) -> Finding:
    if term.distribution == "rectangular":
        return note("budget.rectangular", value_db=term.value_db)
    return note("budget.normal", value_db=term.value_db)
