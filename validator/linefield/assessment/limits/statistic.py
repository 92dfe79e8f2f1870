"""One level from the repeats of a reading."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from linefield.campaign.settings import Statistic
from linefield.units import Flags, Floats, Indices, Texts

MIN_REPEATS = 3
_SHARE = 0.8
_CONFIDENCE = 0.8


class Summary(NamedTuple):
    level_db: Floats
    has_too_few: Flags
    named_db: "pd.Series[float] | None" = None
    """The highest level of each named repeat, by point and name."""


def of_repeats(levels_db: Floats, names: Texts, statistic: Statistic | None) -> Summary:
    """Of levels and their names, as [repeat, frequency]. Those with one name are one repeat, with their highest."""
    count = levels_db.shape[1]
    if statistic in (None, "highest"):
        return Summary(np.fmax.reduce(levels_db), np.zeros(count, dtype=bool))
    repeat, point = np.nonzero(np.isfinite(levels_db))
    read = pd.DataFrame({"point": point, "name": names[repeat, point], "level_db": levels_db[repeat, point]})
    read["unnamed"] = np.where(read["name"] == "", repeat, -1)
    repeats_db = read.groupby(["point", "name", "unnamed"])["level_db"].max()
    named_db = read[read["name"] != ""].groupby(["point", "name"])["level_db"].max()
    return _summary(repeats_db, count, statistic)._replace(named_db=named_db)


def of_totals_db(axes: Sequence[Summary], statistic: Statistic | None) -> Floats:
    """The statistic of the totals of those named repeats that have every axis; NaN where none has."""
    count = len(axes[0].level_db)
    named_db = [axis.named_db for axis in axes if axis.named_db is not None]
    if len(axes) == 1 or len(named_db) < len(axes):
        return np.full(count, np.nan)
    side_by_side_db = pd.concat(named_db, axis=1, join="inner")
    totals = (10 ** (side_by_side_db / 10)).sum(axis=1)
    return _summary(pd.Series(10 * np.log10(totals.to_numpy()), totals.index), count, statistic).level_db


def _summary(repeats_db: "pd.Series[float]", count: int, statistic: Statistic | None) -> Summary:
    found = repeats_db.groupby("point").agg(["count", "mean", "median", "std", "max"]).reindex(range(count))
    nowhere = np.zeros(count, dtype=bool)
    if statistic == "median":
        return Summary(found["median"].to_numpy(), nowhere)
    if statistic == "mean":
        power = (10 ** (repeats_db / 10)).groupby("point").mean().reindex(range(count))
        return Summary(10 * np.log10(power.to_numpy()), nowhere)
    repeats = found["count"].fillna(0).to_numpy(dtype=int)
    bound_db = found["mean"] + tolerance_factor(repeats.clip(min=MIN_REPEATS)) * found["std"]
    has_too_few = repeats < MIN_REPEATS
    return Summary(np.where(has_too_few, found["max"], bound_db), has_too_few)


def tolerance_factor(count: Indices) -> Floats:
    """k, such that 80 % of a normal population lie below mean + k·s of a sample, with 80 % confidence.

    k = t(0.8; n - 1, z(0.8)·√n) / √n, where t is the quantile of the non-central t distribution (Owen 1963).
    """
    from scipy import special

    distinct, back = np.unique(count, return_inverse=True)
    root = np.sqrt(distinct)
    return np.asarray(special.nctdtrit(distinct - 1.0, special.ndtri(_SHARE) * root, _CONFIDENCE) / root)[back]
