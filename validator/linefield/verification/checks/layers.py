"""Layered ground against mpmath, empymod and the half-space."""

from functools import partial

from linefield.verification.checks.check import Check
from linefield.verification.checks.probes import EXACT_GROUND_REASON, distance, element_at, worst
from linefield_references import frozen


def _table(name: str) -> float:
    return worst(
        distance(element_at(**entry.inputs, axis=axis), expected)
        for entry in frozen.load(name)
        for axis, expected in (("y", entry.values[:3]), ("z", entry.values[3:]))
        if expected
    )


def _equal_layers() -> float:
    return worst(
        distance(
            element_at(hz, 10, point, axis, layers=[[500, 12, 2], [500, 12, 9], [500, 12, 0]]),
            element_at(hz, 10, point, axis, [500, 12]),
        )
        for hz, point in ((2e4, [300, 200, 2]), (8e6, [40, -90, 1]))
        for axis in "yz"
    )


CHECKS = (
    Check(
        "layers.mpmath",
        "H of an element over two to five layers, against mpmath",
        1e-4,
        EXACT_GROUND_REASON,
        partial(_table, "layers"),
    ),
    Check(
        "layers.empymod",
        "H of an element over three layers, against empymod up to 9 kHz",
        1e-3,
        "empymod's Hankel transforms are good to about four digits in air.",
        partial(_table, "empymod_layers"),
    ),
    Check("layers.equal", "Equal layers against the half-space", 1e-4, EXACT_GROUND_REASON, _equal_layers),
)
