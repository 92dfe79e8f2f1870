"""Options that several commands share."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from linefield.errors import InputError

Csv = Annotated[str | None, typer.Option(metavar="FILE", help="Write the table as CSV; - is standard output.")]
Json = Annotated[str | None, typer.Option("--json", metavar="FILE", help="Write JSON; - is standard output.")]
Folder = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder of the report.")]
Language = Annotated[str | None, typer.Option(help="The language of the report: en (the default) or de.")]
Rules = Annotated[list[Path] | None, typer.Option(metavar="FILE", help="A file of further distance rules.")]
Reference = Annotated[float | None, typer.Option(metavar="M", help="The reference distance, if not 30 m.")]
Provenance = Annotated[str | None, typer.Option(help="measured, published or synthetic.")]

Unit = Annotated[str | None, typer.Option(help="The unit of level, such as dBuA/m, where the file has none.")]
FrequencyUnit = Annotated[str | None, typer.Option(help="Hz, kHz or MHz, where the file has none.")]
DistanceUnit = Annotated[str | None, typer.Option(help="m, km or ft, where the file has none.")]
Decimal = Annotated[str | None, typer.Option(help="The decimal mark, where 1.234 could be read in two ways.")]
Sheet = Annotated[str | None, typer.Option(help="The worksheet of a workbook.")]
TraceNumber = Annotated[
    int | None, typer.Option(help="Choose among a file's traces, by the number that inspect shows.")
]
Detector = Annotated[str | None, typer.Option(help="Choose among detectors, or state it where the file has none.")]
Bandwidth = Annotated[
    float | None, typer.Option(metavar="HZ", help="The readings' bandwidth, where the file has none.")
]
Select = Annotated[list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Keep only these rows of a table.")]
SplitBy = Annotated[list[str] | None, typer.Option(metavar="COLUMN", help="Keep this column's values apart.")]
Repeats = Annotated[list[str] | None, typer.Option(metavar="COLUMN", help="Rows that differ only here are repeats.")]
Column = Annotated[
    list[str] | None,
    typer.Option(metavar="HEADER=MEANING", help="State what a table's column is: a role, correction, or ignore."),
]
SkipLine = Annotated[list[int] | None, typer.Option(metavar="N", help="Leave this line of a table out.")]
AllowEmpty = Annotated[bool, typer.Option("--allow-empty", help="An empty level is one that was not measured.")]
Site = Annotated[
    Path | None, typer.Option("--scenario", metavar="FILE", help="The site, in place of the campaign's own.")
]
Strict = Annotated[bool, typer.Option("--strict", "--fail-on-inconclusive", help="Exit 1 on inconclusive too.")]
Rule = Annotated[str | None, typer.Option(metavar="NAME", help="The distance rule that moves a level, or: model.")]

Limit = Annotated[str | None, typer.Option(help="fcc-15.209, or a file with a limit line.")]
LimitDistance = Annotated[float | None, typer.Option(metavar="M", help="The distance at which that limit holds.")]
LimitAxes = Annotated[str | None, typer.Option(help="The axes that it is for: total (the default), each, x, y or z.")]
LimitDetector = Annotated[str | None, typer.Option(help="The detector that it asks for.")]
LimitColumn = Annotated[list[str] | None, typer.Option(metavar="HEADER=MEANING", help="As --column, for the limit.")]
LimitSelect = Annotated[list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="As --select, for the limit.")]
LimitSkipLine = Annotated[list[int] | None, typer.Option(metavar="N", help="As --skip-line, for the limit.")]
Statistic = Annotated[str | None, typer.Option(help="Of repeats: highest (the default), mean, median or 80/80.")]
MinCoverage = Annotated[
    float | None, typer.Option(metavar="SHARE", help="The share of the limit's band, 0 to 1, that a pass must cover.")
]


def file_keys(options: dict[str, Any]) -> dict[str, Any]:
    """Of a command's options, those that say how to read its files."""
    names = "unit", "frequency_unit", "distance_unit", "decimal", "sheet", "trace", "detector", "split_by", "repeats"
    keys = given(**{name: options.get(name) for name in (*names, "provenance")})
    return keys | given(
        select=_pairs("--select", options.get("select")),
        columns=_pairs("--column", options.get("column")),
        skip_lines=options.get("skip_line"),
        allow_empty=options.get("allow_empty") or None,
        bandwidth_hz=options.get("bandwidth"),
        reference_distance_m=options.get("reference_distance"),
    )


def limit_keys(options: dict[str, Any]) -> dict[str, Any]:
    terms = given(
        axes=options["limit_axes"],
        detector=options["limit_detector"],
        statistic=options["statistic"],
        min_coverage=options["min_coverage"],
        select=_pairs("--limit-select", options.get("limit_select")),
        columns=_pairs("--limit-column", options.get("limit_column")),
        skip_lines=options.get("limit_skip_line"),
    )
    return given(
        limit=options["limit"], limit_distance=options["limit_distance"], rule=options["rule"], limit_terms=terms
    )


def _pairs(option: str, texts: list[str] | None) -> dict[str, str]:
    """An = within brackets, as in 'U (k=2)', belongs to the header."""
    pairs = {}
    for text in texts or ():
        parts = re.split(r"=(?![^(\[]*[)\]])", text, maxsplit=1)
        if len(parts) < 2:
            raise InputError(f"{option} {text}: write it as COLUMN=VALUE")
        pairs[parts[0].strip()] = parts[1].strip()
    return pairs


def given(**values: Any) -> dict[str, Any]:
    """Only the options that were used."""
    return {key: value for key, value in values.items() if value is not None and value not in ({}, [])}
