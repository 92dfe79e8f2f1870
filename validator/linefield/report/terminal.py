"""Results as tables and lines for a terminal."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from linefield.formats.trace import Recording
from linefield.quantities import format_frequency
from linefield.report.printing import printable

MAX_ROWS = 400


def print_line(text: str) -> None:
    print(printable(text))


def print_table(titles: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int] = ()) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for index, title in enumerate(titles):
        table.add_column(Text(title), justify="left" if index in left else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell), style="bold red" if cell == "FAIL" else "") for cell in row))
    # In a pipe nothing is wrapped, so that each row stays one line.
    Console(width=None if sys.stdout.isatty() else 400).print(table)


def print_frame(frame: pd.DataFrame, titles: dict[str, str]) -> None:
    """The named columns of a table; of a long one, only the start."""
    rows = [[_cell(name, row[name]) for name in titles] for row in frame.head(MAX_ROWS).to_dict("records")]
    left = [index for index, name in enumerate(titles) if not pd.api.types.is_numeric_dtype(frame[name])]
    print_table(list(titles.values()), rows, left)
    if len(frame) > MAX_ROWS:
        print_line(f"… and {len(frame) - MAX_ROWS:,} more rows; --csv FILE writes all of them.")


def _cell(column: str, value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    if column == "frequency_hz":
        return format_frequency(value, 7)
    if pd.isna(value):
        return ""
    is_in_decibels = "_db" in column or column.startswith(("level", "limit"))
    return f"{round(value, 2) + 0.0:.2f}" if is_in_decibels else f"{value:g}"


def print_profile(table: pd.DataFrame) -> None:
    titles = {"frequency_hz": "Frequency", "distance_m": "x (m)"}
    optional = {
        "along_m": "y (m)",
        "height_m": "z (m)",
        "antenna": "Antenna",
        "detector": "Detector",
        "series": "Series",
    }
    titles |= {name: title for name, title in optional.items() if name in table and table[name].nunique() > 1}
    titles["h_dbua_m"] = "H (dBµA/m)"
    if "e_dbuv_m" in table:
        titles["e_dbuv_m"] = "E (dBµV/m)"
    print_frame(table, titles | {"attenuation_db": "Attenuation (dB)", "status": "Status", "axes": "Axes"})


def print_recording(recording: Recording) -> None:
    facts = [recording.format]
    if recording.kind:
        facts.append(f"read as a {recording.kind}")
    if recording.synthetic:
        facts.append("synthetic")
    print_line(f"{recording.path}: {', '.join(facts)}")
    if recording.columns:
        uses = [(use.title, f"{use.use} (stated)" if use.stated_name else use.use) for use in recording.columns]
        print_table(("Column", "Taken for"), uses, left=(0, 1))
    if not recording.traces:
        return
    rows = [_trace_row(trace.summary()) for trace in recording.traces]
    print_table(("Trace", "Name", "Points", "From", "To", "Levels", "Unit", "Detector", "RBW"), rows, left=(1, 6, 7))
    for name in dict.fromkeys(trace.applied_transducer for trace in recording.traces if trace.applied_transducer):
        print_line(f"The instrument has already applied the transducer {name}.")


def _trace_row(trace: dict[str, Any]) -> list[str]:
    name = trace["name"]
    if trace["distance_m"] is not None:
        name += f" at {trace['distance_m']:g} m"
    if trace["axis"]:
        name += f", {trace['axis']}"
    return [
        str(trace["number"]),
        name,
        str(trace["points"]),
        format_frequency(trace["first_hz"], 7),
        format_frequency(trace["last_hz"], 7),
        f"{trace['first_level']:.4g} … {trace['last_level']:.4g}",
        trace["unit"],
        trace["detector"] or "unknown",
        ", ".join(map(format_frequency, trace["bandwidths_hz"])) or "unknown",
    ]


def print_summary(lines: Sequence[str]) -> None:
    headline, *rest = lines
    print_line("\n".join([headline, *(f"- {line}" for line in rest)]))
