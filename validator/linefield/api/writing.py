"""`write_report`."""

import re
from contextlib import suppress
from pathlib import Path

from linefield.api.display import Reportable
from linefield.errors import OutputError
from linefield.formats.text import PathLike
from linefield.report.pdf import render_pdf
from linefield.report.printing import csv_text, json_text
from linefield.report.saving import protect_inputs, write_all


def write_report(result: Reportable, folder: PathLike) -> Path:
    """Writes report.html, report.pdf, results.json and figure-*.csv, and returns the HTML file's path.

    An earlier report there is replaced as a whole, or not at all. Raises OutputError if a file cannot
    be written. If only the PDF cannot be rendered, all others are there.
    """
    result.protect(folder := Path(folder))
    pages = result.pages()
    texts = {f"figure-{name}.csv": csv_text(picture.data) for name, picture in pages.pictures.items()}
    texts |= pages.files | {"results.json": json_text(result.to_dict(folder)), "report.html": pages.html}
    contents: dict[Path, str | bytes] = {folder / name: text for name, text in texts.items()}
    pdf, earlier, failure = folder / "report.pdf", folder / "report-earlier.pdf", None
    try:
        contents[pdf] = render_pdf(pages.html)
    except OutputError as error:
        failure = f"{pdf} was not written; report.html and results.json were.\n{error}"
        # An earlier PDF is kept, but must not pass for this run's.
        with suppress(OSError):
            contents[earlier] = pdf.read_bytes()
            failure += f"\nThe earlier PDF is now {earlier}."
    protect_inputs(contents, result.read_paths)
    inputs = {path.resolve() for path in result.read_paths}
    stale = [
        path
        for path in (pdf, *([] if failure else [earlier]), *_earlier_tables(folder))
        if path.resolve() not in inputs
    ]
    write_all(contents, remove=stale)
    if failure:
        raise OutputError(failure)
    return folder / "report.html"


def _earlier_tables(folder: Path) -> list[Path]:
    """The data files that the report in this folder names. Any other file is the user's."""
    try:
        html = (folder / "report.html").read_text(encoding="utf-8", errors="replace")
    except OSError:
        return []
    return [folder / name for name in re.findall(r'<span class="small">Data: ([\w-]+\.csv)</span>', html)]
