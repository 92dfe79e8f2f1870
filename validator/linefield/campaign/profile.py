"""A reduced campaign: the lateral profile."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from linefield.campaign.drift import Revisit
from linefield.campaign.loading import Campaign
from linefield.campaign.measurements import Series
from linefield.findings import Finding
from linefield.units import Flags, Floats, Indices

CLEAR_OF_NOISE_DB = 20.0
ABOVE_NOISE_DB = 2.0
"""(S+N)/N above which a level needs no correction, and above which it counts at all (SchuTSEV Anlage 3)."""

IN_OFF_SWEEP, NOT_FALLING = 0, 1
"""The first two of a profile's `mask_reasons`. The user's exclusions follow."""


class Status(IntEnum):
    NOT_MEASURED = -1
    VALID = 0
    NOISE_CORRECTED = 1
    BELOW_NOISE = 2
    AMBIENT = 3


@dataclass(frozen=True, eq=False)
class Levels:
    """Arrays are [frequency, series]."""

    h_dbua_m: Floats
    """An upper bound where the status is BELOW_NOISE."""
    noise_dbua_m: Floats
    status: Indices
    axes: Flags
    """Which of x, y and z went into the level, on a last axis."""

    @property
    def usable(self) -> Flags:
        return np.asarray((self.status == Status.VALID) | (self.status == Status.NOISE_CORRECTED))

    @property
    def noise_share(self) -> Floats:
        """N/S in power; 0 where the noise is unknown or the level is not usable."""
        return np.where(self.usable, np.nan_to_num(10 ** ((self.noise_dbua_m - self.h_dbua_m) / 10)), 0.0)


@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    """Arrays are [frequency, series]. Levels are in dBµA/m, a rod's as its field over 377 Ω."""

    campaign: Campaign
    frequency_hz: Floats
    series: tuple[Series, ...]
    reference_column: Indices
    """For each series the one that it is referred to, which may be itself; -1 if there is none."""
    levels: Levels
    """From all axes that were measured at each point."""
    here: Levels
    reference: Levels
    """Each point and its reference point, from the axes that both have."""
    masks: Indices
    """Per frequency, why it is ambient: an index into `mask_reasons`, or -1."""
    mask_reasons: tuple[Finding, ...]
    source_lines: Flags
    """Per frequency, whether it is a spectral line of the source."""
    drift_db: Floats
    """What the monitor added; NaN without one."""
    repeat_spread_db: float | None
    revisits: tuple[Revisit, ...]
    findings: tuple[Finding, ...] = ()

    @cached_property
    def points_m(self) -> Floats:
        return np.array([series.place for series in self.series])

    @property
    def distance_m(self) -> Floats:
        return self.points_m[:, 0]

    @cached_property
    def is_rod(self) -> Flags:
        return np.array([series.antenna == "rod" for series in self.series])

    @property
    def by_level(self) -> bool:
        """Whether levels are compared, and not attenuations."""
        return self.campaign.manifest.comparison.quantity == "level"

    @property
    def is_reference(self) -> Flags:
        return np.asarray(self.reference_column == np.arange(len(self.series)))

    @property
    def attenuation_db(self) -> Floats:
        """NaN unless the point and its reference point are both usable."""
        both = self.here.usable & self.reference.usable
        return np.where(both, self.reference.h_dbua_m - self.here.h_dbua_m, np.nan)

    @property
    def typical_drift_db(self) -> Floats:
        """Per series, the size of the monitor's median correction; 0 without one."""
        return np.array(
            [abs(np.median(db[np.isfinite(db)])) if np.isfinite(db).any() else 0.0 for db in self.drift_db.T]
        )

    @property
    def detectors(self) -> set[str | None]:
        return {measurement.field.detector for measurement in self.campaign.measurements}

    @property
    def exclusions(self) -> list[tuple[Finding, int, list[tuple[float, float]]]]:
        """Each reason, how many frequencies are ambient for it, and the ends of each run of them."""
        found = []
        for index, reason in enumerate(self.mask_reasons):
            if (masked := self.masks == index).any():
                runs = np.flatnonzero(np.diff(masked, prepend=False, append=False)).reshape(-1, 2)
                runs[:, 1] -= 1
                found.append(
                    (reason, int(masked.sum()), [(low, high) for low, high in self.frequency_hz[runs].tolist()])
                )
        return found
