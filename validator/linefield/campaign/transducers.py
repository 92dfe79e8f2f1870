"""The chain of antenna, cable and preamplifier that turns a receiver's level into a field.

Inside a campaign every field is in dBµA/m. A rod's is its electric field over 377 Ω, and gets that back on output.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from linefield.campaign.manifest import TransducerEntry
from linefield.campaign.sweeps import Sweep
from linefield.errors import InputError
from linefield.findings import Doubt, Finding, caution, doubt, note
from linefield.formats.conditions import ANTENNA_WORDS, named
from linefield.formats.quantities import DECIBEL, Unit, fold, level_unit, unit_name
from linefield.formats.trace import Trace
from linefield.quantities import format_band
from linefield.units import Floats
from linefield.wording import own_name

_WHICH_FACTOR = 'state unit = "dB(S/m)" for a magnetic factor, or "dB(1/m)" for an electric one, 51.5 dB higher'
_NO_ANTENNA = r"cable|kabel|amp|verst|atten|dämpf|limiter|filter"
_LOSS = r"loss|verlust|d(?:ä|ae)mpf|attenuat|(?<![a-z])att(?![a-z])"
_CABLE = r"cable|kabel|coax|koax|(?<![a-z])rg.?\d"
_GAIN = r"gain|verst(?:ä|ae)rk"
_AMPLIFIER = rf"{_GAIN}|(?<![a-z])(?:pre.?)?amp|(?<![a-z])lna"
_AMPLIFIER_FILE = rf"{_GAIN}|(?<![a-z])(?:(?:pre.?)?amp(?:lifier)?|lna)(?![a-z])"
_LEAST_GAIN_DB = 3.0
_TRANSMISSION = r"transmission|transfer|(?:ü|ue)bertragung|response"
_PASSIVE_GAIN_DB = 0.5
"""What a measured cable may seem to gain by ripple and noise."""
_ALL_FREQUENCIES_HZ = (1e-3, 1e13)
_SAME_UNIT_DB = 0.01


@dataclass(frozen=True, eq=False)
class Transducer:
    origin: str
    name: str
    frequency_hz: Floats
    add_db: Floats
    unit: Unit
    linear_frequency: bool
    if_needed: bool = False
    is_assumed: bool = False

    @property
    def is_antenna(self) -> bool:
        return self.unit.kind == "factor"

    @property
    def is_rod(self) -> bool:
        names = f"{self.name} {PurePath(self.origin).stem}"
        return self.unit.electric and named(ANTENNA_WORDS, names) == "rod"

    @property
    def calibration(self) -> bytes:
        """Equal for two files that hold the same table."""
        return self.frequency_hz.tobytes() + self.add_db.tobytes()

    def at(self, frequency_hz: Floats) -> Floats:
        """The dB to add; NaN outside the table, which is never extrapolated."""
        low, high = self.frequency_hz[[0, -1]]
        inside = (frequency_hz >= low * (1 - 1e-9)) & (frequency_hz <= high * (1 + 1e-9))
        wanted = frequency_hz.clip(low, high)
        known = self.frequency_hz
        if not self.linear_frequency:
            wanted = np.log(wanted)
            known = np.log(known)
        return np.where(inside, np.interp(wanted, known, self.add_db), np.nan)


def constant_transducer(entry: TransducerEntry) -> Transducer:
    trace = Trace(np.array(_ALL_FREQUENCIES_HZ), np.full(2, entry.db), level_unit(entry.unit or "dB"))
    return to_transducer(trace, entry, own_name("input.constant_transducer", db=entry.db), findings=[])


def to_transducer(trace: Trace, entry: TransducerEntry, origin: str, findings: list[Finding]) -> Transducer:
    if entry.subtract is None and trace.subtract is not None:
        entry = entry.replace(subtract=trace.subtract)
    unit = _unit_of(trace, entry, origin)
    subtract = _is_subtracted(trace, unit, entry, origin)
    frequency_hz, values_db = _in_ascending_order(trace, origin)
    if subtract and trace.correction:
        raise InputError(f"{origin}: this table is subtracted, so list its correction as a transducer of its own")
    if subtract and entry.subtract is None:
        findings.append(note("transducer.subtracted").about(origin))
    transducer = Transducer(
        origin=origin,
        name=trace.name,
        frequency_hz=frequency_hz,
        add_db=(-values_db if subtract else values_db) + unit.offset_db,
        unit=unit,
        linear_frequency=trace.linear_frequency,
        if_needed=entry.if_needed,
        is_assumed=entry.assumed,
    )
    doubts: list[Doubt] = []
    if unit == DECIBEL:
        doubts += _doubts_about_a_gain(transducer, trace, entry, subtract)
        doubts += _doubts_about_a_loss(transducer, entry)
    if not entry.allow_empty:
        doubts += _doubts_about_holes(transducer, trace)
    findings += [found.about(origin) for found in doubts]
    return transducer


def _unit_of(trace: Trace, entry: TransducerEntry, origin: str) -> Unit:
    """An instrument's own table is in dB, and names the unit of its result."""
    unit = trace.unit
    yields = trace.yields
    if yields and yields != DECIBEL and yields.kind != "voltage":
        if unit and unit != DECIBEL and abs(unit.offset_db - yields.offset_db) > _SAME_UNIT_DB:
            raise InputError(f"{origin}: unit = {entry.unit!r} was stated, but the file gives {yields.name}")
        unit = replace(yields, kind="factor") if yields.kind == "field" else yields
    if unit is None or unit.kind not in ("factor", "ratio", "impedance"):
        raise InputError(f"{origin}: {unit_name(unit)} is a level; a transducer is in dB, dB(S/m), dB(1/m) or dBΩ")
    if unit == DECIBEL and entry.unit is None and re.search(r"antenn|wandlungs|\baf\b", fold(trace.name)):
        raise InputError(f"{origin}: {trace.name!r} does not say which antenna factor it is; {_WHICH_FACTOR}")
    return unit


