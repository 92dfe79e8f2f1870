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
from linefield_references.dense.route import radius_m
from linefield_references.dense.scenario import structure_of

_PLACES = 24
"""About so many currents of each line are frozen."""


class _Model:
    """A line that starts at y = 0, as NEC's wires, loads and sources."""

    def __init__(self, scenario: Case, segment_m: float) -> None:
        from PyNEC import nec_context

        self.context = nec_context()
        self.middles: list[tuple[int, str, float]] = []
        """Of each segment of a span: its number, its conductor, and the y of its middle."""
        self._scenario = scenario
        self._line = scenario["line"]
        self._span_m = self._line.get("span_m", 300)
        self._segment_m = segment_m
        self._wires = 0
        self._segments = 0
        self._loads_ohm: dict[int, float] = {}
        self._sources_v: dict[int, float] = {}
        for conductor in self._line["conductors"]:
            self._add_conductor(conductor)
        if "towers" in self._line:
            for y_m in np.arange(self._span_m, self._line["length_m"] - 1, self._span_m):
                self._add_tower(y_m)
        self.context.geometry_complete(1)

    def solve(self, frequency_hz: float) -> Any:
        """The current on each segment, in A."""
        ground = self._scenario["ground"]
        soil = (2, 0, 10, 1 / ground["resistivity_ohm_m"]) if ground["model"] == "sommerfeld" else (1, 0, 0, 0)
        self.context.gn_card(*soil, 0, 0, 0, 0)
        for tag, resistance in self._loads_ohm.items():
            self.context.ld_card(4, tag, 1, 1, resistance, 0, 0)
        for tag, voltage in self._sources_v.items():
            self.context.ex_card(0, tag, 1, 0, voltage, 0, 0, 0, 0, 0)
        self.context.fr_card(0, 1, frequency_hz / 1e6, 0)
        self.context.xq_card(0)
        return self.context.get_structure_currents(0).get_current()

    def _add_wire(self, start: Any, stop: Any, radius: float) -> int:
        """Returns its tag."""
        segments = math.ceil(math.dist(start, stop) / self._segment_m - 1e-6)
        self._wires += 1
        self._segments += segments
        ends = *map(float, start), *map(float, stop)
        self.context.get_geometry().wire(self._wires, segments, *ends, radius, 1.0, 1.0)
        return self._wires

    def _add_conductor(self, conductor: Case) -> None:
        name = conductor["name"]
        radius = radius_m(conductor)
        nodes = self._nodes_m(conductor)
        for start, stop in itertools.pairwise(nodes):
            self._add_wire(start, stop, radius)
            self.middles.append((self._segments - 1, name, (start[1] + stop[1]) / 2))
        voltages_v = self._scenario["sources"][0]["voltages_v"]
        for key, top in (("start_ohm", nodes[0]), ("end_ohm", nodes[-1])):
            if key in conductor:
                tag = self._add_wire([*top[:2], 0], top, radius)
                self._loads_ohm[tag] = conductor[key] + self._line.get("earthing_ohm", 1)
                if key == "start_ohm" and name in voltages_v:
                    self._sources_v[tag] = voltages_v[name]

    def _nodes_m(self, conductor: Case) -> Any:
        """As [node, xyz]. Those of a sagging wire are a little closer, so that each chord is one segment."""
        sag_m = conductor.get("sag_m", self._line.get("sag_m", 0))
        spans = round(self._line["length_m"] / self._span_m)
        per_span = math.ceil(self._span_m / self._segment_m * (1.01 if sag_m else 1))
        y = np.linspace(0, self._line["length_m"], spans * per_span + 1)
        share = y / self._span_m % 1
        z = conductor["height_m"] - 4 * sag_m * share * (1 - share)
        return np.column_stack([np.full_like(y, conductor.get("x_m", 0)), y, z])

    def _add_tower(self, y_m: float) -> None:
        """The earthed conductors must all hang at one height."""
        towers = self._line["towers"]
        held = [conductor for conductor in self._line["conductors"] if conductor.get("earthed")]
        height_m = held[0]["height_m"]
        mast = self._add_wire([0, y_m, 0], [0, y_m, height_m], towers["radius_m"])
        self._loads_ohm[mast] = towers["footing_ohm"]
        for conductor in held:
            if conductor.get("x_m", 0):
                self._add_wire([0, y_m, height_m], [conductor["x_m"], y_m, height_m], towers["radius_m"])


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
        model = _Model(case["scenario"], case["segment_m"])
        currents = model.solve(case["frequency_hz"])
        chosen = model.middles[3 :: len(model.middles) // _PLACES]
        values = [[f"{currents[index].real:.6e}", f"{currents[index].imag:.6e}"] for index, _, _ in chosen]
        entries.append({"inputs": case | {"places": [[name, round(y, 6)] for _, name, y in chosen]}, "values": values})
    header = {"unit": "A", "solver": f"PyNEC {version('PyNEC')}", "command": "python -m linefield_references nec_lines"}
    frozen.save("nec_lines", header, entries)
