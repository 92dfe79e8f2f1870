"""Compares a campaign with the model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from linefield.assessment.comparison import cells, corona
from linefield.assessment.comparison.budget import Budget, build_budget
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
from linefield.numerics.arrays import spread_evenly
from linefield.progress import Progress, part_of
from linefield.solver.cautions import image_range
from linefield.solver.corona import remarks
from linefield.solver.spread import changes_db
from linefield.units import Floats, Indices

_TYPICAL_SIMULATIONS = 28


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
        parts = [part.standard_db for part in self.budget.contributions if part.name == "site"]
        return self.budget.coverage_factor * parts[0] if parts else None

    @property
    def profile(self) -> Profile:
        return self.case.profile

    @property
    def site(self) -> Site:
        return self.case.site


def prepare(request: Request) -> Case:
    job = read_job(request, for_profile=True)
    campaign, manifest = job.campaign, job.campaign.manifest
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
    """The frequencies for simulations beyond the first: all, or a sample where currents must be solved."""
    if not case.site.scenario.line.is_solved:
        return case.rows
    count = effort_for(case.site.scenario).frequencies
    return np.take(case.rows, spread_evenly(np.log(case.profile.frequency_hz[case.rows]), count))


def _between(values_db: Floats, rows: Indices) -> Floats:
    """A spread that is known in some rows. Between two of them the larger counts."""
    every = np.arange(len(values_db))
    below, above = np.searchsorted(rows, every, "right") - 1, np.searchsorted(rows, every)
    return np.asarray(np.maximum(values_db[rows[below.clip(min=0)]], values_db[rows[above.clip(max=len(rows) - 1)]]))


def reach_verdict(case: Case, progress: Progress | None = None) -> tuple[Prediction, Budget, Judgement]:
    """The part of a comparison that decides; it uses the site as given, and never the fit."""
    profile, site = case.profile, case.site
    prediction = predict(site.scenario, profile, case.rows, progress=progress)
    soil_db = None
    drafts = Solutions.of_currents()
    if site.soil_range_ohm_m and site.soil:
        over = image_ground if site.scenario.ground.model == "image" else exact_ground
        soils = [site.soil._replace(resistivity_ohm_m=rho) for rho in np.geomspace(*site.soil_range_ohm_m, 4).tolist()]
        rows = _affordable(case)
        draft = site.scenario.line.is_solved
        own_db = (
            predict(site.scenario, profile, rows, draft=True, kept=drafts).value_db if draft else prediction.value_db
        )
        others = [predict(site.scenario, profile, rows, over(soil), draft=draft).value_db for soil in soils]
        soil_db = _between(np.nan_to_num(np.abs(np.array(others) - own_db).max(axis=0)), rows)
    rows = _affordable(case)
    changes = changes_db(
        site.scenario, lambda variant: predict(variant, profile, rows, draft=True, kept=drafts).value_db
    )
    ranges_db = None if changes is None else _between(np.sqrt((changes**2).mean(axis=0)), rows)
    of_corona = [*corona.contributions_of(site.scenario, profile, case.rows, prediction)]
    budget = build_budget(case.observed, prediction.numerical_error_db, soil_db, ranges_db, of_corona)
    settings = profile.campaign.manifest.comparison
    judgement = judge(case.observed, prediction.value_db, budget, settings)
    return prediction, budget, corona.with_the_receiver_checked(judgement, site.scenario, profile)


def analyse(case: Case, progress: Progress) -> Analysis:
    observed, profile, site, simulations = case.observed, case.profile, case.site, 0
    scenario, later = site.scenario.replace(solver={}), part_of(progress, 0.3, 0.99)

    def over(
        ground: GroundSurface, rows: Indices = case.rows, columns: Indices | None = None, draft: bool = True
    ) -> Floats:
        nonlocal simulations
        simulations += 1
        later(simulations / (simulations + _TYPICAL_SIMULATIONS / 2))
        return predict(scenario, profile, rows, ground, columns=columns, draft=draft).value_db

    def over_layers(layers: tuple[Layer, ...], rows: Indices = case.rows, columns: Indices | None = None) -> Floats:
        return over(surfaces_of(Ground(layers=layers))[0], rows, columns)

    prediction, budget, judgement = reach_verdict(case, part_of(progress, 0, 0.3))
    simulated = prediction.value_db
    fit = fit_soil(
        observed,
        budget,
        np.isfinite(judgement.residual_db),
        over_layers,
        profile.campaign.manifest.comparison.soil_layers,
        effort_for(scenario),
    )
    soil = site.soil or (
        Soil(fit.resistivity_ohm_m, fit.best[0].relative_permittivity) if fit.resistivity_ohm_m else FALLBACK_SOIL
    )
    # The paper's image ground exists only for prescribed currents.
    ground_db = {
        model: simulated if site.soil and model == scenario.ground.model else over(surface(soil), draft=False)
        for model, surface in (("image", image_ground), ("sommerfeld", exact_ground))
        if not scenario.line.is_solved
    }
    # Patterns are sought against the soil that explains most, unless the fit gains little on the site.
    explained = over_layers(fit.best) if fit.best and _affordable(case).size == case.rows.size else simulated
    if not _spread_db(observed, explained) < 0.7 * _spread_db(observed, simulated):
        explained = simulated
    reviews, slopes = review_rules(observed, scenario, simulated, case.job.rules)
    patterns = find_patterns(observed, explained, budget.coverage_factor * np.hypot(*budget.point_db))
    cautions = [*prediction.findings, *_model_cautions(case, simulated)]
    if offset := corona.shared_offset(scenario, profile, judgement):
        patterns = tuple(pattern for pattern in patterns if pattern.kind != "offset")
        cautions.insert(0, offset)
    analysis = Analysis(
        case,
        simulated,
        budget,
        judgement,
        ground_db,
        soil,
        {model: balanced_statistics(profile, values - observed.usable_db) for model, values in ground_db.items()},
        fit,
        patterns,
        reviews,
        slopes,
        judge_readings(case.job),
        tuple(cautions),
        hashes(case.job.paths, profile.campaign.path.parent),
    )
    progress(1.0)
    return analysis


def _model_cautions(case: Case, simulated_db: Floats) -> Iterator[Finding]:
    profile, scenario = case.profile, case.site.scenario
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
