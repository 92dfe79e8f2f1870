"""Several designs in one figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from linefield.assessment.limits.assessment import LimitAssessment
from linefield.assessment.limits.variants import DesignChange
from linefield.report.design_tables import filter_table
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
        look = plotting.series(index // len(_OF_DESIGNS), marked=False)
        look["color"] = _OF_DESIGNS[index % len(_OF_DESIGNS)]
        look["label"] = f"{index + 1}. {plotting.short(result.title)}"
        has_own_limit = result.limit.limit.segments != first.segments
        of_the_limit: dict[str, Any] = {"color": RED, "lw": 1.4, "marker": "_", "label": "Limit"}
        if has_own_limit:
            of_the_limit |= {"color": look["color"], "ls": "--", "label": f"Limit of {index + 1}"}
        for run in result.limit.evidence:
            gaps = ~run.joins_next
            draw_spectrum(levels, *parted(run.frequency_hz, run.level_db + first.offset_db, gaps), **look)
            draw_spectrum(levels, *parted(run.frequency_hz, run.limit_db + first.offset_db, gaps), **of_the_limit)

        table = filter_table(result.limit)[
            ["frequency_hz", "level", "limit", "unit", "margin_db", "with_uncertainty_db"]
        ]
        if index:
            curve = pd.DataFrame(changes[index - 1].curve, columns=["frequency_hz", "change_db"])
            table = table.merge(curve, how="left")
            is_gap = np.full(len(curve), not any(run.joins_next.any() for run in result.limit.evidence))
            draw_spectrum(differences, *parted(curve["frequency_hz"], curve["change_db"], is_gap), **look)
        tables.append(table.assign(design=index + 1, title=result.title))

    data = pd.concat(tables, ignore_index=True)
    levels.set(ylabel=f"Level ({first.unit})")
    differences.axhline(0, color=_OF_DESIGNS[0], lw=0.8)
    differences.set(xlabel="Frequency", ylabel="Change against 1 (dB)")
    plotting.frequency_axis(differences, data["frequency_hz"])
    legend_below(figure, [levels], 3)
    return figure, data
