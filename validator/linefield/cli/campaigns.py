"""The commands init, inspect, reduce, compare and assess."""

from pathlib import Path
from typing import Annotated

import typer

import linefield
from linefield.cli import options
from linefield.cli.console import check_targets, deliver, deliver_report, progress_bar, tell_findings, warn
from linefield.cli.options import given
from linefield.findings import alert

_MOST_QUESTIONS = 30
_CAMPAIGN_HELP = "A campaign.toml, its folder, or one spreadsheet of levels."


def init(
    folder: Annotated[Path, typer.Argument(help="A new folder, one that holds exports, or a spreadsheet.")],
) -> None:
    """Work out a campaign from a folder of exports, or make a synthetic one."""
    started = linefield.init(folder)
    from linefield.report.terminal import print_line

    print_line(f"Wrote {', '.join(str(path) for path in started if path.suffix == '.toml')}.")
    if started.is_demo:
        print_line(f"All sweeps in {folder} are synthetic, not measured. From the files in {folder / 'later'}:")
    for text in started.notes:
        print_line(f"- {text}")
    for text in started.questions[:_MOST_QUESTIONS]:
        print_line(f"? {text}")
    if started.questions[_MOST_QUESTIONS:]:
        print_line(f"? And {len(started.questions) - _MOST_QUESTIONS} more.")
    if started.is_demo:
        print_line(f"Try: linefield compare {folder} {folder / 'later'} --limit {folder / 'limit.toml'}")
        return
    first_step = "Settle each ? in campaign.toml, and run" if started.questions else "Check the above, and run"
    print_line(f"{first_step}: linefield reduce {started[0].parent}")
    if started[-1].name == "site.toml":
        print_line("site.toml holds example values. Replace them with your line's before you compare.")


def inspect(
    file: Annotated[Path, typer.Argument(help="An instrument export or a table.")],
    json: options.Json = None,
    kind: Annotated[
        str | None,
        typer.Option(help="Read a table as: readings, limit, transducer, spectrum, sounding, results or log."),
    ] = None,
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
    allow_empty: options.AllowEmpty = False,
) -> None:
    """Show what is read from an instrument file."""
    recording = linefield.inspect(file, kind=kind, **options.file_keys(locals()))
    from linefield.report.printing import json_text

    tell_findings(recording.findings)
    deliver([(json, lambda: json_text(recording.to_dict()))], [file])
    if json is None:
        from linefield.report.terminal import print_recording

        print_recording(recording)


def reduce(
    campaign: Annotated[Path, typer.Argument(help=_CAMPAIGN_HELP)],
    csv: options.Csv = None,
    readings: Annotated[str | None, typer.Option(metavar="FILE", help="Write every reading as read, as CSV.")] = None,
    scenario: options.Site = None,
    reference_distance: options.Reference = None,
    provenance: options.Provenance = None,
    unit: options.Unit = None,
    frequency_unit: options.FrequencyUnit = None,
    distance_unit: options.DistanceUnit = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    trace: options.TraceNumber = None,
    detector: options.Detector = None,
    bandwidth: options.Bandwidth = None,
    select: options.Select = None,
    split_by: options.SplitBy = None,
    repeats: options.Repeats = None,
    column: options.Column = None,
    skip_line: options.SkipLine = None,
    allow_empty: options.AllowEmpty = False,
) -> None:
    """Turn raw readings into a clean lateral profile."""
    keys = options.file_keys(locals())
    from linefield.report.printing import csv_text

    check_targets(csv, readings)
    with progress_bar("Reading") as progress:
        site = linefield.load_scenario(scenario) if scenario else None
        profile = linefield.reduce(campaign, scenario=site, progress=progress, **keys)
    outputs = [(csv, lambda: csv_text(profile.to_frame())), (readings, lambda: csv_text(profile.readings()))]
    deliver(outputs, [*profile.campaign.inputs, *filter(None, [scenario])])
    if csv is None and readings is None:
        from linefield.report.terminal import print_line, print_profile

        print_line(f"{profile.campaign.title} (provenance: {profile.campaign.provenance})")
        print_profile(profile.to_frame())
    tell_findings(profile.findings)


