"""The terms of uncertainty in a measured level."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from linefield.campaign.settings import Term, UncertaintySettings
from linefield.findings import Finding, note

DEFAULT_TERMS = (
    Term(name="receiver reading", value_db=0.1),
    Term(name="distance", value_db=0.3),
    Term(name="cable", value_db=0.1, common=True),
    Term(name="antenna factor", value_db=1.0, common=True),
    Term(name="sine-wave voltage", value_db=1.0, common=True),
    Term(name="pulse amplitude", value_db=1.5, common=True),
    Term(name="pulse rate", value_db=1.5, common=True),
)
LEVEL_ONLY_TERMS = (Term(name="site repeatability", value_db=2.0), Term(name="environment", value_db=3.0))
"""In a residual, drift takes the place of the first, and the second is part of the model error under test."""
UNTESTED_MODEL = Term(name="moving by the model", value_db=3.0, distribution="normal")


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
        return self.coverage_factor * math.hypot(*(t.standard_db for t in self.terms if t.name != UNTESTED_MODEL.name))


def settled_terms(settings: UncertaintySettings, defaults: Sequence[Term]) -> list[Term]:
    """The defaults and the user's own terms. One with a default's name changes only what it states."""
    own = {term.name.casefold(): term for term in settings.terms}
    terms = [
        term.replace(**own.pop(term.name).model_dump(exclude_unset=True, exclude_none=True) | {"name": term.name})
        if term.name in own
        else term
        for term in defaults
    ]
    return terms + [term for name, term in own.items() if name != UNTESTED_MODEL.name]


def level_budget(settings: UncertaintySettings, by_model: bool = False) -> LevelBudget:
    defaults = DEFAULT_TERMS + LEVEL_ONLY_TERMS + (UNTESTED_MODEL,) * by_model
    return LevelBudget(settings.coverage_factor, tuple(settled_terms(settings, defaults)))


def term_size(term: Term) -> Finding:
    if term.distribution == "rectangular":
        return note("budget.rectangular", value_db=term.value_db)
    return note("budget.normal", value_db=term.value_db)
