"""One level from the repeats of a reading."""

import numpy as np
import pandas as pd

from linefield.campaign.settings import Statistic
from linefield.campaign.sweeps import power_mean_db
from linefield.units import Flags, Floats, Indices, Texts

MIN_REPEATS = 3
_SHARE = 0.8
_CONFIDENCE = 0.8


def of_repeats(levels_db: Floats, names: Texts, statistic: Statistic | None) -> tuple[Floats, Flags]:
    """Of levels [repeat, frequency] with their names: the statistic, and where there are too few for it."""
    has_too_few = np.zeros(levels_db.shape[1], dtype=bool)
    match statistic:
        case "mean":
            return power_mean_db(list(levels_db)), has_too_few
        case "median":
            return pd.DataFrame(levels_db).median().to_numpy(), has_too_few
        case "80/80":
            return _eighty_eighty(levels_db, names)
    return np.fmax.reduce(levels_db), has_too_few


def _eighty_eighty(levels_db: Floats, names: Texts) -> tuple[Floats, Flags]:
    """Mean + k·s in dB. Readings with one name are one repeat, with their highest level."""
    repeat, point = np.nonzero(np.isfinite(levels_db))
    read = pd.DataFrame({"point": point, "name": names[repeat, point], "level_db": levels_db[repeat, point]})
    read["unnamed"] = np.where(read["name"] == "", repeat, -1)
    repeats_db = read.groupby(["point", "name", "unnamed"])["level_db"].max()
    found = repeats_db.groupby("point").agg(["count", "mean", "std", "max"]).reindex(range(levels_db.shape[1]))
    count = found["count"].fillna(0).to_numpy(dtype=int)
    bound_db = found["mean"] + tolerance_factor(count.clip(min=MIN_REPEATS)) * found["std"]
    has_too_few = count < MIN_REPEATS
    return np.where(has_too_few, found["max"], bound_db), has_too_few


def tolerance_factor(count: Indices) -> Floats:
    """k, such that 80 % of a normal population lie below mean + k·s of a sample, with 80 % confidence.

    k = t(0.8; n - 1, z(0.8)·√n) / √n, where t is the quantile of the non-central t distribution (Owen 1963).
    """
    from scipy import special

    distinct, back = np.unique(count, return_inverse=True)
    root = np.sqrt(distinct)
    return np.asarray(special.nctdtrit(distinct - 1.0, special.ndtri(_SHARE) * root, _CONFIDENCE) / root)[back]
