"""Adds the charts, their script and their style to the HTML of a report."""

import json
from typing import TYPE_CHECKING, Any

from linefield.bundled import bundled
from linefield.catalogue import wording_of
from linefield.language import localised, speaking
from linefield.report.explore.choice import chart_of, kind_of
from linefield.report.explore.packing import packed
from linefield.wording import say

if TYPE_CHECKING:
    from linefield.report.pages import Pages

_SCRIPTS = ("unpacking", "numbers", "view", "thinning", "painting", "readout", "panel", "gestures", "chart", "start")
"""They are joined into one module in this order, and each uses only those before it."""
_MARKUP_AS_ESCAPES = {ord(sign): f"\\u{ord(sign):04x}" for sign in "<>&"}


def explorable_html(pages: "Pages") -> str:
    """Nothing in `pages.html` is changed or taken out, so it reads as before without scripts."""
    names = [name for name in pages.pictures if kind_of(name) and f'id="figure-{name}"' in pages.html]
    if not names:
        return pages.html
    with speaking(pages.language):
        content = {"words": _words(), "charts": _charts(pages, names)}
    if not content["charts"]:
        return pages.html

    style = f'<style id="explore-style">\n{_source("explore.css")}</style>\n'
    data = f'<script id="explore-data" type="application/json">{_inert_json(content)}</script>\n'
    program = "\n".join(_source(f"{name}.js") for name in _SCRIPTS)
    script = f'<script id="explore-script" type="module">\n{program}</script>\n'
    before, end_of_body, after = pages.html.replace("</head>", style + "</head>", 1).rpartition("</body>")
    return before + data + script + end_of_body + after


def _charts(pages: "Pages", names: list[str]) -> list[dict[str, Any]]:
    charts = []
    for name in names:
        picture = pages.pictures[name]
        if chart := chart_of(name, picture):
            # A figure's title is its mark of synthetic or predicted data.
            charts.append({"figure": f"figure-{name}", "mark": picture.figure.get_suptitle(), **packed(chart)})
    return charts


def _words() -> dict[str, str]:
    return {
        "decimal_sign": localised("."),
        "span": wording_of("quantity.span"),
        "frequency": say("explore.frequency"),
        "zoom_in": say("explore.zoom_in"),
        "zoom_out": say("explore.zoom_out"),
        "whole_view": say("explore.whole_view"),
        "all_traces": say("explore.all_traces"),
        "help": say("explore.help"),
        "keys": say("explore.keys"),
        "gaps": say("explore.gaps"),
    }


def _inert_json(content: Any) -> str:
    """With no sign by which a user's text could end the element that holds it."""
    return json.dumps(content, allow_nan=False, separators=(",", ":")).translate(_MARKUP_AS_ESCAPES)


def _source(name: str) -> str:
    return (bundled("templates") / "explore" / name).read_text(encoding="utf-8")
