import functools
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
def cli(capsys, monkeypatch, tmp_path):
    """Runs a command in this process, in a scratch folder."""
    from linefield.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code or 0, out=captured.out, err=captured.err)

    return run


@functools.cache
def _check_results():
    from linefield.validation.checks import run_checks

    return run_checks()


@pytest.fixture
def checks_run_once(monkeypatch):
    """The checks are deterministic, so tests of what surrounds them share one run."""
    for module in ("gate", "validation_run"):
        monkeypatch.setattr(f"linefield.validation.{module}.run_checks", lambda *_, **__: _check_results())
