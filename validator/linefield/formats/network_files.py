"""An impedance or a filter from a file: Touchstone, or a table with R and X or with magnitude and phase."""

from pathlib import Path
from typing import Any

import numpy as np

from linefield.formats.instruments import touchstone
from linefield.formats.quantities import hertz_per_unit, ohms_per_unit
from linefield.formats.refusal import refuse_doubts
from linefield.formats.sheet import read_sheet
from linefield.formats.tables import cells, extras
from linefield.formats.tables.account import close
from linefield.formats.tables.entries import NamedTable
from linefield.formats.tables.roles import Kind, Role, phrase, words_of
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import DEGREES, FREQUENCY, FREQUENCY_HINT, TIME
from linefield.units import Complexes, Floats

_OHM = r"[km]?(?:ω|ohms?)"
_OF_Z = rf"z|zin|imped(?:ance|anz)|series|part|{_OHM}"
RESISTANCE = Role("resistance", r"resistance|rs?|re|real|realteil|(?:wirk)?widerstand", _OF_Z)
REACTANCE = Role("reactance", r"reactance|j?xs?|im|imag|imaginary|imaginaerteil|blindwiderstand|reaktanz", _OF_Z)
MAGNITUDE = Role("magnitude", r"magnitude|mag|abs|modulus|betrag|z|zin|imped(?:ance|anz)|scheinwiderstand", _OHM)
PHASE = Role("phase", r"phase|phasenwinkel|angle|winkel|arg|theta|phi|[θφ]", rf"z|zin|impedance|rad|{DEGREES}")
IMPEDANCE = Kind(
    name="table of impedances",
    first_column=(FREQUENCY,),
    first_column_hint=FREQUENCY_HINT,
    roles=(RESISTANCE, REACTANCE, MAGNITUDE, PHASE),
    extras=(*extras.OF_ANY_TABLE, TIME),
    example=(
        "an impedance is a one-port Touchstone file, or a table with 'Frequency (Hz)' and either 'R (Ohm)' and "
        "'X (Ohm)', or 'Magnitude (Ohm)' and 'Phase (deg)'"
    ),
)
_NAMES_AN_IMPEDANCE = r"[rxz]s?|jx|zin|resistance|reactance|imped(?:ance|anz)|\w*widerstand|reaktanz"
"""Other headers, such as 'Real', may be of a reflection or an admittance. They need their unit."""
_FORMS_AGREE = 0.02
_OPEN = 1e-12
"""Keeps a reflection of exactly 1 finite."""


class NetworkEntry(NamedTable):
    frequency_unit: str | None = None


def read_impedance(path: Path, entry: NetworkEntry) -> dict[str, Any]:
    """The keys of an `ImpedanceTable`."""
    sheet = read_sheet(path, entry.sheet)
    if touchstone.recognises(sheet):
        entry.require_no_table_keys(path, "a Touchstone file")
        frequency_hz, scattering, (reference_ohm,) = touchstone.scattering(sheet, ports=1)
        reflection = scattering[:, 0, 0]
        impedance_ohm = reference_ohm * (1 + reflection) / (1 - reflection + _OPEN)
    else:
        table = entry.opened(sheet, IMPEDANCE)
        frequency_hz, impedance_ohm = _from_table(table)
        refuse_doubts(path, close(table).findings)
    return _as_keys(path, frequency_hz, "impedance_ohm", impedance_ohm)


def read_two_port(path: Path, entry: NetworkEntry) -> dict[str, Any]:
    """The keys of a `TwoPortTable`."""
    sheet = read_sheet(path, entry.sheet)
    if not touchstone.recognises(sheet):
        raise sheet.error(None, "a filter's file should be a two-port Touchstone file (.s2p)")
    entry.require_no_table_keys(path, "a Touchstone file")
    frequency_hz, scattering, reference_ohm = touchstone.scattering(sheet, ports=2)
    keys = _as_keys(path, frequency_hz, "scattering", scattering.reshape(-1, 4))
    return keys | {"reference_ohm": reference_ohm.tolist()}


def _as_keys(path: Path, frequency_hz: Floats, key: str, values: Complexes) -> dict[str, Any]:
    """In ascending order, and without a row for direct current."""
    order = np.argsort(frequency_hz, kind="stable")
    order = order[frequency_hz[order] != 0]
    pairs = np.stack([values.real, values.imag], axis=-1)
    return {"file": str(path), "frequencies_hz": frequency_hz[order].tolist(), key: pairs[order].tolist()}


def _from_table(table: Table) -> tuple[Floats, Complexes]:
    column = table.take(FREQUENCY)
    assert column is not None
    frequency_hz = cells.scaled(table, column, hertz_per_unit, key="frequency_unit").round(6)
    forms = []
    if table.having(RESISTANCE) and table.having(REACTANCE):
        forms.append(_ohms(table, RESISTANCE) + 1j * _ohms(table, REACTANCE))
    if table.having(MAGNITUDE) and table.having(PHASE):
        forms.append(_ohms(table, MAGNITUDE) * np.exp(1j * _radians(table)))
    if not forms:
        raise table.error(IMPEDANCE.example)
    disagree = np.abs(forms[-1] - forms[0]) > _FORMS_AGREE * np.abs(forms[0])
    table.refuse_where(disagree, "R and X disagree with the magnitude and the phase")
    return frequency_hz, forms[0]


def _ohms(table: Table, role: Role) -> Floats:
    column = table.take(role)
    assert column is not None
    headers = [other.text for other in table.columns if other.role in IMPEDANCE.roles]
    has_a_prefix = any(ohms_per_unit(text) not in (None, 1) for text in headers)
    is_in_ohms = phrase(_NAMES_AN_IMPEDANCE).search(words_of(column.text)) and not has_a_prefix
    return cells.scaled(table, column, ohms_per_unit, default=1.0 if is_in_ohms else None)


def _radians(table: Table) -> Floats:
    column = table.take(PHASE)
    assert column is not None
    values = cells.numbers(table, column, cells=[cell.removesuffix("°").strip() for cell in table.cells(column)])
    words = words_of(f"{column.text} {column.meaning or ''}")
    if "rad" in words.split():
        return values
    may_be_radians = 0 < np.abs(values).max() <= np.pi and "°" not in "".join(table.cells(column))
    if may_be_radians and not phrase(DEGREES).search(words):
        raise table.question(
            f"{column.title!r} may be in degrees or radians; state {table.statement(column, 'phase deg')}"
        )
    return np.radians(values)
