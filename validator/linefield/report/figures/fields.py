"""A simulated field, in the view that suits its observers."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from linefield.numerics.arrays import spread_evenly
from linefield.quantities import format_frequency
from linefield.report.descriptions import ground_in_words
from linefield.report.figures import plotting
from linefield.report.figures.line import X, Y, Z, axis_titles, draw_wires
from linefield.solver.simulation import Simulation
from linefield.units import Floats, Indices, to_dbua_m

_MAX_CURVES = 7
_MAX_PANELS = 9
_MAX_MAPS = 4
_MAP_RANGE_DB = 80
_LEVEL_TITLE = "H (dBµA/m)"


def draw_field(field: Simulation) -> Figure:
    """A spectrum, a profile, the field along the line or with height, or a map. Of many soils, the first nine."""
    counts = np.array([len(np.unique(values)) for values in field.points_m.T])
    first, second = np.argsort(-counts, kind="stable")[:2].tolist()
    with plotting.house_style():
        if len(field.points_m) == 1 or (len(field.points_m) <= _MAX_CURVES and len(field.frequency_hz) > 20):
            figure, axes = _soil_panels(field)
            _draw_spectra(axes, field)
        elif counts[second] > 3 or len(field.points_m) > 3 * counts[first] or _is_a_route_in_plan(field):
            from_above = (X, Y) if _is_a_route_in_plan(field) else (Y, X)
            view = from_above if Z not in (first, second) else (min(first, second), Z)
            figure, axes = _draw_maps(field, view)
        else:
            figure, axes = _soil_panels(field)
            draw_profiles(axes, field, first)
        title = f"Simulated over {ground_in_words(field.scenario.ground)}"
        if field.scenario.even_sources:
            title += ". The level of corona is an estimate."
        figure.suptitle(title, x=0.01, ha="left", fontsize=8, wrap=True)
        plotting.legend_below(figure, axes, 3)
        return figure


def _is_a_route_in_plan(field: Simulation) -> bool:
    return bool(field.scenario.line.supports and field.scenario.observers.points_m)


def _titles(field: Simulation) -> tuple[str, str, str]:
    return axis_titles(field.scenario.line, _is_a_route_in_plan(field))


def _soil_panels(field: Simulation) -> tuple[Figure, list[Axes]]:
    count = min(len(field.grounds), _MAX_PANELS)
    return plotting.panels(count, 3.2, min(count, 3), sharey=True)


def _soil_title(field: Simulation, index: int) -> str:
    return f"{field.grounds[index].resistivity_ohm_m:g} Ωm" if len(field.grounds) > 1 else ""


def _place(point_m: Floats, axes: list[int]) -> list[str]:
    return [f"{'xyz'[axis]} = {point_m[axis]:g} m" for axis in axes]


def _varying(field: Simulation, but: tuple[int, ...] = ()) -> list[int]:
    return [axis for axis in (X, Y, Z) if axis not in but and np.ptp(field.points_m[:, axis])]


def _some_frequencies(field: Simulation, count: int) -> Indices:
    rows = spread_evenly(np.log(field.frequency_hz), count)
    return rows[np.argsort(field.frequency_hz[rows])]


def _draw_spectra(axes: list[Axes], field: Simulation) -> None:
    order = np.argsort(field.frequency_hz)
    for soil, panel in enumerate(axes):
        for index, point in enumerate(field.points_m):
            label, style = (
                ", ".join(_place(point, _varying(field) or [X, Y, Z])),
                plotting.series(index, len(order) <= 30),
            )
            panel.plot(field.frequency_hz[order], to_dbua_m(field.h_a_m[soil, order, index]), label=label, **style)
            if field.band_db is not None:
                band = to_dbua_m(field.h_a_m[soil, order, index]) + field.band_db[:, soil, order, index]
                panel.fill_between(field.frequency_hz[order], *band, label="The site's ranges", **plotting.BAND)
        panel.set(title=_soil_title(field, soil), xlabel="Frequency")
        plotting.frequency_axis(panel, field.frequency_hz)
    axes[0].set_ylabel(_LEVEL_TITLE)


def draw_profiles(axes: list[Axes], field: Simulation, axis: int = X) -> None:
    """A panel per soil, and a curve for each of a few frequencies: the attenuation across the line, else the level."""
    others, points = _varying(field, but=(axis,)), field.points_m
    line_of = np.unique(points[:, others], axis=0, return_inverse=True)[1].ravel()
    rows = _some_frequencies(field, max(_MAX_CURVES // (line_of.max() + 1), 1))
    values = field.attenuation_db if axis == X else to_dbua_m(field.h_a_m)
    for soil, panel in enumerate(axes):
        for index, (row, line) in enumerate((row, line) for row in rows for line in np.unique(line_of)):
            columns = np.flatnonzero(line_of == line)
            columns = columns[np.argsort(points[columns, axis])]
            label = ", ".join([format_frequency(field.frequency_hz[row]), *_place(points[columns[0]], others)])
            style = plotting.series(index, marked=len(columns) <= 30)
            panel.plot(
                *plotting.parted_at_the_line(points[columns, axis], values[soil, row, columns], axis == X),
                label=label,
                **style,
            )
        panel.set(title=_soil_title(field, soil), xlabel=_titles(field)[axis])
        if axis == X:
            plotting.distance_axis(panel, points[:, X])
    if axis == X:
        axes[0].set_ylabel(f"Attenuation against {field.scenario.observers.reference_distance_m:g} m (dB)")
        axes[0].invert_yaxis()
    else:
        axes[0].set_ylabel(_LEVEL_TITLE)


def _draw_maps(field: Simulation, view: tuple[int, int]) -> tuple[Figure, list[Axes]]:
    """Of the first soil. A grid is drawn in its first layer, and listed points each as a dot."""
    points, depth = field.points_m, 3 - sum(view)
    across, up = (np.unique(points[:, axis], return_inverse=True) for axis in view)
    layer = np.flatnonzero(points[:, depth] == points[0, depth])
    is_grid = len(layer) == len(across[0]) * len(up[0])
    rows = _some_frequencies(field, _MAX_MAPS)
    figure, axes = plotting.panels(len(rows), 2.8, min(len(rows), 2), sharex=True, sharey=True)
    levels = to_dbua_m(field.h_a_m[0, rows])
    known = levels[np.isfinite(levels)] if np.isfinite(levels).any() else np.zeros(1)
    scale = Normalize(max(known.min(), known.max() - _MAP_RANGE_DB), known.max())
    for panel, row, level in zip(axes, rows, levels, strict=True):
        if is_grid:
            grid = np.full((len(up[0]), len(across[0])), np.nan)
            grid[up[1][layer], across[1][layer]] = level[layer]
            panel.pcolormesh(across[0], up[0], grid, norm=scale, shading="nearest", rasterized=True)
        else:
            panel.scatter(points[:, view[0]], points[:, view[1]], c=level, norm=scale, s=10)
        if Y in view:  # The line may be far longer than the map.
            panel.set_xlim(panel.get_xlim())
        draw_wires(panel, field.scenario.line, view, float(np.median(points[:, Y])), in_plan=_is_a_route_in_plan(field))
        place = _place(points[0], [depth]) if is_grid else []
        title = ", ".join(filter(None, [format_frequency(field.frequency_hz[row]), _soil_title(field, 0), *place]))
        panel.set(title=title, xlabel=_titles(field)[view[0]], ylabel=_titles(field)[view[1]])
        panel.label_outer()
        panel.grid(visible=False)
    figure.colorbar(axes[0].collections[0], ax=axes, label=_LEVEL_TITLE, pad=0.02)
    return figure, axes
