"""The figures of the validation report."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from linefield.quantities import format_frequency
from linefield.report.figures import corona_law, plotting, real_lines, surveys, two_sources
from linefield.report.figures.plotting import (
    BAND,
    BLACK,
    BLUE,
    RED,
    Drawing,
    Picture,
    legend_below,
    panels,
    picture,
    series,
)
from linefield.solver.simulation import Simulation
from linefield.standards.paper_line import ASSUMED_SOILS_OHM_M
from linefield.studies import paper_line_studies as studies
from linefield.studies.benchmarks import MethodTiming
from linefield.studies.paper import ALLOWANCE_DB, NEAR_M, OUTLIER_DB, OUTLIER_HZ, STATED_MEANS
from linefield.studies.rule_studies import MARGIN_DB, STEPS_M
from linefield.studies.validation_run import ValidationRun
from linefield.verification.checks import CheckResult, limits
from linefield.verification.external import Differences

_KEYS = ["resistivity_ohm_m", "frequency_hz", "distance_m"]
_SMALLEST_ERROR = 1e-17
_PAPER_HZ = (10e3, 63.1e3, 251e3, 1e6, OUTLIER_HZ, 10e6)
"""The frequencies that are drawn. They include the two that the paper names."""
_BAR_WIDTH = 1.15
"""A stated mean reaches this factor to each side of its distance."""


def validation_figures(result: ValidationRun) -> dict[str, Picture]:
    pictures = {
        "overview": picture(draw_overview, result),
        "checks": picture(draw_checks, result.checks),
        "convergence": picture(_convergence, result),
        "paper-converter": picture(_paper_converter, result.paper.converter),
        "paper-corona": picture(_paper_corona, result.paper.corona),
        "image-error": picture(_image_error, result),
        "two-sources": picture(two_sources.draw_profiles, result.two_sources),
        "corona-law": picture(corona_law.draw_against_the_law, result.corona_law),
        "effects": picture(_effects, result),
        "measurement": picture(_measurement, result),
        "rules": picture(_rules, result),
        "benchmarks": picture(_benchmarks, result),
        "real-lines": picture(real_lines.draw_real_lines, result.real_lines),
        "surveys": picture(surveys.draw_statistics, result.surveys),
    }
    if result.surveys.points is not None:
        pictures["survey-points"] = picture(surveys.draw_points, result.surveys.points)
    return pictures


def _both_grounds(result: ValidationRun) -> pd.DataFrame:
    image = result.ground.image.to_frame()
    exact = result.ground.exact.to_frame()
    return image[_KEYS].assign(
        image_attenuation_db=image["attenuation_db"], exact_attenuation_db=exact["attenuation_db"]
    )


def draw_overview(result: ValidationRun) -> Drawing:
    figure, axes = panels(3, 2.3, sharey=True)
    measurement = result.published.measurement
    for index, (panel, rho) in enumerate(zip(axes, ASSUMED_SOILS_OHM_M, strict=True)):
        exact = result.ground.exact.attenuation_db[index]
        image = result.ground.image.attenuation_db[index]
        panel.fill_between(
            studies.DISTANCES_M,
            exact.min(axis=0),
            exact.max(axis=0),
            color=BLUE,
            alpha=0.35,
            lw=0,
            label="Exact ground",
        )
        panel.fill_between(
            studies.DISTANCES_M,
            image.min(axis=0),
            image.max(axis=0),
            facecolor="none",
            edgecolor=RED,
            hatch="//////",
            lw=0.6,
            label="Image ground (the paper's)",
        )
        panel.plot(
            [measurement.distance_m] * 2,
            measurement.attenuation_range_db,
            color=BLACK,
            lw=4,
            solid_capstyle="butt",
            label="Measured range (published)",
        )
        panel.set_title(f"{rho:g} Ωm")
        plotting.distance_axis(panel, studies.DISTANCES_M)
    axes[0].set_ylabel(f"Attenuation against {measurement.reference_distance_m:g} m (dB)")
    axes[0].invert_yaxis()
    legend_below(figure, axes)
    return figure, _both_grounds(result)


def draw_checks(checks: Sequence[CheckResult]) -> Drawing:
    figure, (panel,) = panels(1, 0.115 * len(checks))
    data = pd.DataFrame(map(asdict, checks))[["name", "error", "tolerance", "passed"]]
    rows = np.arange(len(data))
    # What lies off the axis is drawn just inside it, and a NaN at its upper end.
    tolerance = data["tolerance"].clip(lower=3 * _SMALLEST_ERROR)
    error = data["error"].fillna(1.0).clip(2 * _SMALLEST_ERROR, 1.0)
    panel.barh(rows, tolerance - _SMALLEST_ERROR, left=_SMALLEST_ERROR, height=0.7, label="Within tolerance", **BAND)
    passed = data["passed"].to_numpy(bool)
    if passed.any():
        panel.plot(error[passed], rows[passed], "o", color=BLUE, label="Measured error")
    if not passed.all():
        panel.plot(error[~passed], rows[~passed], "X", color=RED, label="Failed")
    panel.set(
        xscale="log",
        xlim=(_SMALLEST_ERROR, 2),
        ylim=(len(data) - 0.3, -0.7),
        xlabel="Error, in each check's own measure",
    )
    panel.set_yticks(rows, data["name"], fontsize=6.5)
    panel.grid(axis="y", visible=False)
    plotting.plain_log(panel.xaxis, "{:.0e}")
    legend_below(figure, [panel])
    return figure, data


def draw_differences(result: Differences) -> Drawing:
    figure, (panel,) = panels(1, 2.4)
    panel.axhspan(-result.tolerance_db, result.tolerance_db, label="Tolerance", **BAND)
    panel.plot(result.table["frequency_hz"], result.table["difference_db"], ".", color=BLUE, label="A point")
    panel.set(xlabel="Frequency", ylabel="Theirs less linefield (dB)")
    plotting.frequency_axis(panel, result.table["frequency_hz"])
    legend_below(figure, [panel])
    return figure, result.table


def _log_log(panel: Axes, title: str, x_label: str, y_label: str, y_style: str = "{:.0e}") -> None:
    panel.set(xscale="log", yscale="log", title=title, xlabel=x_label, ylabel=y_label)
    plotting.plain_log(panel.xaxis)
    plotting.plain_log(panel.yaxis, y_style)


def _convergence(result: ValidationRun) -> Drawing:
    figure, (left, right) = panels(2, 2.2)
    rows = []
    for index, (title, errors) in enumerate(result.limit_errors.items()):
        left.plot(np.array(limits.LENGTHS_M) / 1000, errors, label=title, **series(index))
        rows += [(title, length, error) for length, error in zip(limits.LENGTHS_M, errors, strict=True)]
    _log_log(left, "To the infinite line", "Line length (km)", "Difference, as a share of |H|")
    steps = np.array(limits.ELEMENTS_M)
    errors = result.dipole_sum_errors
    right.plot(steps, errors, "P", color=BLACK, markersize=5, label="Dipole sum")
    right.plot(steps, errors[-1] * (steps / steps[-1]) ** 2, color=plotting.GREY, lw=0.8, label="Second order")
    _log_log(right, "Dipole sum to the integral", "Element length (m)", "Difference, as a share of |H|")
    right.set_xticks(steps)
    rows += [("Dipole sum", step, error) for step, error in zip(steps, errors, strict=True)]
    legend_below(figure, [left, right], 3)
    return figure, pd.DataFrame(rows, columns=["series", "length_m", "relative_error"])


def _paper_converter(field: Simulation) -> Drawing:
    figure, axes = panels(3, 2.3, sharey=True)
    data = _draw_paper_profiles(axes, field)
    legend_below(figure, axes)
    return figure, data


def _paper_corona(field: Simulation) -> Drawing:
    figure, axes = panels(3, 2.3, sharey=True)
    data = _draw_paper_profiles(axes, field)
    axes[0].plot(NEAR_M, OUTLIER_DB, "*", color=BLACK, ms=7, label=f"The paper at {format_frequency(OUTLIER_HZ)}")
    legend_below(figure, axes)
    return figure, data


def _draw_paper_profiles(axes: list[Axes], field: Simulation) -> pd.DataFrame:
    observers = field.scenario.observers
    for panel, soil_ohm_m, attenuation_db in zip(axes, ASSUMED_SOILS_OHM_M, field.attenuation_db, strict=True):
        for index, frequency_hz in enumerate(_PAPER_HZ):
            profile_db = attenuation_db[observers.frequencies_hz.index(frequency_hz)]
            panel.plot(observers.distances_m, profile_db, label=format_frequency(frequency_hz), **series(index))
        for stated in STATED_MEANS:
            width_m = stated.distance_m / _BAR_WIDTH, stated.distance_m * _BAR_WIDTH
            allowed_db = stated.low_db - ALLOWANCE_DB, stated.high_db + ALLOWANCE_DB
            panel.fill_between(width_m, *allowed_db, label="The paper's means, with allowance", **BAND)
        panel.set_title(f"{soil_ohm_m:g} Ωm")
        plotting.distance_axis(panel, observers.distances_m)
    axes[0].set_ylabel(f"Attenuation against {observers.reference_distance_m:g} m (dB)")
    axes[0].invert_yaxis()
    return field.to_frame()[[*_KEYS, "h_dbua_m", "attenuation_db"]]


def _image_error(result: ValidationRun) -> Drawing:
    figure, axes = panels(3, 2.5, sharey=True)
    error = result.ground.error_db
    for panel, rho, values in zip(axes, ASSUMED_SOILS_OHM_M, np.abs(error), strict=True):
        grid = studies.DISTANCES_M, studies.FREQUENCIES_HZ, values
        filled = panel.contourf(
            *grid,
            levels=[0, 0.5, 1, 2, 3, 6, 10],
            colors=["#ffffff", "#eef4fa", "#cfe1f1", "#a6cae6", "#6aaad6", "#3583bd", "#0f5a9c"],
            extend="max",
        )
        panel.contour(*grid, levels=[1, 3], colors=[BLACK, RED], linestyles=["--", "-"], linewidths=1.1)
        panel.set_title(f"{rho:g} Ωm")
        panel.grid(visible=False)
        plotting.distance_axis(panel, studies.DISTANCES_M)
        plotting.frequency_axis(panel, studies.FREQUENCIES_HZ, vertical=True)
    axes[0].plot([], [], "--", color=BLACK, label="1 dB")
    axes[0].plot([], [], "-", color=RED, label="3 dB")
    figure.colorbar(filled, ax=axes, label="Error of the level (dB)", pad=0.02, format="%g")
    legend_below(figure, axes)
    return figure, result.ground.image.to_frame()[_KEYS].assign(image_less_exact_db=error.ravel())


def _effects(result: ValidationRun) -> Drawing:
    figure, axes = panels(len(result.effects), 1.55, 2, sharex=True, sharey=True)
    tables = []
    for number, (panel, effect) in enumerate(zip(axes, result.effects, strict=True)):
        profiles = {effect.without: effect.without_db, effect.with_it: effect.with_db}
        for index, (label, values_db) in enumerate(profiles.items()):
            panel.plot(studies.DISTANCES_M, values_db, label=label, **series(index))
            columns = {"distance_m": studies.DISTANCES_M, "attenuation_db": values_db}
            tables.append(pd.DataFrame({"feature": effect.feature, "case": label, **columns}))
        panel.set(title=effect.feature, ylabel="" if number % 2 else "Attenuation (dB)")
        panel.legend(loc="lower left")
        plotting.distance_axis(panel, studies.DISTANCES_M, label=number > 1)
    axes[0].invert_yaxis()
    return figure, pd.concat(tables)


def _measurement(result: ValidationRun) -> Drawing:
    figure, axes = panels(3, 1.9, sharey=True)
    measurement = result.published.measurement
    data = _both_grounds(result)
    data = data[data["distance_m"] == measurement.distance_m]
    for panel, (rho, rows) in zip(axes, data.groupby("resistivity_ohm_m"), strict=True):
        panel.axhspan(*measurement.attenuation_range_db, label="Measured range (published)", **BAND)
        panel.plot(rows["frequency_hz"], rows["exact_attenuation_db"], label="Exact ground", **series(0, False))
        panel.plot(rows["frequency_hz"], rows["image_attenuation_db"], label="Image ground", **series(1, False))
        panel.set(title=f"{rho:g} Ωm", xlabel="Frequency")
        plotting.frequency_axis(panel, studies.FREQUENCIES_HZ)
        panel.tick_params(axis="x", labelsize=7)
    axes[0].set_ylabel(f"Attenuation at {measurement.distance_m:g} m (dB)")
    legend_below(figure, axes)
    return figure, data


def _rules(result: ValidationRun) -> Drawing:
    soils = len(ASSUMED_SOILS_OHM_M)
    figure, axes = panels(soils * len(STEPS_M), 1.25, soils, sharex=True, sharey="row")
    tables = []
    for number, panel in enumerate(axes):
        step, soil = divmod(number, soils)
        from_m, to_m = STEPS_M[step]
        soil_ohm_m = ASSUMED_SOILS_OHM_M[soil]
        place = {"resistivity_ohm_m": soil_ohm_m, "from_m": from_m, "distance_m": to_m}
        panel.axhspan(-MARGIN_DB, MARGIN_DB, label=f"±{MARGIN_DB:g} dB", **BAND)
        for index, comparison in enumerate(result.rules):
            study = comparison.prescribed
            error = study.error_db[soil, :, step]
            panel.plot(studies.FREQUENCIES_HZ, error, label=study.rule.name, markevery=(index, 8), **series(index))
            columns = {"rule": study.rule.name, **place, "frequency_hz": studies.FREQUENCIES_HZ, "error_db": error}
            tables.append(pd.DataFrame(columns).dropna())
        panel.set(title=f"{soil_ohm_m:g} Ωm, {from_m:g} to {to_m:g} m", ylabel="" if soil else "Error (dB)")
        panel.set_xlabel("Frequency" if step == len(STEPS_M) - 1 else "")
        plotting.frequency_axis(panel, studies.FREQUENCIES_HZ)
        panel.tick_params(axis="x", labelsize=7)
    legend_below(figure, axes)
    return figure, pd.concat(tables)


def _benchmarks(result: ValidationRun) -> Drawing:
    figure, (methods, length, count) = panels(3, 2.3)
    benchmarks = result.benchmarks
    tables = [
        _draw_methods(methods, benchmarks.methods),
        _draw_cost(length, benchmarks.seconds_by_length_m, "length_m", "Cost against length", "Line length (m)"),
        _draw_cost(
            count, benchmarks.seconds_by_frequencies, "frequencies", "Cost against frequencies", "Number of frequencies"
        ),
    ]
    legend_below(figure, [methods, length])
    return figure, pd.concat(tables)


def _draw_methods(panel: Axes, methods: Sequence[MethodTiming]) -> pd.DataFrame:
    timings = pd.DataFrame(map(asdict, methods))
    for index, (name, rows) in enumerate(timings.groupby("method", sort=False)):
        panel.plot(rows["scan_seconds"], rows["error"], label=name, markersize=5, **series(index))
    for row in methods:
        point = row.scan_seconds, row.error
        panel.annotate(row.label, point, xytext=(5, 2), textcoords="offset points", fontsize=6.5)
    _log_log(panel, "Error against time", "Time for the scan (s)", "Error, as a share of |H|")
    panel.set_xticks([0.1, 10, 1000, 100_000], ["0.1", "10", "1e3", "1e5"])
    return timings


def _draw_cost(panel: Axes, seconds_by_size: dict[int, float], column: str, title: str, label: str) -> pd.DataFrame:
    sizes = np.array(list(seconds_by_size))
    seconds = np.array(list(seconds_by_size.values()))
    panel.plot(sizes, seconds, label="linefield", **series(0))
    panel.plot(sizes[-2:], seconds[-2] * sizes[-2:] / sizes[-2], color=plotting.GREY, lw=0.8, label="In proportion")
    _log_log(panel, title, label, "Time (s)", "{:g}")
    panel.set_ylim(seconds.min() / 4, seconds.max() * 8)
    return pd.DataFrame({"method": "linefield", column: sizes, "scan_seconds": seconds})
