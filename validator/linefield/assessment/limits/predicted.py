"""Judges a scenario's predicted levels against a limit, and finds the filter that they need."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from linefield.assessment.limits.contour import Contour
from linefield.assessment.limits.points import Role
from linefield.assessment.limits.verdict import LimitResult, worst_rows
from linefield.assessment.site import in_range, range_hz
from linefield.assessment.uncertainty import LevelBudget
from linefield.campaign.settings import LimitSettings, Term, UncertaintySettings
from linefield.campaign.sweeps import gaps_in
from linefield.errors import InputError
from linefield.findings import Finding, alert, caution, doubts_among, note, without_doubts
from linefield.model.idle_keys import idle_keys
from linefield.model.line import Line
from linefield.model.scenario import Scenario
from linefield.progress import Progress, part_of
from linefield.solver.cautions import image_range
from linefield.solver.spread import changes_db
from linefield.standards.limits import Limit, Segment
from linefield.units import SPEED_OF_LIGHT_M_S, Floats, format_band

_STEPS_PER_RESONANCE = 4


def judged_frequencies(scenario: Scenario, limit: Limit) -> Floats:
    """The observers', and within their span every one of the spectra and every corner of the limit."""
    asked = np.array(scenario.observers.frequencies_hz)
    listed = [np.array(spectrum.frequencies_hz) for source in scenario.sources for spectrum in source.all_spectra]
    if not asked.size and not listed:
        raise InputError(f"{scenario.origin}: give observers.frequencies_hz, or a source with a spectrum")
    low_hz, high_hz = (asked.min(), asked.max()) if asked.size else range_hz(scenario)
    further = np.concatenate([*listed, np.ravel([segment[:2] for segment in limit.segments])])
    frequency_hz = np.union1d(asked, further[(further >= low_hz) & (further <= high_hz) & in_range(scenario, further)])
    if not (frequency_hz := frequency_hz[limit.covers(frequency_hz)]).size:
        raise InputError(f"{scenario.origin}: no frequency lies within the limit's band, {format_band(*limit.band_hz)}")
    return frequency_hz


def judge_prediction(
    scenario: Scenario, limit: Limit, settings: LimitSettings, uncertainty: UncertaintySettings, progress: Progress
) -> LimitResult:
    terms, frequency_hz, tables = limit.terms, judged_frequencies(scenario, limit), []
    if terms.antenna == "rod" and not scenario.line.is_solved:
        raise InputError(f'{scenario.origin}: a limit for a rod needs the electric field, and so currents = "solved"')
    electric = scenario.line.is_solved and (terms.antenna == "rod" or (limit.electric and terms.antenna is None))
    distances_m = sorted({segment.distance_m or 0.0 for segment in limit.segments})
    for number, distance_m in enumerate(distances_m):
        segments = [segment for segment in limit.segments if segment.distance_m == distance_m]
        here_hz = frequency_hz[replace(limit, segments=tuple(segments)).covers(frequency_hz)]
        contour = Contour(distance_m, limit.distance_kind, terms.axes or "total", electric)
        if here_hz.size:
            levels = _levels(
                scenario,
                contour,
                here_hz,
                part_of(progress, number / len(distances_m), (number + 1) / len(distances_m)),
            )
            tables += [_against(levels, segment, limit, scenario) for segment in segments]
    points = pd.concat([table.assign(run=run) for run, table in enumerate(tables) if len(table)], ignore_index=True)

    stated = LevelBudget(uncertainty.coverage_factor, uncertainty.terms)
    # A pass must survive the top of the band, and a fail its bottom.
    spread_db = np.where(points["margin_db"] >= 0, points["above_db"], points["below_db"])
    points["uncertainty_db"] = spread_db + np.hypot(points["numerical_db"], stated.expanded_db)
    points["needed_db"] = (-points["margin_db"]).clip(lower=0)
    guarded_db = points["above_db"] + np.hypot(points["numerical_db"], stated.expanded_db)
    points["needed_with_uncertainty_db"] = (guarded_db - points["margin_db"]).clip(lower=0)
    worst = worst_rows(points)
    numerical = Term(
        name="numerical error",
        value_db=round(min(worst["numerical_db"].iloc[0] / stated.coverage_factor, 100), 3),
        distribution="normal",
    )
    budget = LevelBudget(stated.coverage_factor, (numerical, *stated.terms))
    obstacles = (
        [alert("predicted.reads_low", count=int(points["reads_low"].sum()))] if points["reads_low"].any() else []
    )
    remarks = *_remarks(scenario, limit, points, electric), *idle_keys(scenario), *without_doubts(limit.findings)
    doubts = tuple(doubts_among(limit.findings))
    return LimitResult(limit, settings, points, worst, budget, None, tuple(obstacles), remarks, doubts)


