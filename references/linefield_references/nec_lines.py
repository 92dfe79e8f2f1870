"""Whole lines in PyNEC, from a scenario's own keys. It needs the `peers` extra.

NEC is trusted here over perfect ground, and over soil for wires that do not touch it. With a foot on soil it is
wrong, and is then only timed.
"""

import itertools
import math
import time
from importlib.metadata import version
from typing import Any

import numpy as np

from linefield_references import frozen
from linefield_references.cases import SOLVED_LINES, Case
from linefield_references.dense.scenario import structure_of


def _radius(wire: Case) -> float:
    count = wire.get("bundle", 1)
    circle = wire["bundle_spacing_m"] / (2 * math.sin(math.pi / count)) if count > 1 else 1
    return float((count * wire["radius_m"] * circle ** (count - 1)) ** (1 / count))


def _context(scenario: Case, frequency_hz: float, segment_m: float) -> tuple[Any, list[Any]]:
    """A solved model of a line that starts at y = 0, and the middle of each segment of its spans with its number."""
    from PyNEC import nec_context

    line, context, tags, middles, count = scenario["line"], nec_context(), itertools.count(1), [], 0
    length, span, loads, sources = line["length_m"], line.get("span_m", 300), [], []

    def add(start: Any, stop: Any, radius: float) -> int:
        nonlocal count
        segments, tag = math.ceil(math.dist(start, stop) / segment_m - 1e-6), next(tags)
        context.get_geometry().wire(tag, segments, *map(float, start), *map(float, stop), radius, 1.0, 1.0)
        count += segments
        return tag

    for wire in line["conductors"]:
        x, sag, radius = wire.get("x_m", 0), wire.get("sag_m", line.get("sag_m", 0)), _radius(wire)
        y = np.linspace(0, length, round(length / span) * math.ceil(span / segment_m * (1.01 if sag else 1)) + 1)
        nodes = np.column_stack([x + 0 * y, y, wire["height_m"] - 4 * sag * (y / span % 1) * (1 - y / span % 1)])
        for start, stop in itertools.pairwise(nodes):
            add(start, stop, radius)
            middles.append((count - 1, wire["name"], (start[1] + stop[1]) / 2))
        for key, top in (("start_ohm", nodes[0]), ("end_ohm", nodes[-1])):
            if key in wire:
                tag = add([*top[:2], 0], top, radius)
                loads.append((tag, wire[key] + line.get("earthing_ohm", 1)))
                if key == "start_ohm" and wire["name"] in scenario["sources"][0]["voltages_v"]:
                    sources.append((tag, scenario["sources"][0]["voltages_v"][wire["name"]]))
    for support in np.arange(span, length - 1, span) if "towers" in line else ():
        held = [(wire.get("x_m", 0), wire["height_m"]) for wire in line["conductors"] if wire.get("earthed")]
        radius = line["towers"]["radius_m"]
        loads.append((add([0, support, 0], [0, support, held[0][1]], radius), line["towers"]["footing_ohm"]))
        for x, z in held:  # All at one height.
            if x:
                add([0, support, z], [x, support, z], radius)
    context.geometry_complete(1)
    ground = scenario["ground"]
    soil = (2, 0, 10, 1 / ground["resistivity_ohm_m"]) if ground["model"] == "sommerfeld" else (1, 0, 0, 0)
    context.gn_card(*soil, 0, 0, 0, 0)
    for tag, resistance in loads:
        context.ld_card(4, tag, 1, 1, resistance, 0, 0)
    for tag, voltage in sources:
        context.ex_card(0, tag, 1, 0, voltage, 0, 0, 0, 0, 0)
    context.fr_card(0, 1, frequency_hz / 1e6, 0)
    context.xq_card(0)
    return context, middles


def seconds_for_currents(scenario: Case, frequency_hz: float) -> float:
    """For any line or route over a uniform soil, with segments of a tenth of a wavelength and at most 30 m."""
    from PyNEC import nec_context

    structure = structure_of(scenario, frequency_hz)
    segment_m = min(3e7 / frequency_hz, 30)
    start = time.perf_counter()
    context = nec_context()
    for tag, wire in enumerate(structure.wires, start=1):
        shares = np.linspace(0, 1, math.ceil(wire.chord_m / segment_m) + 1).tolist()
        for low, high in itertools.pairwise(shares):
            context.get_geometry().wire(tag, 1, *wire.at(low), *wire.at(high), wire.radius_m, 1.0, 1.0)
    context.geometry_complete(1)
    context.gn_card(2, 0, 10, 1 / scenario["ground"]["resistivity_ohm_m"], 0, 0, 0, 0)
    for tag, wire in enumerate(structure.wires, start=1):
        if wire.has_foot:
            context.ld_card(4, tag, 1, 1, wire.load_ohm.real + wire.earthing_ohm, wire.load_ohm.imag, 0)
    for name, voltage in scenario["sources"][0]["voltages_v"].items():
        context.ex_card(0, structure.leads[name] + 1, 1, 0, voltage, 0, 0, 0, 0, 0)
    context.fr_card(0, 1, frequency_hz / 1e6, 0)
    context.xq_card(0)
    return time.perf_counter() - start


def table() -> None:
    entries = []
    for case in SOLVED_LINES:
        context, middles = _context(**case)
        currents, chosen = context.get_structure_currents(0).get_current(), middles[3 :: len(middles) // 24]
        values = [[f"{currents[index].real:.6e}", f"{currents[index].imag:.6e}"] for index, _, _ in chosen]
        entries.append({"inputs": case | {"places": [[name, round(y, 6)] for _, name, y in chosen]}, "values": values})
    header = {"unit": "A", "solver": f"PyNEC {version('PyNEC')}", "command": "python -m linefield_references nec_lines"}
    frozen.save("nec_lines", header, entries)
