"""Layered ground against mpmath, empymod and the half-space."""

from functools import partial

from linefield.verification.checks.check import Check
from linefield.verification.checks.probes import EXACT_GROUND_REASON, distance, element_at, worst
from linefield_references import frozen


def _table(name: str) -> float:
    """An entry has H of a level element, and may go on with that of an upright one."""
    errors = []
    for entry in frozen.load(name):
        errors.append(distance(element_at(**entry.inputs, axis="y"), entry.values[:3]))
        if entry.values[3:]:
            errors.append(distance(element_at(**entry.inputs, axis="z"), entry.values[3:]))
    return worst(errors)


def _equal_layers() -> float:
    height_m = 10
    soil = [500, 12]
    layers = [[*soil, thickness_m] for thickness_m in (2, 9, 0)]
    errors = []
    for frequency_hz, observer_m in ((2e4, [300, 200, 2]), (8e6, [40, -90, 1])):
        for axis in "yz":
            layered = element_at(frequency_hz, height_m, observer_m, axis, layers=layers)
            uniform = element_at(frequency_hz, height_m, observer_m, axis, soil=soil)
            errors.append(distance(layered, uniform))
    return worst(errors)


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
