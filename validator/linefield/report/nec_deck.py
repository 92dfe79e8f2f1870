"""A line with solved currents as a deck for NEC-2, with what NEC cannot hold."""

import math
import textwrap
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from linefield.engines.solved.fill import internal_impedance
from linefield.errors import InputError
from linefield.findings import Finding, caution, note
from linefield.model.networks import chain_matrix, impedance_ohm
from linefield.model.scenario import Scenario
from linefield.model.sources import Converter
from linefield.model.wiring import TOWER, radius_m, wiring_of
from linefield.units import SPEED_OF_LIGHT_M_S, Floats
from linefield.wording import sentence

MAX_SEGMENTS = 20_000
MAX_CARDS = 500_000
_SEGMENTS_PER_WAVELENGTH = 10
_LONGEST_SEGMENT_M = 10.0
_SHORTEST_WAVELENGTHS = 1e-4
_SEGMENTS_PER_ROD = 8
_LEAST_RADII = 3.0
_MOST_POINTS = 200
_FAR_FROM_THE_ORIGIN_M = 1e5
_CURRENT_SOURCE_OHM = 1e7
_COMMENT_WIDTH = 74


class Deck(NamedTuple):
    text: str
    findings: tuple[Finding, ...]


class _Wire(NamedTuple):
    """A straight one."""

    ends_m: Floats
    segments: int
    conductor: int
    """One more is its tag, so a tower has the tag 0."""


class _Foot(NamedTuple):
    segment: int
    """Counted from 1, over all wires."""
    conductor: int
    is_start: bool
    earthing_ohm: float


def nec_deck(scenario: Scenario) -> Deck:
    line = scenario.line
    frequency_hz = np.unique(scenario.observers.frequencies_hz)
    if not line.is_solved:
        raise InputError(f'{scenario.origin}: a deck for NEC needs currents = "solved"')
    if not frequency_hz.size:
        raise InputError(f"{scenario.origin}: a deck for NEC needs observers.frequencies_hz")
    step_m = min(SPEED_OF_LIGHT_M_S / frequency_hz[-1] / _SEGMENTS_PER_WAVELENGTH, _LONGEST_SEGMENT_M)
    if len(line.conductors) * line.length_m / step_m > MAX_SEGMENTS:
        raise InputError(
            f"{scenario.origin}: the deck would be past the limit of {MAX_SEGMENTS:,} segments, for which NEC needs "
            "6 GB; ask for lower frequencies, or a shorter line"
        )
    wires, feet = _wires(scenario, step_m)
    start_m = line.route.corners_m[0]
    origin_m = np.zeros(3)
    if np.abs(start_m).max() > _FAR_FROM_THE_ORIGIN_M:
        origin_m[:2] = start_m
    points_m = line.route.points(scenario.places_m)[:_MOST_POINTS] - origin_m
    if len(frequency_hz) * (2 * len(feet) + 2 * len(points_m)) > MAX_CARDS:
        raise InputError(f"{scenario.origin}: the deck would be past the limit of {MAX_CARDS:,} cards; ask for less")
    findings = tuple(_shortcomings(scenario, wires, frequency_hz, origin_m))

    cards = [*_comments(scenario, findings), "CE"]
    for ends_m, segments, conductor in wires:
        places = " ".join(f"{value:.4f}" for value in np.ravel(ends_m - origin_m))
        cards.append(f"GW {conductor + 1} {segments} {places} {radius_m(line, conductor):.5g}")
    cards += ["GE 1", _ground_card(scenario)]
    for own_hz in frequency_hz.tolist():
        cards += _at_a_frequency(scenario, feet, own_hz, points_m)
    return Deck("\n".join([*cards, "EN", ""]), findings)


def _wires(scenario: Scenario, step_m: float) -> tuple[list[_Wire], list[_Foot]]:
    line = scenario.line
    wiring = wiring_of(line)
    wires = []
    feet = []
    count = 0
    for index, station in enumerate(wiring.stations):
        for rod in station.rods:
            length_m = math.dist(rod.start, rod.end)
            segments = _segments_of_a_rod(length_m, radius_m(line, rod.conductor), step_m)
            if rod.start[1] == 0:
                feet.append(_Foot(count + 1, rod.conductor, index == 0, station.earthing_ohm))
            wires.append(_Wire(station.in_space(np.array([rod.start, rod.end])), segments, rod.conductor))
            count += segments
    for span, length_m in enumerate(np.diff(wiring.chainage_m)):
        segments = max(math.ceil(length_m / step_m), _SEGMENTS_PER_ROD)
        nodes_m = wiring.hanging(span, np.linspace(0, 1, segments + 1)[:, None])
        for conductor, sag_m in enumerate(wiring.sags_m[span]):
            if sag_m:
                wires += [_Wire(np.array(ends_m), 1, conductor) for ends_m in pairwise(nodes_m[:, conductor])]
            else:
                wires.append(_Wire(nodes_m[[0, -1], conductor], segments, conductor))
    return wires, feet


def _segments_of_a_rod(length_m: float, rod_radius_m: float, step_m: float) -> int:
    """As many as the wavelength needs. More are wanted, unless they would be shorter than a metre or a few radii."""
    needed = math.ceil(length_m / step_m)
    thickness_allows = max(int(length_m / (_LEAST_RADII * rod_radius_m)), 1)
    wanted = min(_SEGMENTS_PER_ROD, thickness_allows, math.ceil(length_m))
    return max(needed, wanted)


