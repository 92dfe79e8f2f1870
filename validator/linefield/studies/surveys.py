"""The model against the public surveys, by the path that any campaign takes. No level offset is fitted."""

import json
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from linefield.assessment.comparison.analysis import Case, prepare
from linefield.assessment.comparison.budget import build_budget
from linefield.assessment.comparison.soil_fit import fit_soil
from linefield.assessment.comparison.verdict import judge
from linefield.assessment.job import Request
from linefield.assessment.site import predict
from linefield.bundled import bundled
from linefield.ground.selection import surfaces_of
from linefield.model.ground import Ground, Layer
from linefield.model.scenario import Scenario
from linefield.model.sections import Section
from linefield.progress import Progress
from linefield.studies.survey_files import Survey, Surveys, described_surveys, read_survey
from linefield.units import Floats, Indices

DISTANCE_EDGES_M = (100, 150, 200, 300, 450, 700, 2000)
MOVED_DB = 0.05


class Bin(Section):
    """`at` is a frequency in Hz, or the lower edge of a range of distances in m."""

    at: float
    values: int
    bias_db: float
    scatter_db: float


class ModelResult(Section):
    ground: str
    layers: tuple[Layer, ...]
    fitted: bool
    verdict: str
    bias_db: float
    scatter_db: float
    rms_db: float
    worst_db: float
    by_frequency: tuple[Bin, ...]
    by_distance: tuple[Bin, ...]


class SurveyResult(Section):
    name: str
    values: int
    cut_near: int
    cut_outside: int
    not_usable: int
    models: tuple[ModelResult, ...]


@dataclass(frozen=True, eq=False)
class SurveyStudy:
    described: Surveys
    results: tuple[SurveyResult, ...]
    points: pd.DataFrame | None
    """Measured and simulated levels. None where the results are the recorded ones."""
    moved: tuple[str, ...] = ()
    """The surveys whose statistics differ from the recorded ones."""


def recorded_results() -> tuple[SurveyResult, ...]:
    text = (bundled("measurements") / "surveys-recorded.json").read_text(encoding="utf-8")
    return tuple(map(SurveyResult.model_validate, json.loads(text)))


def has_moved(result: SurveyResult, recorded: SurveyResult) -> bool:
    def numbers(survey: SurveyResult) -> list[float]:
        rows: list[ModelResult | Bin] = [*survey.models]
        rows += [row for model in survey.models for row in (*model.by_frequency, *model.by_distance)]
        return [survey.values, *(value for row in rows for value in (row.bias_db, row.scatter_db))]

    ours, theirs = numbers(result), numbers(recorded)
    same_verdicts = [model.verdict for model in result.models] == [model.verdict for model in recorded.models]
    return not (same_verdicts and len(ours) == len(theirs) and np.allclose(ours, theirs, rtol=0, atol=MOVED_DB))


def study_surveys(clone: Path | None, progress: Progress) -> SurveyStudy:
    described, recorded = described_surveys(), recorded_results()
    if clone is None:
        return SurveyStudy(described, recorded, None)
    tables = [read_survey(described, survey, clone) for survey in described.surveys]
    results: dict[str, SurveyResult] = {}
    points = []
    for survey, table in zip(described.surveys, tables, strict=True):
        results[survey.name], own = compare_survey(survey, table, results.get(survey.soil_from or ""))
        points.append(own)
        progress(len(results) / len(tables))
    known = {result.name: result for result in recorded}
    moved = tuple(name for name, result in results.items() if name not in known or has_moved(result, known[name]))
    return SurveyStudy(described, tuple(results.values()), pd.concat(points), moved)


def _as_campaign(survey: Survey, table: pd.DataFrame) -> Case:
    site = Scenario(line=survey.line, ground={"model": "none"}, sources=[{"kind": "converter", "current_a": 1}])
    with tempfile.TemporaryDirectory() as folder:
        table.drop(columns=["near", "outside"]).to_csv(path := Path(folder) / "survey.csv", index=False)
        return prepare(Request(path, site, keys={"comparison": {"quantity": "level"}, "provenance": "published"}))


def compare_survey(
    survey: Survey, table: pd.DataFrame, earlier: SurveyResult | None
) -> tuple[SurveyResult, pd.DataFrame]:
    kept = table[~table["near"] & ~table["outside"]]
    case = _as_campaign(survey, kept)
    observed, profile, site = case.observed, case.profile, case.site.scenario
    x, y, _ = profile.points_m.T
    reach_m = np.hypot(x, y - y.clip(0, site.line.length_m))
    frequency_hz, distance_m = (
        values[observed.usable] for values in np.broadcast_arrays(profile.frequency_hz[:, None], reach_m)
    )
    edges_m = np.array(DISTANCE_EDGES_M)[np.searchsorted(DISTANCE_EDGES_M[1:-1], distance_m)]
    uniform, layered = (model.layers for model in earlier.models[:2]) if earlier else _fitted_soils(case)
    grounds = {
        "exact": Ground(layers=uniform),
        "layered": Ground(layers=layered),
        "image": Ground(model="image", resistivity_ohm_m=uniform[0].resistivity_ohm_m),
    }
    models, points = (
        [],
        {"frequency_hz": frequency_hz, "distance_m": distance_m, "measured_db": observed.value_db[observed.usable]},
    )
    for name, ground in grounds.items():
        prediction = predict(site, profile, case.rows, surfaces_of(ground)[0])
        budget = build_budget(observed, prediction.numerical_error_db)
        judgement = judge(observed, prediction.value_db, budget, profile.campaign.manifest.comparison)
        residual_db, points[f"{name}_db"] = judgement.residual_db[observed.usable], prediction.value_db[observed.usable]
        models.append(
            ModelResult(
                ground=name,
                layers=ground.layers or uniform,
                fitted=earlier is None,
                verdict=judgement.verdict,
                bias_db=residual_db.mean().round(3),
                scatter_db=residual_db.std().round(3),
                rms_db=np.sqrt(np.mean(residual_db**2)).round(3),
                worst_db=residual_db[np.abs(residual_db).argmax()].round(1),
                by_frequency=_bins(frequency_hz, residual_db),
                by_distance=_bins(edges_m, residual_db),
            )
        )
    result = SurveyResult(
        name=survey.name,
        values=len(frequency_hz),
        cut_near=int(table["near"].sum()),
        cut_outside=int((table["outside"] & ~table["near"]).sum()),
        not_usable=len(kept) - len(frequency_hz),
        models=tuple(models),
    )
    return result, pd.DataFrame({"survey": survey.name, **points})


def _fitted_soils(case: Case) -> tuple[tuple[Layer, ...], tuple[Layer, ...]]:
    def model(layers: tuple[Layer, ...], rows: Indices, columns: Indices) -> Floats:
        ground = surfaces_of(Ground(layers=layers))[0]
        return predict(case.site.scenario, case.profile, rows, ground, columns=columns, draft=True).value_db

    budget = build_budget(case.observed, np.zeros(case.observed.usable.shape))
    fit = fit_soil(case.observed, budget, case.observed.usable, model, layers=2)
    return fit.uniform, fit.best


def _bins(keys: Floats, residual_db: Floats) -> tuple[Bin, ...]:
    groups = [(key, residual_db[keys == key]) for key in np.unique(keys)]
    return tuple(
        Bin(at=key, values=len(own), bias_db=own.mean().round(3), scatter_db=own.std().round(3)) for key, own in groups
    )
