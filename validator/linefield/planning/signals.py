"""The levels that a site's sources give along a profile, and the noise that they must stand out of."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from linefield.assessment.site import OVER_MICRO_DB, powers_at, range_hz
from linefield.engines.even.scan import COARSE
from linefield.engines.even.source import EvenSource
from linefield.engines.kept import Solutions
from linefield.ground.selection import surfaces_of
from linefield.model.scenario import Scenario
from linefield.model.sources import Converter
from linefield.planning.settings import added_in_power_db
from linefield.progress import Progress
from linefield.units import Flags, Floats, Indices

OF_CORONA = "µA/√m"
"""The unit of the drive where even corona is the only source: that of its excitation function."""
_DETUNING = 0.005
_LEAST_POWER = 1e-40
"""In (A/m)². It keeps the level of no field finite."""


@dataclass(frozen=True, eq=False)
class Signals:
    """Levels are those of the total field, in dBµA/m."""

    frequency_hz: Floats
    distances_m: Floats
    level_db: Floats
    """As [frequency, distance]."""
    detuned_db: Floats
    """The same, slightly off each frequency. A slightly other line would give these."""
    noise_db: Floats
    """At each frequency."""

    @classmethod
    def of(
        cls, site: Scenario, frequency_hz: Floats, distances_m: Floats, noise_db: Floats, progress: Progress | None
    ) -> Self:
        lower_hz = frequency_hz * (1 - _DETUNING)
        detuned_hz = np.where(lower_hz < range_hz(site)[0], frequency_hz * (1 + _DETUNING), lower_hz)
        points_m = site.observing(distances_m=distances_m).observers.points
        is_rod = np.zeros(len(points_m), dtype=bool)
        power, _ = powers_at(site, np.append(frequency_hz, detuned_hz), points_m, is_rod, progress=progress)
        both_db = 10 * np.log10(np.maximum(power.sum(axis=-1), _LEAST_POWER)) + OVER_MICRO_DB
        level_db, detuned_db = np.split(both_db, 2)
        return cls(frequency_hz, distances_m, level_db, detuned_db, noise_db)

    @property
    def snr_db(self) -> Floats:
        return self.level_db - self.noise_db[:, None]

    def at_frequencies(self, rows: Indices) -> Self:
        return replace(
            self,
            frequency_hz=self.frequency_hz[rows],
            level_db=self.level_db[rows],
            detuned_db=self.detuned_db[rows],
            noise_db=self.noise_db[rows],
        )

    def at_distances(self, distances_m: Floats | list[float]) -> Self:
        columns: Flags = np.isin(self.distances_m, distances_m)
        return replace(
            self,
            distances_m=self.distances_m[columns],
            level_db=self.level_db[:, columns],
            detuned_db=self.detuned_db[:, columns],
        )

    def raised(self, gain_db: Floats) -> Self:
        """With a source that is stronger by this much at each frequency."""
        return replace(self, level_db=self.level_db + gain_db[:, None], detuned_db=self.detuned_db + gain_db[:, None])


def needed_drive(site: Scenario, signals: Signals, wanted_snr_db: float) -> tuple[Floats, str]:
    """At each frequency, for that ratio at every distance of `signals`; and its unit."""
    size, unit = _source_size(site, signals.frequency_hz)
    has_both = site.even_sources and site.placed_sources
    snr_db = _over_noise_and_corona_db(site, signals) if has_both else signals.snr_db
    return size * 10 ** ((wanted_snr_db - snr_db.min(axis=1)) / 20), unit


def _over_noise_and_corona_db(site: Scenario, signals: Signals) -> Floats:
    """Of the sources that a stronger drive would raise, as [frequency, distance]."""

    def level_db(part: Scenario) -> Floats:
        return Signals.of(part, signals.frequency_hz, signals.distances_m, signals.noise_db, progress=None).level_db

    driven_db = level_db(site.replace(sources=site.placed_sources))
    corona_db = level_db(site.replace(sources=site.even_sources))
    return driven_db - added_in_power_db(corona_db, signals.noise_db[:, None])


def _source_size(site: Scenario, frequency_hz: Floats) -> tuple[Floats, str]:
    """The first source's largest voltage or current. All others but even corona are scaled with it."""
    if not site.placed_sources:
        even = EvenSource.of(site, site.even_sources[0], surfaces_of(site.ground)[0], COARSE, Solutions())
        return 1e6 * np.sqrt(even.strongest_squared(frequency_hz)), OF_CORONA
    source = site.placed_sources[0]
    if isinstance(source, Converter) and (drives := source.voltages_v or source.currents_a):
        name = max(drives, key=lambda name: abs(drives[name]))
        unit = "V" if source.voltages_v else "A"
        return abs(drives[name]) * source.gain(frequency_hz, name), unit
    return source.current_a * source.gain(frequency_hz), "A"
