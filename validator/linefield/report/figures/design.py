"""What a designer needs to see of predicted levels."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from linefield.assessment.limits.assessment import LimitAssessment
from linefield.assessment.limits.verdict import LimitResult
from linefield.model.corona_laws import is_published
from linefield.model.scenario import Scenario
from linefield.model.sources import Converter, Corona
from linefield.model.spectrum import Spectrum
from linefield.report.design_tables import band_table, filter_table, gaps_after
from linefield.report.figures import plotting
from linefield.report.figures.line import axis_titles, draw_wires, map_view
from linefield.report.figures.plotting import BLACK, BLUE, GREY, RED, Drawing, draw_spectrum, legend_below, panels
from linefield.report.limit_tables import worst_table
from linefield.units import Floats

_MOST_SPECTRA = 8
_LABEL_GAP = 0.04
"""As a share of the line's length."""


class _NamedSpectrum(NamedTuple):
    name: str
    spectrum: Spectrum
    unit: str | None = None
    """Where it is not that of the spectrum's values."""


def _spectra_of(scenario: Scenario) -> Iterator[_NamedSpectrum]:
    for number, source in enumerate(scenario.sources, start=1):
        name = source.name or source.kind.capitalize() + (f" (source {number})" if len(scenario.sources) > 1 else "")
        if isinstance(source, Corona) and source.is_even:
            yield from _of_even_corona(name, source)
        elif source.spectrum:
            yield _NamedSpectrum(name, source.spectrum)
        if isinstance(source, Converter):
            for conductor, spectrum in (source.spectra or {}).items():
                yield _NamedSpectrum(f"{name} on {conductor}", spectrum)


def _of_even_corona(name: str, source: Corona) -> Iterator[_NamedSpectrum]:
    for spectrum in source.all_spectra:
        is_as_measured = source.measured and not source.spectrum and not is_published(spectrum)
        yield _NamedSpectrum(name, spectrum, "dBµA/m" if is_as_measured else "dB")


def draw_source(result: LimitAssessment) -> Drawing:
    """The spectra as they were given, and below them the transfer if one spectrum drives everything."""
    assert result.site is not None
    table = filter_table(result.limit)
    has_transfer = bool(table["transfer_db"].notna().any())
    figure, axes = panels(1 + has_transfer, 1.4, 1, sharex=True)
    given = []
    for index, (name, spectrum, own_unit) in enumerate(_spectra_of(result.site)):
        frequency_hz = np.array(spectrum.frequencies_hz)
        values = np.array(spectrum.values)
        level_db = 20 * np.log10(np.where(values > 0, values, np.nan)) + (0 if own_unit == "dB" else 120)
        unit = own_unit or f"dBµ{spectrum.unit}"
        given.append(pd.DataFrame({"curve": name, "frequency_hz": frequency_hz, "level": level_db, "unit": unit}))
        if index < _MOST_SPECTRA:
            is_gap = np.full(len(frequency_hz), spectrum.discrete)
            look = plotting.series(index, marked=False) | {"label": f"{plotting.short(name)}, {unit}"}
            frequency_hz, level_db = plotting.parted(frequency_hz, level_db, is_gap)
            draw_spectrum(axes[0], frequency_hz, level_db, **look)
    axes[0].set(ylabel="Source's spectrum")
    if has_transfer:
        transfer = plotting.parted(table["frequency_hz"], table["transfer_db"], gaps_after(result.limit, table))
        draw_spectrum(axes[1], *transfer, color=BLACK, label="Transfer to the worst place")
        axes[1].set(ylabel="Transfer (dB)")
        columns = {"curve": "Transfer", "frequency_hz": table["frequency_hz"], "level": table["transfer_db"]}
        given.append(pd.DataFrame(columns | {"unit": "dB"}))
    data = pd.concat(given, ignore_index=True)
    axes[-1].set(xlabel="Frequency")
    plotting.frequency_axis(axes[-1], data["frequency_hz"])
    legend_below(figure, axes, 3)
    return figure, data


def draw_corona(result: LimitResult) -> Drawing:
    """How much of the level is even corona."""
    figure, (panel,) = panels(1, 2.0)
    table = filter_table(result)
    gaps = gaps_after(result, table)
    for column, colour, dashes, label in (
        ("limit", RED, "-", "Limit"),
        ("level", BLUE, "-", "All sources"),
        ("corona_alone", BLACK, "--", "Corona alone (estimate), at its highest"),
    ):
        curve = plotting.parted(table["frequency_hz"], table[column], gaps)
        draw_spectrum(panel, *curve, color=colour, linestyle=dashes, label=label)
    panel.set(xlabel="Frequency", ylabel=f"Level ({result.limit.unit})")
    plotting.frequency_axis(panel, table["frequency_hz"])
    legend_below(figure, [panel], 3)
    return figure, table[["frequency_hz", "limit", "level", "corona_alone", "unit"]]


