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

COMMAND = ["assess", "passes.csv", "--limit", "limit10m.csv", "--limit-distance", "10", "-o", "out"]


def test_a_strange_console_a_closed_pipe_and_a_foreign_matplotlibrc_lose_no_report(faults):
    folder = faults("railway")
    (folder / "matplotlibrc").write_text("text.usetex: True\nsavefig.format: ps\n")
    strange = {"PYTHONIOENCODING": "cp1252", "LC_ALL": "C", "PYTHONUTF8": "0", "MPLBACKEND": "module://not_installed"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [sys.executable, "-m", "linefield", *COMMAND], cwd=folder, env=os.environ | strange, **pipes
    ) as run:
        run.stdout.close()
        assert b"Traceback" not in run.stderr.read()
    assert run.returncode == 1
    assert (folder / "out" / "report.pdf").read_bytes().startswith(b"%PDF")


def test_an_internal_error_is_no_verdict(cli, faults, monkeypatch):
    faults("railway")
    monkeypatch.setattr("linefield.api.limits.assess_request", lambda *_: 1 / 0)
    assert cli(*COMMAND).status == 4


@pytest.mark.parametrize("trouble", [KeyboardInterrupt, PermissionError])
@pytest.mark.parametrize("step", [2, 5])
def test_a_report_is_replaced_whole_or_not_at_all(cli, faults, monkeypatch, without_rendering, trouble, step):
    faults("railway")
    cli(*COMMAND)
    before, calls, replace = {path: path.read_bytes() for path in Path("out").iterdir()}, [], os.replace

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == step:
            raise trouble
        replace(*arguments)

    monkeypatch.setattr(os, "replace", failing)
    assert cli(COMMAND[0], "quiet10m_x.csv", *COMMAND[2:]).status not in (0, 1)
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_threads_draw_the_same_figure_and_leave_the_callers_settings_alone():
    scenario = linefield.load_scenario(Path(__file__).parents[2] / "examples" / "bipole.toml")
    field = linefield.simulate(scenario.observing(frequencies_hz=[1e5]))
    usual = render(field.plot())
    with matplotlib.rc_context({"font.size": 30}), ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda _: render(field.plot()), range(2))) == [usual, usual]
        assert matplotlib.rcParams["font.size"] == 30
