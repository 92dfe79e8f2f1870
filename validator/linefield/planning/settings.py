"""The `[plan]` table of a scenario file, and the noise that it describes."""

from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field, field_validator

from linefield.errors import InputError
from linefield.formats.kinds import BACKGROUND, TRANSDUCER
from linefield.formats.spectra import TableEntry, read_table
from linefield.model.observers import Distance
from linefield.model.ranges import expand
from linefield.model.sections import Count, Number, Section
from linefield.quantities import format_band
from linefield.units import FREE_SPACE_IMPEDANCE_DB, Floats

MAX_POSITIONS = 60
AMBIENT_CLASSES = {
    "city": (76.8, 27.7),
    "residential": (72.5, 27.7),
    "rural": (67.2, 27.7),
    "quiet rural": (53.6, 28.6),
}
"""c and d of ITU-R P.372's man-made noise, Fa = c - d·log10(f/MHz), from the ITU's software."""
GALACTIC = (52.0, 23.0)
"""The same for galactic noise. The ionosphere may hold some of it back."""
Level = Annotated[Number, Field(ge=-200, le=200)]
Minutes = Annotated[Number, Field(gt=0, le=10_000)]


class PlanSettings(Section):
    loop_factor_db_s_m: Level = -30.0
    loop_factor: TableEntry | None = None
    """A table, in place of the one value."""
    receiver_noise_dbuv: Level = 0.0
    bandwidth_hz: Annotated[Number, Field(gt=0)] = 9000.0
    ambient: TableEntry = TableEntry(file="rural")
    """A class, or a measured spectrum of one axis."""
    reachable_m: tuple[Distance, ...] = ()
    """By default the observers' distances."""
    minutes: Minutes = 240.0
    minutes_per_visit: Minutes = 30.0
    positions: Annotated[Count, Field(ge=2, le=12)] = 5
    frequencies: Annotated[Count, Field(ge=3, le=60)] = 12

    @field_validator("reachable_m", mode="before")
    @classmethod
    def _as_list(cls, value: object) -> object:
        return expand(value, MAX_POSITIONS)

    @property
    def ambient_class(self) -> str | None:
        name = self.ambient.file.lower().replace("_", " ").replace("-", " ")
        return name if name in AMBIENT_CLASSES else None

    def paths(self, folder: Path) -> list[Path]:
        paths = []
        if self.loop_factor:
            paths.append(self.loop_factor.path(folder))
        if not self.ambient_class:
            paths.append(self.ambient.path(folder))
        return paths


def floor_db(settings: PlanSettings, folder: Path, frequency_hz: Floats) -> Floats:
    """The receiver's noise and the ambient together, on one axis, in dBµA/m."""
    receiver_db = settings.receiver_noise_dbuv + _loop_factor_db(settings, folder, frequency_hz)
    return added_in_power_db(receiver_db, _ambient_db(settings, folder, frequency_hz))


def added_in_power_db(first_db: Floats, second_db: Floats) -> Floats:
    return np.asarray(10 * np.log10(10 ** (first_db / 10) + 10 ** (second_db / 10)))


def _loop_factor_db(settings: PlanSettings, folder: Path, frequency_hz: Floats) -> Floats:
    table = settings.loop_factor
    if table is None:
        return np.full(len(frequency_hz), settings.loop_factor_db_s_m)
    known_hz, factor_db = loop_table(table, folder)
    return _interpolated_db(table.path(folder), known_hz, factor_db, frequency_hz)


def _ambient_db(settings: PlanSettings, folder: Path, frequency_hz: Floats) -> Floats:
    if settings.ambient_class:
        return _ambient_of_a_class_db(settings.ambient_class, frequency_hz, settings.bandwidth_hz)
    table = settings.ambient
    if not table.path(folder).exists():
        raise InputError(f"plan.ambient = {table.file!r}: is no file, and none of {', '.join(AMBIENT_CLASSES)}")
    known_hz, level_db, trace = read_table(table, folder, BACKGROUND, ("field",), "dBµA/m")
    # Noise grows with the bandwidth. A carrier does not, so a narrower one takes nothing off.
    widening = np.fmax(settings.bandwidth_hz / np.asarray(trace.bandwidth_hz), 1)
    return _interpolated_db(table.path(folder), known_hz, level_db + 10 * np.log10(widening), frequency_hz)


def _ambient_of_a_class_db(name: str, frequency_hz: Floats, bandwidth_hz: float) -> Floats:
    """Man-made and galactic noise, added in power, in dBµA/m.

    E = Fa + 20·log10(f/MHz) + 10·log10(B/Hz) - 95.5 dBµV/m is ITU-R P.372's, from memory.
    """
    decades = np.log10(frequency_hz / 1e6)
    noise_factor = sum(10 ** ((c - d * decades) / 10) for c, d in (AMBIENT_CLASSES[name], GALACTIC))
    field_dbuv_m = 10 * np.log10(noise_factor) + 20 * decades + 10 * np.log10(bandwidth_hz) - 95.5
    return np.asarray(field_dbuv_m - FREE_SPACE_IMPEDANCE_DB)


def loop_table(entry: TableEntry, folder: Path) -> tuple[Floats, Floats]:
    """Its frequencies, and the factor in dB(S/m)."""
    frequency_hz, factor_db, _ = read_table(entry, folder, TRANSDUCER, ("factor",), "dB(S/m)")
    return frequency_hz, factor_db


def _interpolated_db(path: Path, known_hz: Floats, known_db: Floats, frequency_hz: Floats) -> Floats:
    if frequency_hz.min() < known_hz[0] or frequency_hz.max() > known_hz[-1]:
        raise InputError(f"{path}: spans only {format_band(known_hz[0], known_hz[-1])}, and is not extrapolated")
    return np.asarray(np.interp(np.log(frequency_hz), np.log(known_hz), known_db))
