"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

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


def given(**values: Any) -> dict[str, Any]:
    """Only the options that were used."""
    return {key: value for key, value in values.items() if value is not None and value != {}}
