"""The figures of a campaign report."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from linefield.campaign.profile import Status
from linefield.report import plotting
from linefield.report.plotting import (
    BAND,
    BLACK,
    BLUE,
    GREY,
    RED,
    Picture,
    legend_below,
    panels,
    series,
    short,
)
from linefield.units import Flags, Floats
from linefield.validation import cells
from linefield.validation.campaign_result import CampaignResult
from linefield.validation.rule_review import MODEL
from linefield.validation.verdict import Outcome

MAX_SPECTRA = 10
_MAP_COLUMNS = 500
_MAP_COLOURS = ["#08417a", "#4a98ca", "#c9dff0", "#ffffff", "#fbdcc0", "#ee9a4d", "#9c3a00"]


def campaign_figures(result: CampaignResult) -> dict[str, Picture]:
    drawers = {
        "profile": _profile,
        "spectra": _spectra,
        "residuals": _residual_map,
        "grounds": _grounds,
        "rules": _rules,
    }
    drawers |= {"limit": _limit} if result.limit else {}
    with plotting.house_style():
        drawn = {name: draw(result) for name, draw in (drawers | {"site": _site}).items()}
        return {
            name: plotting.finish(
                figure, data.assign(provenance=result.provenance), result.provenance == "synthetic"
            )
            for name, (figure, data) in drawn.items()
        }


Drawing = tuple[Figure, pd.DataFrame]


def _band_means(result: CampaignResult, rows: Flags, **values: Floats) -> pd.DataFrame:
    """Means per distance, all over the same points: the usable ones or, where there is none, the bounds."""
    profile = result.profile
    measured = profile.reference.h_dbua_m - profile.here.h_dbua_m
    usable = np.isfinite(profile.attenuation_db + result.simulated_db) & rows[:, None]
    bounds = (
        (profile.here.status == Status.BELOW_NOISE)
        & profile.reference.usable
        & rows[:, None]
        & ~usable.any(axis=0)
    )
    means = {
        name: cells.column_means(np.where(usable | bounds, array, np.nan))
        for name, array in ({"measured_db": measured} | values).items()
    }
    return pd.DataFrame({"distance_m": profile.distance_m, "is_bound": bounds.any(axis=0), **means})


def _attenuation_axes(axes: list[Axes], distance_m: Floats, reference: str, columns: int) -> None:
    for index, panel in enumerate(axes):
        plotting.distance_axis(panel, distance_m, label=index >= len(axes) - columns)
        panel.set_ylabel("" if index % columns else f"Attenuation{reference} (dB)")
    axes[0].invert_yaxis()


def _profile(result: CampaignResult) -> Drawing:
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
        table.loc[profile.reference_column, "uncertainty_db"] = 0.0
        tables.append(table.assign(band=band))
        table = table.dropna()
        x, model, points, bounds = (
            table["distance_m"],
            table["simulated_db"],
            table[~table["is_bound"]],
            table[table["is_bound"]],
        )
        panel.fill_between(
            x, model - table["tolerance_db"], model + table["tolerance_db"], label="Tolerance T", **BAND
        )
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


def _spectra(result: CampaignResult) -> Drawing:
    profile, levels = result.profile, result.profile.levels
    shown = np.unique(np.linspace(0, len(profile.distance_m) - 1, MAX_SPECTRA).round().astype(int))
    figure, axes = panels(len(shown), 1.35, min(len(shown), 2), sharex=True, sharey=True)
    frequency_hz, dense = profile.frequency_hz, len(profile.frequency_hz) > 400
    for index, (panel, column) in enumerate(zip(axes, shown, strict=True)):
        level, status = levels.h_dbua_m[:, column], levels.status[:, column]
        usable = np.where(levels.usable[:, column], level, np.nan)
        panel.plot(
            frequency_hz,
            usable,
            color=BLUE,
            lw=0.8,
            marker="" if dense else ".",
            ms=2,
            label="Usable level",
            rasterized=dense,
        )
        if np.isfinite(levels.noise_dbua_m[:, column]).any():
            panel.plot(
                frequency_hz,
                levels.noise_dbua_m[:, column],
                "--",
                color=GREY,
                lw=0.8,
                label="Noise floor",
                rasterized=dense,
            )
        for kind, marker, colour, label in (
            (Status.BELOW_NOISE, "v", BLACK, "Upper bound"),
            (Status.AMBIENT, "x", RED, "Carrier or excluded"),
        ):
            if (marked := status == kind).any():
                panel.plot(
                    frequency_hz[marked],
                    level[marked],
                    marker,
                    color=colour,
                    ms=2 if marked.sum() > 100 else 3.5,
                    label=label,
                    rasterized=dense,
                )
        panel.set(title=f"{profile.distance_m[column]:g} m", ylabel="" if index % 2 else "H (dBµA/m)")
        panel.set_xlabel("Frequency" if index >= len(shown) - 2 else "")
        plotting.frequency_axis(panel, frequency_hz)
    legend_below(figure, axes)
    return figure, profile.to_frame()


def _residual_map(result: CampaignResult) -> Drawing:
    profile, judgement = result.profile, result.judgement
    columns = [column for column in range(len(profile.distance_m)) if column != profile.reference_column] or [
        0
    ]
    figure, (panel,) = panels(1, min(1.0 + 0.25 * len(columns), 3.2))
    # Dense scans are averaged to what a page can show.
    logs = np.log(profile.frequency_hz)
    bins = np.unique(
        ((logs - logs[0]) / (np.ptp(logs) or 1) * _MAP_COLUMNS).astype(int), return_inverse=True
    )[1]
    residual = pd.DataFrame(judgement.residual_db[:, columns]).groupby(bins).mean().to_numpy()
    centres = pd.Series(logs).groupby(bins).mean().to_numpy()
    half = np.diff(centres) / 2 if len(centres) > 1 else np.array([0.1])
    edges = np.exp([centres[0] - half[0], *(centres[:-1] + half[: len(centres) - 1]), centres[-1] + half[-1]])
    limits = profile.campaign.manifest.comparison.tolerance_db * np.array([-2, -1, -1 / 3, 1 / 3, 1, 2])
    mesh = panel.pcolormesh(
        edges, np.arange(len(columns) + 1) - 0.5, residual.T, rasterized=True,
        cmap=ListedColormap(_MAP_COLOURS).with_extremes(bad="#c4c4c4"), norm=BoundaryNorm(limits, len(_MAP_COLOURS), extend="both"),
    )  # fmt: skip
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
    panel.set_yticks(
        range(0, len(columns), step), [f"{profile.distance_m[column]:g}" for column in columns[::step]]
    )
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
    figure, axes = panels(len(bands), 2.0, columns, sharex=True, sharey=True)
    tolerance, tables = profile.campaign.manifest.comparison.tolerance_db, []
    for number, (panel, (band, rows)) in enumerate(zip(axes, bands, strict=True)):
        panel.axhspan(-tolerance, tolerance, label=f"±{tolerance:g} dB", **BAND)
        for index, (name, values) in enumerate(predictions.items()):
            error = cells.column_means((values - profile.attenuation_db)[rows])
            panel.plot(profile.distance_m, error, label=" " + short(name, 30), **series(index))
            tables.append(
                pd.DataFrame(
                    {"method": name, "band": band, "distance_m": profile.distance_m, "error_db": error}
                )
            )
        panel.set_title(band, fontsize=7.5)
        panel.set_ylabel("" if number % columns else "Predicted − measured (dB)")
        plotting.distance_axis(panel, profile.distance_m)
    legend_below(figure, axes, 5)
    return figure, pd.concat(tables)


def _grounds(result: CampaignResult) -> Drawing:
    return _errors_by_band(
        result, {"Exact ground": result.ground_db["sommerfeld"], "Image ground": result.ground_db["image"]}
    )


def _rules(result: CampaignResult) -> Drawing:
    reviews = sorted(
        (review for review in result.reviews if review.points), key=lambda review: review.name != MODEL
    )
    return _errors_by_band(
        result, {review.name: review.attenuation_db for review in reviews} or {MODEL: result.simulated_db}
    )


def _limit(result: CampaignResult) -> Drawing:
    limit = result.limit
    assert limit is not None
    figure, (panel,) = panels(1, 2.1)
    dense = len(limit.frequency_hz) > 400
    low, high = (limit.level_dbua_m + sign * limit.uncertainty_db for sign in (-1, 1))
    panel.fill_between(limit.frequency_hz, low, high, label="± U", rasterized=dense, **BAND)
    panel.plot(
        limit.frequency_hz,
        limit.level_dbua_m,
        color=BLUE,
        lw=0.8,
        marker="" if dense else ".",
        ms=2,
        label="Level at the limit's distance",
        rasterized=dense,
    )
    panel.plot(limit.frequency_hz, limit.limit_dbua_m, "--", color=RED, label="Limit")
    panel.set(xlabel="Frequency", ylabel="H (dBµA/m)")
    plotting.frequency_axis(panel, result.profile.frequency_hz)
    legend_below(figure, [panel])
    names = "frequency_hz", "distance_m", "limit_dbua_m", "level_dbua_m", "uncertainty_db"
    return figure, pd.DataFrame({name: getattr(limit, name) for name in names})


def _site(result: CampaignResult) -> Drawing:
    figure, (section, plan) = panels(2, 1.9)
    scenario, x_m = result.site.scenario, result.profile.distance_m
    observers, half = scenario.observers, scenario.line.length_m / 2
    wires = pd.DataFrame(
        [{"x_m": wire.x_m, "y_m": np.nan, "z_m": wire.height_m} for wire in scenario.line.conductors]
    )
    top = max(wires["z_m"].max(), observers.height_m)
    section.axhspan(-0.15 * top, 0, color="#c9b99b", lw=0)
    section.plot(wires["x_m"], wires["z_m"], "o", color=BLUE, ms=5, label="Conductor")
    section.set(title="Across the line", xlabel="x (m)", ylabel="Height z (m)", ylim=(-0.15 * top, 1.2 * top))
    plan.hlines(wires["x_m"], -half, half, color=BLUE)
    plan.set(title="From above", xlabel="y (m)", ylabel="x (m)")
    for source in scenario.sources:
        places = np.array([-half]) if source.kind == "converter" else source.positions_on(scenario.line)[:300]
        plan.plot(
            places,
            np.full(len(places), wires["x_m"].mean()),
            "s" if source.kind == "converter" else "|",
            color=RED,
            ms=6,
            label=source.kind.capitalize(),
        )
    for chosen, fill, label in (
        (x_m, "white", "Antenna"),
        (x_m[[result.profile.reference_column]], BLACK, "Reference position"),
    ):
        section.plot(
            chosen, np.full(len(chosen), observers.height_m), "^", color=BLACK, mfc=fill, ms=5, label=label
        )
        plan.plot(np.full(len(chosen), observers.along_m), chosen, "^", color=BLACK, mfc=fill, ms=5)
    legend_below(figure, [section, plan], 5)
    antennas = pd.DataFrame({"x_m": x_m, "y_m": observers.along_m, "z_m": observers.height_m})
    return figure, pd.concat([wires.assign(item="conductor"), antennas.assign(item="antenna")])


def overlay(results: Sequence[CampaignResult]) -> Picture:
    """All campaigns in one picture, each averaged over its usable points."""
    with plotting.house_style():
        figure, (left, right) = panels(2, 2.0 + 0.06 * len(results), sharex=True)
        tolerance, tables = (
            min(result.profile.campaign.manifest.comparison.tolerance_db for result in results),
            [],
        )
        right.axhspan(-tolerance, tolerance, label=f"±{tolerance:g} dB", **BAND)
        for index, result in enumerate(results):
            everywhere = np.ones(len(result.profile.frequency_hz), dtype=bool)
            table = _band_means(
                result, everywhere, simulated_db=result.simulated_db, uncertainty_db=result.budget.expanded_db
            )
            table.loc[result.profile.reference_column, "uncertainty_db"] = 0.0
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
        _attenuation_axes(
            [left, right], np.concatenate([result.profile.distance_m for result in results]), "", 2
        )
        left.set_title("Readings")
        right.set(title="Simulated less measured, ± U", ylabel="E (dB)")
        legend_below(figure, [left, right], 2)
        return plotting.finish(
            figure, pd.concat(tables), any(result.provenance == "synthetic" for result in results)
        )
