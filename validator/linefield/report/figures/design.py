"""What a designer needs to see of predicted levels."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from linefield.assessment.limits.assessment import LimitAssessment
from linefield.assessment.limits.verdict import LimitResult
from linefield.model.corona_laws import is_published
from linefield.model.scenario import Scenario
from linefield.model.sources import Converter, Corona
from linefield.model.spectrum import Spectrum
from linefield.report.design_tables import band_table, filter_table, gaps_after
from linefield.report.figures import plotting
from linefield.report.figures.line import draw_wires, map_view, name_axes
from linefield.report.figures.plotting import BLACK, BLUE, GREY, RED, Drawing, draw_spectrum, legend_below, panels
from linefield.report.limit_tables import worst_table
from linefield.units import Flags, Floats
from linefield.wording import own_name, say

_MOST_SPECTRA = 8
_MICRO_DB = 120
_LABEL_GAP = 0.04
"""As a share of the line's length."""


class _NamedSpectrum(NamedTuple):
    name: str
    spectrum: Spectrum
    unit: str | None = None
    """Where it is not that of the spectrum's values."""

    @property
    def level_unit(self) -> str:
        return self.unit or f"dBµ{self.spectrum.unit}"

    @property
    def level_db(self) -> Floats:
        values = np.array(self.spectrum.values)
        level_db = 20 * np.log10(np.where(values > 0, values, np.nan))
        return level_db if self.unit == "dB" else level_db + _MICRO_DB


def _spectra_of(scenario: Scenario) -> Iterator[_NamedSpectrum]:
    for number, source in enumerate(scenario.sources, start=1):
        name = source.name or _name_by_kind(source, number, len(scenario.sources))
        if isinstance(source, Corona) and source.is_even:
            yield from _of_even_corona(name, source)
        elif source.spectrum:
            yield _NamedSpectrum(name, source.spectrum)
        if isinstance(source, Converter):
            for conductor, spectrum in (source.spectra or {}).items():
                yield _NamedSpectrum(own_name("figure_design.on_conductor", name=name, conductor=conductor), spectrum)


def _name_by_kind(source: Converter | Corona, number: int, count: int) -> str:
    kind = own_name("figure.corona") if isinstance(source, Corona) else own_name("figure.converter")
    return own_name("figure_design.numbered", kind=kind, number=number) if count > 1 else kind


def _of_even_corona(name: str, source: Corona) -> Iterator[_NamedSpectrum]:
    for spectrum in source.all_spectra:
        is_as_measured = source.measured and not source.spectrum and not is_published(spectrum)
        yield _NamedSpectrum(name, spectrum, "dBµA/m" if is_as_measured else "dB")


def draw_source(result: LimitAssessment) -> Drawing:
    """The spectra as they were given, and below them the transfer if one spectrum drives everything."""
    assert result.site is not None
    table = filter_table(result.limit)
    has_transfer = table["transfer_db"].notna().any()
    figure, axes = panels(2 if has_transfer else 1, 1.4, 1, sharex=True)

    spectra = list(_spectra_of(result.site))
    for index, given in enumerate(spectra[:_MOST_SPECTRA]):
        _draw_given(axes[0], given, index)
    axes[0].set(ylabel=say("figure_design.spectrum"))
    curves = [_curve(one.name, one.spectrum.frequencies_hz, one.level_db, one.level_unit) for one in spectra]

    if has_transfer:
        transfer = plotting.parted(table["frequency_hz"], table["transfer_db"], gaps_after(result.limit, table))
        draw_spectrum(axes[1], *transfer, color=BLACK, label=say("figure_design.transfer_to_worst"))
        axes[1].set(ylabel=say("figure_design.transfer"))
        curves.append(_curve("Transfer", table["frequency_hz"], table["transfer_db"], "dB"))

    data = pd.concat(curves, ignore_index=True)
    axes[-1].set(xlabel=say("figure.frequency"))
    plotting.frequency_axis(axes[-1], data["frequency_hz"])
    legend_below(figure, axes, 3)
    return figure, data


def _draw_given(panel: Axes, given: _NamedSpectrum, index: int) -> None:
    frequency_hz = given.spectrum.frequencies_hz
    gaps = np.full(len(frequency_hz), given.spectrum.discrete)
    label = f"{plotting.short(given.name)}, {given.level_unit}"
    look = plotting.series(index, marked=False)
    draw_spectrum(panel, *plotting.parted(frequency_hz, given.level_db, gaps), label=label, **look)


