"""The emission plot: levels against a limit."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from linefield.assessment.limits.evidence import Evidence, Reason, having, predicted
from linefield.assessment.limits.verdict import LimitResult
from linefield.report.figures import plotting
from linefield.report.figures.measured_levels import draw_traces
from linefield.report.figures.plotting import BLACK, RED, Drawing, Legend, legend_below, panels
from linefield.report.figures.predicted_levels import draw_prediction
from linefield.report.figures.traces import detector_name, traces_of
from linefield.report.limit_tables import limit_table
from linefield.standards.limits import Limit, Requirement
from linefield.units import Flags, Floats
from linefield.wording import say

_LIMIT_POINTS = 300
_LIMIT_DASHES = ("-", "--", ":", "-.")
_GUARD_BAND: dict[str, Any] = {"color": RED, "alpha": 0.12, "linewidth": 0}
_HEIGHT_INCHES = 2.4
_FURTHER_PANEL_INCHES = 0.8


def draw_limit(result: LimitResult) -> Drawing:
    limit = result.limit
    groups = _requirements_by_panel(limit)
    height_inches = _HEIGHT_INCHES + _FURTHER_PANEL_INCHES * (len(groups) - 1)
    figure, axes = panels(len(groups), height_inches / len(groups), 1, sharex=True)

    of_the_limits: Legend = {}
    traces = {}
    for panel, requirements in zip(axes, groups, strict=True):
        evidence = [run for run in result.evidence if run.requirement in requirements]
        traces[panel] = traces_of(evidence)
        of_the_limits |= _draw_limit_lines(panel, result, requirements)
        draw_prediction(panel, evidence, limit)
        _mark_points_without_a_margin(panel, evidence, limit)
        worst = [point for point in result.worst[:1] if point.requirement in requirements]
        _draw_points(panel, worst, limit, marker="o", mfc="none", mec=BLACK, ms=10, label=say("figure_limit.worst"))
        panel.set_ylabel(say("figure.level", unit=limit.unit))
        panel.set_title(_title(requirements, is_one_of_several=len(groups) > 1), fontsize=8)
    # The traces come last: many of their lines share one entry of the legend, and their shade fixes the axis.
    of_the_rest = plotting.legend_of(axes)
    of_the_traces = draw_traces(traces, limit)

    axes[-1].set_xlabel(say("figure.frequency"))
    plotting.frequency_axis(axes[-1], limit.band_hz)
    plotting.draw_legend(figure, of_the_traces | of_the_limits | of_the_rest, 4)
    return figure, limit_table(limit, result.evidence)


def _requirements_by_panel(limit: Limit) -> list[list[Requirement]]:
    """Detectors whose limits hold at the same frequencies get a panel each, so that no level meets another's limit."""
    corners_hz = np.unique(limit.corners_hz)
    between_hz = np.sqrt(corners_hz[:-1] * corners_hz[1:])

    def holds(requirements: list[Requirement]) -> Flags:
        return np.isfinite(_tightest_db(requirements, between_hz))

    groups: list[list[Requirement]] = []
    for own in _by_detector(limit.requirements).values():
        with_room = [group for group in groups if not (holds(group) & holds(own)).any()]
        if with_room:
            with_room[0].extend(own)
        else:
            groups.append(own)
    return groups


def _tightest_db(requirements: Sequence[Requirement], frequency_hz: Floats) -> Floats:
    return np.asarray(np.fmin.reduce([requirement.level_db(frequency_hz) for requirement in requirements]))


def _by_detector(requirements: Sequence[Requirement]) -> dict[str | None, list[Requirement]]:
    groups = defaultdict(list)
    for requirement in requirements:
        groups[requirement.asked.detector].append(requirement)
    return groups


def _title(requirements: Sequence[Requirement], is_one_of_several: bool) -> str:
    distances_m = dict.fromkeys(requirement.distance_m for requirement in requirements)
    distances = [say("figure_limit.distance", distance_m=distance_m) for distance_m in distances_m]
    basis = say("figure_limit.basis", distances=distances)
    if not is_one_of_several:
        return basis
    any_detector = say("figure_limit.any_detector")
    detectors = [detector_name(one) if one else any_detector for one in _by_detector(requirements)]
    return say("figure_limit.panel", basis=basis, detectors=detectors)


