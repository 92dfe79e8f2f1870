"""Results as tables and lines for a terminal."""

import sys
from collections.abc import Iterable, Sequence

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from linefield.assessment.campaign_result import Comparison
from linefield.formats.trace import Recording
from linefield.report.gate_formats import gate_summary
from linefield.report.printing import decimal, printable, scientific
from linefield.studies.validation_run import Validation
from linefield.units import format_frequency
from linefield.verification.gate import Gate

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

    def cell(name: str, value: object) -> str:
        if not isinstance(value, float):
            return str(value)
        if name == "frequency_hz":
            return format_frequency(value, 7)
        if pd.isna(value):
            return ""
        return f"{round(value, 2) + 0.0:.2f}" if "_db" in name or name.startswith("level") else f"{value:g}"

    rows = [[cell(name, row[name]) for name in titles] for row in frame.head(MAX_ROWS).to_dict("records")]
    left = [index for index, name in enumerate(titles) if not pd.api.types.is_numeric_dtype(frame[name])]
    print_table(list(titles.values()), rows, left)
    if len(frame) > MAX_ROWS:
        print_line(f"… and {len(frame) - MAX_ROWS:,} more rows; --csv FILE writes all of them.")


def print_recording(recording: Recording) -> None:
    print_line(f"{recording.path}: {recording.format}{', synthetic' if recording.synthetic else ''}")
    rows = [
        (
            str(trace["number"]),
            trace["name"]
            + ("" if trace["distance_m"] is None else f" at {trace['distance_m']:g} m")
            + (f", {trace['axis']}" if trace["axis"] else ""),
            str(trace["points"]),
            format_frequency(trace["first_hz"], 7),
            format_frequency(trace["last_hz"], 7),
            f"{trace['first_level']:.4g} … {trace['last_level']:.4g}",
            trace["unit"],
            trace["detector"] or "unknown",
            ", ".join(map(format_frequency, trace["bandwidths_hz"])) or "unknown",
        )
        for trace in recording.to_dict()["traces"]
    ]
    print_table(("Trace", "Name", "Points", "From", "To", "Levels", "Unit", "Detector", "RBW"), rows, (1, 6, 7))
    for name in dict.fromkeys(trace.applied_transducer for trace in recording.traces if trace.applied_transducer):
        print_line(f"The instrument has already applied the transducer {name}.")


def print_gate(gate: Gate) -> None:
    if gate.agreement:
        print_line("\n".join([*gate.agreement.messages(), "PASS" if gate.passed else "FAIL"]))
        return
    rows = [
        (c.name, scientific(c.error), scientific(c.tolerance), "pass" if c.passed else "FAIL", c.failure or c.title)
        for c in gate.checks
    ]
    print_table(("Check", "Error", "Tolerance", "Result", "What it compares"), rows, (0, 3, 4))
    for campaign in gate.campaigns:
        print_line(f"Campaign {campaign['title']} ({campaign['provenance']}): {campaign['verdict']}")
    if gate.changes:
        changes = [(c.name, c.before, c.now, "FAIL" if c.fails else "", c.cause) for c in gate.changes]
        print_table(("Moved since the baseline", "Before", "Now", "Result", "Cause"), changes, (0, 3, 4))
    print_line(gate_summary(gate))


def print_validation(result: Validation) -> None:
    print_line(f"Verification: {gate_summary(Gate(result.checks))}")
    for check in result.checks:
        if not check.passed:
            print_line(f"  {check.name}: {check.failure or f'{check.error:.2g} is past {check.tolerance:g}'}")
    print_line(
        f"Validation: {result.published.verdict}; the only measurement is a published range from an unknown site."
    )
    print_table(
        ("Statement of the paper", "Finding", "Ours"),
        [(str(s.number), s.verdict, s.ours) for s in result.paper.statements],
        (1, 2),
    )


def print_comparison(result: Comparison) -> None:
    rows = [
        (
            c.title,
            c.provenance,
            c.verdict,
            decimal(c.bias_db, 2, True),
            decimal(c.rms_db, 2),
            f"{c.judgement.overall.points:,}",
        )
        for c in result.campaigns
    ]
    print_table(("Campaign", "Data", "Verdict", "Bias (dB)", "RMS (dB)", "Points"), rows, (0, 1, 2))
    for campaign in result.campaigns:
        print_line(f"\n{campaign.title}: {campaign.verdict}. {campaign.judgement.reason}")
        print_line("\n".join(f"- {finding}" for finding in campaign.findings))
