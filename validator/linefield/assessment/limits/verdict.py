"""The verdict against a limit, for measured and predicted levels alike. It decides as ILAC-G8 does."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from linefield.assessment.limits.points import Role
from linefield.assessment.uncertainty import LevelBudget
from linefield.campaign.settings import LimitSettings
from linefield.findings import Doubt, Finding, alert, caution, most_severe_first, note
from linefield.standards.limits import Limit
from linefield.standards.rules import Rule

LimitVerdict = Literal["pass", "conditional pass", "conditional fail", "fail", "inconclusive"]
WORST_SHOWN = 10
_ONE_PEAK = 1.03
"""Frequencies within this ratio are one entry in the table of the worst."""


@dataclass(frozen=True, eq=False)
class LimitResult:
    limit: Limit
    settings: LimitSettings
    points: pd.DataFrame
    """As from `limit_points`, with `margin_db` and `uncertainty_db`. Levels are in dBµA/m."""
    worst: pd.DataFrame
    """The judged rows with the least margin, one for each peak."""
    budget: LevelBudget
    rule: Rule | None
    obstacles: tuple[Finding, ...]
    """What stands in the way of a pass, whatever the margin."""
    remarks: tuple[Finding, ...]
    doubts: tuple[Doubt, ...] = ()
    """Of the files that were read. They stand in the way of a pass too."""

    @property
    def guard_factor(self) -> float:
        return self.settings.guard_factor if self.settings.decision_rule == "guarded" else 0.0

    @cached_property
    def judged(self) -> pd.DataFrame:
        return judged_rows(self.points)

    @cached_property
    def verdict(self) -> LimitVerdict:
        rows = self.judged
        if rows.empty:
            return "inconclusive"
        # A fail must hold under every rule, and with the limit's own settings.
        guard, surely_over = (
            self.guard_factor * rows["uncertainty_db"],
            (rows["lenient_db"] - rows["limit_db"]).round(9),
        )
        if ((surely_over > guard) & ~rows["reads_high"]).any():
            return "fail"
        if (surely_over > 0).any():
            return "conditional fail"
        if self.obstacles or self.doubts or not self.margin_db >= 0:
            return "inconclusive"
        return "conditional pass" if (rows["margin_db"] < guard).any() else "pass"

    @property
    def exceeds(self) -> bool:
        return self.verdict in ("fail", "conditional fail")

    @property
    def margin_db(self) -> float:
        return float(self.worst["margin_db"].min()) if len(self.worst) else np.nan

    @property
    def frequency_hz(self) -> float:
        return float(self.worst["frequency_hz"].iloc[0]) if len(self.worst) else np.nan

    @property
    def headline(self) -> Finding:
        if self.worst.empty:
            return note("limit.nothing_judged")
        row = self.worst.iloc[0]
        return note(
            "limit.margin",
            margin_db=self.margin_db,
            frequency_hz=self.frequency_hz,
            distance_m=row["limit_distance_m"],
            uncertainty_db=row["uncertainty_db"],
        )

    @property
    def findings(self) -> list[Finding]:
        doubts = (alert("limit.doubt", doubt=found) for found in self.doubts)
        return most_severe_first((*doubts, *self.obstacles, *self._decided_elsewhere(), *self.remarks))

    def _decided_elsewhere(self) -> list[Finding]:
        """U differs from row to row, so the smallest margin need not be the one that decides."""
        if self.verdict not in ("fail", "conditional pass"):
            return []
        rows, sign = self.judged, 1 if self.verdict == "fail" else -1
        deciding = rows["margin_db"] + sign * self.guard_factor * rows["uncertainty_db"]
        if deciding[self.worst.index[0]] < 0:
            return []
        row = rows.iloc[deciding.argmin()]
        return [
            caution("limit.decided_at", **{key: row[key] for key in ("frequency_hz", "margin_db", "uncertainty_db")})
        ]

    @cached_property
    def coverage(self) -> float:
        """The share of the limit's band, on a logarithmic axis, that lies between judged frequencies."""
        grid_hz = np.geomspace(*self.limit.band_hz, 4001)
        covered, rows = np.zeros(len(grid_hz) + 1, dtype=int), self.points
        if len(rows):
            good, frequency_hz = (
                ((rows["role"] == Role.JUDGED) & ~rows["reads_low"]).to_numpy(),
                rows["frequency_hz"].to_numpy(),
            )
            steps = np.flatnonzero(
                good[:-1]
                & good[1:]
                & rows["joins_next"].to_numpy()[:-1]
                & (np.diff(frequency_hz) > 0)
                & (np.diff(rows["run"]) == 0)
            )
            np.add.at(covered, np.searchsorted(grid_hz, frequency_hz[steps] * (1 - 1e-9)), 1)
            np.add.at(covered, np.searchsorted(grid_hz, frequency_hz[steps + 1] * (1 + 1e-9)), -1)
        in_band = self.limit.covers(grid_hz)
        return float((np.cumsum(covered)[:-1] > 0)[in_band].sum() / max(in_band.sum(), 1))


def judged_rows(points: pd.DataFrame) -> pd.DataFrame:
    return points[(points["role"] == Role.JUDGED) & points["margin_db"].notna()] if len(points) else points


def worst_rows(points: pd.DataFrame) -> pd.DataFrame:
    rows = judged_rows(points)
    if rows.empty:
        return rows
    rows, chosen = rows.sort_values("margin_db", kind="stable"), list[int]()
    logs = np.log(rows["frequency_hz"].to_numpy())
    free = np.ones(len(rows), dtype=bool)
    while free.any() and len(chosen) < WORST_SHOWN:
        chosen.append(first := int(free.argmax()))
        free &= np.abs(logs - logs[first]) > np.log(_ONE_PEAK)
    return rows.iloc[chosen].copy()
