"""Redraws the manual's figures from its own examples. Run it from anywhere; it needs pdftoppm and a few minutes."""

import os
import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import imread

import linefield
from linefield.api.limits import Assessment
from linefield.report.figures import plotting

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parents[1] / "examples"


def write_files_of(page: str) -> None:
    text = (HERE.parent / page).read_text(encoding="utf-8")
    for name, body in re.findall(r"^```(?:toml|csv)\n# (\S+)\n(.*?)^```", text, re.M | re.S):
        Path(name).write_text(body, encoding="utf-8")


@cache
def design() -> Assessment:
    return linefield.assess(EXAMPLES / "design.toml")


def overview() -> Figure:
    figure = Figure(figsize=(8.6, 6), layout="constrained")
    route_panel, page_panel = figure.subplots(1, 2)
    draw_route(route_panel)
    page_panel.imshow(page_one(design()))
    page_panel.set(xticks=[], yticks=[])
    page_panel.spines[:].set_visible(True)
    return figure


def draw_route(panel: Axes) -> None:
    station = linefield.load_scenario(EXAMPLES / "converter-station.toml")
    x_m, y_m = np.meshgrid(np.arange(-595, 1200, 20), np.arange(-295, 3200, 20))
    points_m = np.column_stack([x_m.ravel(), y_m.ravel(), np.full(x_m.size, 2)])
    field = linefield.simulate(station.observing(frequencies_hz=[500e3], points_m=points_m.tolist()))
    level_db = field.to_frame()["h_dbua_m"].to_numpy().reshape(x_m.shape)
    colours = panel.contourf(x_m, y_m, level_db, levels=14)
    panel.plot(*station.line.route.corners_m.T, "s-", color=plotting.BLACK, mfc="white", lw=0.8)
    panel.set(aspect="equal", xlabel="x (m)", ylabel="y (m)", title="Computed at 500 kHz, 2 m above the ground")
    panel.grid(False)
    panel.figure.colorbar(colours, label="H (dBµA/m)")


def page_one(result: Assessment) -> np.ndarray:
    linefield.write_report(result, "report")
    subprocess.run(["pdftoppm", "-png", "-singlefile", "-r", "130", "report/report.pdf", "page"], check=True)
    return imread("page.png")


FIGURES = {
    "overview": overview,
    "predict": lambda: linefield.simulate(linefield.load_scenario("bipole.toml")).plot(),
    "sources": lambda: linefield.simulate(linefield.load_scenario(EXAMPLES / "corona-bipole.toml")).plot_sources(),
    "plan": lambda: linefield.plan(EXAMPLES / "plan.toml").plot(),
    "assess": lambda: linefield.assess("readings.csv", limit="limit.toml").plot(),
    "design": lambda: design().plot(),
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
                draw().savefig(HERE / f"{name}.png", dpi=150 if name == "overview" else 120)
        os.chdir(HERE)
