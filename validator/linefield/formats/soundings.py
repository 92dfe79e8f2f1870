"""A sounding with a Wenner or a Schlumberger array: the electrodes' places against resistivity or resistance."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from linefield.errors import InputError
from linefield.formats.quantities import fold, metres_per_unit, ohms_per_unit
from linefield.formats.refusal import refuse_doubts
from linefield.formats.sheet import read_sheet
from linefield.formats.tables import cells, extras
from linefield.formats.tables.account import close
from linefield.formats.tables.entries import NamedTable
from linefield.formats.tables.roles import Kind, Role
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import MEASURED, METRES, TIME
from linefield.model.ground import MAX_LAYERS
from linefield.model.sections import Count
from linefield.units import Floats

MAX_READINGS = 500
_LARGEST_VALUE = 1e9
_ROUNDING = 0.03
"""The share by which two columns may differ and still say the same."""
_CLOSE_ELECTRODES = 0.01
"""MN/AB of a Schlumberger array whose table leaves MN out. The apparent resistivity hardly depends on it."""

_ELECTRODE_WORDS = rf"{METRES}|spacing|separation|distance|\w*abstand|electrodes?|probes?|wenner|schlumberger"
_OHM = r"[kmu]?(?:ω|ohms?)"
_TRAVERSE = (
    r"(?:traverse|profile?|line|run|direction|richtung)(?: \w)?|\d+|°|[nsewo]{1,4}|north|south|east|west|nord|sued|ost"
    rf"|mean|average|mittel|{MEASURED}|reading|value|wert|messwert|calc\w*|computed|berechnet\w*"
    r"|soil|earth|ground|wenner|schlumberger"
)
SPACING = Role("spacing", r"spacing|separation|\w*abstand|^a", rf"a|{_ELECTRODE_WORDS}")
HALF_AB = Role("AB/2", r"ab 2|l 2", rf"current|{_ELECTRODE_WORDS}")
AB = Role("AB", r"ab", rf"current|{_ELECTRODE_WORDS}")
HALF_MN = Role("MN/2", r"mn 2", rf"potential|{_ELECTRODE_WORDS}")
MN = Role("MN", r"mn", rf"potential|{_ELECTRODE_WORDS}")
RESISTIVITY = Role(
    "resistivity",
    rf"resistivity|(?:rho|ρ) ?[ase]?\d?|spez\w*|{_OHM} ?(?:c?m|ft|met(?:er|re)s?)",
    rf"app|apparent|scheinbar\w*|\w*widerstand|res|ra?|{_OHM}|{_TRAVERSE}",
)
RESISTANCE = Role("resistance", rf"resistance|\w*widerstand|r\d?|{_OHM}", rf"[uv] i|{_TRAVERSE}")
GEOMETRIC_FACTOR = Role("geometric factor", r"k|geometr\w*|konfigurationsfaktor", rf"fa[ck]tor|{METRES}")
ARRAY = Role("array", r"array|configuration|method|anordnung|verfahren", "type")
SOUNDING = Kind(
    name="sounding",
    first_column=(HALF_AB, AB, SPACING),
    first_column_hint=r"spacing|separation|abstand|^a(?: |$)|\bab\b|^l 2",
    roles=(HALF_MN, MN, RESISTIVITY, RESISTANCE, GEOMETRIC_FACTOR, ARRAY),
    extras=(
        *extras.OF_ANY_TABLE,
        TIME,
        Role("meter reading", r"current|strom|voltage|spannung|sp|[δd]?[uvi] m?[av]", r"m?[av]|[δd]?[uvi]"),
        Role("depth", r"depth|\w*tiefe", rf"{METRES}|electrodes?|probes?|pin|b"),
        Role("direction", r"traverse|direction|richtung|azimuth|bearing", "°|deg"),
    ),
    example="a sounding needs the columns 'Spacing (m)', and 'Resistivity (Ohm m)' or 'Resistance (Ohm)'",
)
Array = Literal["wenner", "schlumberger"]


class SoundingEntry(NamedTable):
    layers: Annotated[Count, Field(ge=1, le=MAX_LAYERS)] | None = None
    """By default the fewest that explain it."""
    array: Array | None = None
    distance_unit: str | None = None


class Readings(NamedTuple):
    """In ascending order of spacing."""

    half_ab_m: Floats
    half_mn_m: Floats
    resistivity_ohm_m: Floats


def read_sounding(table: Table, array: Array | None = None) -> Readings:
    """A resistance R gives ρa = K·R, with K = π((AB/2)² - (MN/2)²)/MN. In Wenner's array that is 2πa."""
    if not 3 <= len(table.rows) <= MAX_READINGS:
        raise table.error(f"a sounding needs 3 to {MAX_READINGS} readings, and this has {len(table.rows)}")
    traverses, are_resistances = _traverses(table)
    # Over uniform soil, every array gives the same resistivity.
    array_matters = are_resistances or traverses.max() > (1 + _ROUNDING) * traverses.min()
    half_ab_m, half_mn_m = _electrodes_m(table, _named_array(table, array), are_resistances, array_matters)
    factor_m = np.pi * (half_ab_m**2 - half_mn_m**2) / (2 * half_mn_m)
    _check_geometric_factor(table, factor_m)
    resistivity = (traverses * factor_m if are_resistances else traverses).ravel()
    half_ab_m = np.tile(half_ab_m, len(traverses))
    half_mn_m = np.tile(half_mn_m, len(traverses))
    order = np.argsort(half_ab_m - half_mn_m, kind="stable")
    return Readings(half_ab_m[order], half_mn_m[order], resistivity[order])


