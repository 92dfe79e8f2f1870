"""The margin to a limit line at the limit's distance: a verdict apart from the model's."""

from dataclasses import dataclass

import numpy as np

from linefield.assessment.budget import Budget
from linefield.assessment.site import on_axes
from linefield.campaign.manifest import FileEntry
from linefield.campaign.named_files import CampaignFiles
from linefield.campaign.profile import Profile, Status
from linefield.campaign.settings import LimitSettings
from linefield.errors import InputError
from linefield.model.observers import MAX_FREQUENCY_HZ, MIN_FREQUENCY_HZ
from linefield.model.scenario import Scenario
from linefield.solver.simulation import solve
from linefield.units import FREE_SPACE_IMPEDANCE_DB, Flags, Floats, Indices, counted, format_frequency

_UNTESTED_MODEL_DB = 3.0
"""Standard uncertainty of moving a level, where the campaign has no residual to show it."""
_FCC_BANDS = ((9e3, 490e3, 2400e3, -1, 300), (490e3, 1705e3, 24000e3, -1, 30), (1705e3, 30e6, 30, 0, 30))
"""47 CFR 15.209: from, to, and the limit a·f^n in µV/m at a distance in m."""


@dataclass(frozen=True, eq=False)
class LimitLine:
    name: str
    rows: Indices
    """The profile's frequency for each entry. At the edge of two bands it has two, and the tighter decides."""
    level_dbua_m: Floats
    distance_m: Floats


@dataclass(frozen=True, eq=False)
class LimitResult:
    name: str
    verdict: str
    """pass, conditional pass, conditional fail, fail or inconclusive."""
    decision_rule: str
    summary: str
    margin_db: float
    frequency_hz: Floats
    distance_m: Floats
    limit_dbua_m: Floats
    level_dbua_m: Floats
    uncertainty_db: Floats
    notes: tuple[str, ...]


def fcc_15_209(frequency_hz: Floats) -> LimitLine:
    parts = []
    for low, high, factor, exponent, distance_m in _FCC_BANDS:
        rows = np.flatnonzero((frequency_hz >= low) & (frequency_hz <= high))
        level = 20 * np.log10(factor * frequency_hz[rows] ** exponent) - FREE_SPACE_IMPEDANCE_DB
        parts.append((rows, level, np.full(len(rows), float(distance_m))))
    rows, level, distance = (np.concatenate(column) for column in zip(*parts, strict=True))
    return LimitLine("FCC 47 CFR 15.209 (checked against its text)", rows, level, distance)


def load_limit(settings: LimitSettings, files: CampaignFiles, frequency_hz: Floats) -> LimitLine:
    """A table is interpolated in log frequency. At a step the tighter value holds."""
    if settings.file is None or settings.distance_m is None:
        return fcc_15_209(frequency_hz)
    traces = files.traces(FileEntry(file=settings.file, **settings.statements()))
    trace = traces[0]
    if len(traces) > 1 or trace.unit is None or trace.unit.kind != "field":
        raise InputError(
            f"{files.path(settings.file)}: a limit is one column of field strength, in dBµA/m, dBµV/m or dBpT"
        )
    keep = np.flatnonzero((trace.frequency_hz > 0) & np.isfinite(trace.level))
    keep = keep[:: 1 if trace.frequency_hz[0] <= trace.frequency_hz[-1] else -1]
    keep = keep[np.argsort(trace.frequency_hz[keep], kind="stable")]
    corners, values = trace.frequency_hz[keep], trace.unit.to_db(trace.level[keep])
    rows = np.flatnonzero((frequency_hz >= corners.min(initial=np.inf)) & (frequency_hz <= corners.max(initial=0)))
    sides = [
        np.interp(np.log(frequency_hz[rows]) + nudge, np.log(corners), values) for nudge in (-1e-12, 1e-12) if rows.size
    ]
    level = np.min(sides, axis=0) if sides else np.zeros(0)
    return LimitLine(
        settings.name or files.path(settings.file).name, rows, level, np.full(len(rows), settings.distance_m)
    )


