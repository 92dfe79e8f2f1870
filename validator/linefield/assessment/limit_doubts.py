"""Which of the reader's doubts stand in the way of a pass against a limit."""

import numpy as np
import pandas as pd

from linefield.campaign.loading import Campaign
from linefield.findings import Doubt, Gap, doubts_among
from linefield.standards.limits import Limit
from linefield.units import Flags

_FARTHER = 1.5
"""A position this much farther out is not one at the limit's distance, however that is counted."""


def blocking_doubts(campaign: Campaign, limit: Limit, points: pd.DataFrame) -> tuple[Doubt, ...]:
    """All of them, except that levels are missing where the verdict does not need any."""
    found = doubts_among((*campaign.findings, *limit.findings))
    if limit.distance_kind == "nearest":  # It counts its distance as those readings do.
        found = [one for one in found if one.code != "doubt.from_conductor"]
    return tuple(one for one in found if not one.gaps or _are_needed(one.gaps, campaign, limit, points).any())


def _are_needed(gaps: tuple[Gap, ...], campaign: Campaign, limit: Limit, points: pd.DataFrame) -> Flags:
    frequency_hz, distance_m = np.array(gaps, dtype=float).T
    needed = limit.covers(frequency_hz)
    for band in campaign.manifest.exclude:
        needed &= ~band.contains(frequency_hz)
    if points.empty:
        return needed
    # Far from the line, people leave out what is lost in the noise.
    for _, rows in points[~points["moved"]].groupby("distance_m"):
        read_at_m = rows["distance_m"].iloc[0]
        is_farther = distance_m * np.sign(read_at_m) > _FARTHER * abs(read_at_m)
        needed &= ~(is_farther & np.isin(frequency_hz, rows["frequency_hz"]))
    return needed
