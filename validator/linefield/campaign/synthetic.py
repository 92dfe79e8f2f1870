"""Synthetic sweeps: a computed field with drift, noise, carriers and scatter. Never a measurement."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from linefield.model.scenario import Scenario
from linefield.solver.simulation import solve
from linefield.units import Floats

FOLDER = "synthetic"
"""In which the example keeps its sweeps."""
HUMP_DECADES = 0.04
"""The standard deviation of a hump's bell over the logarithm of frequency."""
LOOP_HZ = (9e3, 150e3, 1e6, 10e6, 30e6)
LOOP_DB_S_M = (-28.0, -30.5, -31.0, -31.8, -32.6)
_NOISE_RISE_DB_PER_DECADE = 4
_CARRIERS_BELOW_DB = 8
"""These two are against the trend of the field at the first distance."""


@dataclass(frozen=True)
class Disturbances:
    drift_db: float = 2.5
    """Standard deviation of the source's level from position to position."""
    scatter_db: float = 0.25
    noise_below_db: float = 36.0
    """How far the noise floor lies below the field at the first distance."""
    carriers_hz: Sequence[float] = (693e3, 1.422e6, 3.955e6)
    seed: int = 0
    shift_db: float = 0.0
    hump_db: float = 0.0
    hump_hz: float = 1e6
    """By how much the source has risen: at all frequencies, and further about one."""
    scatter_seed: int | None = None
    """For other scatter with the same drift."""


def sweep_name(distance_m: float, axis: str) -> str:
    return f"p{distance_m:04g}_{axis}.dat"


def synthetic_sweeps(scenario: Scenario, disturbances: Disturbances) -> dict[str, Floats]:
    """Receiver levels in dBµV by file name: three axes and a monitor per distance, and `noise.dat`."""
    rng = np.random.RandomState(disturbances.seed)
    other_rng = np.random.RandomState(disturbances.scatter_seed or 0)
    frequency_hz = np.array(scenario.observers.frequencies_hz)
    decades = np.log10(frequency_hz / 150e3)
    loop_db = np.interp(np.log(frequency_hz), np.log(LOOP_HZ), LOOP_DB_S_M)
    # A source spectrum that falls with frequency and has some ripple, 0.1 mA per ampere of the scenario.
    source_db = -80 - 14 * decades + 3 * np.sin(17 * decades)
    to_dbuv = source_db - loop_db + 120
    # Powers are in µV², and the signal is [frequency, distance, axis].
    signal = solve(scenario).components_a_m[0] ** 2 * 10 ** (to_dbuv / 10)[:, None, None]
    nearest_db = 10 * np.log10(signal[:, 0].sum(axis=1))
    trend_db = np.polyval(np.polyfit(decades, nearest_db, 1), decades)
    noise_db = trend_db - disturbances.noise_below_db + _NOISE_RISE_DB_PER_DECADE * (decades - decades.mean())
    noise = 10 ** (noise_db / 10)
    ambient = _carriers(frequency_hz, disturbances.carriers_hz, trend_db - _CARRIERS_BELOW_DB)
    signal = signal * 10 ** (_rise_db(frequency_hz, disturbances) / 10)[:, None, None]

    def reading(power: Floats) -> Floats:
        # The first generator draws in any case, so that the drift does not depend on `scatter_seed`.
        scatter_db = rng.normal(0, disturbances.scatter_db, len(power))
        if disturbances.scatter_seed is not None:
            scatter_db = other_rng.normal(0, disturbances.scatter_db, len(power))
        return np.asarray(10 * np.log10(power) + scatter_db)

    sweeps = {"noise.dat": reading(noise)}
    for column, distance_m in enumerate(scenario.observers.distances_m):
        state = 10 ** (rng.normal(0, disturbances.drift_db) / 10)
        for index, axis in enumerate("xyz"):
            sweeps[sweep_name(distance_m, axis)] = reading(state * signal[:, column, index] + noise + ambient)
        sweeps[sweep_name(distance_m, "monitor")] = reading(state * signal[:, 0].sum(axis=1))
    return sweeps


def _carriers(frequency_hz: Floats, carriers_hz: Sequence[float], level_db: Floats) -> Floats:
    """Their power, each at its nearest frequency."""
    power = np.zeros(len(frequency_hz))
    for carrier_hz in carriers_hz:
        if frequency_hz[0] <= carrier_hz <= frequency_hz[-1]:
            nearest = np.abs(frequency_hz - carrier_hz).argmin()
            power[nearest] = 10 ** (level_db[nearest] / 10)
    return power


def _rise_db(frequency_hz: Floats, disturbances: Disturbances) -> Floats:
    bell = np.exp(-((np.log10(frequency_hz / disturbances.hump_hz) / HUMP_DECADES) ** 2) / 2)
    return np.asarray(disturbances.shift_db + disturbances.hump_db * bell)


def receiver_export(frequency_hz: Sequence[float], level_dbuv: Floats) -> str:
    """A sweep in the layout of an R&S receiver, labelled as synthetic."""
    header = [
        "Type;SYNTHETIC - computed by linefield and not measured;",
        "Mode;Receiver;",
        "x-Unit;Hz;",
        "y-Unit;dBuV;",
        "RBW;9000;Hz",
        "TRACE 1:",
        "Trace Mode;CLR/WRITE;",
        "Detector;RMS;",
        f"Values;{len(level_dbuv)};",
    ]
    rows = [f"{hz:.0f};{level:.2f};" for hz, level in zip(frequency_hz, level_dbuv, strict=True)]
    return "\n".join([*header, *rows, ""])


def loop_table() -> str:
    header = ["# Synthetic: not the factor of any real loop", "Frequency (Hz),Antenna factor (dB(S/m))"]
    rows = [f"{hz:.0f},{factor}" for hz, factor in zip(LOOP_HZ, LOOP_DB_S_M, strict=True)]
    return "\n".join([*header, *rows, ""])
