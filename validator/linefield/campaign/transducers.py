"""The chain of loop, cable and preamplifier that turns a receiver's level into dBµA/m."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from linefield.campaign.manifest import TransducerEntry
from linefield.campaign.sweeps import Sweep
from linefield.errors import InputError
from linefield.formats.quantities import DECIBEL, fold, level_unit
from linefield.formats.trace import Trace
from linefield.units import Floats, counted, format_band

_WHICH_FACTOR = 'state unit = "dB(S/m)" for a magnetic factor, or "dB(1/m)" for an electric one, 51.5 dB higher'


@dataclass(frozen=True, eq=False)
class Transducer:
    origin: str
    frequency_hz: Floats
    add_db: Floats
    is_antenna: bool


def constant_transducer(entry: TransducerEntry) -> Transducer:
    trace = Trace(np.array([1e-3, 1e13]), np.full(2, entry.db), level_unit(entry.unit or "dB"))
    return to_transducer(trace, entry, f"the transducer db = {entry.db:g}")


def to_transducer(trace: Trace, entry: TransducerEntry, origin: str) -> Transducer:
    unit, header = trace.unit, fold(trace.name)
    if trace.yields and trace.yields != DECIBEL and trace.yields.kind != "voltage":
        if unit != DECIBEL and unit and abs(unit.offset_db - trace.yields.offset_db) > 0.01:
            raise InputError(f"{origin}: unit = {entry.unit!r} was stated, but the file gives {trace.yields.name}")
        unit = replace(trace.yields, kind="factor") if trace.yields.kind == "field" else trace.yields
    if unit is None or unit.kind not in ("factor", "ratio"):
        raise InputError(f"{origin}: {unit and unit.name} is a level; a transducer is in dB, dB(S/m) or dB(1/m)")
    if unit == DECIBEL and entry.unit is None and re.search(r"antenn|wandlungs|\baf\b", header):
        raise InputError(f"{origin}: {trace.name!r} does not say which antenna factor it is; {_WHICH_FACTOR}")
    looks_like_gain = "s21" in header or (re.search("gain|verst(ä|ae)rk", header) and np.nanmax(trace.level) > 0)
    if looks_like_gain and entry.subtract is None:
        raise InputError(
            f"{origin}: {trace.name!r} reads like a gain, but transducer tables are added; "
            "state subtract = true for a gain, or subtract = false if it is already a correction"
        )
    keep = np.flatnonzero((trace.frequency_hz > 0) & np.isfinite(trace.level))
    if not keep.size:
        raise InputError(f"{origin}: no value above 0 Hz")
    keep = keep[np.argsort(trace.frequency_hz[keep], kind="stable")]
    frequency_hz, values = trace.frequency_hz[keep], trace.level[keep]
    if (clash := frequency_hz[1:][(np.diff(frequency_hz) == 0) & (np.diff(values) != 0)]).size:
        raise InputError(f"{origin}: two different values at {clash[0]:g} Hz")
    return Transducer(
        origin, frequency_hz, (-values if entry.subtract else values) + unit.offset_db, unit.kind == "factor"
    )


def to_field(sweep: Sweep, trace: Trace, chain: Sequence[Transducer], notes: list[str]) -> Sweep:
    """The sweep in dBµA/m. Tables are interpolated in log frequency and never extrapolated."""
    _check_chain(sweep.origin, trace, chain)
    if trace.applied_transducer and chain:
        notes.append(
            f"{sweep.origin}: the instrument has already applied {trace.applied_transducer!r}; "
            "make sure that it is not among the transducers too."
        )
    for transducer in chain:
        low, high = transducer.frequency_hz[[0, -1]]
        inside = (sweep.frequency_hz >= low * (1 - 1e-9)) & (sweep.frequency_hz <= high * (1 + 1e-9))
        if not inside.any():
            raise InputError(
                f"{sweep.origin}: no point is within {transducer.origin}, which covers {format_band(low, high)}"
            )
        if not inside.all():
            notes.append(
                f"{sweep.origin}: left out {counted((~inside).sum(), 'point')} outside "
                f"{transducer.origin} ({format_band(low, high)}); "
                "a table is never extrapolated."
            )
        sweep = sweep.part(inside)
        add_db = np.interp(np.log(sweep.frequency_hz), np.log(transducer.frequency_hz), transducer.add_db)
        sweep = replace(sweep, level_db=sweep.level_db + add_db)
    return sweep


def _check_chain(origin: str, trace: Trace, chain: Sequence[Transducer]) -> None:
    assert trace.unit is not None
    antennas = [transducer.origin for transducer in chain if transducer.is_antenna]
    if trace.unit.kind not in ("voltage", "field"):
        raise InputError(f"{origin}: {trace.unit.name} is neither a voltage nor a field; state the level's 'unit'")
    if trace.unit.kind == "field" and antennas:
        raise InputError(
            f"{origin}: {trace.unit.name} already includes an antenna factor, so {antennas[0]} would be applied twice; "
            "remove it, or give this reading transducers = []"
        )
    if trace.unit.kind == "voltage" and not antennas:
        raise InputError(
            f"{origin}: {trace.unit.name} is a receiver's level and needs an antenna factor, in dB(S/m) or dB(1/m), "
            "among the campaign's transducers"
        )
