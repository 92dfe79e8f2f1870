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


@dataclass
class Piece:
    """A down-lead (p is z) or part of a span (p is y)."""

    m: Any
    start: Any
    stop: Any
    x: Any
    arc_before: Any
    lead_y: Any = None
    mid_span: Any = 0
    lowest: Any = 0
    bend: Any = 0
    waves: tuple[tuple[Any, Any, Any], ...] = ()
    """The current is the sum of a·exp(b·(s - c)) over these (a, b, c)."""

    def shape(self, p: Any) -> tuple[Any, Any, Any, Any, Any]:
        """y, z, dy/dp, dz/dp and the arc length s."""
        if self.lead_y is not None:
            return self.lead_y + 0 * p, p, 0, 1, p
        u = p - self.mid_span
        arc = self.arc_before + self._arc(u) - self._arc(self.start - self.mid_span)
        return p, self.lowest + self.bend * u * u, 1, 2 * self.bend * u, arc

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
            yield ((y, current, current) if source.get("coupling") == "series" else (y, current / 2, -current / 2))


def pieces(m: Any, scenario: Scenario, source: tuple[Any, float, float], frequency_hz: float) -> Iterator[Piece]:
    line, (source_y, onward, backward) = scenario["line"], source
    k = wavenumbers(m, frequency_hz)[0]
    gamma = line.get("attenuation_db_per_km", 2) * m.log(10) / 20000 + 1j * k / line.get("velocity_factor", 1)
    for conductor in line["conductors"]:
        parts = _shapes(m, line, conductor, source_y)
        length = parts[-1].shape(parts[-1].stop)[4]
        behind = [part for part in parts if source_y is not None and (part.lead_y or part.stop <= source_y)]
        origin = behind[-1].shape(behind[-1].stop)[4] if behind else 0
        ratio = conductor.get("current_ratio", 1) * m.exp(1j * m.pi * conductor.get("phase_deg", 0) / 180)
        echo = (-line.get("end_reflection", 0) * onward * ratio, gamma, 2 * length - origin)
        for number, part in enumerate(parts):
            direct = (backward * ratio, gamma, origin) if number < len(behind) else (onward * ratio, -gamma, origin)
            part.waves = (direct, echo) if echo[0] else (direct,)
            yield part


def _shapes(m: Any, line: dict[str, Any], conductor: dict[str, Any], source_y: float | None) -> list[Piece]:
    one = m.sqrt(1)
    half, span = one * line["length_m"] / 2, one * line.get("span_m", 300)
    sag, x = one * conductor.get("sag_m", line.get("sag_m", 0)), one * conductor.get("x_m", 0)
    cuts = {-half, half} | ({one * source_y} if source_y is not None else set())
    if sag:
        reach = math.ceil(half / span)
        cuts |= {y for n in range(-reach, reach) if abs(y := (n + 0.5) * span) < half}
    spans = [
        Piece(
            m, a, b, x, 0, None, round(float((a + b) / 2 / span)) * span, conductor["height_m"] - sag, 4 * sag / span**2
        )
        for a, b in pairwise(sorted(cuts))
    ]
    parts = [Piece(m, 0 * one, spans[0].shape(-half)[1], x, 0, -half)] if line.get("down_lead") else []
    for part in spans:
        part.arc_before = parts[-1].shape(parts[-1].stop)[4] if parts else 0
        parts.append(part)
    return parts


def free_element(m: Any, k: Any, x: Any, y: Any, z: Any, ly: Any, lz: Any) -> Vector:
    """H = grad G × l in A/m, from the potential G = exp(-jkr)/(4πr) of a unit element (0, ly, lz)."""
    r = m.sqrt(x * x + y * y + z * z)
    slope = -(1j * k * r + 1) * m.exp(-1j * k * r) / (4 * m.pi * r**3)
    return [slope * (y * lz - z * ly), -slope * x * lz, slope * x * ly]


def integrand(piece: Piece, scenario: Scenario, frequency_hz: float, x_m: float, p: Any) -> Vector:
    """dH/dp in A/m², with the image if the ground is `perfect` or `image`."""
    m, ground, observers = piece.m, scenario["ground"], scenario.get("observers", {})
    y, z, ly, lz, arc = piece.shape(p)
    x, y, height = x_m - piece.x, observers.get("along_m", 0) - y, observers.get("height_m", 2)
    k = wavenumbers(m, frequency_hz)[0]
    field = free_element(m, k, x, y, height - z, ly, lz)
    if ground["model"] in ("perfect", "image"):
        # The mirror lies at the complex depth 1/sqrt(jωµ0/ρ).
        mirror = (
            0
            if ground["model"] == "perfect"
            else -1 / m.sqrt(8j * m.pi**2 * frequency_hz / 10**7 / ground["resistivity_ohm_m"])
        )
        image = free_element(m, k, x, y, height - (2 * mirror - z), -ly, lz)
        field = [direct + reflected for direct, reflected in zip(field, image, strict=True)]
    current = piece.current(arc)
    return [current * component for component in field]


def step_along(piece: Piece, scenario: Scenario, x_m: float, rate: float, p: float) -> float:
    """A panel length: a third of the distance to the observer, and at most 8 rad at `rate` rad/m."""
    observers = scenario.get("observers", {})
    y, z, *_ = piece.shape(p)
    gap = math.hypot(x_m - piece.x, observers.get("along_m", 0) - y, observers.get("height_m", 2) - z)
    return min(gap / 3, 8 / rate, 0.1 / float(piece.bend) if piece.bend else math.inf)


def phase_rate(scenario: Scenario, frequency_hz: float) -> float:
    line = scenario["line"]
    k = frequency_hz * 2.1e-8
    return float(k * (1 + 1 / line.get("velocity_factor", 1)) + line.get("attenuation_db_per_km", 2) / 8000)