def _in_ascending_order(trace: Trace, origin: str) -> tuple[Floats, Floats]:
    """The frequencies that have a value, and those values."""
    keep = np.flatnonzero((trace.frequency_hz > 0) & np.isfinite(trace.level))
    if not keep.size:
        raise InputError(f"{origin}: no value above 0 Hz")
    keep = keep[np.argsort(trace.frequency_hz[keep], kind="stable")]
    frequency_hz = trace.frequency_hz[keep]
    values = trace.level[keep]
    clashes = (np.diff(frequency_hz) == 0) & (np.diff(values) != 0)
    if clashes.any():
        raise InputError(f"{origin}: two different values at {frequency_hz[clashes.argmax()]:g} Hz")
    return frequency_hz, values


def _doubts_about_a_gain(
    transducer: Transducer, trace: Trace, entry: TransducerEntry, is_subtracted: bool
) -> Iterator[Doubt]:
    """Only an amplifier's table lowers the levels. Any other that does may have the wrong sign."""
    gain_db = -float(transducer.add_db.min())
    if gain_db <= _PASSIVE_GAIN_DB:
        return
    header = fold(transducer.name)
    names = fold(f"{header} {trace.titles} {PurePath(entry.file).stem}")
    says_loss = re.search(_LOSS, header)
    is_passive = says_loss or (re.search(f"{_LOSS}|{_CABLE}", names) and not re.search(_AMPLIFIER, names))
    may_be_s21 = re.search(f"{_GAIN}|{_TRANSMISSION}|s21|magnitude|betrag", f"{header} {fold(trace.titles)}")
    says_correction = re.search("corr|korr|fa[ck]tor", header)
    if (entry.subtract is None and is_passive) or (entry.subtract and says_loss):
        yield doubt("doubt.passive_gain", gain_db=gain_db)
    elif entry.subtract is None and may_be_s21 and not says_correction and not is_subtracted:
        yield doubt("doubt.negative_gain")


def _doubts_about_a_loss(transducer: Transducer, entry: TransducerEntry) -> Iterator[Doubt]:
    """An amplifier's table that raises all levels may hold its gain."""
    loss_db = float(transducer.add_db.min())
    is_named_an_amplifier = re.search(_AMPLIFIER_FILE, fold(PurePath(entry.file).stem))
    says_loss = re.search(_LOSS, fold(transducer.name))
    if is_named_an_amplifier and not says_loss and entry.subtract is None and loss_db > _LEAST_GAIN_DB:
        yield doubt("doubt.lossy_amplifier", loss_db=loss_db)


def _doubts_about_holes(transducer: Transducer, trace: Trace) -> Iterator[Doubt]:
    low, high = transducer.frequency_hz[[0, -1]]
    holes_hz = trace.frequency_hz[np.isnan(trace.level) & (trace.frequency_hz > low) & (trace.frequency_hz < high)]
    if holes_hz.size:
        yield doubt("doubt.hole", frequency_hz=float(holes_hz[0]))


