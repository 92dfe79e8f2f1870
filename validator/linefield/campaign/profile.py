"""A reduced campaign: the lateral profile."""

from dataclasses import dataclass
from enum import IntEnum
from itertools import groupby

import numpy as np
import pandas as pd

from linefield.campaign.loading import Campaign
from linefield.units import Flags, Floats, Indices

CLEAR_OF_NOISE_DB = 20.0
ABOVE_NOISE_DB = 2.0
"""(S+N)/N above which a level needs no correction, and above which it counts at all (SchuTSEV Anlage 3)."""


class Status(IntEnum):
    NOT_MEASURED = -1
    VALID = 0
    NOISE_CORRECTED = 1
    BELOW_NOISE = 2
    AMBIENT = 3


@dataclass(frozen=True, eq=False)
class Levels:
    """Arrays are [frequency, distance]."""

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


@dataclass(frozen=True, eq=False)
class Profile:
    campaign: Campaign
    frequency_hz: Floats
    distance_m: Floats
    levels: Levels
    """From all axes that were measured at each point."""
    here: Levels
    reference: Levels
    """Each point and its reference point, from the axes that both have."""
    reasons: tuple[str, ...]
    """Per frequency, why it is ambient; else empty."""
    drift_db: Floats
    """What the monitor added, as [frequency, distance]; NaN without one."""
    repeat_spread_db: float | None
    notes: tuple[str, ...]

    @property
    def reference_column(self) -> int:
        return int(np.flatnonzero(self.distance_m == self.campaign.reference_distance_m)[0])

    @property
    def attenuation_db(self) -> Floats:
        """NaN unless the point and its reference point are both usable."""
        both = self.here.usable & self.reference.usable
        return np.where(both, self.reference.h_dbua_m - self.here.h_dbua_m, np.nan)

    @property
    def detectors(self) -> set[str | None]:
        return {measurement.field.detector for measurement in self.campaign.measurements}

    @property
    def exclusions(self) -> dict[str, tuple[int, list[tuple[float, float]]]]:
        """By reason: how many frequencies are ambient, and the ends of each run of them."""
        found: dict[str, tuple[int, list[tuple[float, float]]]] = {}
        for reason, group in groupby(
            zip(self.reasons, self.frequency_hz.tolist(), strict=True), key=lambda pair: pair[0]
        ):
            if reason:
                run, (count, spans) = [frequency for _, frequency in group], found.get(reason, (0, []))
                found[reason] = count + len(run), [*spans, (run[0], run[-1])]
        return found

    def to_frame(self) -> pd.DataFrame:
        """A row per measured frequency and distance."""
        row, column = np.nonzero(self.levels.status != Status.NOT_MEASURED)
        statuses = np.array([status.name.lower() for status in Status if status >= 0], dtype=object)
        axes = np.array(["", "x", "y", "xy", "z", "xz", "yz", "xyz"], dtype=object)
        return pd.DataFrame(
            {
                "frequency_hz": self.frequency_hz[row],
                "distance_m": self.distance_m[column],
                "h_dbua_m": self.levels.h_dbua_m[row, column],
                "attenuation_db": self.attenuation_db[row, column],
                "status": statuses[self.levels.status[row, column]],
                "axes": axes[self.levels.axes[row, column] @ [1, 2, 4]],
                "noise_dbua_m": self.levels.noise_dbua_m[row, column],
                "drift_db": self.drift_db[row, column],
                "reason": np.array(self.reasons, dtype=object)[row],
                "provenance": self.campaign.provenance,
            }
        )
