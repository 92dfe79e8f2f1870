"""Proof that the checks can fail: each fault is written into the solver's source, and must trip a named check."""

import importlib
import inspect
import textwrap

import pytest

from linefield.verification.checks import CHECKS

# What is wrong, the function, its text before and after, and the check that must notice.
FAULTS = [
    ("the image's sign", "solver.element:mirrored", "-dy_dt,", "dy_dt,", "closed_form.perfect"),
    ("the vertical image's sign", "solver.element:mirrored", "-dy_dt, dz_dt", "-dy_dt, -dz_dt", "mpmath.real_line"),
    ("(1 + j) for (1 - j)", "solver.element:image_offset", "(1 - 1j)", "(1 + 1j)", "closed_form.image"),
    (
        "half the image's depth, δ for 2δ",
        "solver.element:image_offset",
        "(1 - 1j)",
        "(1 - 1j) / 2",
        "mpmath.straight_line",
    ),
    (
        "a modulus for the complex distance",
        "solver.element:ElementField.__call__",
        "y * y + depth * depth",
        "y * y + abs(depth) ** 2",
        "closed_form.image",
    ),
    ("a dropped jk/r term", "solver.element:radial_factor", "inverse + 1j * k", "inverse + 0j * k", "closed_form.none"),
    ("a NaN", "solver.element:radial_factor", "1 / r", "np.where(abs(r) > 900, np.nan, 1 / r)", "mpmath.straight_line"),
    (
        "no permittivity",
        "solver.element:soil_wavenumber",
        "soil.relative_permittivity",
        "1",
        "mpmath.horizontal_element",
    ),
    ("the wrong time convention", "numerics.arrays:lag", "-0.5 *", "0.5 *", "limit.biot_savart"),
    ("dB for Np", "model.line:Line.attenuation_np_m", "* math.log(10) / 20_000", "/ 1000", "mpmath.straight_line"),
    ("degrees for radians", "model.line:Conductor.weight", "math.radians(", "(", "invariant.linearity"),
    (
        "sag without its slope",
        "model.line:WirePath._spans",
        "np.ones_like(y), slope,",
        "np.ones_like(y), 0 * slope,",
        "mpmath.real_line",
    ),
    (
        "variance for standard deviation",
        "model.sources:Corona.positions_on",
        "0, self.spread_m",
        "0, self.spread_m**0.5",
        "invariant.drawn_discharges",
    ),
    (
        "coherent corona",
        "currents.prescribed:power",
        "(fields)",
        "(fields.sum(axis=-1, keepdims=True))",
        "invariant.power_sum",
    ),
    ("shunt corona at full current", "currents.prescribed:launches", "(0.5, -0.5)", "(1, -1)", "mpmath.corona"),
    ("current for voltage reflection", "currents.prescribed:reflected_a", "-line.end", "line.end", "mpmath.real_line"),
    ("v for 1/v", "currents.prescribed:propagation", "k / line", "k * line", "scan.image"),
    ("a dropped TM term", "ground.sommerfeld:spectra", "coupling = (", "coupling = 0 * (", "mpmath.horizontal_element"),
    (
        "a perfect mirror for vertical current",
        "ground.sommerfeld:spectra",
        "2 * k**2 * u1",
        "0 * k**2 * u1",
        "mpmath.vertical_element",
    ),
    ("the wrong branch of a root", "ground.sommerfeld:spectra", "u1 = vertical", "u1 = -vertical", "limit.carson"),
    (
        "a cut-off Sommerfeld tail",
        "ground.sommerfeld:_contour",
        "NEGLIGIBLE_NEPERS / near",
        "3 / near",
        "mpmath.horizontal_element",
    ),
    (
        "a shifted interpolation",
        "numerics.quadrature:interpolation_matrix",
        "2 * points -",
        "2.001 * points -",
        "scan.sommerfeld",
    ),
    (
        "attenuation as a power ratio",
        "solver.result:attenuation_db",
        "- to_dbua_m(field_a_m)",
        "/ 2 - to_dbua_m(field_a_m) / 2",
        "scan.image",
    ),
    ("peak for RMS", "units:to_dbua_m", "+ 120", "+ 123.01", "scan.image"),
    (
        "the dipole's current at its edge",
        "solver.dipole_sum:_elements",
        "(edges[1:] + edges[:-1]) / 2",
        "edges[:-1]",
        "dipole_sum.order",
    ),
]


def seed_fault(monkeypatch, place, old, new):
    module, name = place.split(":")
    function = importlib.import_module(f"linefield.{module}")
    for part in name.split("."):
        function = getattr(function, part)
    function = function.fget if isinstance(function, property) else function
    source = textwrap.dedent(inspect.getsource(function)).removeprefix("@property\n")
    assert source.count(old) == 1
    namespace = {}
    exec(source.replace(old, new), function.__globals__, namespace)
    monkeypatch.setattr(function, "__code__", namespace[function.__name__].__code__)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(("place", "old", "new", "name"), [pytest.param(*fault, id=title) for title, *fault in FAULTS])
def test_fault_trips_its_check(monkeypatch, place, old, new, name):
    seed_fault(monkeypatch, place, old, new)
    result = next(check for check in CHECKS if check.name == name).run()
    assert not result.passed
    assert result.failure is None, "the check must measure the fault, and not merely crash on it"