def draw_filter(result: LimitResult) -> Drawing:
    figure, (needed, place) = panels(2, 1.4, 1, sharex=True)
    table = filter_table(result)
    frequency_hz = table["frequency_hz"]
    gaps = gaps_after(result, table)
    for column, colour, label in (
        ("with_uncertainty_db", RED, "With the uncertainty"),
        ("filter_attenuation_db", BLUE, "To reach the limit"),
    ):
        draw_spectrum(needed, *plotting.parted(frequency_hz, table[column], gaps), color=colour, label=label)
    if (is_hopeless := np.isinf(table["with_uncertainty_db"])).any():
        whole_height = needed.get_xaxis_transform()
        label = "No filter is enough"
        needed.fill_between(frequency_hz, 0, 1, is_hopeless, transform=whole_height, label=label, **plotting.BAND)
    bands = band_table(table)
    bands = bands[~np.isinf(bands["with_uncertainty_db"])]
    needed.hlines(bands["with_uncertainty_db"], bands["from_hz"], bands["to_hz"], GREY, "--", lw=0.8, label="By band")
    for side, marker, label in (
        (table["distance_m"] < 0, "<", "Worst place, left"),
        (table["distance_m"] >= 0, ">", "Worst place, right"),
    ):
        place.plot(frequency_hz[side], table["along_m"][side], marker, color=BLACK, ms=2, label=label, rasterized=True)
    needed.set(ylabel="Attenuation (dB)", ylim=(0, max(needed.get_ylim()[1], 1)))
    place.set(xlabel="Frequency", ylabel="Along the line (m)")
    plotting.frequency_axis(place, frequency_hz)
    legend_below(figure, [needed, place], 5)
    return figure, table


def draw_map(result: LimitAssessment) -> Drawing:
    """The line from above, with the worst places numbered as in their table."""
    assert result.site is not None
    line = result.site.line
    figure, (panel,) = panels(1, 2.0)
    view = map_view(panel, line)
    draw_wires(panel, line, view, colour=BLUE, in_plan=True)
    titles = axis_titles(line, in_plan=True)
    panel.set(xlabel=titles[view[0]], ylabel=titles[view[1]])
    start_m = line.route.points(np.array([[0, line.ends_m[0], 0]]))
    panel.plot(*start_m[:, view].T, "s", color=BLACK, ms=5, label="Start of the line")

    table = worst_table(result.limit)[["frequency_hz", "margin_db", "x_m", "y_m", "distance_m", "along_m"]]
    table.insert(0, "number", np.arange(len(table)) + 1)
    places_m = table[["x_m", "y_m"]].to_numpy()[:, view]
    is_above = table["margin_db"] < 0
    for chosen, fill, label in ((is_above, RED, "Above the limit"), (~is_above, "white", "Within the limit")):
        if chosen.any():
            panel.plot(*places_m[chosen].T, "o", color=RED, mfc=fill, ms=5, label=label)

    _draw_numbers(panel, places_m, _LABEL_GAP * line.length_m)
    panel.margins(0.08, 0.35)
    legend_below(figure, [panel], 5)
    return figure, table


def _draw_numbers(panel: Axes, places_m: Floats, gap_m: float) -> None:
    """In a row at the foot of the panel, each as close below its place as its neighbours allow."""
    order = np.argsort(places_m[:, 0], kind="stable")
    steps_m = gap_m * np.arange(len(order))
    pushed_on_m = np.maximum.accumulate(places_m[order, 0] - steps_m)
    pushed_back_m = np.minimum.accumulate((places_m[order, 0] - steps_m)[::-1])[::-1]
    labels_m = (pushed_on_m + pushed_back_m) / 2 + steps_m
    panel.update_datalim([(label_m, places_m[0, 1]) for label_m in labels_m])
    for index, label_m in zip(order, labels_m, strict=True):
        panel.annotate(
            str(index + 1),
            places_m[index],
            xytext=(label_m, 0.04),
            textcoords=("data", "axes fraction"),
            arrowprops={"arrowstyle": "-", "color": GREY, "linewidth": 0.5},
            ha="center",
            weight="bold",
        )
