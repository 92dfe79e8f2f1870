"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from linefield.errors import InputError

Csv = Annotated[str | None, typer.Option(metavar="FILE", help="Write the table as CSV; - is standard output.")]
Json = Annotated[str | None, typer.Option("--json", metavar="FILE", help="Write JSON; - is standard output.")]
Folder = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder of the report.")]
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
Select = Annotated[list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Keep only these rows of a table.")]
SplitBy = Annotated[list[str] | None, typer.Option(metavar="COLUMN", help="Keep this column's values apart.")]
Repeats = Annotated[list[str] | None, typer.Option(metavar="COLUMN", help="Rows that differ only here are repeats.")]
Site = Annotated[
    Path | None, typer.Option("--scenario", metavar="FILE", help="The site, in place of the campaign's own.")
]
Strict = Annotated[bool, typer.Option("--strict", "--fail-on-inconclusive", help="Exit 1 on inconclusive too.")]
Rule = Annotated[str | None, typer.Option(metavar="NAME", help="The distance rule that moves a level, or: model.")]

Limit = Annotated[str | None, typer.Option(help="fcc-15.209, or a file with a limit line.")]
LimitDistance = Annotated[float | None, typer.Option(metavar="M", help="The distance at which that limit holds.")]
LimitAxes = Annotated[str | None, typer.Option(help="The axes that it is for: total (the default), each, x, y or z.")]
LimitDetector = Annotated[str | None, typer.Option(help="The detector that it asks for.")]
Statistic = Annotated[str | None, typer.Option(help="Of repeats: highest (the default), mean or median.")]


def file_keys(options: dict[str, Any]) -> dict[str, Any]:
    """Of a command's options, those that say how to read its files."""
    names = "unit", "frequency_unit", "distance_unit", "decimal", "sheet", "trace", "detector", "split_by", "repeats"
    keys = given(**{name: options.get(name) for name in (*names, "provenance")})
    if malformed := [text for text in options.get("select") or () if "=" not in text]:
        raise InputError(f"--select {malformed[0]}: write it as COLUMN=VALUE")
    chosen = {
        name.strip(): value.strip() for name, value in (text.split("=", 1) for text in options.get("select") or ())
    }
    return keys | given(select=chosen, reference_distance_m=options.get("reference_distance"))


def limit_keys(options: dict[str, Any]) -> dict[str, Any]:
    terms = given(axes=options["limit_axes"], detector=options["limit_detector"], statistic=options["statistic"])
    return given(
        limit=options["limit"], limit_distance=options["limit_distance"], rule=options["rule"], limit_terms=terms
    )


def given(**values: Any) -> dict[str, Any]:
    """Only the options that were used."""
    return {key: value for key, value in values.items() if value is not None and value not in ({}, [])}
