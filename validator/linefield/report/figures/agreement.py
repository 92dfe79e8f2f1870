"""Figures that set a campaign's readings against the model and the rules."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap

from linefield.assessment import cells
from linefield.assessment.campaign_result import CampaignResult
from linefield.assessment.rule_review import MODEL
from linefield.assessment.verdict import Outcome
from linefield.campaign.profile import Status
from linefield.report.figures import plotting
from linefield.report.figures.plotting import (
    BAND,
    BLACK,
    BLUE,
    RED,
    Drawing,
    Picture,
    legend_below,
    panels,
    series,
    short,
)
from linefield.units import Flags, Floats

_MAP_COLUMNS = 500
_MAP_COLOURS = ["#08417a", "#4a98ca", "#c9dff0", "#ffffff", "#fbdcc0", "#ee9a4d", "#9c3a00"]


def _band_means(result: CampaignResult, rows: Flags, **values: Floats) -> pd.DataFrame:
    """Means per distance, all over the same points: the usable ones or, where there is none, the bounds."""
    profile = result.profile
    measured = profile.reference.h_dbua_m - profile.here.h_dbua_m
    usable = np.isfinite(profile.attenuation_db + result.simulated_db) & rows[:, None]
    bounds = (
        (profile.here.status == Status.BELOW_NOISE) & profile.reference.usable & rows[:, None] & ~usable.any(axis=0)
    )
    means = {
        name: cells.column_means(np.where(usable | bounds, array, np.nan))
        for name, array in ({"measured_db": measured} | values).items()
    }
    means["uncertainty_db"][profile.reference_column] = 0.0
    return pd.DataFrame({"distance_m": profile.distance_m, "is_bound": bounds.any(axis=0), **means})


def _attenuation_axes(axes: list[Axes], distance_m: Floats, reference: str, columns: int) -> None:
    for index, panel in enumerate(axes):
        plotting.distance_axis(panel, distance_m, label=index >= len(axes) - columns)
        panel.set_ylabel("" if index % columns else f"Attenuation{reference} (dB)")
    axes[0].invert_yaxis()


def draw_profile(result: CampaignResult) -> Drawing:
    profile, bands = result.profile, list(cells.bands(result.profile.frequency_hz))
    columns = len(bands) if len(bands) <= 4 else 3
    figure, axes = panels(len(bands), 2.8 if len(bands) <= 4 else 1.5, columns, sharex=True, sharey=True)
    tables = []
    for panel, (band, rows) in zip(axes, bands, strict=True):
        table = _band_means(
            result,
            rows,
            simulated_db=result.simulated_db,
            tolerance_db=result.judgement.tolerance_db,
            uncertainty_db=result.budget.expanded_db,
        )
        tables.append(table.assign(band=band))
        table = table.dropna()
        x, model, points, bounds = (
            table["distance_m"],
            table["simulated_db"],
            table[~table["is_bound"]],
            table[table["is_bound"]],
        )
        panel.fill_between(x, model - table["tolerance_db"], model + table["tolerance_db"], label="Tolerance T", **BAND)
        panel.plot(x, model, color=BLUE, label="Simulated")
        label = "Synthetic readings ± U" if result.provenance == "synthetic" else "Measured ± U"
        panel.errorbar(
            points["distance_m"],
            points["measured_db"],
            points["uncertainty_db"],
            fmt="o",
            color=BLACK,
            ms=2.8,
            capsize=2.5,
            lw=0.8,
            label=label,
        )
        if len(bounds):
            panel.plot(
                bounds["distance_m"],
                bounds["measured_db"],
                "v",
                color=RED,
                mfc="none",
                ms=5,
                label="Under the noise: at least",
            )
        panel.set_title(band, fontsize=7.5)
    reference = f" against {profile.campaign.reference_distance_m:g} m" if len(bands) <= 4 else ""
    _attenuation_axes(axes, profile.distance_m, reference, columns)
    legend_below(figure, axes)
    return figure, pd.concat(tables)


def draw_residual_map(result: CampaignResult) -> Drawing:
    profile, judgement = result.profile, result.judgement
    columns = [column for column in range(len(profile.distance_m)) if column != profile.reference_column] or [0]
    figure, (panel,) = panels(1, min(1.0 + 0.25 * len(columns), 3.2))
    # Dense scans are averaged to what a page can show.
    logs = np.log(profile.frequency_hz)
    bins = np.unique(((logs - logs[0]) / (np.ptp(logs) or 1) * _MAP_COLUMNS).astype(int), return_inverse=True)[1]
    residual = pd.DataFrame(judgement.residual_db[:, columns]).groupby(bins).mean().to_numpy()
    centres = pd.Series(logs).groupby(bins).mean().to_numpy()
    half = np.diff(centres) / 2 if len(centres) > 1 else np.array([0.1])
    edges = np.exp([centres[0] - half[0], *(centres[:-1] + half[: len(centres) - 1]), centres[-1] + half[-1]])
    limits = profile.campaign.manifest.comparison.tolerance_db * np.array([-2, -1, -1 / 3, 1 / 3, 1, 2])
    mesh = panel.pcolormesh(
        edges,
        np.arange(len(columns) + 1) - 0.5,
        residual.T,
        rasterized=True,
        cmap=ListedColormap(_MAP_COLOURS).with_extremes(bad="#c4c4c4"),
        norm=BoundaryNorm(limits, len(_MAP_COLOURS), extend="both"),
    )
    failing = np.isin(judgement.outcome[:, columns], [Outcome.FAIL, Outcome.BOUND_CONTRADICTS])
    row, place = np.nonzero(pd.DataFrame(failing).groupby(bins).any().to_numpy())
    if row.size:
        panel.plot(
            np.exp(centres[row]),
            place,
            "o",
            mfc="white",
            mec=BLACK,
            mew=0.4,
            ms=2.5,
            label="A point fails",
            rasterized=True,
        )
    step = len(columns) // 14 + 1
    panel.set_yticks(range(0, len(columns), step), [f"{profile.distance_m[column]:g}" for column in columns[::step]])
    panel.set(ylabel="Distance (m)", xlabel="Frequency")
    panel.grid(visible=False)
    plotting.frequency_axis(panel, profile.frequency_hz)
    figure.colorbar(mesh, ax=panel, label="E (dB)", pad=0.02, format="%.2g", aspect=12)
    legend_below(figure, [panel])
    keys = [
        "frequency_hz",
        "distance_m",
        "attenuation_db",
        "simulated_db",
        "residual_db",
        "uncertainty_db",
        "tolerance_db",
        "outcome",
    ]
    return figure, result.to_frame()[keys]


def _errors_by_band(result: CampaignResult, predictions: dict[str, Floats]) -> Drawing:
    """Each prediction less the measured attenuation, against distance."""
    profile, bands = result.profile, list(cells.bands(result.profile.frequency_hz))
    columns = len(bands) if len(bands) <= 4 else 3
    figure, axes = panels(len(bands), 2.0 if len(bands) <= 4 else 1.7, columns, sharex=True, sharey=True)
    tolerance, tables = profile.campaign.manifest.comparison.tolerance_db, []
    for number, (panel, (band, rows)) in enumerate(zip(axes, bands, strict=True)):
        panel.axhspan(-tolerance, tolerance, label=f"±{tolerance:g} dB", **BAND)
        for index, (name, values) in enumerate(predictions.items()):
            error = cells.column_means((values - profile.attenuation_db)[rows])
            panel.plot(profile.distance_m, error, label=" " + short(name, 30), **series(index))
            tables.append(
                pd.DataFrame({"method": name, "band": band, "distance_m": profile.distance_m, "error_db": error})
            )
        panel.set_title(band, fontsize=7.5)
        panel.set_ylabel("" if number % columns else "Predicted − measured (dB)")
        plotting.distance_axis(panel, profile.distance_m, label=number >= len(axes) - columns)
    legend_below(figure, axes, 5)
    return figure, pd.concat(tables)


def draw_grounds(result: CampaignResult) -> Drawing:
    return _errors_by_band(
        result, {"Exact ground": result.ground_db["sommerfeld"], "Image ground": result.ground_db["image"]}
    )


def draw_rules(result: CampaignResult) -> Drawing:
    reviews = sorted((review for review in result.reviews if review.points), key=lambda review: review.name != MODEL)
    return _errors_by_band(
        result, {review.name: review.attenuation_db for review in reviews} or {MODEL: result.simulated_db}
    )


def overlay(results: Sequence[CampaignResult]) -> Picture:
    """All campaigns in one picture, each averaged over its usable points."""
    with plotting.house_style():
        figure, (left, right) = panels(2, 2.0 + 0.06 * len(results), sharex=True)
        tolerance, tables = (min(result.profile.campaign.manifest.comparison.tolerance_db for result in results), [])
        right.axhspan(-tolerance, tolerance, label=f"±{tolerance:g} dB", **BAND)
        for index, result in enumerate(results):
            everywhere = np.ones(len(result.profile.frequency_hz), dtype=bool)
            table = _band_means(
                result, everywhere, simulated_db=result.simulated_db, uncertainty_db=result.budget.expanded_db
            )
            table = table[~table["is_bound"]].dropna()
            label = f"{index + 1}. {short(result.title, 34)} ({result.provenance})"
            left.plot(table["distance_m"], table["measured_db"], label=label, **series(index))
            right.errorbar(
                table["distance_m"],
                table["simulated_db"] - table["measured_db"],
                table["uncertainty_db"],
                capsize=2,
                **series(index),
            )
            tables.append(table.assign(campaign=result.title, provenance=result.provenance))
        _attenuation_axes([left, right], np.concatenate([result.profile.distance_m for result in results]), "", 2)
        left.set_title("Readings")
        right.set(title="Simulated less measured, ± U", ylabel="E (dB)")
        legend_below(figure, [left, right], 2)
        return plotting.finish(figure, pd.concat(tables), any(result.provenance == "synthetic" for result in results))
