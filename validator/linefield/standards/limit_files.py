"""Reads a limit: a built-in one, a TOML file, an instrument's limit line or a table."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, StrictBool

from linefield.campaign.settings import LimitSettings, LimitTerms, Positive
from linefield.errors import InputError
from linefield.formats.instruments.common import in_hertz
from linefield.formats.quantities import Unit, detector_name, fold, header_unit, hertz_per_unit, level_unit
from linefield.formats.recording import reader_of, recording_of, settle_unit
from linefield.formats.sheet import Sheet, read_sheet
from linefield.formats.tables import traces
from linefield.formats.tables.layout import find_layout
from linefield.formats.tables.rows import group_rows
from linefield.formats.text import named_path
from linefield.formats.toml_files import load_document
from linefield.formats.trace import Trace
from linefield.model.sections import Number, Section
from linefield.standards.limits import Limit, Segment

_BUILT_IN = Path(__file__).parent / "fcc-15.209.toml"
_BY_USER = "entered by the user"
_MAX_SEGMENTS = 5000


class _SegmentEntry(Section):
    from_hz: Positive
    to_hz: Positive
    level: Number
    to_level: Number | None = None
    """At `to_hz`, for a sloping piece."""
    over_khz: StrictBool = False
    """For a limit such as 2400/f(kHz): the level falls as the frequency in kHz."""
    distance_m: Positive | None = None
    detector: str | None = None
    bandwidth_hz: Positive | None = None


class _LimitDocument(LimitTerms):
    name: str | None = None
    checked: str = _BY_USER
    segments: Annotated[tuple[_SegmentEntry, ...], Field(min_length=1, max_length=_MAX_SEGMENTS)]


def limit_path(settings: LimitSettings, folder: Path, origin: Path) -> Path:
    if settings.file:
        return named_path(folder, settings.file)
    if (settings.name or "").lower().replace(" ", "-") != _BUILT_IN.stem:
        cause = f"{settings.name!r} is neither a file nor a built-in limit" if settings.name else "no limit is named"
        raise InputError(f"{origin}: {cause}; give --limit fcc-15.209 or --limit FILE, or name or file under [limit]")
    return _BUILT_IN


def load_limit(path: Path, settings: LimitSettings) -> Limit:
    if path.suffix.lower() == ".toml":
        limit = _from_document(path)
    else:
        sheet = read_sheet(path, settings.sheet)
        limit = _from_instrument(sheet, settings) if reader_of(sheet) else _from_table(sheet, settings)
    if len(limit.segments) > _MAX_SEGMENTS:
        raise InputError(f"{path}: {len(limit.segments):,} pieces is past the limit of {_MAX_SEGMENTS:,}")
    name = settings.name if settings.file and settings.name else limit.name
    return _with_terms(replace(limit, name=name), settings, path.name if path == _BUILT_IN else path)


def _with_terms(limit: Limit, settings: LimitSettings, origin: Path | str) -> Limit:
    """The user fills in what the limit leaves open, and may choose the rule and the statistic."""
    own, given = (
        {key: value for key in LimitTerms.model_fields if (value := getattr(terms, key)) is not None}
        for terms in (limit.terms, settings)
    )
    given |= {"detector": detector_name(given["detector"])} if "detector" in given else {}
    stated = [(key, value) for key, value in own.items() if key not in ("rule", "statistic", "unit", "detector")]
    segments = [
        segment._replace(**{key: own[key] for key in own.keys() & Segment._fields[4:] if getattr(segment, key) is None})
        for segment in limit.segments
    ]
    segments = [segment._replace(detector=detector_name(segment.detector)) for segment in segments]
    stated += [(key, getattr(segment, key)) for segment in segments for key in Segment._fields[4:]]
    for key, value in stated:
        if value is not None and given.get(key, value) != value:
            raise InputError(
                f"{origin}: the limit has {key} = {value!r}, but {given[key]!r} was stated; leave that out"
            )
    segments = [s._replace(**{key: given[key] for key in Segment._fields[4:] if key in given}) for s in segments]
    if any(segment.distance_m is None for segment in segments):
        raise InputError(f"{origin}: at which distance does this limit hold? State distance_m (--limit-distance)")
    return replace(limit, segments=tuple(segments), terms=LimitTerms(**own | given))


def _field_unit(unit: Unit | None, path: Path) -> Unit:
    if unit is None or unit.kind != "field":
        raise InputError(f"{path}: a limit is one column of field strength, in dBµA/m, dBµV/m or dBpT")
    return unit


def _from_document(path: Path) -> Limit:
    document = load_document(_LimitDocument, path)
    unit, segments = _field_unit(level_unit(document.unit or ""), path), []
    for number, entry in enumerate(document.segments, start=1):
        ends_hz = np.array([entry.from_hz, entry.to_hz])
        levels = np.array([entry.level, entry.level if entry.to_level is None else entry.to_level])
        if entry.to_hz < entry.from_hz or (unit.db_per_decade and levels.min() <= 0):
            raise InputError(f"{path}: segments[{number}]: to_hz is below from_hz, or the level is not positive")
        levels_db = unit.to_db(levels) - entry.over_khz * 20 * np.log10(ends_hz / 1e3)
        segments.append(
            Segment(
                entry.from_hz,
                entry.to_hz,
                levels_db[0],
                levels_db[1],
                entry.distance_m,
                entry.detector,
                entry.bandwidth_hz,
            )
        )
    return Limit(document.name or path.name, document.checked, tuple(segments), document, unit.electric)


def _from_instrument(sheet: Sheet, settings: LimitSettings) -> Limit:
    recording = recording_of(sheet, settings)
    chosen = [trace for trace in recording.traces if settings.trace in (None, trace.number)]
    unit = _field_unit(chosen[0].unit if len(chosen) == 1 else None, sheet.path)
    trace = chosen[0]
    corners = [
        Segment(f, f, db, db)
        for f, db in zip(trace.frequency_hz.tolist(), unit.to_db(trace.level).tolist(), strict=True)
    ]
    terms = LimitTerms(interpolation=("linear" if trace.linear_frequency else "log") if recording.is_limit else None)
    return Limit(sheet.path.name, _BY_USER, _joined(corners, sheet), terms, unit.electric, trace.linear_amplitude)


def _from_table(sheet: Sheet, settings: LimitSettings) -> Limit:
    layout = find_layout(sheet, settings)
    for index, column in enumerate(layout.columns):
        if column.role == "other" and fold(column.text).startswith(("limit", "grenz")):
            layout.columns[index] = replace(column, role="level")
    from_hz, bandwidth_hz, columns = (
        traces.frequencies_hz(layout),
        traces.bandwidths_hz(layout),
        traces.level_columns(layout),
    )
    wanted = detector_name(settings.detector)
    columns = [
        c for c in columns if len(columns) == 1 or c.detector == wanted or settings.trace == columns.index(c) + 1
    ] or columns
    if len(columns) > 1 and not all(column.detector for column in columns):
        raise sheet.error(layout.header, f"{columns[0].text!r} and {columns[1].text!r} both hold limits; keep one")
    to_hz = from_hz
    if upper := layout.only("upper frequency"):
        lower = layout.having("frequency")[0].text if not hertz_per_unit(upper.text) else ""
        to_hz = in_hertz(*layout.scaled(replace(upper, text=f"{upper.text} {lower}"), hertz_per_unit, "frequency_unit"))

    segments: list[Segment] = []
    terms: dict[str, Any] = {}
    electric = False
    for column in columns:
        values = layout.numbers(column)
        pieces: dict[int, Segment] = {}
        for group, rows in group_rows(layout).items():
            claimed = level_unit(group.unit) or header_unit(column.text) or layout.title_unit(limit=True)
            unit = _field_unit(
                settle_unit(sheet, Trace(from_hz, values, claimed, name=column.text), settings), sheet.path
            )
            where, electric = group.conditions._replace(**column.conditions.stated()), unit.electric
            for key, value in (("axes", where.axis), ("antenna", where.antenna)):
                if terms.setdefault(key, value) != value:
                    raise sheet.error(None, f"its rows differ in the {key}; write one limit for each")
            if unit.db_per_decade and values[rows].min() <= 0:
                raise sheet.error(layout.rows[rows[values[rows].argmin()]], f"a limit in {unit.name} must be positive")
            for row, db in zip(rows.tolist(), unit.to_db(values[rows]).tolist(), strict=True):
                bandwidth = None if np.isnan(bandwidth_hz[row]) else float(bandwidth_hz[row])
                pieces[row] = Segment(
                    float(from_hz[row]),
                    float(to_hz[row]),
                    db,
                    db,
                    where.distance_m,
                    group.detector or column.detector,
                    bandwidth,
                )
        in_order = [pieces[row] for row in sorted(pieces)]
        if any(not 0 < piece.from_hz <= piece.to_hz or (piece.distance_m or 1) <= 0 for piece in in_order):
            raise sheet.error(None, "a limit's frequencies and distances must be positive, and 'to' not below 'from'")
        segments += in_order if upper else _joined(in_order, sheet)
    return Limit(
        sheet.path.name,
        _BY_USER,
        tuple(segments),
        LimitTerms(**terms),
        electric,
        findings=tuple(finding.about(sheet.path.name) for finding in layout.findings),
    )


def _joined(corners: list[Segment], sheet: Sheet) -> tuple[Segment, ...]:
    """The pieces between a limit's corners. A frequency that is listed twice is a step."""
    frequencies = [corner.from_hz for corner in corners]
    if min(frequencies) <= 0:
        raise sheet.error(None, "a limit's frequencies must be positive")
    if frequencies == sorted(frequencies, reverse=True):
        pairs = list(pairwise(corners[::-1]))
    elif frequencies == sorted(frequencies) or len(set(frequencies)) == len(frequencies):
        pairs = list(pairwise(sorted(corners, key=lambda corner: corner.from_hz)))
    else:  # Out of order, only whole pieces of two rows each tell which side of a step is which.
        pairs = sorted(zip(corners[::2], corners[1::2], strict=False), key=lambda pair: pair[0].from_hz)
        edges = [corner.from_hz for pair in pairs for corner in pair]
        if len(corners) % 2 or edges != sorted(edges):
            raise sheet.error(
                None, "the rows are out of order, so the sides of a step cannot be told; sort them by frequency"
            )
    pieces = []
    for low, high in pairs:
        if low.from_hz < high.from_hz:
            if low.distance_m != high.distance_m or low.detector != high.detector:
                raise sheet.error(
                    None,
                    f"distance or detector changes between {low.from_hz:g} and {high.from_hz:g} Hz; "
                    "list the frequency of the change twice",
                )
            pieces.append(low._replace(to_hz=high.from_hz, to_db=high.from_db))
    # A corner that ends no piece, such as the first of a step at the very start, still holds at its frequency.
    ends = {(hz, db) for piece in pieces for hz, db in ((piece.from_hz, piece.from_db), (piece.to_hz, piece.to_db))}
    return (*pieces, *(corner for corner in corners if (corner.from_hz, corner.from_db) not in ends))
