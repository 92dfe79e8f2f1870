"""How matplotlib draws an artist, in the terms of a browser's canvas."""

from typing import Any

from matplotlib.colors import to_hex, to_rgba
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from linefield.report.explore.chart import Look, Marker

PIXELS_PER_POINT = 1.6
_DASHES = {"--": (7.0, 4.0), "-.": (9.0, 3.0, 2.0, 3.0), ":": (2.0, 3.0)}
_PATH_COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}
_DOT_POINTS = 2.5


def css_colour(colour: Any, alpha: float | None = None) -> str:
    return to_hex(to_rgba(colour, alpha), keep_alpha=True)


def look_of(line: Line2D) -> Look:
    colour = css_colour(line.get_color(), line.get_alpha())
    marker = _marker_of(line)
    if line.get_linestyle() == "None":
        return Look("points", colour, marker=marker or _dot(line), marks_every_point=True)
    return Look(
        "line",
        colour,
        width=PIXELS_PER_POINT * line.get_linewidth(),
        dashes=_DASHES.get(str(line.get_linestyle()), ()),
        marker=marker or _dot(line),
        marks_every_point=marker is not None and line.get_markevery() is None,
    )


def styled(**style: Any) -> Look:
    """The look of what `Axes.plot` would draw with these keywords."""
    return look_of(Line2D([], [], **style))


def _dot(line: Line2D) -> Marker | None:
    return _marker_of(Line2D([], [], marker="o", markersize=_DOT_POINTS, color=line.get_color()))


def _marker_of(line: Line2D) -> Marker | None:
    style = MarkerStyle(line.get_marker())
    if not style:
        return None
    size = PIXELS_PER_POINT * line.get_markersize()
    upright = style.get_transform() + Affine2D().scale(size, -size)  # A canvas counts downwards.
    return Marker(
        outline=_svg_path(style.get_path().transformed(upright)),
        size=size,
        fill=css_colour(line.get_markerfacecolor(), line.get_alpha()),
        edge=css_colour(line.get_markeredgecolor(), line.get_alpha()),
    )


def _svg_path(path: Path) -> str:
    commands = []
    for coordinates, code in path.iter_segments(simplify=False):
        if code == Path.CLOSEPOLY:
            commands.append("Z")
        else:
            commands.append(_PATH_COMMANDS[code] + " ".join(f"{value:.2f}" for value in coordinates))
    return "".join(commands)
