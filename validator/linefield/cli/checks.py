"""The commands report and check."""

from pathlib import Path
from typing import Annotated

import typer

import linefield
from linefield.cli import options
from linefield.cli.console import check_targets, deliver, deliver_report, finishing, progress_bar, warn
from linefield.cli.options import given
from linefield.errors import InputError


def report(
    output: options.Folder = Path("linefield-report"),
    surveys: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A clone of the public surveys, to recompute their chapter.")
    ] = None,
) -> None:
    """Write the validation report: HTML, PDF and JSON."""
    from linefield.report.terminal import print_summary

    with progress_bar("Verifying") as progress:
        result = linefield.validate(surveys=surveys, progress=progress)
    print_summary(result.summary())
    deliver_report(result, output, failed=not result.passed)


def check(
    json: options.Json = None,
    junit: Annotated[str | None, typer.Option(metavar="FILE", help="Write JUnit XML.")] = None,
    markdown: Annotated[str | None, typer.Option(metavar="FILE", help="Write a Markdown summary.")] = None,
    baseline: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An earlier results file; fail on drift from it.")
    ] = None,
    campaign: Annotated[
        list[Path] | None, typer.Option(help="Also judge this campaign, and record its verdict.")
    ] = None,
    max_margin_loss: Annotated[
        float | None, typer.Option(metavar="DB", help="Fail when a margin has shrunk by more.")
    ] = None,
    max_rise: Annotated[
        float | None, typer.Option(metavar="DB", help="Fail when a level has risen by more since the first campaign.")
    ] = None,
    deep: Annotated[bool, typer.Option("--deep", help="Also recompute the frozen mpmath tables (minutes).")] = False,
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With --results: judge another solver instead.")
    ] = None,
    results: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Its frequency_hz, distance_m and h_dbua_m, or NEC output.")
    ] = None,
    tolerance: Annotated[float | None, typer.Option(metavar="DB", help="For --results, if not 0.1 dB.")] = None,
    unit: options.Unit = None,
    frequency_unit: options.FrequencyUnit = None,
    distance_unit: options.DistanceUnit = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    select: options.Select = None,
    split_by: options.SplitBy = None,
    repeats: options.Repeats = None,
    column: options.Column = None,
    skip_line: options.SkipLine = None,
) -> None:
    """Run the accuracy checks alone, or judge another solver's numbers."""
    settings = options.file_keys(locals()) | given(tolerance_db=tolerance)
    from linefield.report.gate_formats import junit_xml, markdown_summary
    from linefield.report.printing import json_text
    from linefield.report.terminal_verdicts import print_gate

    check_targets(json, junit, markdown)
    if scenario and results:
        if baseline or campaign or deep or max_margin_loss is not None or max_rise is not None:
            raise InputError(
                "--baseline, --campaign, --max-margin-loss, --max-rise and --deep do not go with --results"
            )
        agreement = linefield.check_results(scenario, results, **settings)
        warn(agreement.notes)
        gate = agreement.as_gate()
    elif scenario or results or settings:
        raise InputError("to judge another solver, give both --scenario and --results")
    else:
        with progress_bar("Checking") as progress:
            gate = linefield.check(
                baseline=baseline,
                campaigns=campaign or (),
                deep=deep,
                max_margin_loss=max_margin_loss,
                max_rise=max_rise,
                progress=progress,
            )
    if "-" not in (json, junit, markdown):
        print_gate(gate)
    with finishing(failed=not gate.passed):
        folder = Path(json).parent if json else None
        outputs = [
            (json, lambda: json_text(gate.to_dict(folder))),
            (junit, lambda: junit_xml(gate)),
            (markdown, lambda: markdown_summary(gate)),
        ]
        deliver(outputs, [path for path in (scenario, results, baseline) if path])
