"""The model against the public surveys."""

import pandas as pd
from matplotlib.axes import Axes

from linefield.quantities import format_frequency
from linefield.report.figures import plotting
from linefield.report.figures.plotting import BLACK, BLUE, Drawing, legend_below, panels, series
from linefield.studies.surveys import SurveyResult, SurveyStudy

GROUND_NAMES = {"exact": "Exact, uniform", "layered": "Exact, two layers", "image": "Image (the paper's)"}
PROFILE_HZ = 9e3
_STAGGER = 1.04
"""Each ground's bars are drawn this much farther right than the last, so that none hides another."""


def draw_statistics(study: SurveyStudy) -> Drawing:
    count = len(study.results)
    figure, axes = panels(2 * count, 1.9, count, sharey=True)
    tables = []
    for column, survey in enumerate(study.results):
        upper, lower = axes[column::count]
        by_frequency = _draw_bins(upper, survey, "frequency")
        plotting.frequency_axis(upper, by_frequency["at"])
        upper.set_title(f"{survey.name}: {'fitted' if survey.models[0].fitted else 'predicted'}")
        by_distance = _draw_bins(lower, survey, "distance")
        plotting.distance_axis(lower, by_distance["at"])
        tables += [by_frequency, by_distance]
    for panel in axes[::count]:
        panel.set_ylabel("Simulated − measured (dB)")
    legend_below(figure, axes)
    return figure, pd.concat(tables)


def _draw_bins(panel: Axes, survey: SurveyResult, by: str) -> pd.DataFrame:
    tables = []
    for index, model in enumerate(survey.models):
        bins = model.by_frequency if by == "frequency" else model.by_distance
        table = pd.DataFrame([one.model_dump() for one in bins])
        staggered = table["at"] * _STAGGER**index
        label = GROUND_NAMES[model.ground]
        panel.errorbar(staggered, table["bias_db"], table["scatter_db"], elinewidth=0.6, label=label, **series(index))
        tables.append(table.assign(survey=survey.name, ground=model.ground, by=by))
    panel.axhline(0, color=BLACK, lw=0.6)
    return pd.concat(tables)


def draw_points(points: pd.DataFrame) -> Drawing:
    count = points["survey"].nunique()
    figure, axes = panels(2 * count, 2.1, count)
    for column, (name, rows) in enumerate(points.groupby("survey", sort=False)):
        upper, lower = axes[column::count]
        _draw_scatter(upper, rows, str(name))
        _draw_profile(lower, rows)
    axes[0].set_ylabel("Simulated (dBµA/m)")
    axes[count].set_ylabel("Level (dBµA/m)")
    legend_below(figure, axes)
    return figure, points


def _draw_scatter(panel: Axes, rows: pd.DataFrame, title: str) -> None:
    panel.plot(rows["measured_db"], rows["layered_db"], ".", color=BLUE, ms=1, alpha=0.4, rasterized=True)
    ends_db = rows["measured_db"].min(), rows["measured_db"].max()
    panel.plot(ends_db, ends_db, color=BLACK, lw=0.6)
    panel.set(title=title, xlabel="Measured (dBµA/m)")


def _draw_profile(panel: Axes, rows: pd.DataFrame) -> None:
    frequency_hz = min(rows["frequency_hz"], key=lambda hz: abs(hz - PROFILE_HZ))
    profile = rows[rows["frequency_hz"] == frequency_hz]
    distance_m = profile["distance_m"]
    panel.plot(distance_m, profile["measured_db"], ".", color=BLACK, ms=2, label="Measured", rasterized=True)
    panel.plot(distance_m, profile["layered_db"], "+", color=BLUE, ms=2.5, mew=0.5, label="Simulated", rasterized=True)
    panel.set_title(format_frequency(frequency_hz))
    plotting.distance_axis(panel, distance_m)
