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
from linefield.assessment.comparison.verdict import Judgement, judge
from linefield.assessment.job import Request
from linefield.assessment.site import predict
from linefield.bundled import bundled
from linefield.campaign.settings import ComparisonSettings
from linefield.ground.selection import surfaces_of
from linefield.model.ground import Ground, Layer
from linefield.model.scenario import Scenario
from linefield.model.sections import Section
from linefield.progress import Progress
from linefield.studies.survey_files import Survey, Surveys, described_surveys, from_the_wire_m, read_survey
from linefield.units import Floats, Indices

DISTANCE_EDGES_M = (100, 150, 200, 300, 450, 700)
"""The lower edges of the ranges of distance."""
MOVED_DB = 0.05
TOLERANCE_DB = ComparisonSettings().tolerance_db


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

    def over(self, ground: str) -> ModelResult:
        """`exact`, `layered` or `image`."""
        return next(model for model in self.models if model.ground == ground)


@dataclass(frozen=True, eq=False)
class SurveyStudy:
    described: Surveys
    results: tuple[SurveyResult, ...]
    points: pd.DataFrame | None
    """Measured and simulated levels. None where the results are the recorded ones."""
    moved: tuple[str, ...] = ()
    """The surveys whose statistics differ from the recorded ones."""

    @property
    def is_recomputed(self) -> bool:
        return self.points is not None

    @property
    def contradicting(self) -> list[str]:
        """The surveys that fail even over two layers that were fitted to them."""
        layered = {survey.name: survey.over("layered") for survey in self.results}
        return [name for name, model in layered.items() if model.fitted and model.verdict == "fail"]

    def passes(self, ground: str) -> int:
        return sum(survey.over(ground).verdict == "pass" for survey in self.results)


def recorded_results() -> tuple[SurveyResult, ...]:
    text = (bundled("measurements") / "surveys-recorded.json").read_text(encoding="utf-8")
    return tuple(map(SurveyResult.model_validate, json.loads(text)))


def has_moved(result: SurveyResult, recorded: SurveyResult) -> bool:
    if [model.verdict for model in result.models] != [model.verdict for model in recorded.models]:
        return True
    now = _statistics(result)
    before = _statistics(recorded)
    return len(now) != len(before) or not np.allclose(now, before, rtol=0, atol=MOVED_DB)


def _statistics(survey: SurveyResult) -> list[float]:
    numbers: list[float] = [survey.values]
    for model in survey.models:
        numbers += [model.bias_db, model.scatter_db]
        for row in (*model.by_frequency, *model.by_distance):
            numbers += [row.bias_db, row.scatter_db]
    return numbers


def study_surveys(clone: Path | None, progress: Progress) -> SurveyStudy:
    described = described_surveys()
    recorded = recorded_results()
    if clone is None:
        return SurveyStudy(described, recorded, None)
    tables = [read_survey(described, survey, clone) for survey in described.surveys]
    results: dict[str, SurveyResult] = {}
    points = []
    for survey, table in zip(described.surveys, tables, strict=True):
        earlier = results[survey.soil_from] if survey.soil_from else None
        result, own_points = compare_survey(survey, table, earlier)
        results[survey.name] = result
        points.append(own_points)
        progress(len(results) / len(tables))
    known = {result.name: result for result in recorded}
    moved = tuple(name for name, result in results.items() if name not in known or has_moved(result, known[name]))
    return SurveyStudy(described, tuple(results.values()), pd.concat(points), moved)


def _as_campaign(survey: Survey, table: pd.DataFrame) -> Case:
    site = Scenario(line=survey.line, ground={"model": "none"}, sources=[{"kind": "converter", "current_a": 1}])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "survey.csv"
        table.drop(columns=["near", "outside"]).to_csv(path, index=False)
        return prepare(Request(path, site, keys={"comparison": {"quantity": "level"}, "provenance": "published"}))


def compare_survey(
    survey: Survey, table: pd.DataFrame, earlier: SurveyResult | None
) -> tuple[SurveyResult, pd.DataFrame]:
    """The statistics, and a row for each compared value. With `earlier` its soils are used, and none is fitted."""
    kept = table[~table["near"] & ~table["outside"]]
    case = _as_campaign(survey, kept)
    points = _measured_points(case)
    if earlier:
        uniform = earlier.over("exact").layers
        layered = earlier.over("layered").layers
    else:
        uniform, layered = _fitted_soils(case)
    grounds = {
        "exact": Ground(layers=uniform),
        "layered": Ground(layers=layered),
        "image": Ground(model="image", resistivity_ohm_m=uniform[0].resistivity_ohm_m),
    }
    models = []
    for name, ground in grounds.items():
        simulated_db, judgement = _judged(case, ground)
        points[f"{name}_db"] = simulated_db[case.observed.usable]
        residual_db = judgement.residual_db[case.observed.usable]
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
                by_frequency=_bins(points["frequency_hz"], residual_db),
                by_distance=_bins(_lower_edges_m(points["distance_m"]), residual_db),
            )
        )
    count = len(points["measured_db"])
    result = SurveyResult(
        name=survey.name,
        values=count,
        cut_near=int(table["near"].sum()),
        cut_outside=int((table["outside"] & ~table["near"]).sum()),
        not_usable=len(kept) - count,
        models=tuple(models),
    )
    return result, pd.DataFrame({"survey": survey.name, **points})


def _measured_points(case: Case) -> dict[str, Floats]:
    usable = case.observed.usable
    x_m, y_m, _ = case.profile.points_m.T
    of_stations_m = from_the_wire_m(case.site.scenario.line, x_m, y_m)
    frequency_hz, distance_m = np.broadcast_arrays(case.profile.frequency_hz[:, None], of_stations_m)
    return {
        "frequency_hz": frequency_hz[usable],
        "distance_m": distance_m[usable],
        "measured_db": case.observed.value_db[usable],
    }


def _judged(case: Case, ground: Ground) -> tuple[Floats, Judgement]:
    """The simulated levels as [frequency, station], and what the ordinary rule makes of them."""
    prediction = predict(case.site.scenario, case.profile, case.rows, surfaces_of(ground)[0])
    budget = build_budget(case.observed, prediction.numerical_error_db)
    settings = case.profile.campaign.manifest.comparison
    return prediction.value_db, judge(case.observed, prediction.value_db, budget, settings)


def _lower_edges_m(distance_m: Floats) -> Floats:
    return np.asarray(np.take(DISTANCE_EDGES_M, np.searchsorted(DISTANCE_EDGES_M[1:], distance_m)))


def _fitted_soils(case: Case) -> tuple[tuple[Layer, ...], tuple[Layer, ...]]:
    def model(layers: tuple[Layer, ...], rows: Indices, columns: Indices) -> Floats:
        ground = surfaces_of(Ground(layers=layers))[0]
        return predict(case.site.scenario, case.profile, rows, ground, columns=columns, draft=True).value_db

    budget = build_budget(case.observed, np.zeros(case.observed.usable.shape))
    fit = fit_soil(case.observed, budget, case.observed.usable, model, layers=2)
    return fit.uniform, fit.best


def _bins(keys: Floats, residual_db: Floats) -> tuple[Bin, ...]:
    bins = []
    for key in np.unique(keys):
        own_db = residual_db[keys == key]
        bins.append(Bin(at=key, values=len(own_db), bias_db=own_db.mean().round(3), scatter_db=own_db.std().round(3)))
    return tuple(bins)
