"""The commands init, inspect, reduce and compare."""

from pathlib import Path
from typing import Annotated

import typer

import linefield
from linefield.cli import options
from linefield.cli.console import deliver, deliver_report, progress_bar, warn
from linefield.cli.options import given

_CAMPAIGN_HELP = "A campaign.toml, its folder, or one spreadsheet of levels."


def init(folder: Annotated[Path, typer.Argument(help="A new folder, or one that holds exports.")]) -> None:
    """Start a campaign with commented files."""
    written = linefield.init(folder)
    print(f"Wrote {', '.join(str(path) for path in written if path.suffix == '.toml')}.")
    if any(path.parent.name == "synthetic" and path.suffix == ".dat" for path in written):
        print(f"The sweeps in {folder / 'synthetic'} are synthetic, not measured. Try: linefield compare {folder}")
    else:
        print(f"Fill in each reading's distance and axis, and the site. Then run: linefield reduce {folder}")


def inspect(
    file: Annotated[Path, typer.Argument(help="An instrument export or a table.")],
    json: options.Json = None,
    unit: options.Unit = None,
    frequency_unit: options.FrequencyUnit = None,
    distance_unit: options.DistanceUnit = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
) -> None:
    """Show what is read from an instrument file."""
    from linefield.report.printing import json_text

    recording = linefield.inspect(
        file, unit=unit, frequency_unit=frequency_unit, distance_unit=distance_unit, decimal=decimal, sheet=sheet
    )
    warn(recording.notes, "note")
    deliver([(json, lambda: json_text(recording.to_dict()))], [file])
    if json is None:
        from linefield.report.terminal import print_recording

        print_recording(recording)


def reduce(
    campaign: Annotated[Path, typer.Argument(help=_CAMPAIGN_HELP)],
    csv: options.Csv = None,
    reference_distance: options.Reference = None,
    provenance: options.Provenance = None,
    unit: options.Unit = None,
    frequency_unit: options.FrequencyUnit = None,
    distance_unit: options.DistanceUnit = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    trace: options.TraceNumber = None,
) -> None:
    """Turn raw readings into a clean lateral profile."""
    from linefield.report.printing import csv_text

    keys = given(
        unit=unit, frequency_unit=frequency_unit, distance_unit=distance_unit, decimal=decimal, sheet=sheet, trace=trace
    )
    keys |= given(reference_distance_m=reference_distance, provenance=provenance)
    with progress_bar("Reading") as progress:
        profile = linefield.reduce(campaign, progress=progress, **keys)
    deliver([(csv, lambda: csv_text(profile.to_frame()))], profile.campaign.inputs)
    if csv is None:
        from linefield.report.terminal import print_frame, print_line

        print_line(f"{profile.campaign.title} (provenance: {profile.campaign.provenance})")
        titles = {
            "frequency_hz": "Frequency",
            "distance_m": "x (m)",
            "h_dbua_m": "H (dBµA/m)",
            "attenuation_db": "Attenuation (dB)",
        }
        print_frame(profile.to_frame(), titles | {"status": "Status", "axes": "Axes"})
    warn(profile.notes, "note")


def compare(
    campaigns: Annotated[list[Path], typer.Argument(help=_CAMPAIGN_HELP)],
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The site, in place of each campaign's own.")
    ] = None,
    output: options.Folder = Path("linefield-comparison"),
    tolerance: Annotated[float | None, typer.Option(metavar="DB", help="The tolerance T, if not 3 dB.")] = None,
    decision_rule: Annotated[
        str | None, typer.Option(help="simple (the default), or guarded: a point passes within T - U.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", "--fail-on-inconclusive", help="Exit 1 on inconclusive too.")
    ] = False,
    rules: options.Rules = None,
    limit: Annotated[str | None, typer.Option(help="fcc-15.209, or a table of a limit line.")] = None,
    limit_distance: Annotated[
        float | None, typer.Option(metavar="M", help="The distance at which that table holds.")
    ] = None,
    reference_distance: options.Reference = None,
    provenance: options.Provenance = None,
    unit: options.Unit = None,
    frequency_unit: options.FrequencyUnit = None,
    distance_unit: options.DistanceUnit = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    trace: options.TraceNumber = None,
) -> None:
    """Compare campaigns with the model, and write their report."""
    from linefield.report.terminal import print_comparison

    keys = given(
        unit=unit, frequency_unit=frequency_unit, distance_unit=distance_unit, decimal=decimal, sheet=sheet, trace=trace
    )
    keys |= given(reference_distance_m=reference_distance, provenance=provenance)
    line = (
        {"file": str(Path(limit).absolute())}
        if limit and (Path(limit).is_file() or limit_distance)
        else given(name=limit)
    )
    keys |= given(
        comparison=given(tolerance_db=tolerance, decision_rule=decision_rule),
        limit=line | given(distance_m=limit_distance),
    )
    with progress_bar("Comparing") as progress:
        result = linefield.compare(*campaigns, scenario=scenario, rules=rules or (), progress=progress, **keys)
    for campaign in result.campaigns:
        warn([campaign.findings[0]] if campaign.site.assumed else [])
        warn(campaign.profile.notes, "note")
    print_comparison(result)
    failed = result.verdict == "fail" or result.exceeds_limit or (strict and result.verdict != "pass")
    deliver_report(result, output, failed)
