"""The line, drawn into a panel from above, across or from the side."""

import numpy as np
from matplotlib.axes import Axes

from linefield.model import drawing
from linefield.model.line import Line
from linefield.report.figures.plotting import BLACK, GREY
from linefield.units import Floats

X, Y, Z = range(3)
AXIS_TITLES = "Across the line, x (m)", "Along the line, y (m)", "Height z (m)"


def draw_wires(panel: Axes, line: Line, view: tuple[int, int], at_y: float = 0.0, colour: str = BLACK) -> None:
    """`view` names the coordinates on the panel's two axes. A cross-section is taken at `at_y`."""
    for rod, y in (
        drawing.placed_rods(line, line.supports_m if Y in view else line.supports_m[:1]) if line.is_solved else ()
    ):
        if Y in view or rod.conductor == drawing.TOWER:
            ends = np.array([(x, y, z) for x, z in (rod.start, rod.end)]).T
            panel.plot(ends[view[0]], ends[view[1]], color=GREY, lw=1.5, label="Tower or lead")
    if Y not in view:
        x, z = np.array([(path.x_m, path.height_at(np.array([at_y]))[0]) for path in line.paths]).T
        panel.plot(x, z, "o", color=colour, mec="white", mew=0.6, ms=5, label="Conductor")
        return
    for wire in _wires(line):
        panel.plot(wire[view[0]], wire[view[1]], color=colour, lw=0.8, label="Conductor")


def _wires(line: Line) -> list[Floats]:
    wires = []
    for path in line.paths:
        points = path.at(np.unique(np.linspace(path.corners[:-1], path.corners[1:], 13)))
        wires.append(np.array([np.full(len(points.y), path.x_m), points.y, points.z]))
    return wires
