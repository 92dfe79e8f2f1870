"""Several designs in one figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from linefield.assessment.limits.assessment import LimitAssessment
from linefield.assessment.limits.variants import DesignChange
from linefield.report.design_tables import filter_table, gaps_after
from linefield.report.figures import plotting
from linefield.report.figures.plotting import COLOURS, RED, Drawing, draw_spectrum, legend_below, panels, parted

_OF_DESIGNS = [colour for colour in COLOURS if colour != RED]


def draw_variants(variants: tuple[Sequence[LimitAssessment], Sequence[DesignChange]]) -> Drawing:
    """Above, each level in the first limit's unit, with its limit. Below, each less the first."""
    results, changes = variants
    first = results[0].limit.limit
    figure, (levels, differences) = panels(2, 1.7, 1, sharex=True)
    tables = []
    for index, result in enumerate(results):
        limit = result.limit.limit
        table = filter_table(result.limit)
        frequency_hz = table["frequency_hz"]
        gaps = gaps_after(result.limit, table)
        shift_db = first.offset_db - limit.offset_db
        look = plotting.series(index // len(_OF_DESIGNS), marked=False)
        look |= {
            "color": _OF_DESIGNS[index % len(_OF_DESIGNS)],
            "label": f"{index + 1}. {plotting.short(result.title)}",
        }
        draw_spectrum(levels, *parted(frequency_hz, table["level"] + shift_db, gaps), **look)
        if not index or limit.segments != first.segments:
            own = {"color": look["color"], "ls": "--", "label": f"Limit of {index + 1}"} if index else {}
            style: dict[str, Any] = {"color": RED, "lw": 1.4, "marker": "_", "label": "Limit"} | own
            draw_spectrum(levels, *parted(frequency_hz, table["limit"] + shift_db, gaps), **style)

        table = table[["frequency_hz", "level", "limit", "unit", "margin_db", "with_uncertainty_db"]]
        if index:
            curve = pd.DataFrame(changes[index - 1].curve, columns=["frequency_hz", "change_db"])
            table = table.merge(curve, how="left")
            is_gap = np.full(len(curve), gaps.all())
            draw_spectrum(differences, *parted(curve["frequency_hz"], curve["change_db"], is_gap), **look)
        tables.append(table.assign(design=index + 1, title=result.title))

    data = pd.concat(tables, ignore_index=True)
    levels.set(ylabel=f"Level ({first.unit})")
    differences.axhline(0, color=_OF_DESIGNS[0], lw=0.8)
    differences.set(xlabel="Frequency", ylabel="Change against 1 (dB)")
    plotting.frequency_axis(differences, data["frequency_hz"])
    legend_below(figure, [levels], 3)
    return figure, data
