"""Figures that set a campaign's readings against the model and the rules, over distance."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from linefield.assessment.comparison import cells
from linefield.assessment.comparison.analysis import Analysis
from linefield.report.figures import plotting
from linefield.report.figures.plotting import BAND, BLACK, BLUE, RED, Drawing, legend_below, panels, series, short
from linefield.report.figures.station_means import station_means
from linefield.units import Flags, Floats
from linefield.wording import in_words, own_name, say

_MOST_BANDS_IN_A_ROW = 4


class _Band(NamedTuple):
    name: str
    rows: Flags
    panel: Axes
    starts_a_row: bool


def _band_panels(result: Analysis, height_inches: float) -> tuple[Figure, list[_Band]]:
    """`height_inches` holds if all bands fit into one row."""
    bands = list(cells.bands(result.profile.frequency_hz))
    columns = len(bands)
    if columns > _MOST_BANDS_IN_A_ROW:
        columns = 3
        height_inches = 1.4
    figure, axes = panels(len(bands), height_inches, columns, sharex=True, sharey=True)
    distance_m = _station_distances_m(result)
    found = []
    for index, (panel, (name, rows)) in enumerate(zip(axes, bands, strict=True)):
        is_lowest = index >= len(axes) - columns
        plotting.distance_axis(panel, distance_m, label=is_lowest)
        panel.set_title(in_words(name), fontsize=7.5)
        found.append(_Band(name, rows, panel, starts_a_row=index % columns == 0))
    return figure, found


def _station_distances_m(result: Analysis) -> list[float]:
    return [station.distance_m for station in cells.stations(result.profile)]


def _tolerance_db(result: Analysis) -> float:
    return result.profile.campaign.manifest.comparison.tolerance_db


def _draw_tolerance(panel: Axes, tolerance_db: float) -> None:
    panel.axhspan(-tolerance_db, tolerance_db, label=say("figure_agreement.within", tolerance_db=tolerance_db), **BAND)


def draw_profile(result: Analysis) -> Drawing:
    figure, bands = _band_panels(result, 2.0)
    values = {
        "simulated_db": result.simulated_db,
        "tolerance_db": result.judgement.tolerance_db,
        "uncertainty_db": result.budget.expanded_db,
    }
    if result.site_spread_db is not None:
        values["spread_db"] = result.site_spread_db

    tables = []
    for band in bands:
        table = station_means(result, band.rows, **values)
        tables.append(table.assign(band=band.name))
        known = table.dropna()
        for _, curve in known.groupby("curve"):
            _draw_model(band.panel, curve)
        _draw_readings(band.panel, known, result.profile.campaign.provenance)
        if band.starts_a_row:
            band.panel.set_ylabel(_quantity_title(result))
    if not result.case.observed.by_level:
        bands[0].panel.invert_yaxis()
    legend_below(figure, [band.panel for band in bands])
    return figure, pd.concat(tables)


def _quantity_title(result: Analysis) -> str:
    if not result.case.observed.by_level:
        return say("figure.attenuation")
    if result.profile.is_rod.any():
        return say("figure_agreement.level_with_rods")
    return say("figure.level", unit="dBµA/m")


def _draw_model(panel: Axes, curve: pd.DataFrame) -> None:
    distance_m = curve["distance_m"]
    model_db = curve["simulated_db"]
    low_db, high_db = model_db - curve["tolerance_db"], model_db + curve["tolerance_db"]
    panel.fill_between(distance_m, low_db, high_db, label=say("figure_agreement.tolerance"), **BAND)
    if "spread_db" in curve:
        least_db, most_db = model_db - curve["spread_db"], model_db + curve["spread_db"]
        label = say("figure_agreement.ranges")
        panel.fill_between(distance_m, least_db, most_db, color=BLUE, alpha=0.25, lw=0, label=label)
    if len(curve) == 1:  # A band through one point has no width.
        panel.vlines(distance_m, low_db, high_db, color=BAND["color"], alpha=BAND["alpha"], lw=9)
    marker = "_" if len(curve) == 1 else ""
    panel.plot(distance_m, model_db, color=BLUE, marker=marker, ms=9, label=say("figure_agreement.simulated"))


def _draw_readings(panel: Axes, table: pd.DataFrame, provenance: str) -> None:
    points = table[~table["is_bound"]]
    panel.errorbar(
        points["distance_m"],
        points["measured_db"],
        points["uncertainty_db"],
        fmt="o",
        color=BLACK,
        ms=2.8,
        capsize=2.5,
        lw=0.8,
        label=say("figure_agreement.synthetic") if provenance == "synthetic" else say("figure_agreement.measured"),
    )
    bounds = table[table["is_bound"]]
    if len(bounds):
        label = say("figure_agreement.bound")
        panel.plot(bounds["distance_m"], bounds["measured_db"], "v", color=RED, mfc="none", ms=5, label=label)


def draw_grounds(result: Analysis) -> Drawing:
    exact = own_name("figure_agreement.exact_ground"), result.ground_db["sommerfeld"]
    image = own_name("figure_agreement.image_ground"), result.ground_db["image"]
    return _errors_by_band(result, [exact, image])


def draw_rules(result: Analysis) -> Drawing:
    the_model = [review for review in result.reviews if review.method == "model"]
    others = [review for review in result.reviews if review.method != "model" and review.points]
    return _errors_by_band(result, [(review.name, review.attenuation_db) for review in the_model + others])


def _errors_by_band(result: Analysis, predictions: Sequence[tuple[str, Floats]]) -> Drawing:
    """Each prediction less the measured value, against distance."""
    figure, bands = _band_panels(result, 2.0)
    tables = []
    for band in bands:
        _draw_tolerance(band.panel, _tolerance_db(result))
        for index, (name, predicted_db) in enumerate(predictions):
            table = station_means(result, band.rows, error_db=predicted_db - result.case.observed.value_db)
            table = table[~table["is_bound"]]
            label = plotting.legend_label(in_words(name, "term"))
            for _, curve in table.groupby("curve"):
                band.panel.plot(curve["distance_m"], curve["error_db"], label=label, **series(index))
            tables.append(table[["place", "distance_m", "error_db"]].assign(method=name, band=band.name))
        if band.starts_a_row:
            band.panel.set_ylabel(say("figure_agreement.error"))
    legend_below(figure, [band.panel for band in bands], 5)
    return figure, pd.concat(tables)


def draw_overlay(results: Sequence[Analysis]) -> Drawing:
    """All campaigns in one picture, each averaged over its usable points."""
    figure, (readings, residuals) = panels(2, 2.0 + 0.06 * len(results), sharex=True)
    _draw_tolerance(residuals, min(map(_tolerance_db, results)))
    tables = []
    for index, result in enumerate(results):
        campaign = result.profile.campaign
        table = _means_over_all_frequencies(result)
        title = short(campaign.title, 34)
        label = say("figure_agreement.campaign", number=index + 1, title=title, provenance=campaign.provenance)
        for _, curve in table.groupby("curve"):
            distance_m = curve["distance_m"]
            if not result.case.observed.by_level:
                readings.plot(distance_m, curve["measured_db"], label=label, **series(index))
            residual_db = curve["simulated_db"] - curve["measured_db"]
            residuals.errorbar(
                distance_m, residual_db, curve["uncertainty_db"], capsize=2, label=label, **series(index)
            )
        tables.append(table.assign(campaign=campaign.title, provenance=campaign.provenance))

    all_distances_m = np.concatenate([_station_distances_m(result) for result in results])
    plotting.distance_axis(readings, all_distances_m)
    plotting.distance_axis(residuals, all_distances_m)
    readings.set(title=say("figure_agreement.readings"), ylabel=say("figure.attenuation"))
    readings.invert_yaxis()
    residuals.set(title=say("figure_agreement.residuals"), ylabel=say("figure_agreement.residual"))
    legend_below(figure, [residuals], 2)
    return figure, pd.concat(tables)


def _means_over_all_frequencies(result: Analysis) -> pd.DataFrame:
    every_row = np.ones(len(result.profile.frequency_hz), dtype=bool)
    table = station_means(result, every_row, simulated_db=result.simulated_db, uncertainty_db=result.budget.expanded_db)
    return table[~table["is_bound"]].dropna()
