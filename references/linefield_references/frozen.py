"""Slow reference values, frozen as text with their inputs."""

import json
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from linefield_references import half_space, line
from linefield_references.cases import CASES, Case
from linefield_references.precision import DIGITS, Vector, mp

TABLES = Path(__file__).parent / "tables"
GENERATORS: dict[str, Callable[..., Vector]] = {
    "straight_line": line.line_integral,
    "corona": line.line_integral,
    "real_line": line.line_integral,
    "dipole_sum": line.dipole_sum,
    "sommerfeld_element": half_space.element,
    "infinite_line": half_space.infinite_line,
}


@dataclass(frozen=True)
class Entry:
    inputs: Case
    digits: list[list[str]]
    """Real and imaginary part of each value."""

    @property
    def values(self) -> list[complex]:
        return [complex(float(real), float(imaginary)) for real, imaginary in self.digits]


def load(name: str) -> list[Entry]:
    document = json.loads((TABLES / f"{name}.json").read_text(encoding="utf-8"))
    return [Entry(entry["inputs"], entry["values"]) for entry in document["entries"]]


def save(name: str, header: dict[str, Any], entries: list[dict[str, Any]]) -> None:
    """Writes a table with one entry to a line, so that a change reads well in a diff."""
    opening = "".join(f"  {json.dumps(key)}: {json.dumps(value)},\n" for key, value in header.items())
    rows = ",\n".join(f"    {json.dumps(entry)}" for entry in entries)
    (TABLES / f"{name}.json").write_text(f'{{\n{opening}  "entries": [\n{rows}\n  ]\n}}\n', encoding="utf-8")


def recomputation_error(name: str, entry: Entry) -> float:
    """How far a value computed now lies from the frozen one, as a share of its size."""
    frozen = [mp.mpc(real, imaginary) for real, imaginary in entry.digits]
    return _distance(GENERATORS[name](**entry.inputs), frozen)


def regenerate(name: str) -> None:
    header = {
        "unit": "A/m",
        "working_digits": DIGITS,
        "refinement": "relative change when the number of quadrature nodes is doubled",
        "command": f"python -m linefield_references {name}",
    }
    with ProcessPoolExecutor() as pool:
        save(name, header, list(pool.map(_compute, [name] * len(CASES[name]), CASES[name])))


def _compute(name: str, inputs: Case) -> dict[str, Any]:
    values = GENERATORS[name](**inputs)
    change = 0.0 if name == "dipole_sum" else _distance(values, GENERATORS[name](**inputs, degree=5))
    digits = [[mp.nstr(part, DIGITS) for part in (mp.re(value), mp.im(value))] for value in values]
    return {"inputs": inputs, "values": digits, "refinement": float(f"{change:.1e}")}


def _distance(values: Vector, expected: Vector) -> float:
    return float(mp.norm([a - b for a, b in zip(values, expected, strict=True)]) / mp.norm(expected))
