"""A reduced campaign: the lateral profile."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from linefield.campaign.drift import Revisit
from linefield.campaign.loading import Campaign
from linefield.campaign.measurements import Series
from linefield.findings import Finding
from linefield.numerics.arrays import runs_of
from linefield.units import Flags, Floats, Indices

CLEAR_OF_NOISE_DB = 20.0
"""(S+N)/N above which a level needs no correction (SchuTSEV Anlage 3)."""
ABOVE_NOISE_DB = 2.0
"""(S+N)/N above which a level counts at all (SchuTSEV Anlage 3)."""

IN_OFF_SWEEP = 0
NOT_FALLING = 1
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
        typical_db = np.zeros(len(self.series))
        for column, drift_db in enumerate(self.drift_db.T):
            known_db = drift_db[np.isfinite(drift_db)]
            if known_db.size:
                typical_db[column] = abs(np.median(known_db))
        return typical_db

    @property
    def detectors(self) -> set[str | None]:
        return {measurement.field.detector for measurement in self.campaign.measurements}

    @property
    def exclusions(self) -> list[tuple[Finding, int, list[tuple[float, float]]]]:
        """Each reason, how many frequencies are ambient for it, and the ends of each run of them."""
        found = []
        for index, reason in enumerate(self.mask_reasons):
            masked = self.masks == index
            if masked.any():
                stretches_hz = [self.frequency_hz[run] for run in runs_of(masked)]
                ends_hz = [(float(stretch_hz[0]), float(stretch_hz[-1])) for stretch_hz in stretches_hz]
                found.append((reason, int(masked.sum()), ends_hz))
        return found
