"""How matplotlib draws an artist, in the terms of a browser's canvas."""

from typing import Any

from matplotlib.colors import to_hex, to_rgba
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from linefield.report.explore.chart import Look, Marker

PIXELS_PER_POINT = 1.6
_PIXELS_PER_DASH_UNIT = 2.0
_PLAIN_DASHES = (4.0, 2.0)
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
        dashes=_dashes_of(line),
        marker=marker or _dot(line),
        marks_every_point=marker is not None and line.get_markevery() is None,
    )


def styled(**style: Any) -> Look:
    """The look of what `Axes.plot` would draw with these keywords."""
    return look_of(Line2D([], [], **style))


def _dashes_of(line: Line2D) -> tuple[float, ...]:
    if not line.is_dashed():
        return ()
    # matplotlib has no public way to ask for a pattern. Should this one go, all dashes are alike.
    _, lengths = getattr(line, "_unscaled_dash_pattern", (0, _PLAIN_DASHES))
    return tuple(_PIXELS_PER_DASH_UNIT * float(length) for length in lengths)


def _dot(line: Line2D) -> Marker | None:
    return _marker_of(Line2D([], [], marker="o", markersize=_DOT_POINTS, color=line.get_color()))


def _marker_of(line: Line2D) -> Marker | None:
    style = MarkerStyle(line.get_marker())
    if not style:
        return None
    size = PIXELS_PER_POINT * line.get_markersize()
    return Marker(
        outline=_svg_path(style, size),
        filled=_svg_path(MarkerStyle(line.get_marker(), line.get_fillstyle()), size),
        size=size,
        fill=css_colour(line.get_markerfacecolor(), line.get_alpha()),
        edge=css_colour(line.get_markeredgecolor(), line.get_alpha()),
    )


def _svg_path(style: MarkerStyle, size: float) -> str:
    upright = style.get_transform() + Affine2D().scale(size, -size)  # A canvas counts downwards.
    path = style.get_path().transformed(upright)
    commands = []
    for coordinates, code in path.iter_segments(simplify=False):
        if code == Path.CLOSEPOLY:
            commands.append("Z")
        else:
            commands.append(_PATH_COMMANDS[code] + " ".join(f"{value:.2f}" for value in coordinates))
    return "".join(commands)
