"""The model against the public surveys."""

import numpy as np
import pandas as pd

from linefield.quantities import format_frequency
from linefield.report.figures import plotting
from linefield.report.figures.plotting import BLACK, BLUE, Drawing, legend_below, panels, series
from linefield.studies.surveys import SurveyStudy

GROUND_NAMES = {"exact": "Exact, uniform", "layered": "Exact, two layers", "image": "Image (the paper's)"}


def draw_statistics(study: SurveyStudy) -> Drawing:
    count, rows = len(study.results), []
    figure, axes = panels(2 * count, 1.9, count, sharey=True)
    for column, survey in enumerate(study.results):
        for panel, key in ((axes[column], "by_frequency"), (axes[count + column], "by_distance")):
            for index, model in enumerate(survey.models):
                table = pd.DataFrame([row.model_dump() for row in getattr(model, key)])
                rows.append(table.assign(survey=survey.name, ground=model.ground, by=key.removeprefix("by_")))
                label = GROUND_NAMES[model.ground]
                panel.errorbar(
                    table["at"] * 1.04**index,
                    table["bias_db"],
                    table["scatter_db"],
                    elinewidth=0.6,
                    label=label,
                    **series(index),
                )
            panel.axhline(0, color=BLACK, lw=0.6)
            if key == "by_frequency":
                plotting.frequency_axis(panel, table["at"])
                panel.set_title(f"{survey.name}: {'fitted' if survey.models[0].fitted else 'predicted'}")
            else:
                plotting.distance_axis(panel, table["at"])
    for panel in axes[::count]:
        panel.set_ylabel("Simulated − measured (dB)")
    legend_below(figure, axes)
    return figure, pd.concat(rows)


def draw_points(points: pd.DataFrame) -> Drawing:
    count = points["survey"].nunique()
    figure, axes = panels(2 * count, 2.1, count)
    for column, (name, rows) in enumerate(points.groupby("survey", sort=False)):
        scatter, profile, ends = axes[column], axes[count + column], np.percentile(rows["measured_db"], [0, 100])
        scatter.plot(rows["measured_db"], rows["layered_db"], ".", color=BLUE, ms=1, alpha=0.4, rasterized=True)
        scatter.plot(ends, ends, color=BLACK, lw=0.6)
        scatter.set(title=str(name), xlabel="Measured (dBµA/m)", ylabel="" if column else "Simulated (dBµA/m)")
        frequency_hz = min(rows["frequency_hz"], key=lambda value: abs(value - 9e3))
        near = rows[rows["frequency_hz"] == frequency_hz]
        profile.plot(near["distance_m"], near["measured_db"], ".", color=BLACK, ms=2, label="Measured", rasterized=True)
        profile.plot(
            near["distance_m"], near["layered_db"], "+", color=BLUE, ms=2.5, mew=0.5, label="Simulated", rasterized=True
        )
        profile.set(title=format_frequency(frequency_hz), ylabel="" if column else "Level (dBµA/m)")
        plotting.distance_axis(profile, near["distance_m"])
    legend_below(figure, axes)
    return figure, points
