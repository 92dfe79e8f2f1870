"""Reads a limit: a built-in one, a TOML file, an instrument's limit line or a table."""

from collections import defaultdict
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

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
_NOT_COMPARED = ("rule", "statistic", "unit", "detector")
"""The user may choose the first two. The others have several spellings, and are compared once they have one."""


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
    if settings.file and settings.name:
        limit = replace(limit, name=settings.name)
    return _with_terms(limit, settings, origin=path.name if path == _BUILT_IN else path)


def _with_terms(limit: Limit, settings: LimitSettings, origin: Path | str) -> Limit:
    """The user fills in what the limit leaves open, and may choose the rule and the statistic."""
    own = _stated_terms(limit.terms)
    given = _stated_terms(settings)
    if "detector" in given:
        given["detector"] = detector_name(given["detector"])
    segments = [_filled_in(segment, own) for segment in limit.segments]

    of_the_limit = [(key, value) for key, value in own.items() if key not in _NOT_COMPARED]
    for segment in segments:
        of_the_limit += [(key, getattr(segment, key)) for key in _SEGMENT_TERMS]
    for key, value in of_the_limit:
        if value is not None and key in given and given[key] != value:
            raise InputError(
                f"{origin}: the limit has {key} = {value!r}, but {given[key]!r} was stated; leave that out"
            )

    for_all_segments = {key: given[key] for key in _SEGMENT_TERMS if key in given}
    segments = [segment._replace(**for_all_segments) for segment in segments]
    if any(segment.distance_m is None for segment in segments):
        raise InputError(f"{origin}: at which distance does this limit hold? State distance_m (--limit-distance)")
    return replace(limit, segments=tuple(segments), terms=LimitTerms(**own | given))


def _stated_terms(terms: LimitTerms) -> dict[str, Any]:
    """Without the further keys of a subclass."""
    return {key: getattr(terms, key) for key in LimitTerms.model_fields if getattr(terms, key) is not None}


def _filled_in(segment: Segment, terms: dict[str, Any]) -> Segment:
    """With the limit's terms where it has none of its own, and with our name for its detector."""
    lacking = {key: terms[key] for key in _SEGMENT_TERMS if key in terms and getattr(segment, key) is None}
    segment = segment._replace(**lacking)
    return segment._replace(detector=detector_name(segment.detector))


def _field_unit(unit: Unit | None, path: Path) -> Unit:
    if unit is None or unit.kind != "field":
        raise InputError(f"{path}: a limit is one column of field strength, in dBµA/m, dBµV/m or dBpT")
    return unit


def _from_document(path: Path) -> Limit:
    document = load_document(_LimitDocument, path)
    unit = _field_unit(level_unit(document.unit or ""), path)
    segments = []
    for number, entry in enumerate(document.segments, start=1):
        ends_hz = np.array([entry.from_hz, entry.to_hz])
        levels = np.array([entry.level, entry.level if entry.to_level is None else entry.to_level])
        if entry.to_hz < entry.from_hz or (unit.db_per_decade and levels.min() <= 0):
            raise InputError(f"{path}: segments[{number}]: to_hz is below from_hz, or the level is not positive")
        levels_db = unit.to_db(levels)
        if entry.over_khz:
            levels_db = levels_db - 20 * np.log10(ends_hz / 1e3)
        segment = Segment(
            from_hz=entry.from_hz,
            to_hz=entry.to_hz,
            from_db=levels_db[0],
            to_db=levels_db[1],
            distance_m=entry.distance_m,
            detector=entry.detector,
            bandwidth_hz=entry.bandwidth_hz,
        )
        segments.append(segment)
    name = document.name or path.name
    return Limit(name, document.checked, tuple(segments), terms=document, electric=unit.electric)


def _from_instrument(recording: Recording, settings: LimitSettings) -> Limit:
    path = recording.path
    chosen = [trace for trace in recording.traces if settings.trace in (None, trace.number)]
    unit = _field_unit(chosen[0].unit if len(chosen) == 1 else None, path)
    trace = chosen[0]
    points = zip(trace.frequency_hz.tolist(), unit.to_db(trace.level).tolist(), strict=True)
    corners = [Segment(hz, hz, level_db, level_db) for hz, level_db in points]
    interpolation: Literal["linear", "log"] | None = None
    if recording.is_limit:  # A sweep that serves as a limit does not say.
        interpolation = "linear" if trace.linear_frequency else "log"
    return Limit(
        name=path.name,
        checked=_BY_USER,
        segments=_joined(corners, path),
        terms=LimitTerms(interpolation=interpolation),
        electric=unit.electric,
        linear_amplitude=trace.linear_amplitude,
    )


