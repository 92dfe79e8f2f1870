"""What a designer needs of predicted levels, as tables."""

from itertools import pairwise

import numpy as np
import pandas as pd

from linefield.assessment.limits.emissions import FILTER_BAND_EDGES_HZ
from linefield.assessment.limits.evidence import predicted, steps_between
from linefield.assessment.limits.verdict import LimitResult
from linefield.numerics.spans import Spans
from linefield.report.limit_tables import limit_table
from linefield.units import Flags

_COLUMNS = (
    "frequency_hz",
    "distance_m",
    "along_m",
    "height_m",
    "level",
    "limit",
    "unit",
    "margin_db",
    "filter_attenuation_db",
    "with_uncertainty_db",
    "x_m",
    "y_m",
    "antenna",
    "source_db",
    "transfer_db",
    "ranges_above_db",
    "ranges_below_db",
    "other_uncertainty_db",
    "level_without_filter",
    "reason",
    "is_finished",
    "corona_alone",
)


def filter_table(result: LimitResult) -> pd.DataFrame:
    """A row per frequency. Of several requirements, the one counts that needs most with the uncertainty."""
    if not predicted(result.evidence):
        return pd.DataFrame()
    table = limit_table(result.limit, result.evidence)[list(_COLUMNS)]
    table["smallest_margin_db"] = table.groupby("frequency_hz")["margin_db"].transform("min")
    neediest_first = table.loc[_spare_db(table).sort_values(kind="stable").index]
    return neediest_first.drop_duplicates("frequency_hz").sort_values("frequency_hz", ignore_index=True)


def _spare_db(table: pd.DataFrame) -> "pd.Series[float]":
    """Unlike `with_uncertainty_db`, it also ranks the rows that need no filter."""
    spare_db = table["margin_db"] - table["ranges_above_db"] - table["other_uncertainty_db"]
    return spare_db.mask(table["with_uncertainty_db"] > 0, -table["with_uncertainty_db"])


def gaps_after(result: LimitResult, table: pd.DataFrame) -> Flags:
    """For each row of `filter_table`, whether a curve through the rows breaks after it."""
    frequency_hz = table["frequency_hz"].to_numpy()
    steps = [steps_between(run.frequency_hz, run.joins_next, np.isfinite(run.level_db)) for run in result.evidence]
    return np.append(~Spans.joined(steps).contain((frequency_hz[:-1] + frequency_hz[1:]) / 2), True)


def band_table(table: pd.DataFrame) -> pd.DataFrame:
    """From `filter_table`: for each band its smallest margin, and the row that needs most with the uncertainty."""
    if table.empty:
        return pd.DataFrame()
    low_hz, high_hz = table["frequency_hz"].iloc[[0, -1]]
    edges_hz = [low_hz, *(edge_hz for edge_hz in FILTER_BAND_EDGES_HZ if low_hz < edge_hz < high_hz), high_hz]
    rows = []
    for from_hz, to_hz in pairwise(edges_hz):
        own = table[table["frequency_hz"].between(from_hz, to_hz)]
        if own.empty:
            continue
        worst = own.iloc[int(_spare_db(own).fillna(np.inf).argmin())]
        of_the_band = {
            "from_hz": from_hz,
            "to_hz": to_hz,
            "is_finished": bool(own["is_finished"].all()),
            "smallest_margin_db": own["smallest_margin_db"].min(),
        }
        rows.append(worst.to_dict() | of_the_band)
    return pd.DataFrame(rows)
