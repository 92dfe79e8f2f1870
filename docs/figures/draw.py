"""Redraws the manual's figures from its own examples. Run it from anywhere; it takes a few minutes."""

import os
import re
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import linefield
from linefield.api.fields import Field
from linefield.quantities import format_frequency
from linefield.report.figures import plotting
from linefield.report.figures.surveys import GROUND_NAMES
from linefield.studies.surveys import recorded_results

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parents[1] / "examples"


def write_files_of(page: str) -> None:
    text = (HERE.parent / page).read_text(encoding="utf-8")
    for name, body in re.findall(r"^```(?:toml|csv)\n# (\S+)\n(.*?)^```", text, re.M | re.S):
        Path(name).write_text(body, encoding="utf-8")


@cache
def bipole() -> Field:
    return linefield.simulate(linefield.load_scenario("bipole.toml"))


def overview() -> Figure:
    field = bipole().to_frame()
    figure, (computed, measured) = plotting.panels(2, 2.9, 2)
    for index, (frequency_hz, rows) in enumerate(field.groupby("frequency_hz")):
        style = plotting.series(index, marked=False)
        computed.plot(rows["distance_m"], rows["attenuation_db"], label=format_frequency(frequency_hz), **style)
    computed.set(title="A bipole, with solved currents", ylabel="Attenuation from 30 m (dB)")
    computed.invert_yaxis()
    plotting.distance_axis(computed, field["distance_m"])
    computed.legend()

    survey = recorded_results()[0]
    for index, model in enumerate(model for model in survey.models if model.ground != "layered"):
        at, bias_db, scatter_db = np.array([(row.at, row.bias_db, row.scatter_db) for row in model.by_frequency]).T
        label = GROUND_NAMES[model.ground]
        measured.errorbar(at * 1.04**index, bias_db, scatter_db, elinewidth=0.6, label=label, **plotting.series(index))
    measured.axhline(0, color=plotting.BLACK, lw=0.6)
    measured.set(title=f"Measured: {survey.name} (mean and scatter)", ylabel="Simulated − measured (dB)")
    plotting.frequency_axis(measured, at)
    measured.set_ylim(bottom=-10)
    measured.legend(loc="lower left")
    return figure


FIGURES = {
    "overview": overview,
    "predict": lambda: bipole().plot(),
    "sources": lambda: linefield.simulate(linefield.load_scenario(EXAMPLES / "corona-bipole.toml")).plot_sources(),
    "plan": lambda: linefield.plan(EXAMPLES / "plan.toml").plot(),
    "assess": lambda: linefield.assess("readings.csv", limit="limit.toml").plot(),
    "design": lambda: linefield.assess(EXAMPLES / "design.toml").plot(),
    "compare": lambda: linefield.compare("demo").plot(),
    "changes": lambda: linefield.assess("demo", "demo/later", limit="demo/limit.toml").plot(),
    "check": lambda: linefield.check().plot(),
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        write_files_of("predict.md")
        write_files_of("assess.md")
        linefield.init("demo")
        for name, draw in FIGURES.items():
            with plotting.house_style():
                draw().savefig(HERE / f"{name}.png", dpi=120)
        os.chdir(HERE)
