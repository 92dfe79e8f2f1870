"""Figures of what was measured, and where."""

import numpy as np
import pandas as pd

from linefield.assessment.campaign_result import CampaignResult
from linefield.campaign.profile import Status
from linefield.report.figures import plotting
from linefield.report.figures.plotting import BAND, BLACK, BLUE, GREY, RED, Drawing, legend_below, panels

MAX_SPECTRA = 10


def draw_spectra(result: CampaignResult) -> Drawing:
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


def draw_limit(result: CampaignResult) -> Drawing:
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


def draw_site(result: CampaignResult) -> Drawing:
    figure, (section, plan) = panels(2, 1.9)
    scenario, x_m = result.site.scenario, result.profile.distance_m
    observers, (start, end) = scenario.observers, scenario.line.ends_m
    wires = pd.DataFrame([{"x_m": wire.x_m, "y_m": np.nan, "z_m": wire.height_m} for wire in scenario.line.conductors])
    top = max(wires["z_m"].max(), observers.height_m)
    section.axhspan(-0.15 * top, 0, color="#c9b99b", lw=0)
    section.plot(wires["x_m"], wires["z_m"], "o", color=BLUE, ms=5, label="Conductor")
    section.set(title="Across the line", xlabel="x (m)", ylabel="Height z (m)", ylim=(-0.15 * top, 1.2 * top))
    plan.hlines(wires["x_m"], start, end, color=BLUE)
    plan.set(title="From above", xlabel="y (m)", ylabel="x (m)")
    for source in scenario.sources:
        places = np.array([start]) if source.kind == "converter" else source.positions_on(scenario.line)[:300]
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
        section.plot(chosen, np.full(len(chosen), observers.height_m), "^", color=BLACK, mfc=fill, ms=5, label=label)
        plan.plot(np.full(len(chosen), observers.along_m), chosen, "^", color=BLACK, mfc=fill, ms=5)
    legend_below(figure, [section, plan], 5)
    antennas = pd.DataFrame({"x_m": x_m, "y_m": observers.along_m, "z_m": observers.height_m})
    return figure, pd.concat([wires.assign(item="conductor"), antennas.assign(item="antenna")])