def _levels(scenario: Scenario, contour: Contour, frequency_hz: Floats, progress: Progress) -> pd.DataFrame:
    share, quiet = 0.3 if scenario.ranges.given else 1, part_of(None, 0, 1)
    found = contour.highest(scenario, frequency_hz, part_of(progress, 0, share))
    changes = changes_db(
        scenario, lambda site: contour.highest(site, frequency_hz, quiet, draft=True)[:, 0], part_of(progress, share, 1)
    )
    changes = np.zeros((1, len(frequency_hz))) if changes is None else changes
    table = pd.DataFrame(found, columns=["level_db", "numerical_db", "distance_m", "along_m", "height_m"])
    table[["distance_m", "along_m"]] = table[["distance_m", "along_m"]].round(1)
    return table.assign(
        frequency_hz=frequency_hz, above_db=changes.max(axis=0, initial=0), below_db=-changes.min(axis=0, initial=0)
    )


def _against(levels: pd.DataFrame, segment: Segment, limit: Limit, scenario: Scenario) -> pd.DataFrame:
    """With the columns that `limit_points` gives for readings."""
    rows = levels[segment.contains(levels["frequency_hz"].to_numpy())]
    frequency_hz = rows["frequency_hz"].to_numpy()
    limit_db, spectra = (
        limit.level_db(segment, frequency_hz),
        [one for source in scenario.sources for one in source.all_spectra],
    )
    grades = [segment.reads(one.detector or "", one.bandwidth_at(frequency_hz)) for one in spectra]
    reads = np.asarray(np.array(grades, dtype=bool).reshape(len(grades), 2, len(rows)).any(axis=0))
    resolved = np.diff(frequency_hz) <= _resolving_step_hz(scenario.line)
    return rows.assign(
        limit_db=limit_db,
        margin_db=(limit_db - rows["level_db"]).round(9),
        lenient_db=rows["level_db"],
        limit_distance_m=segment.distance_m,
        reads_low=reads[0],
        reads_high=reads[1],
        role=int(Role.JUDGED),
        joins_next=np.append(~gaps_in(frequency_hz) & resolved, False)[: len(rows)],
        detector="",
        time_s=np.nan,
        from_receiver=False,
        correction_db=0.0,
        fall_db=0.0,
        moved=False,
    )


def _resolving_step_hz(line: Line) -> float:
    """A wider step could pass over a resonance of the line."""
    if not (line.is_solved or line.end_reflection):
        return np.inf
    return SPEED_OF_LIGHT_M_S / (2 * (line.span_m if line.continues else line.length_m)) / _STEPS_PER_RESONANCE


def _remarks(scenario: Scenario, limit: Limit, points: pd.DataFrame, electric: bool) -> Iterator[Finding]:
    line, frequency_hz, observers = scenario.line, np.unique(points["frequency_hz"]), scenario.observers
    along_m = observers.points[:, 1] if observers.points_m else np.atleast_1d(observers.along_m)
    yield note("predicted.stretch", from_m=float(along_m.min()), to_m=float(along_m.max()))
    if (needed_db := points["needed_with_uncertainty_db"].max()) > 0:
        yield caution("predicted.filter", needed_db=points["needed_db"].max(), guarded_db=needed_db)
    if not scenario.ranges.given:
        yield caution("predicted.no_ranges")
    spectra = [spectrum for source in scenario.sources for spectrum in source.all_spectra]
    if not all(source.all_spectra for source in scenario.sources):
        yield caution("predicted.no_spectrum")
    if not all(spectrum.bandwidths_hz for spectrum in spectra):
        yield caution("predicted.no_bandwidth")
    if left := {f for spectrum in spectra for f in spectrum.frequencies_hz} - set(frequency_hz):
        yield caution("predicted.left_out", count=len(left), band=(min(left), max(left)))
    if limit.electric and not electric:
        yield note("predicted.from_magnetic")
    if np.diff(frequency_hz).max(initial=0) > (step_hz := _resolving_step_hz(line)):
        yield caution("predicted.wide_steps", step_hz=step_hz)
    places_m = points[["distance_m", "along_m", "height_m"]].to_numpy()
    yield from image_range(scenario, frequency_hz, places_m, places_m)