def _limit_name(detector: str | None) -> str:
    return say("figure_limit.for_detector", detector=detector_name(detector)) if detector else say("figure.limit")


def _draw_limit_lines(panel: Axes, result: LimitResult, requirements: Sequence[Requirement]) -> Legend:
    """As they are defined: over their whole band, with each step upright."""
    limit = result.limit
    beside_hz = np.outer(limit.corners_hz, [1 - 1e-9, 1, 1 + 1e-9]).ravel()
    frequency_hz = np.union1d(beside_hz, np.geomspace(*limit.band_hz, _LIMIT_POINTS))
    all_detectors = list(_by_detector(limit.requirements))
    lines: Legend = {}
    for detector, own in _by_detector(requirements).items():
        level_db = _tightest_db(own, frequency_hz) + limit.offset_db
        dashes = _LIMIT_DASHES[all_detectors.index(detector) % len(_LIMIT_DASHES)]
        look: dict[str, Any] = {"color": RED, "lw": 1.8, "ls": dashes, "marker": "_", "zorder": 3.2}
        name = _limit_name(detector)
        lines[name] = plotting.draw_spectrum(panel, frequency_hz, level_db, label=name, rasterized=False, **look)
        _draw_guard_band(panel, result, frequency_hz, level_db)
    return lines


def _draw_guard_band(panel: Axes, result: LimitResult, frequency_hz: Floats, level_db: Floats) -> None:
    """A prediction has none that would hold at all frequencies."""
    guard_db = 0 if predicted(result.evidence) else result.guard_factor * result.budget.unmoved_db
    if guard_db:
        label = say("figure_limit.guard_band_unmoved") if result.moved_by else say("figure_limit.guard_band")
        panel.fill_between(frequency_hz, level_db - guard_db, level_db + guard_db, label=label, **_GUARD_BAND)


def _mark_points_without_a_margin(panel: Axes, evidence: Sequence[Evidence], limit: Limit) -> None:
    for reasons, marker, colour, label in (
        ((Reason.AMBIENT,), "x", "#555555", say("figure_limit.is_ambient")),
        ((Reason.EXCLUDED,), "1", "#555555", say("figure_limit.excluded")),
        ((Reason.AMBIENT_UNSETTLED, Reason.MUCH_AMBIENT), "+", BLACK, say("figure_limit.unsettled")),
        ((Reason.CONTRADICTED,), "*", BLACK, say("figure_limit.contradicted")),
    ):
        _draw_points(panel, having(evidence, *reasons), limit, marker=marker, color=colour, ms=4, mew=0.8, label=label)


def _draw_points(panel: Axes, runs: Sequence[Evidence], limit: Limit, **look: Any) -> None:
    if runs:
        frequency_hz = np.concatenate([run.frequency_hz for run in runs])
        level_db = np.concatenate([run.level_db for run in runs]) + limit.offset_db
        are_many = len(level_db) > plotting.MOST_VECTOR_POINTS
        panel.plot(frequency_hz, level_db, ls="none", rasterized=are_many, zorder=3.5, **look)


def draw_moved_levels(table: pd.DataFrame) -> Drawing:
    figure, (panel,) = panels(1, 2.7)
    for index, (method, rows) in enumerate(table.groupby("method", sort=False)):
        look = plotting.series(index, marked=len(rows) <= plotting.MOST_MARKERS)
        panel.plot(rows["frequency_hz"], rows["level"], label=plotting.legend_label(str(method)), **look)
    first = table.iloc[0]
    panel.set_xlabel(say("figure.frequency"))
    panel.set_ylabel(say("figure_limit.moved_to", distance_m=first["to_m"], unit=first["unit"]))
    plotting.frequency_axis(panel, table["frequency_hz"])
    legend_below(figure, [panel])
    return figure, table
