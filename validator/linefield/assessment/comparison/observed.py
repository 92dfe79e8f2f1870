"""The quantity of a profile that the model is held against."""

from dataclasses import dataclass

import numpy as np

from linefield.campaign.profile import Profile, Status
from linefield.units import Flags, Floats


@dataclass(frozen=True, eq=False)
class Observed:
    """Arrays are [frequency, series]. A reference position is no evidence: its own zero proves nothing."""

    profile: Profile
    by_level: bool
    value_db: Floats
    """An attenuation, or a level in dBµA/m. It holds bounds too."""
    usable: Flags
    at_least: Flags
    at_most: Flags
    attempted: Flags

    @property
    def usable_db(self) -> Floats:
        return np.where(self.usable, self.value_db, np.nan)


def observe(profile: Profile) -> Observed:
    if profile.campaign.manifest.comparison.quantity == "level":
        levels = profile.levels
        bound = levels.status == Status.BELOW_NOISE
        return Observed(profile, True, levels.h_dbua_m, levels.usable, bound & False, bound, levels.usable | bound)
    here, there, counts = profile.here, profile.reference, ~profile.is_reference
    value_db = there.h_dbua_m - here.h_dbua_m
    return Observed(
        profile,
        False,
        value_db,
        counts & here.usable & there.usable,
        counts & (here.status == Status.BELOW_NOISE) & there.usable,
        counts & here.usable & (there.status == Status.BELOW_NOISE),
        counts & np.isfinite(value_db) & (here.status != Status.AMBIENT),
    )
