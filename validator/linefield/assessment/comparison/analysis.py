"""Compares a campaign with the model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from linefield.assessment.comparison import cells, corona
from linefield.assessment.comparison.budget import SITE_RANGES, Budget, build_budget
from linefield.assessment.comparison.observed import Observed, observe
from linefield.assessment.comparison.patterns import Pattern, find_patterns
from linefield.assessment.comparison.rule_review import Review, review_rules
from linefield.assessment.comparison.soil_fit import SoilFit, effort_for, fit_soil
from linefield.assessment.comparison.verdict import Judgement, Statistics, balanced_statistics, judge
from linefield.assessment.job import Job, Request, read_job
from linefield.assessment.limits.measured import judge_readings
from linefield.assessment.limits.verdict import LimitResult
from linefield.assessment.site import FALLBACK_SOIL, Prediction, Site, predict, rows_in_range, settle_site
from linefield.campaign.profile import Profile
from linefield.campaign.reduction import reduce_campaign
from linefield.engines.kept import Solutions
from linefield.errors import InputError
from linefield.findings import Finding, caution
from linefield.formats.provenance import hashes
from linefield.ground.base import GroundSurface
from linefield.ground.selection import exact_ground, image_ground, surfaces_of
from linefield.model.ground import Ground, Layer, Soil
from linefield.model.idle_keys import idle_keys
from linefield.model.scenario import Scenario
from linefield.numerics.arrays import spread_evenly
from linefield.progress import Progress, part_of
from linefield.solver.cautions import image_range
from linefield.solver.corona import remarks
from linefield.solver.engine_choice import traits_of
from linefield.solver.range_changes import changes_db
from linefield.units import Floats, Indices

_VERDICT_DONE = 0.3
_ALMOST_DONE = 0.99
"""Shares of the progress."""
_HALF_DONE_SIMULATIONS = 14
"""After the verdict, a comparison usually takes twice as many."""
_SOILS_IN_A_RANGE = 4
_CLEARLY_BETTER = 0.7
"""A fit that leaves less than this share of the site's residual explains the data better."""


@dataclass(frozen=True, eq=False)
class Case:
    job: Job
    observed: Observed
    site: Site
    rows: Indices
    """The frequencies that the model covers."""

    @property
    def profile(self) -> Profile:
        return self.observed.profile


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    case: Case
    simulated_db: Floats
    budget: Budget
    judgement: Judgement
    ground_db: dict[str, Floats]
    """The simulated quantity over the image and the exact ground, both on `ground_soil`."""
    ground_soil: Soil
    ground_statistics: dict[str, Statistics]
    soil_fit: SoilFit
    patterns: tuple[Pattern, ...]
    reviews: tuple[Review, ...]
    site_slopes: dict[str, float]
    limit: LimitResult | None
    model_cautions: tuple[Finding, ...]
    inputs: list[dict[str, str]]

    @property
    def site_spread_db(self) -> Floats | None:
        """The part of U that comes from the site's ranges."""
        parts = [part.standard_db for part in self.budget.contributions if part.name == SITE_RANGES]
        return self.budget.coverage_factor * parts[0] if parts else None

    @property
    def profile(self) -> Profile:
        return self.case.profile

    @property
    def site(self) -> Site:
        return self.case.site


def prepare(request: Request) -> Case:
    job = read_job(request, for_profile=True)
    campaign = job.campaign
    manifest = campaign.manifest
    profile = reduce_campaign(campaign)
    for number, entry in enumerate(manifest.comparison.tolerances, start=1):
        if stray := [distance for distance in entry.distances_m if distance not in profile.distance_m]:
            raise InputError(
                f"{campaign.path}: comparison.tolerances[{number}].distances_m = {stray[0]:g}: no reading is there"
            )
    if manifest.comparison.quantity == "level" and campaign.site is None:
        raise InputError(f"{campaign.path}: quantity = 'level' needs a site with its source; give one with --scenario")
    site = settle_site(campaign.site, manifest.uncertainty.soil_range_ohm_m)
    return Case(job, observe(profile), site, rows_in_range(profile, site.scenario))


def _affordable(case: Case) -> Indices:
    """The frequencies for simulations beyond the first: all, or a sample if the engine is costly."""
    if not traits_of(case.site.scenario.line).is_costly:
        return case.rows
    count = effort_for(case.site.scenario).frequencies
    return np.take(case.rows, spread_evenly(np.log(case.profile.frequency_hz[case.rows]), count))


