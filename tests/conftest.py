import os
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


@pytest.fixture
def checks_run_once(monkeypatch):
    """The checks and studies are deterministic, so tests of what surrounds them share one run."""
    import linefield
    from linefield.verification.checks import run_checks

    def once(job):
        def remembered(*_, **__):
            if job not in _SLOW_RESULTS:
                _SLOW_RESULTS[job] = job()
            return _SLOW_RESULTS[job]

        return remembered

    for module in ("linefield.verification.gate", "linefield.studies.validation_run"):
        monkeypatch.setattr(f"{module}.run_checks", once(run_checks))
    monkeypatch.setattr(linefield, "validate", once(linefield.validate))


@pytest.fixture
def site_solved_once(monkeypatch):
    """Many tests compare campaigns on one site. The solver is deterministic, so they share its results."""
    from linefield.solver.fields import fields_at

    def remembered(scenario, grounds, frequency_hz, points_m, progress=None, draft=False, kept=None):
        site = repr((scenario.line, scenario.sources, scenario.solver, grounds, draft))
        key = site, frequency_hz.tobytes(), points_m.tobytes()
        if key not in _SLOW_RESULTS:
            _SLOW_RESULTS[key] = fields_at(scenario, grounds, frequency_hz, points_m, progress, draft, kept)
        return _SLOW_RESULTS[key]

    monkeypatch.setattr("linefield.assessment.site.fields_at", remembered)


@pytest.fixture
def without_rendering(monkeypatch):
    """Figures are drawn but not rendered, nor is the PDF. The tests of the reports do both."""
    monkeypatch.setattr("linefield.api.writing.render_pdf", lambda _: b"%PDF")
    monkeypatch.setattr("linefield.report.figures.plotting.render", lambda *_: b"<svg/>")
