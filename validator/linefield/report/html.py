"""Fills the templates. They format what they are given, and compute nothing."""

import math
from functools import partial
from itertools import groupby
from typing import Any

import jinja2
from markupsafe import Markup

from linefield.assessment.limits.remarks import requirement_name
from linefield.bundled import bundled
from linefield.formats.example_site import example_keys
from linefield.quantities import (
    counted,
    format_band,
    format_distances,
    format_frequency,
    listed,
    share_in_percent,
    three_digits,
)
from linefield.report import descriptions
from linefield.report import printing as formats
from linefield.report.changes import openings_of
from linefield.report.decisions import limit_rule_in_steps
from linefield.report.gate_formats import checks_summary
from linefield.wording import sentence


def _finalize(value: object) -> object:
    return formats.printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def render_html(template: str, **context: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(bundled("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_finalize,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "db": formats.decimal,
        "signed": partial(formats.decimal, signed=True),
        "sci": formats.scientific,
        "duration": formats.duration,
        "hz": lambda value, digits=3: format_frequency(value, digits),
        "band": lambda values: format_band(min(values), max(values)),
        "bands": lambda spans: listed(map(format_band, *spans)),
        "metres": format_distances,
        "counted": counted,
        "openings": openings_of,
        "unique_values": lambda values: [next(group) for _, group in groupby(sorted(values, key=repr))],
        "checks_summary": checks_summary,
        "num": lambda value: f"{value:.7g}".replace("-", "−"),
        "worded": sentence,
        "example_keys": example_keys,
        "ground": descriptions.ground_in_words,
        "line": descriptions.line_in_words,
        "conductors": descriptions.conductor_rows,
        "gradients": descriptions.gradients_in_cells,
        "ranges": descriptions.ranges_in_words,
        "source": descriptions.source_in_words,
        "rough": three_digits,
        "percent": lambda value: f"{value:.0%}",
        "share": share_in_percent,
        "requirement": lambda requirement: sentence(requirement_name(requirement)),
        "rule_in_steps": limit_rule_in_steps,
    }
    environment.tests["known"] = math.isfinite
    return environment.get_template(template).render(context)