def compare(
    campaigns: Annotated[list[Path], typer.Argument(help=_CAMPAIGN_HELP)],
    scenario: options.Site = None,
    output: options.Folder = Path("linefield-comparison"),
    language: options.Language = None,
    tolerance: Annotated[float | None, typer.Option(metavar="DB", help="The tolerance T, if not 3 dB.")] = None,
    decision_rule: Annotated[
        str | None, typer.Option(help="simple (the default), or guarded: a point passes within T - U.")
    ] = None,
    quantity: Annotated[str | None, typer.Option(help="attenuation (the default), or level.")] = None,
    soil_layers: Annotated[int | None, typer.Option(help="The layers of the soil fit: 1 (the default) or 2.")] = None,
    strict: options.Strict = False,
    limit: options.Limit = None,
    limit_distance: options.LimitDistance = None,
    limit_axes: options.LimitAxes = None,
    limit_detector: options.LimitDetector = None,
    limit_column: options.LimitColumn = None,
    limit_select: options.LimitSelect = None,
    limit_skip_line: options.LimitSkipLine = None,
    statistic: options.Statistic = None,
    min_coverage: options.MinCoverage = None,
    rule: options.Rule = None,
    rules: options.Rules = None,
    reference_distance: options.Reference = None,
    provenance: options.Provenance = None,
    unit: options.Unit = None,
    frequency_unit: options.FrequencyUnit = None,
    distance_unit: options.DistanceUnit = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    trace: options.TraceNumber = None,
    detector: options.Detector = None,
    bandwidth: options.Bandwidth = None,
    select: options.Select = None,
    split_by: options.SplitBy = None,
    repeats: options.Repeats = None,
    column: options.Column = None,
    skip_line: options.SkipLine = None,
    allow_empty: options.AllowEmpty = False,
) -> None:
    """Compare campaigns with the model and with each other, and write their report."""
    keys = options.file_keys(locals()) | options.limit_keys(locals()) | given(language=language)
    from linefield.report.decisions import limit_findings
    from linefield.report.terminal import print_summary
    from linefield.report.terminal_verdicts import print_campaigns
    from linefield.wording import worded

    settings = given(tolerance_db=tolerance, decision_rule=decision_rule, quantity=quantity, soil_layers=soil_layers)
    keys |= given(comparison=settings)
    with progress_bar("Comparing") as progress:
        result = linefield.compare(*campaigns, scenario=scenario, rules=rules or (), progress=progress, **keys)
    for campaign in result.campaigns:
        if campaign.profile.campaign.site is None:
            warn(worded([alert("site.assumed")]))
        tell_findings(campaign.profile.findings)
    if result.changes:
        print_summary(result.summary_of_changes())
        print()
    print_campaigns(result.campaigns)
    for campaign in result.campaigns:
        print()
        on_the_limit = worded(limit_findings(campaign.limit)) if campaign.limit else ()
        print_summary([*campaign.summary(), *on_the_limit])
    has_failed = result.verdict == "fail" or result.exceeds_limit
    deliver_report(result, output, failed=has_failed or (strict and result.is_inconclusive))


def assess(
    files: Annotated[
        list[Path], typer.Argument(help=f"{_CAMPAIGN_HELP} Or a scenario. Several are each set against the first.")
    ],
    scenario: options.Site = None,
    output: options.Folder = Path("linefield-assessment"),
    language: options.Language = None,
    strict: options.Strict = False,
    limit: options.Limit = None,
    limit_distance: options.LimitDistance = None,
    limit_axes: options.LimitAxes = None,
    limit_detector: options.LimitDetector = None,
    limit_column: options.LimitColumn = None,
    limit_select: options.LimitSelect = None,
    limit_skip_line: options.LimitSkipLine = None,
    statistic: options.Statistic = None,
    min_coverage: options.MinCoverage = None,
    rule: options.Rule = None,
    rules: options.Rules = None,
    provenance: options.Provenance = None,
    unit: options.Unit = None,
    frequency_unit: options.FrequencyUnit = None,
    distance_unit: options.DistanceUnit = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    trace: options.TraceNumber = None,
    detector: options.Detector = None,
    bandwidth: options.Bandwidth = None,
    select: options.Select = None,
    split_by: options.SplitBy = None,
    repeats: options.Repeats = None,
    column: options.Column = None,
    skip_line: options.SkipLine = None,
    allow_empty: options.AllowEmpty = False,
) -> None:
    """Judge measured or predicted levels against a limit, and write their report."""
    keys = options.file_keys(locals()) | options.limit_keys(locals()) | given(language=language)
    from linefield.api.limits import Assessment
    from linefield.report.terminal import print_summary
    from linefield.report.terminal_verdicts import print_worst_levels

    first, *others = files
    with progress_bar("Assessing") as progress:
        keys |= {"scenario": scenario, "rules": rules or (), "progress": progress}
        result = linefield.assess(first, others[0], *others[1:], **keys) if others else linefield.assess(first, **keys)
    print_summary(result.summary())
    if isinstance(result, Assessment):
        print_worst_levels(result.limit)
    else:
        for number, one in enumerate(result.assessments, start=1):
            print()
            print_summary([f"{number}. {one.title}", *one.notes])
    exceeds = result.verdict in ("fail", "conditional fail")
    deliver_report(result, output, exceeds or (strict and result.verdict == "inconclusive"))


def plan(
    scenario: Annotated[Path, typer.Argument(help="A scenario file, with a [plan] table.")],
    output: options.Folder = Path("linefield-plan"),
    language: options.Language = None,
) -> None:
    """Plan a campaign: positions, frequencies, a field sheet and a spreadsheet to fill in."""
    from linefield.report.terminal import print_summary

    with progress_bar("Planning") as progress:
        result = linefield.plan(scenario, progress=progress, **given(language=language))
    print_summary(result.summary())
    deliver_report(result, output, failed=False)
