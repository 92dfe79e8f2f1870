"""Results as tables."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from linefield.assessment.comparison.verdict import Outcome
from linefield.assessment.limits.points import Role
from linefield.assessment.limits.verdict import LimitResult
from linefield.campaign.loading import Campaign
from linefield.campaign.profile import Profile, Status
from linefield.findings import level_doubts_among
from linefield.formats.conditions import clock
from linefield.wording import sentence, worded

if TYPE_CHECKING:  # It would bring scipy, which `reduce` does not need.
    from linefield.assessment.comparison.analysis import Analysis


def profile_table(profile: Profile) -> pd.DataFrame:
    """A row per measured frequency and series. A rod's level is in a column of its own."""
    row, column = np.nonzero(profile.levels.status != Status.NOT_MEASURED)
    statuses = np.array([status.name.lower() for status in Status if status >= 0], dtype=object)
    axes = np.array(["", "x", "y", "xy", "z", "xz", "yz", "xyz"], dtype=object)
    series, rod = pd.DataFrame(profile.series), profile.is_rod[column]
    offset_db = np.array([one.output_offset_db for one in profile.series])[column]
    level, noise = (
        values[row, column] + offset_db for values in (profile.levels.h_dbua_m, profile.levels.noise_dbua_m)
    )
    table = {
        "frequency_hz": profile.frequency_hz[row],
        "distance_m": profile.distance_m[column],
        "h_dbua_m": np.where(rod, np.nan, level),
        "attenuation_db": profile.attenuation_db[row, column],
        "status": statuses[profile.levels.status[row, column]],
        "axes": axes[profile.levels.axes[row, column] @ [1, 2, 4]],
        "noise_dbua_m": np.where(rod, np.nan, noise),
        "drift_db": profile.drift_db[row, column],
        "reason": np.array([*worded(profile.mask_reasons), ""], dtype=object)[profile.masks[row]],
        "provenance": profile.campaign.provenance,
        "along_m": profile.points_m[column, 1],
        "height_m": profile.points_m[column, 2],
    }
    if rod.any():
        table |= {"e_dbuv_m": np.where(rod, level, np.nan), "noise_dbuv_m": np.where(rod, noise, np.nan)}
    for key, name in {
        "antenna": "antenna",
        "detector": "detector",
        "label": "series",
        "antenna_name": "antenna_name",
    }.items():
        if series[key].nunique() > 1 or (key == "antenna" and rod.any()):
            table[name] = series[key].to_numpy()[column]
    return _with_doubts(pd.DataFrame(table), profile.campaign)


def _with_doubts(table: pd.DataFrame, campaign: Campaign) -> pd.DataFrame:
    """So that a doubt still blocks a pass when the table is read again."""
    doubts = level_doubts_among(campaign.findings)
    return table.assign(doubt=sentence(doubts[0])) if doubts else table


def readings_table(campaign: Campaign) -> pd.DataFrame:
    """Every reading as it was read, with what its transducers add."""
    tables = []
    for m in campaign.measurements + campaign.off_measurements:
        trace, series = m.trace, m.series
        assert trace.unit is not None
        level = trace.unit.to_db(trace.level) + m.correction_db(trace.frequency_hz) + series.output_offset_db
        times = np.broadcast_to(trace.time_s, level.shape)
        columns = {
            "file": m.field.origin,
            "frequency_hz": trace.frequency_hz,
            **dict(zip(("distance_m", "along_m", "height_m"), series.place, strict=True)),
            "axis": m.axis,
            "antenna": series.antenna,
            "detector": trace.detector or "",
            "bandwidth_hz": trace.bandwidth_hz,
            "state": m.state,
            "series": series.label,
            "time": list(map(clock, times.tolist())) if np.isfinite(times).any() else "",
            "reading": trace.level,
            "reading_unit": trace.unit.name,
            "level": level,
            "unit": "dBuV/m" if series.antenna == "rod" else "dBuA/m",
            "provenance": campaign.provenance,
        }
        tables.append(pd.DataFrame(columns))
    return _with_doubts(pd.concat(tables, ignore_index=True), campaign)


def residual_table(result: "Analysis") -> pd.DataFrame:
    """The profile, with the simulation and each point's outcome."""
    measured, judgement = result.profile.levels.status != Status.NOT_MEASURED, result.judgement
    offset_db = [one.output_offset_db * result.case.observed.by_level for one in result.profile.series]
    return profile_table(result.profile).assign(
        simulated_db=(result.simulated_db + offset_db)[measured],
        residual_db=judgement.residual_db[measured],
        uncertainty_db=result.budget.expanded_db[measured],
        tolerance_db=judgement.tolerance_db[measured],
        outcome=np.array([outcome.name.lower() for outcome in Outcome])[judgement.outcome[measured]],
    )


def limit_table(result: LimitResult, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of a limit's points in the limit's unit: level = reading + correction - fall."""
    if rows.empty:
        return pd.DataFrame(columns=["frequency_hz", "level", "limit", "margin_db"])
    offset_db, unit = result.limit.offset_db, result.limit.unit
    in_field_units = offset_db * ~rows["from_receiver"]
    reading = rows["level_db"] + rows["fall_db"] - rows["correction_db"] + in_field_units
    table = rows[["frequency_hz", "distance_m", "along_m", "height_m", "detector"]].assign(
        time=[clock(time_s) for time_s in rows["time_s"].tolist()],
        reading=reading,
        reading_unit=np.where(rows["from_receiver"], "dBµV", unit),
        correction_db=rows["correction_db"] + offset_db - in_field_units,
        fall_db=rows["fall_db"],
        level=rows["level_db"] + offset_db,
        limit=rows["limit_db"] + offset_db,
        unit=unit,
        limit_distance_m=rows["limit_distance_m"],
        margin_db=rows["margin_db"],
        uncertainty_db=rows["uncertainty_db"],
        role=np.array([role.name.lower() for role in Role])[rows["role"]],
    )
    return table.assign(level_by_model=rows["model_db"] + offset_db) if "model_db" in rows else table


def filter_table(result: LimitResult) -> pd.DataFrame:
    """For predicted levels, a row per frequency. At a step of the limit the tighter side counts."""
    if "needed_db" not in result.points:
        return pd.DataFrame()
    rows = result.points.sort_values(["frequency_hz", "margin_db"]).drop_duplicates("frequency_hz", ignore_index=True)
    needed = {"filter_attenuation_db": rows["needed_db"], "with_uncertainty_db": rows["needed_with_uncertainty_db"]}
    columns = ["frequency_hz", "distance_m", "along_m", "height_m", "level", "limit", "unit", "margin_db"]
    return limit_table(result, rows)[columns].assign(**needed)
