"""Reads a limit: a built-in one, a TOML file, an instrument's limit line or a table."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, StrictBool

from linefield.campaign.settings import LimitSettings, LimitTerms, Positive
from linefield.errors import InputError
from linefield.formats.kinds import LIMIT_TABLE
from linefield.formats.quantities import Unit, detector_name, level_unit
from linefield.formats.recording import TABLE, read_recording
from linefield.formats.tables.roles import LEVEL
from linefield.formats.text import named_path
from linefield.formats.toml_files import load_document
from linefield.formats.trace import Recording, Trace
from linefield.model.sections import Number, Section
from linefield.standards.limits import Limit, Segment

_BUILT_IN = Path(__file__).parent / "fcc-15.209.toml"
_BY_USER = "entered by the user"
_MAX_SEGMENTS = 5000
_SEGMENT_TERMS = ("distance_m", "detector", "bandwidth_hz")
"""The terms that may differ from segment to segment."""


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
        if settings.columns or settings.skip_lines or settings.select:
            raise InputError(f"{path}: is no table, so columns, skip_lines and select would have no effect")
        limit = _from_document(path)
    else:
        recording = read_recording(path, settings, LIMIT_TABLE)
        limit = _from_table(recording, settings) if recording.format == TABLE else _from_instrument(recording, settings)
        limit = replace(limit, findings=tuple(finding.about(path.name) for finding in recording.findings))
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
        segment._replace(**{key: own[key] for key in own.keys() & _SEGMENT_TERMS if getattr(segment, key) is None})
        for segment in limit.segments
    ]
    segments = [segment._replace(detector=detector_name(segment.detector)) for segment in segments]
    stated += [(key, getattr(segment, key)) for segment in segments for key in _SEGMENT_TERMS]
    for key, value in stated:
        if value is not None and given.get(key, value) != value:
            raise InputError(
                f"{origin}: the limit has {key} = {value!r}, but {given[key]!r} was stated; leave that out"
            )
    segments = [s._replace(**{key: given[key] for key in _SEGMENT_TERMS if key in given}) for s in segments]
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


def _from_instrument(recording: Recording, settings: LimitSettings) -> Limit:
    path = recording.path
    chosen = [trace for trace in recording.traces if settings.trace in (None, trace.number)]
    unit = _field_unit(chosen[0].unit if len(chosen) == 1 else None, path)
    trace = chosen[0]
    corners = [
        Segment(f, f, db, db)
        for f, db in zip(trace.frequency_hz.tolist(), unit.to_db(trace.level).tolist(), strict=True)
    ]
    terms = LimitTerms(interpolation=("linear" if trace.linear_frequency else "log") if recording.is_limit else None)
    return Limit(path.name, _BY_USER, _joined(corners, path), terms, unit.electric, trace.linear_amplitude)


def _from_table(recording: Recording, settings: LimitSettings) -> Limit:
    path = recording.path
    columns = _limit_columns(recording, settings)
    traces = [trace for column in columns for trace in column]
    units = [_field_unit(trace.unit, path) for trace in traces]
    segments: list[Segment] = []
    for column in columns:
        by_row = {row: piece for trace in column for row, piece in _pieces(trace).items()}
        pieces = [by_row[row] for row in sorted(by_row)]
        if any(not 0 < piece.from_hz <= piece.to_hz or (piece.distance_m or 1) <= 0 for piece in pieces):
            raise InputError(f"{path}: a limit's frequencies and distances must be positive, and 'to' not below 'from'")
        segments += _joined(pieces, path) if column[0].up_to_hz is None else pieces
    terms: dict[str, Any] = {}
    for trace in traces:
        origin = "nearest conductor" if trace.from_conductor else None
        for key, value in (("axes", trace.axis), ("antenna", trace.conditions.antenna), ("distance_from", origin)):
            if terms.setdefault(key, value) != value:
                raise InputError(f"{path}: its rows differ in {key}; write one limit for each")
    return Limit(path.name, _BY_USER, tuple(segments), LimitTerms(**terms), units[-1].electric)


def _limit_columns(recording: Recording, settings: LimitSettings) -> list[list[Trace]]:
    """The traces of each column that counts. Several do only if each is for a detector of its own."""
    by_header = defaultdict(list)
    for trace in recording.traces:
        by_header[trace.name].append(trace)
    columns = list(by_header.values())
    wanted = detector_name(settings.detector)
    chosen = [column for n, column in enumerate(columns, start=1) if n == settings.trace]
    columns = chosen or [column for column in columns if wanted and column[0].detector == wanted] or columns
    detectors = {column[0].detector for column in columns}
    has_twins = sum(use.use == LEVEL.name for use in recording.columns) > len(by_header)
    if has_twins or (len(columns) > 1 and (None in detectors or len(detectors) < len(columns))):
        raise InputError(
            f"{recording.path}: {columns[0][0].name!r} and {columns[-1][0].name!r} both hold limits; leave one out "
            'with columns = { "HEADER" = "ignore" } (--limit-column). '
            "For a sloping limit, write one row for each corner"
        )
    return columns


def _pieces(trace: Trace) -> dict[int, Segment]:
    """A band or a corner for each row of the table."""
    assert trace.unit is not None and trace.rows is not None
    to_hz = trace.frequency_hz if trace.up_to_hz is None else trace.up_to_hz
    bandwidth_hz = np.broadcast_to(trace.bandwidth_hz, to_hz.shape)
    values = np.column_stack([trace.frequency_hz, to_hz, trace.unit.to_db(trace.level), bandwidth_hz]).tolist()
    pieces = {}
    for row, (low, high, level_db, bandwidth) in zip(trace.rows.tolist(), values, strict=True):
        known = None if np.isnan(bandwidth) else bandwidth
        pieces[row] = Segment(low, high, level_db, level_db, trace.distance_m, trace.detector, known)
    return pieces


def _joined(corners: list[Segment], path: Path) -> tuple[Segment, ...]:
    """The pieces between a limit's corners. A frequency that is listed twice is a step."""
    frequencies = [corner.from_hz for corner in corners]
    if min(frequencies) <= 0:
        raise InputError(f"{path}: a limit's frequencies must be positive")
    if frequencies == sorted(frequencies, reverse=True):
        pairs = list(pairwise(corners[::-1]))
    elif frequencies == sorted(frequencies) or len(set(frequencies)) == len(frequencies):
        pairs = list(pairwise(sorted(corners, key=lambda corner: corner.from_hz)))
    else:  # Out of order, only whole pieces of two rows each tell which side of a step is which.
        pairs = sorted(zip(corners[::2], corners[1::2], strict=False), key=lambda pair: pair[0].from_hz)
        edges = [corner.from_hz for pair in pairs for corner in pair]
        if len(corners) % 2 or edges != sorted(edges):
            raise InputError(
                f"{path}: the rows are out of order, so the sides of a step cannot be told; sort them by frequency"
            )
    pieces = []
    for low, high in pairs:
        if low.from_hz < high.from_hz:
            if low.distance_m != high.distance_m or low.detector != high.detector:
                raise InputError(
                    f"{path}: distance or detector changes between {low.from_hz:g} and {high.from_hz:g} Hz; "
                    "list the frequency of the change twice",
                )
            pieces.append(low._replace(to_hz=high.from_hz, to_db=high.from_db))
    # A corner that ends no piece, such as the first of a step at the very start, still holds at its frequency.
    ends = {(hz, db) for piece in pieces for hz, db in ((piece.from_hz, piece.from_db), (piece.to_hz, piece.to_db))}
    return (*pieces, *(corner for corner in corners if (corner.from_hz, corner.from_db) not in ends))