def assess_limit(
    profile: Profile, site: Scenario, budget: Budget, model_error_db: float, line: LimitLine, settings: LimitSettings
) -> LimitResult:
    """Decides as in ILAC-G8. A level not measured at the limit's distance is moved there by the model."""
    levels, rows = profile.levels, line.rows
    column, found = _positions(profile, line)
    moved = found & (np.abs(profile.distance_m[column]) != line.distance_m)
    level = np.where(found, levels.h_dbua_m[rows, column], np.nan)
    level[moved] -= _fall_db(profile, site, rows[moved], column[moved], line.distance_m[moved])
    moving_db = moved * np.nan_to_num(model_error_db, nan=_UNTESTED_MODEL_DB)
    uncertainty = budget.coverage_factor * np.hypot(budget.level_db[rows, column], moving_db)
    guard = uncertainty * (settings.guard_factor if settings.decision_rule == "guarded" else 0)
    margin, is_bound = line.level_dbua_m - level, levels.status[rows, column] == Status.BELOW_NOISE
    partial_axes = not levels.axes[rows, column][found].all()
    verdict = _verdict(margin, guard, is_bound, partial_axes)

    counts = {
        "Moved to the limit's distance by the model": moved.sum(),
        "Ambient or unmeasured, and not judged": np.isnan(level).sum(),
        "Outside the limit line": len(profile.frequency_hz) - len(set(rows)),
    }
    notes = [f"{text}: {counted(count, 'frequency')}." for text, count in counts.items() if count]
    if partial_axes:
        notes.append("Not all three axes were measured, so the level may be too low to show a pass.")
    detectors = ", ".join(sorted(detector or "unknown" for detector in profile.detectors))
    notes.append(f"The detector was {detectors}; whether the limit asks for that one is not checked.")
    summary, least = "No usable level lies within the limit line's range.", np.nan
    if np.isfinite(margin).any():
        worst = int(np.nanargmin(np.where(is_bound & verdict.endswith("fail"), np.nan, margin)))
        least, frequency = float(margin[worst]), format_frequency(profile.frequency_hz[rows[worst]])
        summary = (
            f"The smallest margin is {least:+.1f} dB{' or more' if is_bound[worst] else ''}, at {frequency} "
            f"and {line.distance_m[worst]:g} m, with U = {uncertainty[worst]:.1f} dB."
        )
    rule = f"guard band w = {settings.guard_factor:g}·U" if settings.decision_rule == "guarded" else "simple acceptance"
    rule += " (ILAC-G8, from secondary sources)"
    return LimitResult(
        line.name,
        verdict,
        rule,
        summary,
        least,
        profile.frequency_hz[rows],
        line.distance_m,
        line.level_dbua_m,
        level,
        uncertainty,
        tuple(notes),
    )


def _positions(profile: Profile, line: LimitLine) -> tuple[Indices, Flags]:
    """For each entry of the line, the position to judge it by, and whether there is one.

    That is the usable one nearest in log distance. A bound serves for lack of any, or if it was read
    at the limit's distance and lies below the limit. Of two sides of the line the higher level counts.
    """
    level, bound = profile.levels.h_dbua_m[line.rows], profile.levels.status[line.rows] == Status.BELOW_NOISE
    gap = np.abs(np.log(np.abs(profile.distance_m).clip(min=1e-3) / line.distance_m[:, None]))
    settles = bound & (gap == 0) & (level < line.level_dbua_m[:, None])
    rank = np.select([profile.levels.usable[line.rows] | settles, bound], [gap, gap + 100], np.inf)
    best = rank.min(axis=1)
    return np.where(rank == best[:, None], level, -np.inf).argmax(axis=1), np.isfinite(best)


def _verdict(margin_db: Floats, guard_db: Floats, is_bound: Flags, partial_axes: bool) -> str:
    """A bound or a part of the field can settle the matter in one direction only."""
    if (~is_bound & (margin_db < -guard_db)).any():
        return "fail"
    if (~is_bound & (margin_db < 0)).any():
        return "conditional fail"
    if (margin_db < 0).any() or partial_axes or not np.isfinite(margin_db).any():
        return "inconclusive"
    return "conditional pass" if (margin_db < guard_db).any() else "pass"


def _fall_db(profile: Profile, site: Scenario, rows: Indices, columns: Indices, to_m: Floats) -> Floats:
    """The model's attenuation from each given point to the limit's distance on the same side."""
    if not rows.size:
        return np.zeros(0)
    from_m = profile.distance_m[columns]
    x_m, place = np.unique([from_m, np.copysign(to_m, from_m)], return_inverse=True)
    frequency_hz = profile.frequency_hz[rows].clip(MIN_FREQUENCY_HZ, MAX_FREQUENCY_HZ)
    power = solve(site.observing(frequencies_hz=frequency_hz, distances_m=x_m)).components_a_m[0] ** 2
    here, there = (
        on_axes(power[np.arange(len(rows)), index], profile.levels.axes[rows, columns])
        for index in place.reshape(2, -1)
    )
    return np.where(profile.frequency_hz[rows] <= MAX_FREQUENCY_HZ, 10 * np.log10(here / there), np.nan)
