"""A table as traces: two columns, long (a row per frequency and place) or wide (a column per place)."""

import re
from dataclasses import replace

import numpy as np

from linefield.findings import doubt, note
from linefield.formats.conditions import Conditions
from linefield.formats.kinds import LIMIT_TABLE
from linefield.formats.levels import bands, places, receiver, titles
from linefield.formats.levels.choice import level_columns
from linefield.formats.levels.gaps import answer_for_gaps
from linefield.formats.levels.repetition import set_aside_linear_twins
from linefield.formats.levels.rows import Group, cleaned_rows, group_rows, times_s
from linefield.formats.quantities import BANDWIDTH_ROUNDING, DECIBEL, Unit, claimed_unit, fold, level_unit
from linefield.formats.tables import cells, labels
from linefield.formats.tables.account import line_doubt
from linefield.formats.tables.columns import Column
from linefield.formats.tables.roles import LEVEL
from linefield.formats.tables.table import Table
from linefield.formats.tables.vocabulary import CORRECTION, FREQUENCY, GAIN, NOISE, TIME
from linefield.formats.trace import FILLER_DB, Correction, Trace
from linefield.model.observers import MAX_FREQUENCY_HZ
from linefield.units import Flags, Floats, Indices

_MAX_TRACES = 100_000
_MAX_VISITS = 1000


def read_traces(table: Table) -> list[Trace]:
    columns = level_columns(table)
    groups = group_rows(table)
    if len(columns) * len(groups) > _MAX_TRACES:
        raise table.error(f"{len(columns) * len(groups):,} sweeps is past the limit of {_MAX_TRACES:,}")
    _require_one_quantity(table, groups)
    whole = _all_rows(table, columns)
    set_aside_linear_twins(table, columns, rows=whole.frequency_hz <= MAX_FREQUENCY_HZ)
    if table.kind is LIMIT_TABLE:
        to_hz = whole.frequency_hz if whole.up_to_hz is None else whole.up_to_hz
        bands.require_one_class(table, whole.frequency_hz, to_hz, groups.values())
    else:
        labels.require_true_repeats(table, whole.frequency_hz, groups.values())
    is_cleaned = cleaned_rows(table)
    levels, units = _levels(table, columns, is_cleaned)
    answer_for_gaps(table, levels, whole.frequency_hz, groups, is_cleaned)
    is_timed = bool(table.having(TIME))
    visits = {group: _visits(whole.frequency_hz, rows, is_timed) for group, rows in groups.items()}

    traces = []
    numbers: dict[object, int] = {}
    for column in columns:
        of_column = _of_column(table, whole, column, levels[column])
        for group, sweeps in visits.items():
            if np.isfinite(levels[column][groups[group]]).any():
                _check_against_header(table, column, group, table.rows[sweeps[0][0]])
            detector = group.detector or of_column.detector
            shared = {
                "unit": _unit(table, column, group, units[column]),
                "number": _trace_number(numbers, column, group, detector),
                "detector": detector,
                "conditions": whole.conditions._replace(**group.conditions.stated() | column.conditions.stated()),
                "resistivity_ohm_m": group.resistivity_ohm_m,
            }
            traces += [of_column.part(rows, **shared) for rows in sweeps]
    _check_title_distances(table, traces)
    return traces


def _trace_number(numbers: dict[object, int], column: Column, group: Group, detector: str | None) -> int:
    """The number by which `trace` chooses. Columns that say what they hold belong together, and share one."""
    alternative = None if column.conditions.stated() else column.index
    key = alternative, detector, group.resistivity_ohm_m
    if key not in numbers:
        numbers[key] = len(numbers) + 1
    return numbers[key]


def _check_title_distances(table: Table, traces: list[Trace]) -> None:
    in_table = {abs(trace.distance_m) for trace in traces if trace.distance_m is not None}
    for row, distance_m in titles.distances_m(table).items():
        if in_table and distance_m not in in_table:
            table.findings.append(line_doubt(table, row))


def _all_rows(table: Table, columns: list[Column]) -> Trace:
    """What the rows say, for whichever column of levels."""
    if table.kind is LIMIT_TABLE:
        frequency_hz, up_to_hz = bands.band_edges_hz(table)
        distance_m = next(iter(titles.distances_m(table).values()), None)
    else:
        frequency_column = table.take(FREQUENCY)
        assert frequency_column is not None
        frequency_hz = receiver.frequencies_hz(table, frequency_column)
        up_to_hz = None
        distance_m = None
    return Trace(
        frequency_hz,
        level=np.full(len(table.rows), np.nan),
        unit=None,
        detector=titles.detector(table),
        conditions=Conditions(distance_m=distance_m, axis=titles.axis(table)),
        titles=" ".join(table.titles.values()),
        titled_distances_m=tuple(titles.distances_m(table).values()),
        bandwidth_hz=receiver.bandwidths_hz(table),
        time_s=times_s(table),
        repeat=labels.repeat_names(table),
        noise=_noise(table, columns),
        from_conductor=places.counts_from_conductor(table),
        correction=_stated_correction(table),
        rows=np.array(table.rows),
        up_to_hz=up_to_hz,
    )