def _is_subtracted(trace: Trace, unit: Unit, entry: TransducerEntry, origin: str) -> bool:
    header = fold(trace.name)
    highest_db = np.nanmax(trace.level)
    if re.search(r"(?<![a-z])s(11|22)(?!\d)|return.?loss|vswr", header):
        raise InputError(f"{origin}: {trace.name!r} is a reflection, and no transducer; a cable's loss is its S21")
    if trace.is_transmission or unit.kind == "impedance":
        if entry.subtract is False:
            raise InputError(f"{origin}: subtract = false was stated, but S21 and a transfer impedance are subtracted")
        return True
    is_s21 = re.search(r"(?<![a-z])s21(?!\d)", header) is not None
    says_loss = re.search(_LOSS, header) is not None
    if is_s21:
        sign_is_open = says_loss
    elif re.search(_TRANSMISSION, header) and not says_loss and unit == DECIBEL:
        # Above 0 dB it may be an amplifier's gain, or a loss under the wrong name.
        is_s21 = bool(highest_db <= _PASSIVE_GAIN_DB)
        sign_is_open = not is_s21
    else:
        sign_is_open = re.search(_GAIN, header) is not None
    if sign_is_open and highest_db > 0 and entry.subtract is None:
        raise InputError(
            f"{origin}: {trace.name!r} reads like a gain, but transducer tables are added; "
            "state subtract = true for a gain, or subtract = false if it is already a correction"
        )
    return is_s21 if entry.subtract is None else entry.subtract


def through(chain: Sequence[Transducer], sweep: Sweep, findings: list[Finding]) -> Sweep:
    """The sweep with every table added, where all of them cover it."""
    for transducer in chain:
        add_db = transducer.at(sweep.frequency_hz)
        low, high = transducer.frequency_hz[[0, -1]].tolist()
        inside = np.isfinite(add_db)
        if not inside.any():
            raise InputError(
                f"{sweep.origin}: no point is within {transducer.origin}, which covers {format_band(low, high)}"
            )
        if not inside.all():
            left_out = caution(
                "transducer.outside", count=int((~inside).sum()), table=transducer.origin, band=(low, high)
            )
            findings.append(left_out.about(sweep.origin))
        sweep = replace(sweep, level_db=sweep.level_db + add_db).part(inside)
    return sweep


def with_applied_table(trace: Trace, applied_unit: str | None, origin: str) -> Trace:
    """A receiver that has applied an antenna factor may still call the result dBµV."""
    applied = level_unit(applied_unit or "")
    unit = trace.unit
    if not (applied and unit and applied.kind == "factor" and unit.kind == "voltage"):
        return trace
    if not trace.applied_transducer:
        raise InputError(f"{origin}: applied_unit = {applied_unit!r} was stated, but the file names no transducer")
    return replace(trace, unit=unit.with_factor(applied))


def check_chain(origin: str, trace: Trace, chain: Sequence[Transducer], applied_unit: str | None) -> None:
    """Whether the chain makes a field of this trace, with nothing applied twice."""
    assert trace.unit is not None
    antennas = [transducer.origin for transducer in chain if transducer.is_antenna]
    if probes := [transducer.origin for transducer in chain if transducer.unit.kind == "impedance"]:
        raise InputError(f"{probes[0]}: a current probe gives a current and no field; list it with a monitor")
    if trace.unit.kind not in ("voltage", "field"):
        raise InputError(f"{origin}: {trace.unit.name} is neither a voltage nor a field; state the level's 'unit'")
    if trace.unit.kind == "field" and antennas:
        raise InputError(
            f"{origin}: {trace.unit.name} already includes an antenna factor, so {antennas[0]} would be applied twice; "
            "remove it, or give this reading transducers = []"
        )
    if trace.applied_transducer:
        _check_applied(origin, trace, chain, applied_unit)
    if trace.unit.kind == "voltage" and not antennas:
        raise InputError(
            f"{origin}: {trace.unit.name} is a receiver's level and needs an antenna factor, in dB(S/m) or dB(1/m), "
            "among the campaign's transducers, or in a column that is stated to be a correction"
        )


def _check_applied(origin: str, trace: Trace, chain: Sequence[Transducer], applied_unit: str | None) -> None:
    def plain(name: str) -> str:
        return re.sub(r"\W|_", "", fold(re.sub(r"\.\w{3,6}$", "", PurePath(name).name)))

    applied = {plain(name) for name in (trace.applied_transducer or "").split(", ")}
    opening = f"{origin}: the instrument has already applied {trace.applied_transducer!r}"
    way_out = 'state applied_unit = "dB(S/m)" or "dB(1/m)" if that is the antenna factor, and list no other'
    for transducer in chain:
        own_names = {plain(transducer.name), plain(transducer.origin)} - {""}
        if own_names & applied:
            raise InputError(f"{opening}, so {transducer.origin} would be applied twice; remove it, and {way_out}")
    is_voltage = trace.unit is not None and trace.unit.kind == "voltage"
    if is_voltage and applied_unit is None and not all(re.search(_NO_ANTENNA, name) for name in applied):
        raise InputError(f'{opening}, which must not be applied twice; {way_out}, or applied_unit = "dB" for a cable')
