"""Figures that sum up a comparison, for its results file and its report alike."""

from typing import NamedTuple

import numpy as np

from linefield.assessment.comparison import cells
from linefield.assessment.comparison.analysis import Analysis
from linefield.units import Floats
from linefield.wording import say, sentence


class BudgetRow(NamedTuple):
    """Over the usable points. Without any, both figures are NaN."""

    name: str
    basis: str
    median_db: float
    max_db: float


class BudgetRows(NamedTuple):
    terms: list[BudgetRow]
    """The standard uncertainties."""
    expanded: BudgetRow


class ReferenceLevel(NamedTuple):
    """The magnetic field at the reference distance in one band, on the side and with the detector that read highest."""

    band: str
    place: str
    median_dbua_m: float
    highest_dbua_m: float
    highest_at_hz: float
    uncertainty_db: float


def budget_rows(result: Analysis) -> BudgetRows:
    usable = np.isfinite(result.judgement.residual_db)
    budget = result.budget

    def row(name: str, basis: str, values_db: Floats) -> BudgetRow:
        usable_db = values_db[usable] if usable.any() else np.array([np.nan])
        return BudgetRow(name, basis, float(np.median(usable_db)), float(usable_db.max()))

    terms = [row(part.name, sentence(part.basis), part.standard_db) for part in budget.contributions]
    return BudgetRows(terms, row("U", say("review.expanded", factor=budget.coverage_factor), budget.expanded_db))


def reference_levels(result: Analysis) -> list[ReferenceLevel]:
    profile = result.profile
    is_as_far = np.abs(profile.distance_m) == abs(profile.campaign.reference_distance_m)
    usable = profile.levels.usable & (profile.is_reference | is_as_far) & ~profile.is_rod
    names = cells.series_names(profile.series)
    rows = []
    for band, inside in cells.bands(profile.frequency_hz):
        chosen = usable & inside[:, None]
        if not chosen.any():
            continue
        levels = np.where(chosen, profile.levels.h_dbua_m, -np.inf)
        row, column = np.unravel_index(levels.argmax(), levels.shape)
        level = ReferenceLevel(
            band=band,
            place=names[column],
            median_dbua_m=float(np.median(levels[chosen[:, column], column])),
            highest_dbua_m=float(levels[row, column]),
            highest_at_hz=float(profile.frequency_hz[row]),
            uncertainty_db=float(result.budget.coverage_factor * result.budget.level_db[row, column]),
        )
        rows.append(level)
    return rows