def _of_column(table: Table, whole: Trace, column: Column, level: Floats) -> Trace:
    says = column.says
    if (
        says.bandwidth_hz
        and (np.abs(np.asarray(whole.bandwidth_hz) / says.bandwidth_hz - 1) > BANDWIDTH_ROUNDING).any()
    ):
        raise table.question(f"{column.title!r} names another bandwidth than the rest of the table")
    # What a transducer's column is stated to be, such as a gain, decides on its sign.
    name = column.text if column.meaning in (None, LEVEL.name) else f"{column.text} = {column.meaning}"
    return replace(
        whole,
        level=level,
        name=name,
        subtract={GAIN.name: True, CORRECTION.name: False}.get(column.meaning or ""),
        detector=says.detector or whole.detector,
        bandwidth_hz=says.bandwidth_hz or whole.bandwidth_hz,
        time_s=whole.time_s if says.time_s is None else says.time_s,
        from_conductor=says.from_conductor or whole.from_conductor,
    )


def _levels(
    table: Table, columns: list[Column], is_cleaned: Flags
) -> tuple[dict[Column, Floats], dict[Column, Unit | None]]:
    """Each column's values and unit. Without a unit of its own, it has that of the others or of the titles."""
    levels = {}
    units = {}
    for column in columns:
        values, unit = cells.levels(table, column, may_be_empty=table.kind.empty_levels != "refused")
        is_an_unused_trace = len(columns) > 1 and len(values) > 1 and (values < FILLER_DB).all()
        if is_an_unused_trace and not table.kind.is_computed:
            values = np.full_like(values, np.nan)
        levels[column] = np.where(is_cleaned, np.nan, values)
        units[column] = unit
    named = {unit for unit in units.values() if unit and unit.kind != "unknown"}
    common = named.pop() if len(named) == 1 else cells.title_unit(table, of_a_limit=table.kind is LIMIT_TABLE)
    return levels, {column: unit or common for column, unit in units.items()}


def _check_against_header(table: Table, column: Column, group: Group, row: int) -> None:
    in_header = column.conditions.stated()
    in_row = group.conditions.stated()
    for key in in_header.keys() & in_row.keys():
        if in_header[key] != in_row[key] and not table.kind.describes_equipment:
            name = key.removesuffix("_m")
            raise table.question(f"the {name} is {in_row[key]!r} here, but the header is {column.title!r}", row)
    if group.detector and column.says.detector not in (None, group.detector):
        statement = table.statement(column, "ignore")
        table.findings.append(doubt("doubt.two_detectors", column=column.title, other=group.detector, ignore=statement))


def _unit(table: Table, column: Column, group: Group, of_column: Unit | None) -> Unit | None:
    unit = claimed_unit(group.unit) or of_column
    if group.unit and column.unit not in (None, DECIBEL, unit):
        raise table.error(f"{column.title!r} has rows whose unit is {group.unit!r}; keep one unit")
    is_electric_factor = unit is not None and unit.kind == "factor" and unit.electric
    is_called_magnetic = column.says.quantity == "magnetic" and not re.search("[eä]quivalent", fold(column.text))
    if not (is_electric_factor and is_called_magnetic):
        return unit
    if table.stated.unit is None:
        raise table.error(
            f"{column.title!r} is called magnetic, but dB/m is the unit of an electric factor; state "
            'unit = "dB(S/m)" if it gives dBµA/m, or "dB(1/m)" if it gives dBµV/m, which is 51.5 dB higher'
        )
    return None


def _require_one_quantity(table: Table, groups: dict[Group, Indices]) -> None:
    """A column of units may be all that tells a rod's rows from a loop's."""
    units = [level_unit(text) for text in {group.unit for group in groups if not group.conditions.antenna}]
    names = {unit.electric: unit.name for unit in units if unit and unit.kind == "field"}
    if len(names) > 1:
        raise table.error(
            f"has rows in {names[False]} and in {names[True]}; add a column 'Antenna' that says loop or rod for each"
        )


def _noise(table: Table, columns: list[Column]) -> Floats | None:
    for candidate in table.having(NOISE):
        if not any(table.cells(candidate)):
            table.change(replace(candidate, role=None))
    column = table.take(NOISE)
    if column is None:
        return None
    values, unit = cells.levels(table, column)
    if len({unit, *(other.unit for other in columns)} - {None}) > 1:
        raise table.error(f"{column.title!r} must be in the unit of the levels")
    return values


def _stated_correction(table: Table) -> Correction | None:
    columns = [column for column in table.columns if column.role in (CORRECTION, GAIN) and column.meaning]
    if not columns:
        return None
    add_db = np.zeros(len(table.rows))
    factors: list[Unit] = []
    for column in columns:
        values, unit = cells.levels(table, column, may_be_empty=False)
        if unit and unit.kind == "factor" and column.role is CORRECTION and not factors:
            factors.append(unit)
        elif unit not in (None, DECIBEL):
            raise table.error(f"columns: {column.title!r} is no correction; those are in dB, or are one antenna factor")
        if column.role is CORRECTION:
            add_db += values
            use = "correction, added"
        else:
            add_db -= values
            use = "gain, subtracted"
        table.uses[column.index] = use
        table.findings.append(note("table.corrected", column=column.title, use=use))
    return Correction(add_db, factors[0] if factors else DECIBEL)


def _visits(frequency_hz: Floats, rows: Indices, is_timed: bool) -> list[Indices]:
    """Splits off further visits to a place: rows with a time of their own, or most frequencies over again."""
    sweeps: list[Indices] = []
    while len(sweeps) < _MAX_VISITS:
        _, first = np.unique(frequency_hz[rows], return_index=True)
        first.sort()
        again = np.delete(rows, first)
        has_most_again = len(np.unique(frequency_hz[again])) > len(first) / 2
        if not again.size or not (is_timed or has_most_again):
            break
        sweeps.append(rows[first])
        rows = again
    return [*sweeps, rows]
