"""Compares campaigns with the model."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from linefield.assessment.budget import Budget, build_budget
from linefield.assessment.campaign_result import CampaignResult, Comparison
from linefield.assessment.emission_limit import LimitLine, assess_limit, load_limit
from linefield.assessment.patterns import find_patterns
from linefield.assessment.rule_review import review_rules
from linefield.assessment.site import Prediction, Site, predict, rows_in_range, settle_site
from linefield.assessment.soil_fit import fit_soil
from linefield.assessment.verdict import Judgement, balanced_statistics, evidence, judge
from linefield.campaign.loading import load_campaign
from linefield.campaign.named_files import CampaignFiles
from linefield.campaign.profile import Profile
from linefield.campaign.reduction import reduce_campaign
from linefield.errors import InputError
from linefield.formats import provenance
from linefield.formats.text import PathLike
from linefield.formats.toml_files import load_scenario
from linefield.model.ground import GroundModel, Soil
from linefield.model.scenario import Scenario
from linefield.progress import Progress, part_of
from linefield.solver.cautions import cautions
from linefield.standards.rules import Rule, load_rules
from linefield.units import Floats, Indices, counted
from linefield.wording import worded

MAX_CAMPAIGNS = 20
_TYPICAL_SIMULATIONS = 28
_FALLBACK_SOIL = Soil(100.0, 10.0)


@dataclass(frozen=True, eq=False)
class Case:
    """A campaign with all its inputs read, before anything is simulated."""

    profile: Profile
    site: Site
    rows: Indices
    rules: tuple[Rule, ...]
    limit: LimitLine | None
    inputs: tuple[Path, ...]
    arguments: dict[str, Any]


def compare(
    *campaigns: PathLike,
    scenario: Scenario | PathLike | None = None,
    rules: Sequence[PathLike] = (),
    progress: Progress | None = None,
    **keys: Any,
) -> Comparison:
    """Judges each campaign against the model of its site, or of `scenario` if that is given.

    `rules` names files of further distance rules. `keys` replace keys of the campaign files, as in
    `comparison={"tolerance_db": 2}`.
    """
    if not 1 <= len(campaigns) <= MAX_CAMPAIGNS:
        raise InputError(f"{len(campaigns)} campaigns were given; the limit is 1 to {MAX_CAMPAIGNS}")
    cases, problems = [], list[str]()
    for campaign in campaigns:
        try:
            cases.append(prepare(campaign, scenario, rules, keys))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    results = [_analyse(case, part_of(progress, n / len(cases), (n + 1) / len(cases))) for n, case in enumerate(cases)]
    return Comparison(tuple(results), tuple(path for case in cases for path in case.inputs))


def prepare(
    campaign: PathLike, scenario: Scenario | PathLike | None, rules: Sequence[PathLike], keys: dict[str, Any]
) -> Case:
    scenario_file = None if isinstance(scenario, Scenario | None) else Path(scenario)
    given = scenario if isinstance(scenario, Scenario | None) else load_scenario(scenario)
    profile = reduce_campaign(load_campaign(campaign, keys, given))
    manifest, files = profile.campaign.manifest, CampaignFiles(profile.campaign.path)
    for number, entry in enumerate(manifest.comparison.tolerances, start=1):
        if stray := [distance for distance in entry.distances_m if distance not in profile.distance_m]:
            raise InputError(
                f"{files.origin}: comparison.tolerances[{number}].distances_m = {stray[0]:g}: no reading is there"
            )
    rule_files = [*map(files.path, manifest.comparison.rules), *map(Path, rules)]
    limit = load_limit(manifest.limit, files, profile.frequency_hz) if manifest.limit else None
    inputs = (
        *profile.campaign.inputs,
        *([scenario_file] if scenario_file else []),
        *rule_files,
        *(path for path, _ in files.recordings),
    )
    arguments = {
        "campaign": Path(campaign),
        "scenario": scenario_file or (given and given.model_dump(exclude_unset=True)),
        "keys": {key: value for key, value in keys.items() if key != "limit" and value is not None},
    }
    site = settle_site(profile.campaign.site, manifest.uncertainty.soil_range_ohm_m)
    return Case(profile, site, rows_in_range(profile), load_rules(rule_files), limit, inputs, arguments)


def reach_verdict(case: Case) -> tuple[Prediction, Budget, Judgement]:
    """The part of a comparison that decides; it uses the site as given, and never the fit."""
    profile, site = case.profile, case.site
    prediction, soil_db = predict(site.scenario, profile, case.rows), None
    if site.soil_range_ohm_m:
        soils = [site.soil._replace(resistivity_ohm_m=rho) for rho in np.geomspace(*site.soil_range_ohm_m, 4).tolist()]
        others = [
            predict(site.over(site.scenario.ground.model, soil), profile, case.rows).attenuation_db for soil in soils
        ]
        soil_db = np.nan_to_num(np.abs(np.array(others) - prediction.attenuation_db).max(axis=0))
    budget = build_budget(profile, prediction.numerical_error_db, soil_db)
    return (
        prediction,
        budget,
        judge(profile, prediction.attenuation_db, budget.expanded_db, profile.campaign.manifest.comparison),
    )


def _analyse(case: Case, progress: Progress) -> CampaignResult:
    profile, site, simulations = case.profile, case.site, 0

    def over(model: GroundModel, soil: Soil, rows: Indices = case.rows, draft: bool = False) -> Floats:
        nonlocal simulations
        simulations += 1
        progress(min(simulations / _TYPICAL_SIMULATIONS, 0.99))
        return predict(site.over(model, soil).replace(solver={}), profile, rows, draft).attenuation_db

    prediction, budget, judgement = reach_verdict(case)
    simulated = prediction.attenuation_db
    in_range = np.isin(np.arange(len(profile.frequency_hz)), case.rows)[:, None]
    usable = np.isfinite(evidence(profile, profile.attenuation_db)) & in_range
    fit = fit_soil(profile, budget, usable, lambda soil, rows: over("sommerfeld", soil, rows, draft=True))
    soil = (fit.best or _FALLBACK_SOIL) if np.isnan(site.soil.resistivity_ohm_m) else site.soil
    ground_db: dict[str, Floats] = {
        model: simulated if model == site.scenario.ground.model else over(model, soil)
        for model in ("image", "sommerfeld")
    }
    # Patterns are sought against the soil that explains most, unless the fit gains little on the site.
    explained = over("sommerfeld", fit.best, draft=True) if fit.best else simulated
    if not _spread_db(profile, explained) < 0.7 * _spread_db(profile, simulated):
        explained = simulated

    reviews, slopes = review_rules(profile, site.scenario, simulated, case.rules)
    settings = profile.campaign.manifest.limit
    limit = None
    if settings and case.limit:
        limit = assess_limit(profile, site.scenario, budget, judgement.overall.rms_db, case.limit, settings)
    warnings = list(worded(cautions(prediction.field)))
    if outside := len(profile.frequency_hz) - len(case.rows):
        warnings.append(f"Not compared: {counted(outside, 'frequency')} outside the model's range of 1 Hz to 30 MHz.")
    if blind := int((usable & np.isnan(simulated)).sum()):
        warnings.append(
            f"Not compared: {counted(blind, 'point')} where the model has no field along the measured axis."
        )
    progress(1.0)
    return CampaignResult(
        profile,
        site,
        simulated,
        ground_db,
        soil,
        budget,
        judgement,
        fit,
        find_patterns(profile, explained, budget.coverage_factor * np.hypot(*budget.point_db)),
        case.rules,
        reviews,
        slopes,
        limit,
        tuple(warnings),
        provenance.hashes(case.inputs, profile.campaign.path.parent),
        case.arguments,
    )


def _spread_db(profile: Profile, simulated_db: Floats) -> float:
    """The RMS residual at the median position, which one drifted position cannot move."""
    residual = evidence(profile, simulated_db - profile.attenuation_db)
    spreads = [
        balanced_statistics(profile, column[:, None]).rms_db for column in residual.T if np.isfinite(column).any()
    ]
    return float(np.median(spreads)) if spreads else np.nan