def _between(values_db: Floats, rows: Indices) -> Floats:
    """A spread that is known in some rows. Between two of them the larger counts."""
    every = np.arange(len(values_db))
    below = (np.searchsorted(rows, every, "right") - 1).clip(min=0)
    above = np.searchsorted(rows, every).clip(max=len(rows) - 1)
    return np.asarray(np.maximum(values_db[rows[below]], values_db[rows[above]]))


def reach_verdict(case: Case, progress: Progress | None = None) -> tuple[Prediction, Budget, Judgement]:
    """The part of a comparison that decides; it uses the site as given, and never the fit."""
    profile = case.profile
    scenario = case.site.scenario
    prediction = predict(scenario, profile, case.rows, progress=progress)
    drafts = Solutions.of_currents()
    budget = build_budget(
        case.observed,
        prediction.numerical_error_db,
        soil_db=_change_over_the_soils_db(case, prediction, drafts),
        ranges_db=_change_over_the_ranges_db(case, drafts),
        of_corona=list(corona.contributions_of(scenario, profile, case.rows, prediction)),
    )
    judgement = judge(case.observed, prediction.value_db, budget, profile.campaign.manifest.comparison)
    return prediction, budget, corona.with_the_receiver_checked(judgement, scenario, profile)


def _change_over_the_soils_db(case: Case, prediction: Prediction, drafts: Solutions) -> Floats | None:
    """The largest, within the site's range of resistivity. None without such a range."""
    site = case.site
    if not (site.soil_range_ohm_m and site.soil):
        return None
    scenario = site.scenario
    rows = _affordable(case)
    is_a_draft = traits_of(scenario.line).is_costly
    if is_a_draft:  # A draft is set against a draft, so that their numerical error cancels.
        own_db = predict(scenario, case.profile, rows, draft=True, kept=drafts).value_db
    else:
        own_db = prediction.value_db

    ground_of = image_ground if scenario.ground.model == "image" else exact_ground
    changes = []
    for resistivity_ohm_m in np.geomspace(*site.soil_range_ohm_m, _SOILS_IN_A_RANGE).tolist():
        ground = ground_of(site.soil._replace(resistivity_ohm_m=resistivity_ohm_m))
        changes.append(predict(scenario, case.profile, rows, ground, draft=is_a_draft).value_db - own_db)
    return _between(np.nan_to_num(np.abs(changes).max(axis=0)), rows)


def _change_over_the_ranges_db(case: Case, drafts: Solutions) -> Floats | None:
    """Their RMS. None if the site has no ranges."""
    rows = _affordable(case)

    def simulated_db(variant: Scenario) -> Floats:
        return predict(variant, case.profile, rows, draft=True, kept=drafts).value_db

    changes = changes_db(case.site.scenario, simulated_db)
    if changes is None:
        return None
    return _between(np.sqrt((changes**2).mean(axis=0)), rows)


class _OtherGrounds:
    """Simulates the site over other grounds than its own, and reports the progress of that."""

    def __init__(self, case: Case, progress: Progress) -> None:
        self._case = case
        self._scenario = case.site.scenario.replace(solver={})
        self._progress = progress
        self._simulations = 0

    def over(self, ground: GroundSurface) -> Floats:
        self._count()
        return predict(self._scenario, self._case.profile, self._case.rows, ground).value_db

    def draft_over(self, layers: tuple[Layer, ...], rows: Indices, columns: Indices | None = None) -> Floats:
        self._count()
        ground = surfaces_of(Ground(layers=layers))[0]
        return predict(self._scenario, self._case.profile, rows, ground, columns=columns, draft=True).value_db

    def _count(self) -> None:
        self._simulations += 1
        self._progress(self._simulations / (self._simulations + _HALF_DONE_SIMULATIONS))


