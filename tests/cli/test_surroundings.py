"""Other people's machines: consoles, pipes, settings and interruptions."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
import pytest

import linefield
from linefield.report.figures.plotting import render
from support.railway import ONE_LOUD_TRAIN, QUIET_ON_ONE_AXIS, write_railway

COMMAND = ["assess", "readings.csv", "--limit", "limit.csv", "--limit-distance", "10", "-o", "out"]


def test_a_strange_console_a_closed_pipe_and_a_foreign_matplotlibrc_lose_no_report(tmp_path):
    write_railway(tmp_path, ONE_LOUD_TRAIN)
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nsavefig.format: ps\n")
    strange = {"PYTHONIOENCODING": "cp1252", "LC_ALL": "C", "PYTHONUTF8": "0", "MPLBACKEND": "module://not_installed"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [sys.executable, "-m", "linefield", *COMMAND], cwd=tmp_path, env=os.environ | strange, **pipes
    ) as run:
        run.stdout.close()
        assert b"Traceback" not in run.stderr.read()
    assert run.returncode == 1
    assert (tmp_path / "out" / "report.pdf").read_bytes().startswith(b"%PDF")


def test_an_internal_error_is_no_verdict(cli, monkeypatch):
    write_railway(Path(), ONE_LOUD_TRAIN)
    monkeypatch.setattr("linefield.api.limits.assess_request", lambda *_: 1 / 0)
    assert cli(*COMMAND).status == 4


@pytest.mark.parametrize("trouble", [KeyboardInterrupt, PermissionError])
@pytest.mark.parametrize("step", [2, 5])
def test_a_report_is_replaced_whole_or_not_at_all(cli, monkeypatch, without_rendering, trouble, step):
    write_railway(Path(), ONE_LOUD_TRAIN)
    cli(*COMMAND)
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    calls = []
    replace = os.replace

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == step:
            raise trouble
        replace(*arguments)

    monkeypatch.setattr(os, "replace", failing)
    Path("readings.csv").write_text(QUIET_ON_ONE_AXIS)
    assert cli(*COMMAND).status not in (0, 1)
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_threads_draw_the_same_figure_and_leave_the_callers_settings_alone():
    scenario = linefield.load_scenario(Path(__file__).parents[2] / "examples" / "bipole.toml")
    field = linefield.simulate(scenario.observing(frequencies_hz=[1e5]))
    usual = render(field.plot())
    with matplotlib.rc_context({"font.size": 30}), ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda _: render(field.plot()), range(2))) == [usual, usual]
        assert matplotlib.rcParams["font.size"] == 30