def _curve(name: str, frequency_hz: ArrayLike, level_db: ArrayLike, unit: str) -> pd.DataFrame:
    return pd.DataFrame({"curve": name, "frequency_hz": np.asarray(frequency_hz), "level": level_db, "unit": unit})


def draw_corona(result: LimitResult) -> Drawing:
    """How much of the level is even corona."""
    figure, (panel,) = panels(1, 2.0)
    table = filter_table(result)
    gaps = gaps_after(result, table)
    for column, colour, dashes, label in (
        ("limit", RED, "-", say("figure.limit")),
        ("level", BLUE, "-", say("figure_design.all_sources")),
        ("corona_alone", BLACK, "--", say("figure_design.corona_alone")),
    ):
        curve = plotting.parted(table["frequency_hz"], table[column], gaps)
        draw_spectrum(panel, *curve, color=colour, linestyle=dashes, label=label)
    panel.set(xlabel=say("figure.frequency"), ylabel=say("figure.level", unit=result.limit.unit))
    plotting.frequency_axis(panel, table["frequency_hz"])
    legend_below(figure, [panel], 3)
    return figure, table[["frequency_hz", "limit", "level", "corona_alone", "unit"]]


def draw_filter(result: LimitResult) -> Drawing:
    figure, (needed, place) = panels(2, 1.4, 1, sharex=True)
    table = filter_table(result)
    _draw_needed_attenuation(needed, table, gaps_after(result, table))
    _draw_worst_places(place, table)
    legend_below(figure, [needed, place], 5)
    return figure, table


def _draw_needed_attenuation(panel: Axes, table: pd.DataFrame, gaps: Flags) -> None:
    frequency_hz = table["frequency_hz"]
    for column, colour, label in (
        ("with_uncertainty_db", RED, say("figure.with_uncertainty")),
        ("filter_attenuation_db", BLUE, say("figure_design.to_the_limit")),
    ):
        draw_spectrum(panel, *plotting.parted(frequency_hz, table[column], gaps), color=colour, label=label)
    is_hopeless = np.isinf(table["with_uncertainty_db"].to_numpy())
    plotting.shade_where(panel, frequency_hz, is_hopeless, say("figure_design.hopeless"))

    bands = band_table(table)
    bands = bands[~np.isinf(bands["with_uncertainty_db"])]
    label = say("figure_design.by_band")
    panel.hlines(bands["with_uncertainty_db"], bands["from_hz"], bands["to_hz"], GREY, "--", lw=0.8, label=label)
    _, top_db = panel.get_ylim()
    panel.set(ylabel=say("figure_design.attenuation"), ylim=(0, max(top_db, 1)))


def _draw_worst_places(panel: Axes, table: pd.DataFrame) -> None:
    for side, marker, label in (
        (table[table["distance_m"] < 0], "<", say("figure_design.worst_left")),
        (table[table["distance_m"] >= 0], ">", say("figure_design.worst_right")),
    ):
        panel.plot(side["frequency_hz"], side["along_m"], marker, color=BLACK, ms=2, label=label, rasterized=True)
    panel.set(xlabel=say("figure.frequency"), ylabel=say("figure_design.along"))
    plotting.frequency_axis(panel, table["frequency_hz"])


def draw_map(result: LimitAssessment) -> Drawing:
    """The line from above, with the worst places numbered as in their table."""
    assert result.site is not None
    line = result.site.line
    figure, (panel,) = panels(1, 2.0)
    view = map_view(panel, line)
    draw_wires(panel, line, view, colour=BLUE, in_plan=True)
    name_axes(panel, line, view, in_plan=True)
    start_m = line.route.points(np.array([[0, line.ends_m[0], 0]]))
    panel.plot(*start_m[:, view].T, "s", color=BLACK, ms=5, label=say("figure_design.start"))

    table = worst_table(result.limit)[["frequency_hz", "margin_db", "x_m", "y_m", "distance_m", "along_m"]]
    table.insert(0, "number", np.arange(len(table)) + 1)
    places_m = table[["x_m", "y_m"]].to_numpy()[:, view]
    is_above = table["margin_db"] < 0
    for chosen, fill, label in (
        (is_above, RED, say("figure_design.above")),
        (~is_above, "white", say("figure_design.within")),
    ):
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
    # With the gaps taken out, labels are far enough apart if they ascend. They are made to from each end in turn.
    closed_up_m = places_m[order, 0] - steps_m
    pushed_on_m = np.maximum.accumulate(closed_up_m)
    pushed_back_m = np.minimum.accumulate(closed_up_m[::-1])[::-1]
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