def _traverses(table: Table) -> tuple[Floats, bool]:
    """The values as [traverse, row], and whether they are resistances. Several columns in one unit all count."""
    resistivities = table.having(RESISTIVITY)
    columns = resistivities or table.having(RESISTANCE)
    if not columns:
        raise table.error(f"{table.kind.example}; state another header with 'columns'")
    for column in table.having(RESISTANCE):
        table.set_aside(column, "the resistivity is given")
    traverses = []
    for column in columns:
        table.uses[column.index] = RESISTIVITY.name if resistivities else RESISTANCE.name
        if resistivities and ohms_per_unit(column.text) and not _ohm_metres(f"{column.text} {column.meaning}"):
            raise table.question(
                f"{column.title!r} is called a resistivity, but has the unit of a resistance; state "
                f"{table.statement(column, 'resistivity (Ohm m)')} or {table.statement(column, 'resistance')}"
            )
        values = cells.scaled(table, column, _ohm_metres if resistivities else ohms_per_unit)
        traverses.append(_positive(table, values))
    return np.array(traverses), not resistivities


def _named_array(table: Table, stated: Array | None) -> str | None:
    texts = [*table.titles.values(), *table.layout.headers, *filter(None, cells.take_meanings(table, ARRAY, str))]
    text = fold(" ".join(texts))
    if other := re.search(r"(?:di)?pole?[- ]?(?:di)?pol\w*|half.?schlumberger|wenner.?(?:beta|gamma)", text):
        raise table.error(f"names the array {other[0]!r}; only Wenner's and Schlumberger's are read")
    named = {name for name in ("wenner", "schlumberger") if name in text}
    if stated and named and stated not in named:
        raise table.error(f"array = {stated!r} was stated, but the file says {named.pop()}")
    if stated:
        return stated
    return named.pop() if len(named) == 1 else None


def _electrodes_m(table: Table, array: str | None, needs_mn: bool, array_matters: bool) -> tuple[Floats, Floats]:
    """AB/2 and MN/2. Wenner's array has AB/2 = 1.5a and MN = a."""
    spacing_m = _lengths_m(table, SPACING)
    half_ab_m = _halves_m(table, HALF_AB, AB)
    half_mn_m = _halves_m(table, HALF_MN, MN)
    if spacing_m is not None:
        is_wenner = _agree(half_ab_m, 1.5 * spacing_m) and _agree(half_mn_m, spacing_m / 2)
        if array == "schlumberger" or not is_wenner:
            statement = table.statement(table.having(SPACING)[0], "AB/2")
            raise table.question(f"is no Wenner sounding, so its spacing is unclear; state it, as in {statement}")
        return 1.5 * spacing_m, spacing_m / 2
    assert half_ab_m is not None
    if array == "wenner":
        if not _agree(half_mn_m, half_ab_m / 3):
            raise table.error("is called a Wenner sounding, but MN is not a third of AB")
        return half_ab_m, half_ab_m / 3
    if half_mn_m is not None:
        table.refuse_where(half_mn_m >= half_ab_m, "MN must be less than AB")
        return half_ab_m, half_mn_m
    if array is None and array_matters:
        raise table.question('has no MN, and does not name its array; state array = "wenner" or "schlumberger"')
    if needs_mn:
        raise table.error("the resistances of a Schlumberger sounding need a column 'MN/2 (m)' or 'MN (m)'")
    return half_ab_m, _CLOSE_ELECTRODES * half_ab_m


