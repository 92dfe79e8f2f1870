"""Writes a report's folder: HTML, JSON, the data of each figure, and the PDF."""

from contextlib import suppress
from pathlib import Path

from linefield.assessment import budget
from linefield.assessment.campaign_result import CampaignResult, Comparison
from linefield.errors import OutputError
from linefield.formats.text import PathLike
from linefield.model.ground import SOIL_CLASS_SOURCE
from linefield.report.figures import agreement as agreement_figures
from linefield.report.figures import readings as reading_figures
from linefield.report.figures.plotting import Picture, finish, house_style
from linefield.report.figures.validation import validation_figures
from linefield.report.html import render_html
from linefield.report.pdf import render_pdf
from linefield.report.printing import csv_text, json_text
from linefield.report.saving import protect_inputs, write_all
from linefield.standards import paper_line as paper_case
from linefield.studies import paper
from linefield.studies import paper_line_studies as studies
from linefield.studies.validation_run import Validation


def write_report(result: Validation | Comparison, folder: PathLike) -> Path:
    """Writes report.html, report.pdf, results.json and figure-*.csv, and returns the HTML file's path.

    Raises OutputError if a file cannot be written. If that is the PDF, all others are there.
    """
    folder = Path(folder)
    html, pictures = _validation(result) if isinstance(result, Validation) else _comparison(result)
    contents = {folder / f"figure-{name}.csv": csv_text(picture.data) for name, picture in pictures.items()}
    contents |= {folder / "results.json": json_text(result.to_dict(), folder), folder / "report.html": html}
    protect_inputs(contents, result.input_paths if isinstance(result, Comparison) else ())
    write_all(contents)
    pdf = folder / "report.pdf"
    try:
        write_all({pdf: render_pdf(html)})
    except OutputError as error:
        message = f"{pdf} was not written; report.html and results.json were.\n{error}"
        # An earlier PDF is kept, but must not pass for this run's.
        with suppress(OSError):
            if pdf.is_file():
                message += f"\nThe earlier PDF is now {pdf.replace(folder / 'report-earlier.pdf')}."
        raise OutputError(message) from error
    return folder / "report.html"


def _validation(result: Validation) -> tuple[str, dict[str, Picture]]:
    pictures = validation_figures(result)
    facts = {"case": paper_case, "studies": studies, "allowance_db": paper.ALLOWANCE_DB}
    return render_html(
        "validation.html", result=result, pictures=pictures, environment=result.environment, **facts
    ), pictures


def _comparison(result: Comparison) -> tuple[str, dict[str, Picture]]:
    several = len(result.campaigns) > 1
    pictures = {"overlay": agreement_figures.overlay(result.campaigns)} if several else {}
    for number, campaign in enumerate(result.campaigns, start=1):
        pictures |= {f"{number}-{name}": picture for name, picture in _campaign_figures(campaign).items()}
    facts = {
        "terms_source": budget.TERMS_SOURCE,
        "soil_class_source": SOIL_CLASS_SOURCE,
        "max_spectra": reading_figures.MAX_SPECTRA,
    }
    return render_html(
        "comparison.html", result=result, pictures=pictures, environment=result.environment, **facts
    ), pictures


def _campaign_figures(result: CampaignResult) -> dict[str, Picture]:
    drawers = {
        "profile": agreement_figures.draw_profile,
        "residuals": agreement_figures.draw_residual_map,
        "grounds": agreement_figures.draw_grounds,
        "rules": agreement_figures.draw_rules,
        "spectra": reading_figures.draw_spectra,
        "site": reading_figures.draw_site,
    } | ({"limit": reading_figures.draw_limit} if result.limit else {})
    pictures = {}
    with house_style():
        for name, draw in drawers.items():
            figure, data = draw(result)
            pictures[name] = finish(figure, data.assign(provenance=result.provenance), result.provenance == "synthetic")
    return pictures
