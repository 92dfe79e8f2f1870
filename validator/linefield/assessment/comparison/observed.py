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
    """Where a level is under the noise, so that the value is only a lower or an upper bound."""
    attempted: Flags

    @property
    def usable_db(self) -> Floats:
        return np.where(self.usable, self.value_db, np.nan)

    @property
    def fall_sign(self) -> int:
        """Which way the value moves when the field falls."""
        return -1 if self.by_level else 1


def observe(profile: Profile) -> Observed:
    return _levels_of(profile) if profile.by_level else _attenuations_of(profile)


def _levels_of(profile: Profile) -> Observed:
    levels = profile.levels
    is_under_the_noise = levels.status == Status.BELOW_NOISE
    return Observed(
        profile=profile,
        by_level=True,
        value_db=levels.h_dbua_m,
        usable=levels.usable,
        at_least=np.zeros_like(is_under_the_noise),
        at_most=is_under_the_noise,
        attempted=levels.usable | is_under_the_noise,
    )


def _attenuations_of(profile: Profile) -> Observed:
    here = profile.here
    reference = profile.reference
    counts = ~profile.is_reference
    value_db = reference.h_dbua_m - here.h_dbua_m
    return Observed(
        profile=profile,
        by_level=False,
        value_db=value_db,
        usable=counts & here.usable & reference.usable,
        at_least=counts & (here.status == Status.BELOW_NOISE) & reference.usable,
        at_most=counts & here.usable & (reference.status == Status.BELOW_NOISE),
        attempted=counts & np.isfinite(value_db) & (here.status != Status.AMBIENT),
    )
