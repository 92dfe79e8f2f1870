"""What a plot to explore is made of. Every panel has the same logarithmic axis of frequency."""

from dataclasses import dataclass, field
from typing import Literal

from linefield.units import Floats

Span = tuple[float, float]


@dataclass(frozen=True)
class Marker:
    outline: str
    """An SVG path about the origin. Like all sizes here, it is in CSS pixels."""
    filled: str
    """The path of the part that is filled."""
    size: float
    fill: str
    edge: str


@dataclass(frozen=True)
class Look:
    shape: Literal["line", "bars", "points", "band"]
    """Bars are strokes that stand apart by nature, so a break between them is no gap."""
    colour: str
    width: float = 0.0
    dashes: tuple[float, ...] = ()
    marker: Marker | None = None
    marks_every_point: bool = False
    """Otherwise only a point with no neighbour has the marker."""


@dataclass(frozen=True, eq=False)
class ChartTrace:
    name: str
    look: Look
    frequency_hz: Floats
    """Finite, positive and never falling."""
    values: Floats
    """NaN breaks the trace. Of a band, this is one edge."""
    other_edge: Floats | None = None
    switches: tuple[str, ...] = ()
    """The names of the switches that hide it."""
    details: dict[str, Floats] = field(default_factory=dict)
    """What the pointer also shows of each point, by its label."""
    is_on_frame: bool = False
    """Whether the values are shares of the panel's height, as for a strip over some frequencies."""
    is_guide: bool = False
    """Whether it only guides the eye, as a line at zero does. The pointer passes over it."""


@dataclass(frozen=True, eq=False)
class Panel:
    quantity: str
    """The label of the values, with their unit."""
    traces: tuple[ChartTrace, ...]
    title: str = ""
    span: Span | None = None
    """Values that the whole view takes in, even if no trace reaches them."""


@dataclass(frozen=True)
class Switch:
    name: str
    look: Look


@dataclass(frozen=True, eq=False)
class Chart:
    panels: tuple[Panel, ...]
    legend: tuple[tuple[Switch, ...], ...]
    """In rows, each of which sorts the traces in one way."""
    columns: int = 1
    band_hz: Span | None = None
    """Frequencies that the whole view takes in, even if no trace reaches them."""
    keeps_picture: bool = False
    """Whether the static picture stays above it, since that shows something else."""
