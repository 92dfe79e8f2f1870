import os
import pickle
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

# Test workers already fill the cores, and idle BLAS threads would fight them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def test_data():
    """Real instrument files and independently computed fields, which are kept outside the repository."""
    folder = os.environ.get("LINEFIELD_TEST_DATA")
    if not folder:
        pytest.skip("LINEFIELD_TEST_DATA is not set")
    return Path(folder)


@pytest.fixture
def without_reports(monkeypatch):
    """Commands give their verdict and their status, but write no report."""
    import linefield

    monkeypatch.setattr(linefield, "write_report", lambda *_: "", raising=False)


@pytest.fixture
def in_scratch(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli(capsys, in_scratch):
    """Runs a command in this process, in a scratch folder."""
    from linefield.cli import main

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code or 0, out=captured.out, err=captured.err)

    return run


_SLOW_RESULTS = {}


def _remembered(job, key_of):
    """`job`, which runs only once in this process for each key that `key_of` makes of its arguments."""

    def recall(*arguments, **options):
        key = job, key_of(*arguments, **options)
        if key not in _SLOW_RESULTS:
            _SLOW_RESULTS[key] = job(*arguments, **options)
        return _SLOW_RESULTS[key]

    return recall


@pytest.fixture
def checks_run_once(monkeypatch):
    """The checks and studies are deterministic, so tests of what surrounds them share one run, without options."""
    import linefield
    from linefield.verification.checks import run_checks

    def once(job):
        shared = _remembered(job, lambda: None)
        return lambda *_, **__: shared()

    for module in ("linefield.verification.gate", "linefield.studies.validation_run"):
        monkeypatch.setattr(f"{module}.run_checks", once(run_checks))
    monkeypatch.setattr(linefield, "validate", once(linefield.validate))


@pytest.fixture
def site_solved_once(monkeypatch):
    """Many tests work on one site. The solver is deterministic, so they share its fields and its ground's integrals."""
    from linefield.ground.sommerfeld import ground_integrals
    from linefield.solver.fields import fields_at

    def key_of_fields(scenario, grounds, frequency_hz, points_m, progress=None, draft=False, kept=None):
        site = repr((scenario.line, scenario.sources, scenario.solver, grounds, draft))
        return site, frequency_hz.tobytes(), points_m.tobytes()

    def key_of_integrals(kernels, *others):
        return kernels, pickle.dumps(others)

    monkeypatch.setattr("linefield.assessment.site.fields_at", _remembered(fields_at, key_of_fields))
    monkeypatch.setattr("linefield.ground.table.ground_integrals", _remembered(ground_integrals, key_of_integrals))


@pytest.fixture
def without_pdf(monkeypatch):
    monkeypatch.setattr("linefield.api.writing.render_pdf", lambda _: b"%PDF")


@pytest.fixture
def without_rendering(monkeypatch, without_pdf):
    """Figures are drawn but not rendered, nor is the PDF. The tests of the reports do both."""
    monkeypatch.setattr("linefield.report.figures.plotting.render", lambda *_: b"<svg/>")
