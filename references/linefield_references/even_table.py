"""The frozen table of even corona."""

import numpy as np
from mpmath import fp

from linefield_references import even_corona, frozen
from linefield_references.cases import EVEN_CORONA
from linefield_references.precision import DIGITS, Vector, mp

NAME = "even_corona"
_STORED_DIGITS = 14


def distance(values: Vector, expected: Vector) -> float:
    """The largest difference of a component, as a share of the expected |H| or |E| at its point."""
    ours, theirs = (np.abs(np.array(vector, dtype=complex)).reshape(-1, 3) for vector in (values, expected))
    return float(np.max(np.abs(ours - theirs) / np.linalg.norm(theirs, axis=1, keepdims=True)))


def recomputation_error(entry: frozen.Entry) -> float:
    return distance(even_corona.rms_fields(**entry.inputs), entry.values)


def table() -> None:
    header = {
        "unit": "A/m and V/m",
        "working_digits": DIGITS,
        "refinement": "relative change when the nodes of both integrals are doubled, in double precision",
        "command": f"python -m linefield_references {NAME}",
    }
    entries = []
    for case in EVEN_CORONA:
        values = even_corona.rms_fields(**case)
        change = distance(values, even_corona.rms_fields(**case, m=fp, fineness=2))
        digits = [[mp.nstr(value, _STORED_DIGITS), "0"] for value in values]
        entries.append({"inputs": case, "values": digits, "refinement": float(f"{change:.1e}")})
    frozen.save(NAME, header, entries)
