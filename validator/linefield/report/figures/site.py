"""A sketch of the line, its sources and the antennas."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from linefield.model.cross_sections import cross_sections
from linefield.model.line import Line
from linefield.model.scenario import Scenario
from linefield.model.sources import Corona
from linefield.report.figures.line import X, Y, Z, draw_wires, map_view, name_axes
from linefield.report.figures.plotting import BLACK, BLUE, RED, Drawing, legend_below, panels
from linefield.units import Flags, Floats
from linefield.wording import say

_SOIL_COLOUR = "#c9b99b"
_SOIL_DEPTH = 0.12
_SKY_HEIGHT = 1.15
"""Both as shares of the greatest height."""
_MOST_DISCHARGES = 300
_MANY_ANTENNAS = 100


def draw_site(site: tuple[Scenario, Floats, Flags]) -> Drawing:
    """The line across, from the side and from above, with each antenna where it stood. Flags mark the references."""
    scenario, points_m, is_reference = site
    line = scenario.line
    middle_y_m = float(np.median(points_m[:, Y]))
    top_m = _greatest_height_m(line, points_m)
    figure, (across, from_the_side, from_above) = panels(3, 2.0)

    for panel, view in ((across, (X, Z)), (from_the_side, (Y, Z))):
        draw_wires(panel, line, view, middle_y_m, BLUE)
        name_axes(panel, line, view)
        panel.axhspan(-_SOIL_DEPTH * top_m, 0, color=_SOIL_COLOUR, lw=0)
        panel.set_ylim(-_SOIL_DEPTH * top_m, _SKY_HEIGHT * top_m)
        _draw_antennas(panel, points_m[:, view], is_reference)

    view = map_view(from_above, line)
    draw_wires(from_above, line, view, middle_y_m, BLUE, in_plan=True)
    name_axes(from_above, line, view, in_plan=True)
    _draw_antennas(from_above, line.route.points(points_m)[:, view], is_reference)
    _draw_sources(from_above, scenario, view)

    across.set_title(say("figure_site.across"))
    from_the_side.set_title(say("figure_site.from_the_side"))
    from_above.set_title(say("figure_site.from_above"))
    legend_below(figure, [across, from_the_side, from_above], 6)
    return figure, _table(line, points_m)


def _greatest_height_m(line: Line, points_m: Floats) -> float:
    _, at_supports_m = cross_sections(line, np.append(line.supports_m, line.ends_m))
    stated_m = max(conductor.height_m for conductor in line.conductors)
    return float(max(at_supports_m.max(), stated_m, points_m[:, Z].max()))


def _draw_antennas(panel: Axes, antennas_m: Floats, is_reference: Flags) -> None:
    marker, size = (".", 1.5) if len(antennas_m) > _MANY_ANTENNAS else ("^", 5)
    for chosen, fill, label in (
        (~is_reference, "white", say("figure_site.antenna")),
        (is_reference, BLACK, say("figure_site.reference")),
    ):
        if chosen.any():
            panel.plot(*antennas_m[chosen].T, marker, color=BLACK, mfc=fill, ms=size, label=label)


def _draw_sources(panel: Axes, scenario: Scenario, view: tuple[int, int]) -> None:
    line = scenario.line
    for source in scenario.placed_sources:
        if isinstance(source, Corona):
            along_m = source.positions_on(line)[:_MOST_DISCHARGES]
            marker = "|"
            label = say("figure.corona")
        else:
            along_m = np.array(line.ends_m[:1])
            marker = "s"
            label = say("figure.converter")
        across_m = cross_sections(line, along_m)[0].mean(axis=1)
        sources_m = line.route.points(np.column_stack([across_m, along_m, np.zeros_like(along_m)]))
        panel.plot(*sources_m[:, view].T, marker, color=RED, ms=6, label=label)


def _table(line: Line, points_m: Floats) -> pd.DataFrame:
    wires = pd.DataFrame([{"x_m": wire.x_m, "y_m": np.nan, "z_m": wire.height_m} for wire in line.conductors])
    antennas = pd.DataFrame(points_m, columns=["x_m", "y_m", "z_m"])
    return pd.concat([wires.assign(item="conductor"), antennas.assign(item="antenna")])
