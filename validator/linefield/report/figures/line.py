"""The line, drawn into a panel from above, across or from the side."""

import numpy as np
from matplotlib.axes import Axes

from linefield.model.cross_sections import cross_sections
from linefield.model.line import Line
from linefield.model.wiring import TOWER, Station, wiring_of
from linefield.report.figures.plotting import BLACK, GREY
from linefield.units import Floats
from linefield.wording import say

X, Y, Z = range(3)
_SHARES = np.linspace(0, 1, 13)
"""The points of a span through which a wire is drawn."""


def axis_titles(line: Line, in_plan: bool = False) -> tuple[str, str, str]:
    height = say("figure_site.height")
    if not line.supports:
        return say("figure_site.x_across"), say("figure_site.y_along"), height
    if in_plan:
        return say("figure_site.x_in_plan"), say("figure_site.y_in_plan"), height
    return say("figure_site.offset"), say("figure_site.chainage"), height


def name_axes(panel: Axes, line: Line, view: tuple[int, int], in_plan: bool = False) -> None:
    titles = axis_titles(line, in_plan)
    panel.set(xlabel=titles[view[0]], ylabel=titles[view[1]])


def draw_wires(
    panel: Axes, line: Line, view: tuple[int, int], at_y: float = 0.0, colour: str = BLACK, in_plan: bool = False
) -> None:
    """`view` names the coordinates on the panel's two axes. A cross-section is taken at the chainage `at_y`.

    A route is drawn as it lies in plan, or else straightened, by offset and chainage.
    """
    stations = list(wiring_of(line).stations) if line.is_solved else []
    label = say("figure_site.conductor")
    is_cross_section = Y not in view and not (in_plan and line.supports)
    if is_cross_section:
        _draw_rods(panel, _nearest_tower(stations, at_y), view, in_plan)
        (x,), (z,) = cross_sections(line, np.array([at_y]))
        panel.plot(x, z, "o", color=colour, mec="white", mew=0.6, ms=5, label=label)
        return
    _draw_rods(panel, stations, view, in_plan)
    wires = _wires_of_a_route(line, in_plan) if line.supports else _straight_wires(line)
    for wire in wires:
        panel.plot(wire[view[0]], wire[view[1]], color=colour, lw=0.8, label=label)


def _nearest_tower(stations: list[Station], chainage_m: float) -> list[Station]:
    """Empty if the line has no towers."""
    towers = [station for station in stations if any(rod.conductor == TOWER for rod in station.rods)]
    return sorted(towers, key=lambda station: abs(station.chainage_m - chainage_m))[:1]


def _draw_rods(panel: Axes, stations: list[Station], view: tuple[int, int], in_plan: bool) -> None:
    for station in stations:
        for rod in station.rods:
            ends = _placed(station, np.array([rod.start, rod.end]), in_plan).T
            panel.plot(ends[view[0]], ends[view[1]], color=GREY, lw=1.5, label=say("figure_site.tower"))


def map_view(panel: Axes, line: Line) -> tuple[int, int]:
    """Prepares a panel for the view from above. A route is true to scale, and lies along the panel's longer side."""
    if line.supports:
        panel.set_aspect("equal", adjustable="datalim")
        panel.ticklabel_format(useOffset=False, style="plain")
        width_m, height_m = np.ptp(line.route.corners_m, axis=0)
        if width_m >= height_m:
            return X, Y
    panel.invert_yaxis()  # So that the map is turned, and not mirrored.
    return Y, X


def _placed(station: Station, across_and_up_m: Floats, in_plan: bool) -> Floats:
    if in_plan:
        return station.in_space(across_and_up_m)
    return np.insert(across_and_up_m, Y, station.chainage_m, axis=1)


def _wires_of_a_route(line: Line, in_plan: bool) -> Floats:
    """As [conductor, xyz, point]."""
    wiring = wiring_of(line)
    if in_plan:
        spans = [wiring.hanging(span, _SHARES[:, None]) for span in range(len(wiring.sags_m))]
        return np.concatenate(spans).transpose(1, 2, 0)
    chainage_m = np.unique(np.linspace(wiring.chainage_m[:-1], wiring.chainage_m[1:], len(_SHARES)))
    x, z = cross_sections(line, chainage_m)
    return np.stack(np.broadcast_arrays(x.T, chainage_m, z.T), axis=1)


def _straight_wires(line: Line) -> list[Floats]:
    wires = []
    for path in line.paths:
        points = path.at(np.unique(np.linspace(path.corners[:-1], path.corners[1:], len(_SHARES))))
        wires.append(np.array([np.full(len(points.y), path.x_m), points.y, points.z]))
    return wires
