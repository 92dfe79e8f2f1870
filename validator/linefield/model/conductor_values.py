"""The numbers of a conductor that may have a range. Each has a path, such as `filter[1].series.henry`."""

import re
from collections.abc import Iterator
from typing import Any

from linefield.model.line import Conductor, Line
from linefield.model.networks import Network, Rung
from linefield.units import Floats


def values_by_path(line: Line, conductor: int) -> dict[str, float]:
    wire = line.conductors[conductor]
    values = {"sag_m": float(line.sags_m[conductor])}
    for key in ("start_ohm", "end_ohm", "filter"):
        values.update(_numbers_in(getattr(wire, key), key))
    return values


def _numbers_in(part: object, path: str) -> Iterator[tuple[str, float]]:
    """A measured table has none."""
    if isinstance(part, float):
        yield path, part
    elif isinstance(part, Network | Rung):
        for key, value in part:
            yield from _numbers_in(value, f"{path}.{key}")
    elif isinstance(part, tuple):
        for number, value in enumerate(part, start=1):
            yield from _numbers_in(value, f"{path}[{number}]")


def with_value(wire: Conductor, path: str, value: float | Floats) -> Conductor:
    """An array is not checked. Its network can only be evaluated, at one frequency for each of the values."""
    changed: Conductor = _with_value(wire, re.findall(r"\w+", path), value)
    return changed


def _with_value(part: Any, steps: list[str], value: float | Floats) -> Any:
    if not steps:
        return value
    step, *further = steps
    if isinstance(part, tuple):
        parts = list(part)
        parts[int(step) - 1] = _with_value(part[int(step) - 1], further, value)
        return tuple(parts)
    change = {step: _with_value(getattr(part, step), further, value)}
    return part.replace(**change) if isinstance(value, float) else part.model_copy(update=change)
