"""Figures of what was measured, and where."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from linefield.assessment.comparison import cells
from linefield.campaign.profile import Profile, Status
from linefield.campaign.sweeps import gaps_in
from linefield.formats.trace import Recording
from linefield.model.cross_sections import cross_sections
from linefield.model.scenario import Scenario
from linefield.model.sources import Corona
from linefield.report.figures import plotting
from linefield.report.figures.line import X, Y, Z, axis_titles, draw_wires, map_view
from linefield.report.figures.plotting import BLACK, BLUE, GREY, RED, Drawing, draw_spectrum, legend_below, panels
from linefield.report.tables import profile_table
from linefield.units import Flags, Floats

MAX_SPECTRA = 10
_SOIL_COLOUR = "#c9b99b"


def draw_recording(recording: Recording) -> Drawing:
    figure, (panel,) = panels(1, 2.7)
    for index, trace in enumerate(recording.traces[:MAX_SPECTRA]):
        label = f" {trace.number}: {plotting.short(trace.name or '', 30)} ({trace.unit and trace.unit.name})"
        panel.plot(trace.frequency_hz, trace.level, label=label, **plotting.series(index, len(trace.level) <= 30))
    panel.set(xlabel="Frequency", ylabel="Level as read")
    plotting.frequency_axis(panel, recording.traces[0].frequency_hz.clip(min=1))
    legend_below(figure, [panel], 2)
    return figure, pd.DataFrame([trace.summary() for trace in recording.traces])


def draw_spectra(profile: Profile) -> Drawing:
    levels, frequency_hz, names = profile.levels, profile.frequency_hz, cells.series_names(profile.series)
    shown = np.unique(np.linspace(0, len(names) - 1, MAX_SPECTRA).round().astype(int))
    figure, axes = panels(len(shown), 1.3, min(len(shown), 2), sharex=True, sharey=not profile.is_rod.any())
    gaps = gaps_in(frequency_hz)
    for index, (panel, column) in enumerate(zip(axes, shown, strict=True)):
        offset_db, status = profile.series[column].output_offset_db, levels.status[:, column]
        level, noise = levels.h_dbua_m[:, column] + offset_db, levels.noise_dbua_m[:, column] + offset_db
        usable = plotting.parted(frequency_hz, np.where(levels.usable[:, column], level, np.nan), gaps)
        draw_spectrum(panel, *usable, color=BLUE, label="Usable level")
        if np.isfinite(noise).any():
            draw_spectrum(panel, *plotting.parted(frequency_hz, noise, gaps), ls="--", color=GREY, label="Noise floor")
        for kind, marker, colour, label in (
            (Status.BELOW_NOISE, "v", BLACK, "Upper bound"),
            (Status.AMBIENT, "x", RED, "Carrier or excluded"),
        ):
            if (marked := status == kind).any():
                many = marked.sum() > 100
                panel.plot(
                    frequency_hz[marked],
                    level[marked],
                    marker,
                    color=colour,
                    ms=2 if many else 3.5,
                    label=label,
                    rasterized=many,
                )
        unit = "E (dBµV/m)" if offset_db else "H (dBµA/m)"
        panel.set(title=plotting.short(names[column], 56), ylabel=unit if profile.is_rod.any() or not index % 2 else "")
        panel.set_xlabel("Frequency" if index >= len(shown) - 2 else "")
        plotting.frequency_axis(panel, frequency_hz)
    legend_below(figure, axes)
    return figure, profile_table(profile)


def draw_site(site: tuple[Scenario, Floats, Flags]) -> Drawing:
    """The line across, from the side and from above, with each antenna where it stood. Flags mark the references."""
    scenario, points_m, is_reference = site
    line = scenario.line
    middle_y = float(np.median(points_m[:, Y]))
    figure, axes = panels(3, 2.0)
    top = max(cross_sections(line, np.append(line.supports_m, line.ends_m))[1].max(), points_m[:, Z].max())
    top = max(top, *(conductor.height_m for conductor in line.conductors))
    from_above = map_view(axes[2], line)
    views = {"Across the line": (X, Z), "From the side": (Y, Z), "From above": from_above}
    for panel, (title, view) in zip(axes, views.items(), strict=True):
        in_plan = view == from_above
        draw_wires(panel, line, view, middle_y, BLUE, in_plan)
        titles = axis_titles(line, in_plan)
        panel.set(title=title, xlabel=titles[view[0]], ylabel=titles[view[1]])
        if not in_plan:
            panel.axhspan(-0.12 * top, 0, color=_SOIL_COLOUR, lw=0)
            panel.set_ylim(-0.12 * top, 1.15 * top)
        antennas_m = line.route.points(points_m) if in_plan else points_m
        _draw_antennas(panel, antennas_m[:, view], is_reference)
    for source in scenario.placed_sources:
        along_m = source.positions_on(line)[:300] if isinstance(source, Corona) else np.array(line.ends_m[:1])
        across_m = cross_sections(line, along_m)[0].mean(axis=1)
        sources_m = line.route.points(np.column_stack([across_m, along_m, np.zeros_like(along_m)]))
        marker = "|" if isinstance(source, Corona) else "s"
        axes[2].plot(*sources_m[:, from_above].T, marker, color=RED, ms=6, label=source.kind.capitalize())
    legend_below(figure, axes, 6)
    wires = pd.DataFrame([{"x_m": wire.x_m, "y_m": np.nan, "z_m": wire.height_m} for wire in line.conductors])
    antennas = pd.DataFrame(points_m, columns=["x_m", "y_m", "z_m"])
    return figure, pd.concat([wires.assign(item="conductor"), antennas.assign(item="antenna")])


def _draw_antennas(panel: Axes, antennas_m: Floats, is_reference: Flags) -> None:
    marker, size = (".", 1.5) if len(antennas_m) > 100 else ("^", 5)
    for chosen, fill, label in ((~is_reference, "white", "Antenna"), (is_reference, BLACK, "Reference position")):
        if chosen.any():
            panel.plot(*antennas_m[chosen].T, marker, color=BLACK, mfc=fill, ms=size, label=label)
