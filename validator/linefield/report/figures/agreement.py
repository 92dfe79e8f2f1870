"""Figures that set a campaign's readings against the model and the rules."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, Colormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from linefield.assessment.comparison import cells
from linefield.assessment.comparison.analysis import Analysis
from linefield.assessment.comparison.verdict import Outcome
from linefield.campaign.sweeps import gaps_in
from linefield.report.figures import plotting
from linefield.report.figures.line import axis_titles, draw_wires, map_view
from linefield.report.figures.plotting import BAND, BLACK, BLUE, RED, Drawing, legend_below, panels, series, short
from linefield.report.tables import residual_table
from linefield.units import Flags, Floats, Indices

_MAP_COLUMNS = 500
_MAP_COLOURS = ["#08417a", "#4a98ca", "#c9dff0", "#e1f0d8", "#fbdcc0", "#ee9a4d", "#9c3a00"]
_NO_DATA = "#9a9a9a"


def _station_means(result: Analysis, rows: Flags, **values: Floats) -> pd.DataFrame:
    """Means per station, all over the same points: the usable ones or, where there is none, the bounds.

    `curve` tells which stations a line may join: those on one side that differ in nothing but distance.
    """
    profile, observed = result.profile, result.case.observed
    known = np.isfinite(result.simulated_db) & rows[:, None]
    usable = known & np.isfinite(observed.usable_db if observed.by_level else profile.attenuation_db)
    bounds = known & (observed.at_most if observed.by_level else observed.at_least)
    curves, table = dict[object, int](), []
    for station in cells.stations(profile):
        columns, first = station.columns, profile.series[station.columns[0]]
        is_bound = not usable[:, columns].any()
        chosen = (bounds if is_bound else usable)[:, columns]
        offset_db = first.output_offset_db * observed.by_level
        means = {
            name: cells.mean(array[:, columns][chosen])
            for name, array in ({"measured_db": observed.value_db} | values).items()
        }
        means |= {name: means[name] + offset_db for name in ("measured_db", "simulated_db") if name in means}
        if "uncertainty_db" in means and not observed.by_level and profile.is_reference[columns].all():
            means["uncertainty_db"] = 0.0
        binned = len(profile.series) > cells.MAX_STATIONS
        curve = curves.setdefault(None if binned else (first.distance_m < 0, first[1:]), len(curves))
        table.append(
            {"place": station.name, "distance_m": station.distance_m, "curve": curve, "is_bound": is_bound, **means}
        )
    return pd.DataFrame(table)


def _band_panels(result: Analysis, height: float) -> tuple[Figure, list[tuple[Axes, str, Flags]], int]:
    bands = list(cells.bands(result.profile.frequency_hz))
    columns = len(bands) if len(bands) <= 4 else 3
    figure, axes = panels(len(bands), height if len(bands) <= 4 else 1.6, columns, sharex=True, sharey=True)
    distance_m = [station.distance_m for station in cells.stations(result.profile)]
    for index, (panel, (band, _)) in enumerate(zip(axes, bands, strict=True)):
        plotting.distance_axis(panel, distance_m, label=index >= len(axes) - columns)
        panel.set_title(band, fontsize=7.5)
    return figure, [(panel, *band) for panel, band in zip(axes, bands, strict=True)], columns


def draw_profile(result: Analysis) -> Drawing:
    figure, bands, columns = _band_panels(result, 2.6)
    campaign, by_level, tables = result.profile.campaign, result.case.observed.by_level, []
    values = {
        "simulated_db": result.simulated_db,
        "tolerance_db": result.judgement.tolerance_db,
        "uncertainty_db": result.budget.expanded_db,
    }
    if result.site_spread_db is not None:
        values["spread_db"] = result.site_spread_db
    for panel, band, rows in bands:
        table = _station_means(result, rows, **values)
        tables.append(table.assign(band=band))
        table = table.dropna()
        for _, curve in table.groupby("curve"):
            x, model = curve["distance_m"], curve["simulated_db"]
            panel.fill_between(
                x, model - curve["tolerance_db"], model + curve["tolerance_db"], label="Tolerance T", **BAND
            )
            if "spread_db" in curve:
                low, high = model - curve["spread_db"], model + curve["spread_db"]
                panel.fill_between(x, low, high, color=BLUE, alpha=0.25, lw=0, label="Over the site's ranges")
            panel.plot(x, model, color=BLUE, marker="_" if len(curve) == 1 else "", ms=9, label="Simulated")
        points, bounds = table[~table["is_bound"]], table[table["is_bound"]]
        label = "Synthetic readings ± U" if campaign.provenance == "synthetic" else "Measured ± U"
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
                label="Under the noise: a bound",
            )
    axes = [panel for panel, *_ in bands]
    unit = "dBµA/m; rods in dBµV/m" if result.profile.is_rod.any() else "dBµA/m"
    for panel in axes[::columns]:
        panel.set_ylabel(f"Level ({unit})" if by_level else "Attenuation (dB)")
    if not by_level:
        axes[0].invert_yaxis()
    legend_below(figure, axes)
    return figure, pd.concat(tables)


def _colours(result: Analysis) -> tuple[Colormap, BoundaryNorm]:
    limits = result.profile.campaign.manifest.comparison.tolerance_db * np.array([-2, -1, -1 / 3, 1 / 3, 1, 2])
    return ListedColormap(_MAP_COLOURS).with_extremes(bad=_NO_DATA), BoundaryNorm(
        limits, len(_MAP_COLOURS), extend="both"
    )


def _frequency_cells(frequency_hz: Floats) -> tuple[Floats, Indices]:
    """The edges of a map's columns, and the column of each frequency. A gap is a column of its own, with none."""
    logs, gaps = np.log(frequency_hz), gaps_in(frequency_hz)[: len(frequency_hz) - 1]
    width = (np.ptp(logs) or 1) / _MAP_COLUMNS
    steps = np.diff(logs)
    reach = np.where(
        gaps, np.minimum(steps / 2, max(np.median(steps[~gaps]) / 2 if (~gaps).any() else 8 * width, width)), steps / 2
    )
    edge = reach.min() if len(reach) else 0.1
    lows, highs = logs - np.append(edge, reach), logs + np.append(reach, edge)
    # Dense scans are gathered to what a page can show.
    starts = np.diff((logs - logs[0]) // width, prepend=-1) > 0
    edges = np.unique([*lows[starts | np.append(False, gaps)], *highs[np.append(gaps, True)]])
    return np.exp(edges), np.searchsorted(edges, logs) - 1


def draw_residual_map(result: Analysis) -> Drawing:
    profile, judgement = result.profile, result.judgement
    stations = [
        s for s in cells.stations(profile) if result.case.observed.attempted[:, s.columns].any()
    ] or cells.stations(profile)[:1]
    figure, (panel,) = panels(1, min(1.0 + 0.25 * len(stations), 3.4))
    edges, place = _frequency_cells(profile.frequency_hz)
    residual = pd.DataFrame(
        np.transpose([cells.column_means(judgement.residual_db[:, s.columns].T) for s in stations])
    ).groupby(place)
    low, high = (values.reindex(range(len(edges) - 1)).to_numpy() for values in (residual.min(), residual.max()))
    colours, scale = _colours(result)
    mesh = panel.pcolormesh(
        edges,
        np.arange(len(stations) + 1) - 0.5,
        np.where(-low > high, low, high).T,
        rasterized=True,
        cmap=colours,
        norm=scale,
    )
    failing = np.isin(judgement.outcome, [Outcome.FAIL, Outcome.BOUND_CONTRADICTS])
    row, column = np.nonzero(np.transpose([failing[:, station.columns].any(axis=1) for station in stations]))
    marks = panel.plot(
        profile.frequency_hz[row],
        column,
        "o",
        mfc="white",
        mec=BLACK,
        mew=0.4,
        ms=2.5,
        label="A point fails",
        rasterized=True,
    )
    panel.set_yticks(range(len(stations)), [short(station.name, 34) for station in stations], fontsize=7)
    panel.set_xlabel("Frequency")
    panel.grid(visible=False)
    plotting.frequency_axis(panel, profile.frequency_hz)
    figure.colorbar(mesh, ax=panel, label="E (dB)", pad=0.02, format="%.2g", aspect=12)
    figure.legend(
        handles=[Patch(color=_NO_DATA, label="No usable data"), *(marks if row.size else [])],
        loc="outside lower center",
        ncols=2,
    )
    return figure, residual_table(result)


def draw_station_map(result: Analysis) -> Drawing:
    figure, (panel,) = panels(1, 3.6)
    points_m, mean_db = result.profile.points_m, cells.column_means(result.judgement.residual_db)
    colours, scale = _colours(result)
    line = result.site.scenario.line
    plan_m = line.route.points(points_m)
    view = map_view(panel, line)
    dots = panel.scatter(
        plan_m[:, view[0]],
        plan_m[:, view[1]],
        c=mean_db,
        cmap=colours,
        norm=scale,
        s=14,
        edgecolors="#555555",
        linewidths=0.25,
        plotnonfinite=True,
    )
    titles = axis_titles(line, in_plan=True)
    panel.set(xlabel=titles[view[0]], ylabel=titles[view[1]])
    if not line.supports:  # A straight line may be far longer than the map.
        panel.set_xlim(panel.get_xlim())
    draw_wires(panel, line, view, in_plan=True)
    figure.colorbar(dots, ax=panel, label="Mean E (dB)", pad=0.02, format="%.2g")
    return figure, pd.DataFrame(points_m, columns=["distance_m", "along_m", "height_m"]).assign(residual_db=mean_db)


def _errors_by_band(result: Analysis, predictions: Sequence[tuple[str, Floats]]) -> Drawing:
    """Each prediction less the measured value, against distance."""
    figure, bands, columns = _band_panels(result, 2.0)
    tolerance, tables = result.profile.campaign.manifest.comparison.tolerance_db, []
    for number, (panel, band, rows) in enumerate(bands):
        panel.axhspan(-tolerance, tolerance, label=f"±{tolerance:g} dB", **BAND)
        for index, (name, values) in enumerate(predictions):
            table = _station_means(result, rows, error_db=values - result.case.observed.value_db)
            table = table[~table["is_bound"]]
            for _, curve in table.groupby("curve"):
                panel.plot(curve["distance_m"], curve["error_db"], label=" " + short(name, 30), **series(index))
            tables.append(table[["place", "distance_m", "error_db"]].assign(method=name, band=band))
        panel.set_ylabel("" if number % columns else "Predicted − measured (dB)")
    legend_below(figure, [panel for panel, *_ in bands], 5)
    return figure, pd.concat(tables)


def draw_grounds(result: Analysis) -> Drawing:
    return _errors_by_band(
        result, [("Exact ground", result.ground_db["sommerfeld"]), ("Image ground", result.ground_db["image"])]
    )


def draw_rules(result: Analysis) -> Drawing:
    reviews = sorted(result.reviews, key=lambda review: review.method != "model")
    return _errors_by_band(result, [(r.name, r.attenuation_db) for r in reviews if r.points or r.method == "model"])


def draw_overlay(results: Sequence[Analysis]) -> Drawing:
    """All campaigns in one picture, each averaged over its usable points."""
    figure, (left, right) = panels(2, 2.0 + 0.06 * len(results), sharex=True)
    tolerance, tables = min(result.profile.campaign.manifest.comparison.tolerance_db for result in results), []
    right.axhspan(-tolerance, tolerance, label=f"±{tolerance:g} dB", **BAND)
    for index, result in enumerate(results):
        campaign, everywhere = result.profile.campaign, np.ones(len(result.profile.frequency_hz), dtype=bool)
        table = _station_means(
            result, everywhere, simulated_db=result.simulated_db, uncertainty_db=result.budget.expanded_db
        )
        table, label = (
            table[~table["is_bound"]].dropna(),
            f"{index + 1}. {short(campaign.title, 34)} ({campaign.provenance})",
        )
        for _, curve in table.groupby("curve"):
            x, measured = curve["distance_m"], curve["measured_db"]
            if not result.case.observed.by_level:
                left.plot(x, measured, **series(index))
            right.errorbar(
                x, curve["simulated_db"] - measured, curve["uncertainty_db"], capsize=2, label=label, **series(index)
            )
        tables.append(table.assign(campaign=campaign.title, provenance=campaign.provenance))
    for panel in (left, right):
        plotting.distance_axis(
            panel, [station.distance_m for result in results for station in cells.stations(result.profile)]
        )
    left.set(title="Readings", ylabel="Attenuation (dB)")
    left.invert_yaxis()
    right.set(title="Simulated less measured, ± U", ylabel="E (dB)")
    legend_below(figure, [left, right], 2)
    return figure, pd.concat(tables)
