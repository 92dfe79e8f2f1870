"""Attenuation against distance, for simulated fields."""

import numpy as np
from matplotlib.axes import Axes

from linefield.report import plotting
from linefield.solver.result import Field
from linefield.units import format_frequency

_MAX_CURVES = 7
_MAX_PANELS = 9


def draw_profiles(axes: list[Axes], field: Field) -> None:
    """A panel per soil, and a curve for each of a few frequencies that span the scenario's."""
    observers = field.scenario.observers
    frequency_hz, order = np.array(observers.frequencies_hz), np.argsort(observers.distances_m)
    aims = np.geomspace(frequency_hz.min(), frequency_hz.max(), _MAX_CURVES - 1)
    rows = np.argsort(frequency_hz)
    if len(rows) > _MAX_CURVES:
        rows = np.array(list(dict.fromkeys(np.abs(np.log(frequency_hz / aim)).argmin() for aim in aims)))
    for panel, soil, attenuation in zip(axes, field.scenario.ground.soils, field.attenuation_db, strict=False):
        for index, row in enumerate(rows):
            style = plotting.series(index, marked=len(order) <= 30)
            panel.plot(
                np.array(observers.distances_m)[order],
                attenuation[row, order],
                label=format_frequency(frequency_hz[row]),
                **style,
            )
        lossy = field.scenario.ground.is_lossy
        panel.set_title(f"{soil.resistivity_ohm_m:g} Ωm" if lossy else f"Ground: {field.scenario.ground.model}")
        plotting.distance_axis(panel, observers.distances_m)
    axes[0].set_ylabel(f"Attenuation against {observers.reference_distance_m:g} m (dB)")
    axes[0].invert_yaxis()


def field_plot(field: Field, image_format: str) -> bytes:
    """The picture of `simulate --plot`, of the first nine soils."""
    with plotting.house_style():
        count = min(len(field.scenario.ground.soils), _MAX_PANELS)
        figure, axes = plotting.panels(count, 3.2, min(count, 3), sharey=True)
        draw_profiles(axes, field)
        plotting.legend_below(figure, axes)
        return plotting.render(figure, image_format)
