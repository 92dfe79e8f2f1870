"""A scenario as smooth pieces of wire, each with one formula for its shape and its current.

Scenarios are dicts shaped like the TOML file, with discharges at listed positions. Nothing here
branches inside a piece, so the same formulas serve numpy arrays and mpmath numbers: `m` is either.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from linefield_references.precision import Vector, wavenumbers

Scenario = dict[str, Any]

_RADIANS_PER_PANEL = 8
_RAD_M_PER_HZ = 2.1e-8
_NP_M_PER_DB_KM = 1 / 8000
"""These two only size the panels, and are rounded up."""


@dataclass
class Piece:
    """A down-lead (p is z) or part of a span (p is y)."""

    m: Any
    start: Any
    stop: Any
    x: Any
    arc_before: Any = 0
    """The length of wire before its start."""
    lead_y: Any = None
    mid_span: Any = 0
    lowest: Any = 0
    bend: Any = 0
    """A span hangs as z = lowest + bend·(y - mid_span)²."""
    waves: tuple[tuple[Any, Any, Any], ...] = ()
    """The current is the sum of a·exp(b·(s - c)) over these (a, b, c)."""

    def shape(self, p: Any) -> tuple[Any, Any, Any, Any, Any]:
        """y, z, dy/dp, dz/dp and the arc length s."""
        if self.lead_y is not None:
            y = self.lead_y + 0 * p  # In the shape of p, which is an array or one of mpmath's numbers.
            return y, p, 0, 1, p
        u = p - self.mid_span
        arc = self.arc_before + self._arc(u) - self._arc(self.start - self.mid_span)
        return p, self.lowest + self.bend * u * u, 1, 2 * self.bend * u, arc

    @property
    def arc_after(self) -> Any:
        """The length of wire up to its stop."""
        return self.shape(self.stop)[4]

    def current(self, arc: Any) -> Any:
        return sum(a * self.m.exp(b * (arc - c)) for a, b, c in self.waves)

    def _arc(self, u: Any) -> Any:
        if not self.bend:
            return u
        root = self.m.sqrt(1 + (2 * self.bend * u) ** 2)
        return u * root / 2 + self.m.log(2 * self.bend * u + root) / (4 * self.bend)


def independent_sources(scenario: Scenario) -> Iterator[tuple[Any, float, float]]:
    """(y or None for a converter, current onward, current backward) of each."""
    for source in scenario["sources"]:
        current = source["current_a"]
        if source["kind"] == "converter":
            yield None, current, 0
            continue
        for y in source["positions_m"]:
            if source.get("coupling") == "series":
                yield y, current, current
            else:
                yield y, current / 2, -current / 2


def observer_of(scenario: Scenario) -> tuple[float, float]:
    """Its y and its height, in m."""
    observers = scenario.get("observers", {})
    return observers.get("along_m", 0), observers.get("height_m", 2)


def pieces(m: Any, scenario: Scenario, source: tuple[Any, float, float], frequency_hz: float) -> Iterator[Piece]:
    line = scenario["line"]
    source_y, onward, backward = source
    k = wavenumbers(m, frequency_hz)[0]
    alpha_np_m = line.get("attenuation_db_per_km", 2) * m.log(10) / 20000  # 20 dB are ln 10 Np, and a km is 1000 m.
    gamma = alpha_np_m + 1j * k / line.get("velocity_factor", 1)
    for conductor in line["conductors"]:
        parts = _shapes(m, line, conductor, source_y)
        length = parts[-1].arc_after
        behind = [part for part in parts if source_y is not None and (part.lead_y or part.stop <= source_y)]
        origin = behind[-1].arc_after if behind else 0
        ratio = conductor.get("current_ratio", 1) * m.exp(1j * m.pi * conductor.get("phase_deg", 0) / 180)
        returning = -line.get("end_reflection", 0) * onward * ratio
        for number, part in enumerate(parts):
            direct = (backward * ratio, gamma, origin) if number < len(behind) else (onward * ratio, -gamma, origin)
            part.waves = (direct,)
            if returning:
                part.waves += ((returning, gamma, 2 * length - origin),)
            yield part


def _shapes(m: Any, line: dict[str, Any], conductor: dict[str, Any], source_y: float | None) -> list[Piece]:
    """A conductor, cut at the source, and at each tower if it sags."""
    one = m.sqrt(1)  # A product with it is in the precision of `m`.
    half = one * line["length_m"] / 2
    span = one * line.get("span_m", 300)
    sag = one * conductor.get("sag_m", line.get("sag_m", 0))
    x = one * conductor.get("x_m", 0)
    cuts = {-half, half}
    if source_y is not None:
        cuts.add(one * source_y)
    if sag:
        reach = math.ceil(half / span)
        towers = [(n + 0.5) * span for n in range(-reach, reach)]
        cuts |= {y for y in towers if abs(y) < half}
    lowest = conductor["height_m"] - sag
    parts = []
    for start, stop in pairwise(sorted(cuts)):
        mid_span = round(float((start + stop) / 2 / span)) * span
        parts.append(Piece(m, start, stop, x, mid_span=mid_span, lowest=lowest, bend=4 * sag / span**2))
    if line.get("down_lead"):
        top = parts[0].shape(-half)[1]
        parts.insert(0, Piece(m, one * 0, top, x, lead_y=-half))
    for before, part in pairwise(parts):
        part.arc_before = before.arc_after
    return parts


def free_element(m: Any, k: Any, x: Any, y: Any, z: Any, ly: Any, lz: Any) -> Vector:
    """H = grad G × l in A/m, from the potential G = exp(-jkr)/(4πr) of a unit element (0, ly, lz)."""
    r = m.sqrt(x * x + y * y + z * z)
    slope = -(1j * k * r + 1) * m.exp(-1j * k * r) / (4 * m.pi * r**3)
    return [slope * (y * lz - z * ly), -slope * x * lz, slope * x * ly]


def integrand(piece: Piece, scenario: Scenario, frequency_hz: float, x_m: float, p: Any) -> Vector:
    """dH/dp in A/m², with the image if the ground is `perfect` or `image`."""
    m = piece.m
    ground = scenario["ground"]
    along_m, height = observer_of(scenario)
    wire_y, z, ly, lz, arc = piece.shape(p)
    x = x_m - piece.x
    y = along_m - wire_y
    k = wavenumbers(m, frequency_hz)[0]
    field = free_element(m, k, x, y, height - z, ly, lz)
    if ground["model"] in ("perfect", "image"):
        mirror = 0
        if ground["model"] == "image":  # Its mirror lies at the complex depth 1/sqrt(jωµ0/ρ).
            mirror = -1 / m.sqrt(8j * m.pi**2 * frequency_hz / 10**7 / ground["resistivity_ohm_m"])
        image = free_element(m, k, x, y, height - (2 * mirror - z), -ly, lz)
        field = [direct + reflected for direct, reflected in zip(field, image, strict=True)]
    current = piece.current(arc)
    return [current * component for component in field]


def step_along(piece: Piece, scenario: Scenario, x_m: float, rate: float, p: float) -> float:
    """A panel's length: a third of the distance to the observer, and less where the phase or the wire turns."""
    along_m, height_m = observer_of(scenario)
    y, z, *_ = piece.shape(p)
    gap = math.hypot(x_m - piece.x, along_m - y, height_m - z)
    by_the_sag = 0.1 / float(piece.bend) if piece.bend else math.inf
    return min(gap / 3, _RADIANS_PER_PANEL / rate, by_the_sag)


def phase_rate(scenario: Scenario, frequency_hz: float) -> float:
    """The most that the integrand turns or decays in a metre, in rad/m: by the path, the wave and its loss."""
    line = scenario["line"]
    k = frequency_hz * _RAD_M_PER_HZ
    loss = line.get("attenuation_db_per_km", 2) * _NP_M_PER_DB_KM
    return float(k * (1 + 1 / line.get("velocity_factor", 1)) + loss)
