"""`write_report`."""

from pathlib import Path

from linefield.api.display import Reportable
from linefield.errors import OutputError
from linefield.formats.text import PathLike
from linefield.report import ledger
from linefield.report.explore.page import explorable_html
from linefield.report.pdf import render_pdf
from linefield.report.printing import csv_text, json_text
from linefield.report.saving import protect_inputs, write_all

_PDF = "report.pdf"
_EARLIER_PDF = "report-earlier.pdf"


def write_report(result: Reportable, folder: PathLike) -> Path:
    """Writes report.html, report.pdf, results.json and figure-*.csv, and returns the HTML file's path.

    An earlier report there is replaced as a whole, or not at all. Raises OutputError if a file cannot be
    written, or would replace one that the user wrote or changed. If only the PDF cannot be rendered, all
    others are there.
    """
    folder = Path(folder)
    pages = result.pages()
    texts = {f"figure-{name}.csv": csv_text(picture.data) for name, picture in pages.pictures.items()}
    texts |= pages.files
    texts["results.json"] = json_text(result.to_dict(folder))
    texts["report.html"] = explorable_html(pages)
    contents = {name: text.encode(errors="replace") for name, text in texts.items()}
    failure = None
    try:
        contents[_PDF] = render_pdf(pages.html)
    except OutputError as error:
        failure = f"{folder / _PDF} was not written; report.html and results.json were.\n{error}"
    has_earlier_pdf = _replace_report(folder, contents, result.read_paths)
    if failure and has_earlier_pdf:
        failure += f"\nThe earlier PDF is now {folder / _EARLIER_PDF}."
    if failure:
        raise OutputError(failure)
    return folder / "report.html"


def _replace_report(folder: Path, contents: dict[str, bytes], inputs: tuple[Path, ...]) -> bool:
    """Without a new PDF an earlier one is renamed, so that it cannot pass for this run's. Returns whether it was."""
    known = ledger.Ledger.of(folder)
    read = {path.resolve() for path in inputs}
    removed = [name for name in known.stale(contents) if (folder / name).resolve() not in read]
    files = dict(contents)
    earlier_pdf = None
    if _PDF not in contents:
        earlier_pdf = known.content_of(_PDF)
        removed = [name for name in removed if name != _EARLIER_PDF]
    if earlier_pdf is not None:
        files[_EARLIER_PDF] = earlier_pdf
        removed.append(_PDF)
    # A user's own PDF stays the user's under its new name, so it is not listed.
    new_list = known.after(files if known.is_ours(_PDF) else contents, removed)
    protect_inputs([folder / name for name in files], inputs)
    files |= known.copies_or_refusal(files)
    files[ledger.NAME] = new_list
    write_all({folder / name: content for name, content in files.items()}, [folder / name for name in removed])
    return earlier_pdf is not None
