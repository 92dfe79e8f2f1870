"""A Wenner sounding: electrode spacing against apparent resistivity or resistance."""

import re
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from linefield.errors import InputError
from linefield.formats.numbers import decimal_marks, is_ambiguous
from linefield.formats.quantities import fold, metres_per_unit
from linefield.formats.sheet import Sheet, read_sheet
from linefield.model.ground import MAX_LAYERS
from linefield.model.sections import Count, Section
from linefield.units import Floats

MAX_READINGS = 500
_SPACING = r"spacing|abstand|^a\b|^a_"
_OHM = r"(?<![a-z])(?P<kilo>k?)(?:ω|ohms?)"
_RESISTIVITY = _OHM + r"[\s·*._-]*(?P<length>c?m|ft)(?![a-z])"
_RESISTANCE = _OHM + r"\s*(?:[\])]|$)"


class SoundingEntry(Section):
    file: str
    sheet: str | None = None
    layers: Annotated[Count, Field(ge=1, le=MAX_LAYERS)] | None = None
    """By default the fewest that explain it."""


def read_sounding(path: Path, worksheet: str | None = None) -> tuple[Floats, Floats]:
    """Ascending spacings in m, and ρa in Ωm. A resistance R gives ρa = 2πaR."""
    sheet = read_sheet(path, worksheet)
    row, spacing, columns, match = _header(sheet)
    rows = [n for n in range(row + 1, len(sheet.rows)) if sheet.rows[n] and not sheet.rows[n][0].startswith("#")]
    if not 3 <= len(rows) <= MAX_READINGS:
        raise sheet.error(None, f"a sounding needs 3 to {MAX_READINGS} readings, and this has {len(rows)}")
    cells = [(n, sheet.cell(n, column)) for n in rows for column in (spacing, *columns)]
    if not decimal_marks(text for _, text in cells if not is_ambiguous(text)):
        for n, text in cells:
            if is_ambiguous(text):
                raise sheet.error(n, f"{text!r} may hold a decimal mark or a thousands separator")
    unit = re.search(r"(?:[\[(_/]|in )\s*([a-z]+)\s*[\])]?$", fold(sheet.cell(row, spacing)))
    if not unit or (metres := metres_per_unit(unit[1])) is None:
        raise sheet.error(row, "the spacing needs its unit, as in 'Spacing (m)'")
    spacing_m = np.tile(sheet.column(rows, spacing) * metres, len(columns))
    values = np.concatenate([sheet.column(rows, column) for column in columns]) * (1000 if match["kilo"] else 1)
    length = match.groupdict().get("length")
    values = values * ((metres_per_unit(length) or 1) if length else 2 * np.pi * spacing_m)
    for index in np.flatnonzero(~((spacing_m > 0) & (values > 0) & (spacing_m + values < 1e9)))[:1]:
        raise sheet.error(rows[index % len(rows)], "spacing and resistivity must be positive numbers")
    order = np.argsort(spacing_m, kind="stable")
    return spacing_m[order], values[order]


def _header(sheet: Sheet) -> tuple[int, int, list[int], re.Match[str]]:
    """Several columns in one unit are traverses, and all of them count."""
    for row, cells in enumerate(sheet.rows[:50]):
        titles = [fold(cell).lstrip("# ") for cell in cells]
        spacings = [column for column, title in enumerate(titles) if re.search(_SPACING, title)]
        for pattern in (_RESISTIVITY, _RESISTANCE) if len(spacings) == 1 else ():
            found = {
                n: match for n, title in enumerate(titles) if n != spacings[0] and (match := re.search(pattern, title))
            }
            if len({match.groups() for match in found.values()}) == 1:
                return row, spacings[0], list(found), found[min(found)]
    raise sheet.error(
        None, "a sounding needs the columns 'Spacing (m)', and 'Resistivity (Ohm m)' or 'Resistance (Ohm)'"
    )


def fitted_ground(path: Path, entry: SoundingEntry, permittivity: Any) -> dict[str, Any]:
    """The keys of `[ground]` that stand for this sounding."""
    from linefield.numerics import sounding  # It needs scipy, which is slow to load.

    readings = read_sounding(path, entry.sheet)
    if entry.layers and 2 * entry.layers - 1 > len(np.unique(readings[0])):
        raise InputError(f"{path}: too few spacings to fit {entry.layers} layers")
    measured = sounding.Electrodes(readings[0], 2 * readings[0]), readings[1]
    fit = sounding.fit_layers(*measured, entry.layers) if entry.layers else sounding.fewest_layers(*measured)
    layers = [
        {"resistivity_ohm_m": rho, "thickness_m": thickness, "relative_permittivity": permittivity}
        for rho, thickness in zip(fit.resistivity_ohm_m.tolist(), [*fit.thickness_m.tolist(), None], strict=True)
    ]
    return {"layers": layers, "fitted_to": {"file": str(path), "misfit": fit.misfit, "widest_m": readings[0][-1]}}