def analyse(case: Case, progress: Progress) -> Analysis:
    observed = case.observed
    profile = case.profile
    scenario = case.site.scenario
    prediction, budget, judgement = reach_verdict(case, part_of(progress, 0, _VERDICT_DONE))
    simulated_db = prediction.value_db

    others = _OtherGrounds(case, part_of(progress, _VERDICT_DONE, _ALMOST_DONE))
    fit = fit_soil(
        observed,
        budget,
        usable=np.isfinite(judgement.residual_db),
        model=others.draft_over,
        layers=profile.campaign.manifest.comparison.soil_layers,
        effort=effort_for(scenario),
    )
    soil = _one_uniform_soil(case.site, fit)
    ground_db = _over_both_grounds_db(case.site, soil, simulated_db, others)
    reviews, slopes = review_rules(observed, scenario, simulated_db, case.job.rules)

    explained_db = _best_explanation_db(case, fit, simulated_db, others)
    patterns = find_patterns(observed, explained_db, budget.coverage_factor * np.hypot(*budget.point_db))
    cautions = [*prediction.findings, *_model_cautions(case, simulated_db)]
    if offset := corona.shared_offset(scenario, profile, judgement):
        patterns = tuple(pattern for pattern in patterns if pattern.kind != "offset")
        cautions.insert(0, offset)

    analysis = Analysis(
        case=case,
        simulated_db=simulated_db,
        budget=budget,
        judgement=judgement,
        ground_db=ground_db,
        ground_soil=soil,
        ground_statistics={
            model: balanced_statistics(profile, values_db - observed.usable_db)
            for model, values_db in ground_db.items()
        },
        soil_fit=fit,
        patterns=patterns,
        reviews=reviews,
        site_slopes=slopes,
        limit=judge_readings(case.job),
        model_cautions=tuple(cautions),
        inputs=hashes(case.job.paths, profile.campaign.path.parent),
    )
    progress(1.0)
    return analysis


def _one_uniform_soil(site: Site, fit: SoilFit) -> Soil:
    if site.soil:
        return site.soil
    if fit.resistivity_ohm_m:
        return Soil(fit.resistivity_ohm_m, fit.best[0].relative_permittivity)
    return FALLBACK_SOIL


def _over_both_grounds_db(site: Site, soil: Soil, simulated_db: Floats, others: _OtherGrounds) -> dict[str, Floats]:
    """Over the paper's image ground and the exact one. Empty if the engine does not take both."""
    if not traits_of(site.scenario.line).takes_image_ground:
        return {}
    found = {}
    for model, ground_of in (("image", image_ground), ("sommerfeld", exact_ground)):
        is_the_sites_own = site.soil is not None and model == site.scenario.ground.model
        found[model] = simulated_db if is_the_sites_own else others.over(ground_of(soil))
    return found


def _best_explanation_db(case: Case, fit: SoilFit, simulated_db: Floats, others: _OtherGrounds) -> Floats:
    """The simulation over the fitted soil, unless that is too costly or gains little on the site's own."""
    if not fit.best or _affordable(case).size < case.rows.size:
        return simulated_db
    fitted_db = others.draft_over(fit.best, case.rows)
    is_better = _spread_db(case.observed, fitted_db) < _CLEARLY_BETTER * _spread_db(case.observed, simulated_db)
    return fitted_db if is_better else simulated_db


def _model_cautions(case: Case, simulated_db: Floats) -> Iterator[Finding]:
    profile = case.profile
    scenario = case.site.scenario
    points_m = profile.points_m
    yield from image_range(scenario, profile.frequency_hz[case.rows], points_m, points_m[profile.reference_column])
    yield from idle_keys(scenario)
    yield from remarks.on_a_site(scenario, profile.by_level)
    if profile.campaign.manifest.uncertainty.soil_range_ohm_m and case.site.soil is None:
        yield caution("model.idle_soil_range")
    if outside := len(profile.frequency_hz) - len(case.rows):
        yield caution("model.outside", count=outside)
    blind = (case.observed.usable & np.isnan(simulated_db))[case.rows]
    if rods := int(blind[:, profile.is_rod].sum()):
        yield caution("model.no_electric_field", points=rods)
    if loops := int(blind[:, ~profile.is_rod].sum()):
        yield caution("model.blind", points=loops)


def _spread_db(observed: Observed, simulated_db: Floats) -> float:
    """The RMS residual at the median position, which one drifted position cannot move."""
    residual = simulated_db - observed.usable_db
    weight = cells.weights(observed.profile.frequency_hz, np.isfinite(residual))
    totals = weight.sum(axis=0)
    squares = np.nansum(weight * residual**2, axis=0)[totals > 0] / totals[totals > 0]
    return float(np.sqrt(np.median(squares))) if squares.size else np.nan
