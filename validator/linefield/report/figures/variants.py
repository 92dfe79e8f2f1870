"""Several designs in one figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from linefield.assessment.limits.assessment import LimitAssessment
from linefield.assessment.limits.variants import DesignChange
from linefield.assessment.limits.verdict import LimitResult
from linefield.report.design_tables import filter_table
from linefield.report.figures import plotting
from linefield.report.figures.plotting import COLOURS, RED, Drawing, draw_spectrum, legend_below, panels, parted
from linefield.standards.limits import Limit
from linefield.wording import say

_OF_DESIGNS = [colour for colour in COLOURS if colour != RED]
_COLUMNS = ["frequency_hz", "level", "limit", "unit", "margin_db", "with_uncertainty_db"]


def draw_variants(variants: tuple[Sequence[LimitAssessment], Sequence[DesignChange]]) -> Drawing:
    """Above, each level in the first limit's unit, with its limit. Below, each less the first."""
    results, changes = variants
    first = results[0].limit.limit
    figure, (levels, differences) = panels(2, 1.7, 1, sharex=True)
    tables = []
    for index, result in enumerate(results):
        look = _look(index, result.title)
        _draw_levels(levels, result.limit, first, index + 1, look)
        table = filter_table(result.limit)[_COLUMNS]
        if index:
            curve = pd.DataFrame(changes[index - 1].curve, columns=["frequency_hz", "change_db"])
            _draw_change(differences, result.limit, curve, look)
            table = table.merge(curve, how="left")
        tables.append(table.assign(design=index + 1, title=result.title))

    data = pd.concat(tables, ignore_index=True)
    levels.set(ylabel=say("figure.level", unit=first.unit))
    differences.axhline(0, color=_OF_DESIGNS[0], lw=0.8)
    differences.set(xlabel=say("figure.frequency"), ylabel=say("figure_design.change"))
    plotting.frequency_axis(differences, data["frequency_hz"])
    legend_below(figure, [levels], 3)
    return figure, data


def _look(index: int, title: str) -> dict[str, Any]:
    """When the colours run out, they come again with another dash."""
    turn, colour = divmod(index, len(_OF_DESIGNS))
    label = f"{index + 1}. {plotting.short(title)}"
    return plotting.series(turn, marked=False) | {"color": _OF_DESIGNS[colour], "label": label}


def _draw_levels(panel: Axes, result: LimitResult, first: Limit, number: int, look: dict[str, Any]) -> None:
    of_the_limit: dict[str, Any] = {"color": RED, "lw": 1.4, "marker": "_", "label": say("figure.limit")}
    if result.limit.segments != first.segments:
        of_the_limit |= {"color": look["color"], "ls": "--", "label": say("figure_design.limit_of", number=number)}
    for run in result.evidence:
        gaps = ~run.joins_next
        draw_spectrum(panel, *parted(run.frequency_hz, run.level_db + first.offset_db, gaps), **look)
        draw_spectrum(panel, *parted(run.frequency_hz, run.limit_db + first.offset_db, gaps), **of_the_limit)


def _draw_change(panel: Axes, result: LimitResult, curve: pd.DataFrame, look: dict[str, Any]) -> None:
    is_a_line_spectrum = not any(run.joins_next.any() for run in result.evidence)
    gaps = np.full(len(curve), is_a_line_spectrum)
    draw_spectrum(panel, *parted(curve["frequency_hz"], curve["change_db"], gaps), **look)
