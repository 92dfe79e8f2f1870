import math

import pytest

from linefield.verification import gate
from linefield.verification.checks import CHECKS, Check, tables
from linefield_references import cases, frozen


@pytest.mark.xdist_group("checks")
@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.name)
def test_check(check, checks_run_once):
    results = {result.name: result for result in gate.run_checks()}
    result = results[check.name]
    assert result.passed, result


def test_names_are_unique():
    assert len({check.name for check in (*CHECKS, *tables.DEEP_CHECKS)}) == len(CHECKS) + len(tables.DEEP_CHECKS)


@pytest.mark.parametrize("measure", [lambda: math.nan, lambda: 1 / 0, lambda: 1.01])
def test_nan_an_exception_and_a_large_error_all_fail(measure):
    assert not Check("name", "title", 1.0, "reason", measure).run().passed


@pytest.mark.parametrize("name", cases.CASES)
def test_frozen_tables_hold_the_listed_cases(name):
    assert [entry.inputs for entry in frozen.load(name)] == cases.CASES[name]


def test_deep_check_notices_an_edited_twentieth_digit(monkeypatch):
    entry = frozen.load("dipole_sum")[0]
    check = next(check for check in tables.DEEP_CHECKS if check.name == "deep.dipole_sum")
    monkeypatch.setattr(frozen, "load", lambda _: [entry])
    assert check.run().passed
    real = entry.digits[0][0]
    entry.digits[0][0] = real[:22] + str(9 - int(real[22])) + real[23:]
    assert not check.run().passed
