"""Fills the templates. They lay out what they are given, and compute nothing."""

import math
from typing import Any

import jinja2
from markupsafe import Markup

from linefield.bundled import bundled
from linefield.catalogue import term
from linefield.language import spoken
from linefield.quantities import (
    format_band,
    format_distances,
    format_frequency,
    share_in_percent,
    three_digits,
)
from linefield.report import descriptions, printing
from linefield.report.gate_formats import checks_summary
from linefield.report.views.sources import sources_table
from linefield.report.views.table import our_name
from linefield.wording import say, sentence

_FILTERS: dict[str, Any] = {
    "band": lambda values: format_band(min(values), max(values)),
    "checks_summary": checks_summary,
    "dated": printing.with_local_date,
    "db": printing.decimal,
    "duration": printing.duration,
    "hz": lambda value, digits=3: format_frequency(value, digits),
    "line": descriptions.line_in_words,
    "margin": printing.margin,
    "metres": format_distances,
    "name": our_name,
    "num": printing.number,
    "rough": three_digits,
    "sci": printing.scientific,
    "share": share_in_percent,
    "shortened": printing.shortened,
    "signed": printing.signed,
    "term": term,
    "worded": sentence,
}


def render_html(template: str, **context: Any) -> str:
    """In the language that is spoken."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(bundled("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= _FILTERS
    environment.tests["known"] = math.isfinite
    environment.globals |= {"say": say, "language": spoken(), "sources_table": sources_table}
    return environment.get_template(template).render(context)


def _printable(value: object) -> object:
    is_plain_text = isinstance(value, str) and not isinstance(value, Markup)
    return printing.printable(str(value)) if is_plain_text else value