def _from_table(recording: Recording, settings: LimitSettings) -> Limit:
    path = recording.path
    columns = _limit_columns(recording, settings)
    traces = list(chain.from_iterable(columns))
    units = [_field_unit(trace.unit, path) for trace in traces]
    segments: list[Segment] = []
    for column in columns:
        segments += _segments_of_column(column, path)
    return Limit(path.name, _BY_USER, tuple(segments), terms=_terms_of(traces, path), electric=units[-1].electric)


def _segments_of_column(traces: list[Trace], path: Path) -> tuple[Segment, ...]:
    by_row: dict[int, Segment] = {}
    for trace in traces:
        by_row |= _pieces(trace)
    pieces = [by_row[row] for row in sorted(by_row)]
    for piece in pieces:
        has_a_wrong_distance = piece.distance_m is not None and piece.distance_m <= 0
        if has_a_wrong_distance or not 0 < piece.from_hz <= piece.to_hz:
            raise InputError(f"{path}: a limit's frequencies and distances must be positive, and 'to' not below 'from'")
    are_corners = traces[0].up_to_hz is None
    return _joined(pieces, path) if are_corners else tuple(pieces)


def _terms_of(traces: list[Trace], path: Path) -> LimitTerms:
    """Those that all rows of a table must share."""
    terms: dict[str, Any] = {}
    for trace in traces:
        own = {
            "axes": trace.axis,
            "antenna": trace.conditions.antenna,
            "distance_from": "nearest conductor" if trace.from_conductor else None,
        }
        for key, value in own.items():
            if terms.setdefault(key, value) != value:
                raise InputError(f"{path}: its rows differ in {key}; write one limit for each")
    return LimitTerms(**terms)


def _limit_columns(recording: Recording, settings: LimitSettings) -> list[list[Trace]]:
    """The traces of each column that counts. Several do only if each is for a detector of its own."""
    by_header = defaultdict(list)
    for trace in recording.traces:
        by_header[trace.name].append(trace)
    columns = list(by_header.values())
    wanted = detector_name(settings.detector)
    by_number = [column for number, column in enumerate(columns, start=1) if number == settings.trace]
    by_detector = [column for column in columns if wanted and column[0].detector == wanted]
    columns = by_number or by_detector or columns
    detectors = {column[0].detector for column in columns}
    each_has_its_own = None not in detectors and len(detectors) == len(columns)
    has_twins = sum(use.use == LEVEL.name for use in recording.columns) > len(by_header)
    if has_twins or (len(columns) > 1 and not each_has_its_own):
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
        pieces[row] = Segment(
            from_hz=low,
            to_hz=high,
            from_db=level_db,
            to_db=level_db,
            distance_m=trace.distance_m,
            detector=trace.detector,
            bandwidth_hz=None if np.isnan(bandwidth) else bandwidth,
        )
    return pieces


def _joined(corners: list[Segment], path: Path) -> tuple[Segment, ...]:
    """The pieces between a limit's corners. A frequency that is listed twice is a step."""
    if min(corner.from_hz for corner in corners) <= 0:
        raise InputError(f"{path}: a limit's frequencies must be positive")
    pieces = []
    ends = set()
    for low, high in _neighbours(corners, path):
        if low.from_hz < high.from_hz:
            if low.distance_m != high.distance_m or low.detector != high.detector:
                raise InputError(
                    f"{path}: distance or detector changes between {low.from_hz:g} and {high.from_hz:g} Hz; "
                    "list the frequency of the change twice",
                )
            pieces.append(low._replace(to_hz=high.from_hz, to_db=high.from_db))
            ends |= {(low.from_hz, low.from_db), (high.from_hz, high.from_db)}
    # A corner that ends no piece, such as the first of a step at the very start, still holds at its frequency.
    lone = [corner for corner in corners if (corner.from_hz, corner.from_db) not in ends]
    return (*pieces, *lone)


def _neighbours(corners: list[Segment], path: Path) -> list[tuple[Segment, Segment]]:
    """The pairs of corners that a piece or a step joins, the lower one first."""
    frequencies_hz = [corner.from_hz for corner in corners]
    if frequencies_hz == sorted(frequencies_hz, reverse=True):
        return list(pairwise(corners[::-1]))
    has_no_step = len(set(frequencies_hz)) == len(frequencies_hz)
    if has_no_step or frequencies_hz == sorted(frequencies_hz):
        return list(pairwise(sorted(corners, key=lambda corner: corner.from_hz)))

    # Out of order, only whole pieces of two rows each tell which side of a step is which.
    pairs = sorted(zip(corners[::2], corners[1::2], strict=False), key=lambda pair: pair[0].from_hz)
    edges_hz = [corner.from_hz for corner in chain.from_iterable(pairs)]
    if len(corners) % 2 or edges_hz != sorted(edges_hz):
        raise InputError(
            f"{path}: the rows are out of order, so the sides of a step cannot be told; sort them by frequency"
        )
    return pairs