def _halves_m(table: Table, half: Role, whole: Role) -> Floats | None:
    half_m = _lengths_m(table, half)
    whole_m = _lengths_m(table, whole)
    if whole_m is None:
        return half_m
    if not _agree(half_m, whole_m / 2):
        raise table.error(f"{half.name} is not half of {whole.name}")
    return whole_m / 2


def _lengths_m(table: Table, role: Role) -> Floats | None:
    column = table.take(role)
    if column is None:
        return None
    return _positive(table, cells.scaled(table, column, metres_per_unit, key="distance_unit"))


def _check_geometric_factor(table: Table, factor_m: Floats) -> None:
    """It shows another array, or a spacing that is not what its header says."""
    if column := table.take(GEOMETRIC_FACTOR):
        given_m = cells.scaled(table, column, metres_per_unit, default=1.0)
        if not _agree(given_m, factor_m):
            raise table.question(
                f"{column.title!r} is not the geometric factor of these electrodes; check the array, "
                f"or state {table.statement(column, 'ignore')}"
            )


def _agree(given: Floats | None, expected: Floats) -> bool:
    return given is None or bool(np.allclose(given, expected, rtol=_ROUNDING))


def _positive(table: Table, values: Floats) -> Floats:
    is_possible = (values > 0) & (values < _LARGEST_VALUE)
    table.refuse_where(~is_possible, "spacing and resistivity must be positive numbers")
    return values


def _ohm_metres(text: str) -> float | None:
    length = re.search(r"(?:ω|ohms?)[\s·⋅*×x._-]*(c?m|ft|met(?:er|re)s?)(?![a-z])", fold(text))
    ohms = ohms_per_unit(text)
    if not ohms or not length:
        return None
    return ohms * (metres_per_unit(length[1]) or 1)


def fitted_ground(path: Path, entry: SoundingEntry, permittivity: Any) -> dict[str, Any]:
    """The keys of `[ground]` that stand for this sounding."""
    from linefield.numerics import sounding  # It needs scipy, which is slow to load.

    table = entry.opened(read_sheet(path, entry.sheet), SOUNDING)
    half_ab_m, half_mn_m, resistivity = read_sounding(table, entry.array)
    refuse_doubts(path, close(table).findings)
    electrodes = sounding.Electrodes(near_m=half_ab_m - half_mn_m, far_m=half_ab_m + half_mn_m)
    if entry.layers is None:
        fit = sounding.fewest_layers(electrodes, resistivity)
    elif 2 * entry.layers - 1 > len(np.unique(half_ab_m)):  # Each has a resistivity, and all but one a thickness.
        raise InputError(f"{path}: too few spacings to fit {entry.layers} layers")
    else:
        fit = sounding.fit_layers(electrodes, resistivity, entry.layers)
    layers = [
        {"resistivity_ohm_m": rho, "thickness_m": thickness, "relative_permittivity": permittivity}
        for rho, thickness in zip(fit.resistivity_ohm_m.tolist(), [*fit.thickness_m.tolist(), None], strict=True)
    ]
    fitted_to = {"file": str(path), "misfit": fit.misfit, "widest_m": round(electrodes.near_m.max(), 9)}
    if not _agree(half_mn_m, half_ab_m / 3):
        fitted_to |= {"array": "Schlumberger", "widest_m": half_ab_m.max()}
    return {"layers": layers, "fitted_to": fitted_to}
