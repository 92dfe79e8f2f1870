"""A small synthetic table of each kind, and what linefield makes of it."""

import functools
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import linefield

LIMIT = """name = "L"
unit = "dBuA/m"
segments = [{ from_hz = 150e3, to_hz = 3e6, level = 20, distance_m = 30, detector = "quasi-peak", bandwidth_hz = 9e3 }]
"""
SITE = """
line = { length_m = 300, conductors = [{ height_m = 20 }] }
observers = { frequencies_hz = [200e3, 500e3, 1200e3], distances_m = [30] }
"""
PERFECT_GROUND = 'ground = { model = "perfect" }\n'
SOURCE = 'sources = [{ kind = "converter", current_a = 1 }]\n'
PASSES = ("pass", "conditional pass")


def written(name, text):
    Path(name).write_text(text if text.endswith("\n") else f"{text}\n", encoding="utf-8")
    return name


def assessed(text, **keys):
    """Readings against a flat limit of 20 dBµA/m at 30 m."""
    return linefield.assess(written("r.csv", text), limit=written("limit.toml", LIMIT), **keys)


def against(limit_text, level=30, **terms):
    """One reading at 500 kHz against a limit's table."""
    readings = written("r.csv", f"Frequency (kHz),Distance (m),Level (dBuA/m)\n500,30,{level}")
    return linefield.assess(readings, limit={"file": written("l.csv", limit_text), "distance_m": 30, **terms})


def through(table_text, name="t.csv", **entry):
    """A field of 0 dBµA/m at 500 kHz, with a transducer."""
    transducers = [{"file": written(name, table_text), **entry}]
    return assessed("Frequency (kHz),Distance (m),Level (dBuA/m)\n500,30,0", transducers=transducers)


def spectrum(text, keys=""):
    source = f'sources = [{{ kind = "converter", current_a = 1, spectrum = {{ file = "s.csv"{keys} }} }}]'
    written("s.csv", text)
    return linefield.load_scenario(written("site.toml", SITE + PERFECT_GROUND + source)).sources[0].spectrum


def ground(text, keys=""):
    written("w.csv", text)
    site = f'{SITE}{SOURCE}ground = {{ sounding = {{ file = "w.csv"{keys} }} }}'
    return linefield.load_scenario(written("site.toml", site)).ground


@dataclass(frozen=True)
class Outcome:
    value: object
    passes: bool
    """For a kind without a verdict: that it was accepted."""


@dataclass(frozen=True)
class Example:
    """The first column leads each row, and the last has the values."""

    names: tuple[str, ...]
    units: tuple[str, ...]
    rows: tuple[tuple[float, ...], ...]
    read: Callable[[str], Outcome]
    worse: float
    """Added to the value of the second row, it turns a pass into a fail."""

    @property
    def headers(self):
        return [f"{name} ({unit})" for name, unit in zip(self.names, self.units, strict=True)]

    def cells(self, worse=False):
        rows = [list(row) for row in self.rows]
        if worse:
            rows[1][-1] += self.worse
        return [[f"{value:.10g}" for value in row] for row in rows]

    def outcome(self, lines):
        """None for a refusal."""
        try:
            return self.read("\n".join(";".join(line) for line in lines))
        except linefield.InputError:
            return None


def _verdict(result):
    return Outcome(round(result.margin_db, 6), result.verdict in PASSES)


def _results(text):
    result = linefield.check_results(written("site.toml", SITE + PERFECT_GROUND + SOURCE), written("h.csv", text))
    return Outcome(result.passed, result.passed)


@functools.cache
def examples():
    site = linefield.Scenario(**tomllib.loads(SITE + PERFECT_GROUND + SOURCE))
    computed = linefield.simulate(site).to_frame()
    return {
        "field book": Example(
            ("Frequency", "Distance", "Level"),
            ("kHz", "m", "dBuA/m"),
            ((200, 30, 5.5), (500, 30, 7.25), (1200, 30, 4.5)),
            lambda text: _verdict(assessed(text)),
            worse=25,
        ),
        "limit": Example(
            ("Frequency", "Limit"),
            ("kHz", "dBuA/m"),
            ((200, 46.5), (500, 44.25), (1200, 42.5)),
            lambda text: _verdict(against(text)),
            worse=-25,
        ),
        "transducer": Example(
            ("Frequency", "Loss"),
            ("kHz", "dB"),
            ((200, 1.5), (500, 2.25), (1200, 3.5)),
            lambda text: _verdict(through(text)),
            worse=30,
        ),
        "spectrum": Example(
            ("Frequency", "Current"),
            ("kHz", "dBuA"),
            ((200, 61.5), (500, 52.25), (1200, 43.5)),
            lambda text: Outcome(np.round(spectrum(text).values, 12).tolist(), True),
            worse=25,
        ),
        "sounding": Example(
            ("Spacing", "Resistivity"),
            ("m", "Ohm m"),
            ((1.5, 1200), (3, 1250), (6, 1190), (12, 1220)),
            lambda text: Outcome(round(ground(text, ", layers = 1").layers[0].resistivity_ohm_m, 1), True),
            worse=500,
        ),
        "results": Example(
            ("Frequency", "Distance", "H"),
            ("kHz", "m", "dBuA/m"),
            tuple((row.frequency_hz / 1e3, 30, round(row.h_dbua_m, 2)) for row in computed.itertuples()),
            _results,
            worse=3,
        ),
    }
