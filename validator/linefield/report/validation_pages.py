"""Puts the validation report together: its figures, and its HTML."""

from typing import NamedTuple

from linefield.language import ENGLISH, speaking
from linefield.report.descriptions import layers_in_words
from linefield.report.figures import surveys as survey_figures
from linefield.report.figures.validation import validation_figures
from linefield.report.html import render_html
from linefield.report.pages import Pages
from linefield.standards import paper_line
from linefield.studies import benchmarks, paper, paper_line_studies, real_lines, rule_studies, surveys
from linefield.studies.conclusions import MAIN_TOPICS, conclusions_of
from linefield.studies.validation_run import ValidationRun


class Chapter(NamedTuple):
    label: str
    title: str


_CHAPTERS = {
    "model": "Model and conventions",
    "verification": "Verification",
    "measurements": "Validation against measurements",
    "paper": "The paper's computed statements",
    "ground": "Exact ground, with prescribed currents",
    "real_lines": "The paper's question on real lines",
    "rules": "Do the distance rules hold for a converter?",
    "benchmarks": "Benchmarks",
}
_ANNEXES = {"provenance": Chapter("Annex A", "Provenance"), "checks": Chapter("Annex B", "The checks")}
"""Each key is also the name of a file in templates/validation."""


def validation_pages(result: ValidationRun) -> Pages:
    chapters = {name: Chapter(str(number), title) for number, (name, title) in enumerate(_CHAPTERS.items(), start=1)}
    with speaking(ENGLISH):
        pictures = validation_figures(result)
        html = render_html(
            "validation.html",
            result=result,
            pictures=pictures,
            environment=result.environment,
            chapters=chapters | _ANNEXES,
            conclusions=conclusions_of(result),
            main_topics=MAIN_TOPICS,
            reproduced=result.paper.count("reproduced"),
            rules=[comparison.rule for comparison in result.rules],
            # The settings of the studies, which the text describes.
            case=paper_line,
            paper=paper,
            studies=paper_line_studies,
            real=real_lines,
            rule_studies=rule_studies,
            survey_tolerance_db=surveys.TOLERANCE_DB,
            survey_profile_hz=survey_figures.PROFILE_HZ,
            paper_element_m=benchmarks.PAPER_ELEMENT_M,
            # Formats that only this report needs.
            ground_names=survey_figures.GROUND_NAMES,
            layers_in_words=layers_in_words,
            impedance=_impedance,
            times=_times,
        )
    return Pages(html, pictures)


def _impedance(ohm: complex) -> str:
    sign = "−" if ohm.imag < 0 else "+"
    return f"{round(ohm.real, 1):.3g} {sign} j{round(abs(ohm.imag), 1):.3g}"


def _times(ratio: float) -> str:
    """To two digits, since times vary from run to run."""
    rounded = float(f"{ratio:.2g}")
    return f"{rounded:,g}×"
