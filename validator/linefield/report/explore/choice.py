"""Which pictures of a report can be explored, and where the chart of each comes from."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from linefield.report.explore.by_position import residuals_chart, spectra_chart
from linefield.report.explore.chart import Chart, ChartTrace
from linefield.report.explore.from_figure import chart_of_figure
from linefield.report.figures.plotting import Picture
from linefield.report.figures.readings import MAX_SPECTRA
from linefield.wording import say

_EXPLORABLE = re.compile(r"(?:\d+-)?(limit|spectra|residuals|change|variants|filter|source|corona)(?:-\d+)?")
_POINT = ["frequency_hz", "level"]


def kind_of(name: str) -> str | None:
    """`limit` for the picture `2-limit`, and None for one that stays static."""
    match = _EXPLORABLE.fullmatch(name)
    return match[1] if match else None


def chart_of(name: str, picture: Picture) -> Chart | None:
    kind = kind_of(name)
    chart: Chart | None
    if kind == "residuals":
        chart = residuals_chart(picture.subject)
    elif kind == "spectra" and len(picture.subject.series) > MAX_SPECTRA:
        chart = spectra_chart(picture.subject)
    else:
        chart = chart_of_figure(picture.figure)
    if chart is None or not any(panel.traces for panel in chart.panels):
        return None
    return _with_margins(chart, picture.data) if kind == "limit" else chart


def _with_margins(chart: Chart, table: pd.DataFrame) -> Chart:
    """Gives each judged level its row of the figure's table, unless several rows that differ have that level."""
    if table.empty:
        return chart
    labels = {
        "limit": say("explore.limit", unit=table["unit"].iloc[0]),
        "margin_db": say("explore.margin_db"),
        "distance_m": say("explore.distance_m"),
    }
    judged = table.loc[table["role"] == "judged", [*_POINT, *labels]].dropna(subset=_POINT)
    # A drawn point knows only its frequency and its level, so those two must find its row.
    distinct = judged.drop_duplicates()
    is_ambiguous = distinct.duplicated(_POINT, keep=False)
    rows = distinct[~is_ambiguous].set_index(_POINT).rename(columns=labels)
    panels = [
        replace(panel, traces=tuple(_with_details(trace, rows) for trace in panel.traces)) for panel in chart.panels
    ]
    return replace(chart, panels=tuple(panels))


def _with_details(trace: ChartTrace, rows: pd.DataFrame) -> ChartTrace:
    if trace.is_guide or trace.other_edge is not None:
        return trace
    found = rows.reindex(pd.MultiIndex.from_arrays([trace.frequency_hz, trace.values]))
    details = {str(label): column.to_numpy(dtype=float) for label, column in found.items()}
    return replace(trace, details={label: values for label, values in details.items() if np.isfinite(values).any()})
