"""Results as tables."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from linefield.assessment.comparison.verdict import Outcome
from linefield.campaign.loading import Campaign
from linefield.campaign.measurements import Measurement
from linefield.campaign.profile import Profile, Status
from linefield.findings import level_doubts_among
from linefield.formats.conditions import clock
from linefield.wording import in_english

if TYPE_CHECKING:  # It would bring scipy, which `reduce` does not need.
    from linefield.assessment.comparison.analysis import Analysis

_COLUMNS_OF_A_SERIES = {"antenna": "antenna", "detector": "detector", "label": "series", "antenna_name": "antenna_name"}
_AXES_BY_BITS = np.array(["", "x", "y", "xy", "z", "xz", "yz", "xyz"], dtype=object)
_BITS_OF_XYZ = [1, 2, 4]


def profile_table(profile: Profile) -> pd.DataFrame:
    """A row per measured frequency and series. A rod's level is in a column of its own."""
    row, column = np.nonzero(profile.levels.status != Status.NOT_MEASURED)
    statuses = np.array([status.name.lower() for status in Status if status >= 0], dtype=object)
    reasons = np.array([*map(in_english, profile.mask_reasons), ""], dtype=object)
    series = pd.DataFrame(profile.series)
    rod = profile.is_rod[column]
    offset_db = np.array([one.output_offset_db for one in profile.series])[column]
    level = profile.levels.h_dbua_m[row, column] + offset_db
    noise = profile.levels.noise_dbua_m[row, column] + offset_db
    table = {
        "frequency_hz": profile.frequency_hz[row],
        "distance_m": profile.distance_m[column],
        "h_dbua_m": np.where(rod, np.nan, level),
        "attenuation_db": profile.attenuation_db[row, column],
        "status": statuses[profile.levels.status[row, column]],
        "axes": _AXES_BY_BITS[profile.levels.axes[row, column] @ _BITS_OF_XYZ],
        "noise_dbua_m": np.where(rod, np.nan, noise),
        "drift_db": profile.drift_db[row, column],
        "reason": reasons[profile.masks[row]],
        "provenance": profile.campaign.provenance,
        "along_m": profile.points_m[column, 1],
        "height_m": profile.points_m[column, 2],
    }
    if rod.any():
        table |= {"e_dbuv_m": np.where(rod, level, np.nan), "noise_dbuv_m": np.where(rod, noise, np.nan)}
    for key, name in _COLUMNS_OF_A_SERIES.items():
        tells_something = series[key].nunique() > 1 or (key == "antenna" and rod.any())
        if tells_something:
            table[name] = series[key].to_numpy()[column]
    return _with_doubts(pd.DataFrame(table), profile.campaign)


def _with_doubts(table: pd.DataFrame, campaign: Campaign) -> pd.DataFrame:
    """So that a doubt still blocks a pass when the table is read again."""
    doubts = level_doubts_among(campaign.findings)
    return table.assign(doubt=in_english(doubts[0])) if doubts else table


def readings_table(campaign: Campaign) -> pd.DataFrame:
    """Every reading as it was read, with what its transducers add."""
    measurements = campaign.measurements + campaign.off_measurements
    tables = [_as_read(measurement).assign(provenance=campaign.provenance) for measurement in measurements]
    return _with_doubts(pd.concat(tables, ignore_index=True), campaign)


def _as_read(measurement: Measurement) -> pd.DataFrame:
    trace = measurement.trace
    series = measurement.series
    assert trace.unit is not None
    level = trace.unit.to_db(trace.level) + measurement.correction_db(trace.frequency_hz) + series.output_offset_db
    times = np.broadcast_to(trace.time_s, level.shape)
    columns = {
        "file": measurement.field.origin,
        "frequency_hz": trace.frequency_hz,
        "distance_m": series.distance_m,
        "along_m": series.along_m,
        "height_m": series.height_m,
        "axis": measurement.axis,
        "antenna": series.antenna,
        "detector": trace.detector or "",
        "bandwidth_hz": trace.bandwidth_hz,
        "state": measurement.state,
        "series": series.label,
        "time": list(map(clock, times.tolist())) if np.isfinite(times).any() else "",
        "reading": trace.level,
        "reading_unit": trace.unit.name,
        "level": level,
        "unit": "dBuV/m" if series.antenna == "rod" else "dBuA/m",
    }
    return pd.DataFrame(columns)


def residual_table(result: "Analysis") -> pd.DataFrame:
    """The profile, with the simulation and each point's outcome."""
    judgement = result.judgement
    measured = result.profile.levels.status != Status.NOT_MEASURED
    simulated_db = result.simulated_db
    if result.case.observed.by_level:
        simulated_db = simulated_db + [one.output_offset_db for one in result.profile.series]
    return profile_table(result.profile).assign(
        simulated_db=simulated_db[measured],
        residual_db=judgement.residual_db[measured],
        uncertainty_db=result.budget.expanded_db[measured],
        tolerance_db=judgement.tolerance_db[measured],
        outcome=np.array([outcome.name.lower() for outcome in Outcome])[judgement.outcome[measured]],
    )
