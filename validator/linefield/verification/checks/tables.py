"""The solver against frozen values from mpmath and from other solvers."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from linefield.units import EPSILON0_F_M, Complexes
from linefield.verification.checks.check import Check
from linefield.verification.checks.probes import (
    CLOSED_FORM_REASON,
    EXACT_GROUND_REASON,
    curl_of,
    distance,
    element_at,
    field_at,
    worst,
)
from linefield_references import frozen

_ROUNDING_REASON = "The same sum in double precision; rounding over 30,000 terms that partly cancel."
_RECOMPUTED_REASON = "The same arithmetic at 32 digits; the margin allows for another mpmath version."


def _line_table(name: str) -> float:
    return worst(distance(field_at(**entry.inputs), entry.values) for entry in frozen.load(name))


def _dipole_table() -> float:
    def summed(scenario: dict[str, Any], frequency_hz: float, x_m: float, elements: int) -> Complexes:
        solver = {"method": "dipole_sum", "element_m": scenario["line"]["length_m"] / elements}
        return field_at(scenario | {"solver": solver}, frequency_hz, x_m)

    return worst(distance(summed(**entry.inputs), entry.values) for entry in frozen.load("dipole_sum"))


def _element_table(axis: str) -> float:
    part = slice(0, 3) if axis == "y" else slice(3, 6)
    entries = [entry for entry in frozen.load("sommerfeld_element") if any(entry.values[part])]
    return worst(distance(element_at(**entry.inputs, axis=axis), entry.values[part]) for entry in entries)


def _empymod_table() -> float:
    return worst(
        distance(element_at(**entry.inputs)[: len(entry.values)], entry.values) for entry in frozen.load("empymod")
    )


def _electric_field(frequency_hz: float, observer_m: list[float], **element: Any) -> Complexes:
    """E = curl H/(jωε0) in V/m, by central differences."""
    step = 0.01

    def slope(offset: Any) -> Complexes:
        ahead, behind = (element_at(frequency_hz, observer_m=observer_m + way * offset, **element) for way in (1, -1))
        return (ahead - behind) / (2 * step)

    curl = curl_of([slope(offset) for offset in step * np.eye(3)])
    return np.asarray(curl / (2j * np.pi * frequency_hz * EPSILON0_F_M))


def _nec_table() -> float:
    return worst(distance(_electric_field(**entry.inputs), entry.values) for entry in frozen.load("nec"))


def _live_sample() -> float:
    return worst(frozen.recomputation_error(name, frozen.load(name)[0]) for name in frozen.GENERATORS)


def _recompute(name: str) -> float:
    entries = frozen.load(name)
    with ProcessPoolExecutor() as pool:
        return worst(pool.map(partial(frozen.recomputation_error, name), entries))


def _recompute_even_corona() -> float:
    from linefield_references import even_table

    with ProcessPoolExecutor() as pool:
        return worst(pool.map(even_table.recomputation_error, frozen.load(even_table.NAME)))


CHECKS = (
    *(
        Check(f"mpmath.{name}", title, 1e-6, CLOSED_FORM_REASON, partial(_line_table, name))
        for name, title in {
            "straight_line": "Straight line and converter, 1 Hz to 30 MHz, 1 m to 100 km",
            "corona": "Corona in both couplings, alone and with a converter",
            "real_line": "Sag, down-lead, reflection, velocity factor and several conductors",
        }.items()
    ),
    Check("mpmath.dipole_sum", "The paper's 0.1 m dipole sum", 1e-9, _ROUNDING_REASON, _dipole_table),
    *(
        Check(f"mpmath.{name}_element", title, 1e-4, EXACT_GROUND_REASON, partial(_element_table, axis))
        for name, axis, title in (
            ("horizontal", "y", "Horizontal element over exact ground, sea water to very dry ground"),
            ("vertical", "z", "Vertical element over exact ground, sea water to very dry ground"),
        )
    ),
    Check(
        "mpmath.live_sample",
        f"One value of each of {len(frozen.GENERATORS)} frozen mpmath tables, recomputed now",
        1e-25,
        _RECOMPUTED_REASON,
        _live_sample,
        runs_solver=False,
    ),
    Check(
        "peer.empymod",
        "H of an element against empymod (no Hz at 10 MHz)",
        1e-3,
        "empymod's Hankel transforms are good to about four digits in air.",
        _empymod_table,
    ),
    Check(
        "peer.nec",
        "E of an element, as curl H, against NEC-2 within a wavelength",
        1e-2,
        "NEC interpolates its ground integrals to a few tenths of a percent.",
        _nec_table,
    ),
)
DEEP_CHECKS = (
    *(
        Check(
            f"deep.{name}",
            f"Every value of the table {name}, recomputed",
            1e-25,
            _RECOMPUTED_REASON,
            partial(_recompute, name),
            runs_solver=False,
        )
        for name in frozen.GENERATORS
    ),
    Check(
        "deep.even_corona",
        "Every value of the table even_corona, recomputed",
        1e-12,
        "The table has 14 digits.",
        _recompute_even_corona,
        runs_solver=False,
    ),
)
