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
    # Far from the line, people leave out what is lost in the noise. A gap without a distance is never excused so.
    at_the_limit = points[~points["moved"]]
    for read_at_m in at_the_limit["distance_m"].unique():
        read_hz = at_the_limit["frequency_hz"][at_the_limit["distance_m"] == read_at_m]
        is_same_side = np.sign(distance_m) == np.sign(read_at_m)
        is_farther = np.abs(distance_m) > _FARTHER * abs(read_at_m)
        needed &= ~(is_same_side & is_farther & np.isin(frequency_hz, read_hz))
    return needed