def _ground_card(scenario: Scenario) -> str:
    if not scenario.ground.is_lossy:
        return "GN 1"
    soil = scenario.ground.soils[0]
    return f"GN 2 0 0 0 {soil.relative_permittivity:g} {1 / soil.resistivity_ohm_m:.6g}"


def _converter(scenario: Scenario) -> Converter | None:
    return next((source for source in scenario.sources if isinstance(source, Converter)), None)


def _at_a_frequency(scenario: Scenario, feet: list[_Foot], frequency_hz: float, points_m: Floats) -> Iterator[str]:
    """NEC forgets its loads and sources when new ones follow a solution."""
    line = scenario.line
    at_hz = np.array([frequency_hz])
    yield f"FR 0 1 0 0 {frequency_hz / 1e6:.9g} 0"
    for index, wire in enumerate(line.conductors):
        if per_metre := complex(internal_impedance(wire, at_hz)[0]):
            yield f"LD 2 {index + 1} 0 0 {per_metre.real:.6g} {per_metre.imag / (2 * math.pi * frequency_hz):.6g} 0"
    sources = []
    for foot in feet:
        load_ohm, voltage_v = _at_a_foot(scenario, foot, at_hz)
        load_ohm += foot.earthing_ohm
        yield f"LD 4 0 {foot.segment} {foot.segment} {load_ohm.real:.7g} {load_ohm.imag:.7g}"
        if voltage_v:  # NEC would take 0 V for 1 V.
            sources.append(f"EX 0 0 {foot.segment} 0 {voltage_v.real:.7g} {voltage_v.imag:.7g}")
    yield from sources
    if sources:
        yield "XQ"
        for card, (x, y, z) in product(("NE", "NH"), points_m):
            yield f"{card} 0 1 1 1 {x:.4f} {y:.4f} {z:.4f} 0 0 0"


def _at_a_foot(scenario: Scenario, foot: _Foot, at_hz: Floats) -> tuple[complex, complex]:
    """The impedance in Ω and the voltage of Thévenin's source."""
    if foot.conductor == TOWER:
        return 0, 0
    wire = scenario.line.conductors[foot.conductor]
    load = wire.start_ohm if foot.is_start else wire.end_ohm
    assert load is not None
    load_ohm = impedance_ohm(load, at_hz)[0]
    if not foot.is_start:
        return complex(load_ohm), 0

    voltage_v = 0j
    name = scenario.line.names[foot.conductor]
    if converter := _converter(scenario):
        voltages, currents = converter.drives(scenario.line)
        if name in currents:
            load_ohm = _CURRENT_SOURCE_OHM
            voltage_v = currents[name] * load_ohm * converter.gain(at_hz, name)[0]
        elif name in voltages:
            voltage_v = voltages[name] * converter.gain(at_hz, name)[0]
    (a, b), (c, d) = chain_matrix(wire.filter, at_hz)[0]
    return complex((b + load_ohm * d) / (a + load_ohm * c)), complex(voltage_v / (a + load_ohm * c))


def _shortcomings(scenario: Scenario, wires: list[_Wire], frequency_hz: Floats, origin_m: Floats) -> Iterator[Finding]:
    """What the deck does not hold, or NEC does not compute well."""
    line = scenario.line
    ground = scenario.ground
    converter = _converter(scenario)
    yield note("nec.equivalents")
    if ground.is_lossy:
        yield caution("nec.soil")
    if len(ground.soils) > 1 or len(ground.layers) > 1:
        yield caution("nec.first_soil", resistivity_ohm_m=ground.soils[0].resistivity_ohm_m)
    if line.continues:
        yield caution("nec.continues")
    if converter is None:
        yield caution("nec.no_converter")
    elif len(scenario.sources) > 1:
        yield caution("nec.one_source")
    if converter and converter.drives(line)[1]:
        yield caution("nec.current_source", resistance_ohm=_CURRENT_SOURCE_OHM)
    if line.towers:
        yield caution("nec.junctions")
    shortest_m = min(math.dist(*wire.ends_m) / wire.segments for wire in wires)
    lowest_hz = _SHORTEST_WAVELENGTHS * SPEED_OF_LIGHT_M_S / shortest_m
    if frequency_hz[0] < lowest_hz:
        yield caution("nec.short_segments", frequency_hz=lowest_hz)
    if scenario.observers.count > _MOST_POINTS:
        yield caution("nec.first_points", count=_MOST_POINTS)
    if scenario.ranges.given:
        yield note("nec.no_ranges")
    if origin_m.any():
        yield note("nec.origin", x_m=origin_m[0], y_m=origin_m[1])


def _comments(scenario: Scenario, findings: tuple[Finding, ...]) -> Iterator[str]:
    tags = ", ".join(f"{number} {name}" for number, name in enumerate(scenario.line.names, start=1))
    for finding in (note("nec.title", tags=tags), *findings):
        text = " ".join(sentence(finding).replace("Ω", "Ohm").split())
        for part in textwrap.wrap(text.encode("ascii", "replace").decode(), _COMMENT_WIDTH):
            yield f"CM {part}"
