"""A simulated field, in the view that suits its observers."""

from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from linefield.numerics.arrays import spread_evenly
from linefield.quantities import format_frequency, in_a_row
from linefield.report.descriptions import ground_in_words
from linefield.report.figures import plotting
from linefield.report.figures.line import X, Y, Z, axis_titles, draw_wires, name_axes
from linefield.report.figures.plotting import MOST_MARKERS
from linefield.report.figures.scales import LinearNumbers
from linefield.solver.simulation import Simulation
from linefield.units import Floats, Indices, to_dbua_m
from linefield.wording import say

_MAX_CURVES = 7
_MAX_PANELS = 9
_MAX_MAPS = 4
_MOST_SPOT_FREQUENCIES = 20
_MOST_PARALLEL_PROFILES = 3
_MAP_RANGE_DB = 80
_LEVEL_TITLE = "H (dBµA/m)"


def draw_field(field: Simulation) -> Figure:
    """A spectrum, a profile, the field along the line or with height, or a map. Of many soils, the first nine."""
    with plotting.house_style():
        if _suits_spectra(field):
            figure, axes = _soil_panels(field)
            _draw_spectra(axes, field)
        elif _suits_a_map(field):
            figure, axes = _draw_maps(field)
        else:
            figure, axes = _soil_panels(field)
            draw_profiles(axes, field, _most_varied(field)[0])
        figure.suptitle(_title(field), x=0.01, ha="left", fontsize=8)
        plotting.legend_below(figure, axes, 3)
        return figure


def _title(field: Simulation) -> str:
    ground = ground_in_words(field.scenario.ground)
    if field.scenario.even_sources:
        return say("figure_field.title_with_corona", ground=ground)
    return say("figure_field.title", ground=ground)


def _suits_spectra(field: Simulation) -> bool:
    is_a_scan = len(field.frequency_hz) > _MOST_SPOT_FREQUENCIES
    return len(field.points_m) == 1 or (is_a_scan and len(field.points_m) <= _MAX_CURVES)


def _suits_a_map(field: Simulation) -> bool:
    """Where the points are more than a few parallel profiles."""
    most, second_most = sorted(_value_counts(field), reverse=True)[:2]
    is_wide = second_most > _MOST_PARALLEL_PROFILES or len(field.points_m) > _MOST_PARALLEL_PROFILES * most
    return is_wide or _is_a_route_in_plan(field)


def _value_counts(field: Simulation) -> list[int]:
    """How many values x, y and z take."""
    return [len(np.unique(values)) for values in field.points_m.T]


def _most_varied(field: Simulation) -> list[int]:
    """The coordinates, with the one that takes the most values first."""
    counts = _value_counts(field)
    return sorted((X, Y, Z), key=lambda axis: -counts[axis])


def _is_a_route_in_plan(field: Simulation) -> bool:
    return bool(field.scenario.line.supports and field.scenario.observers.points_m)


def _soil_panels(field: Simulation) -> tuple[Figure, list[Axes]]:
    count = min(len(field.grounds), _MAX_PANELS)
    return plotting.panels(count, 3.2, min(count, 3), sharey=True)


def _soil_title(field: Simulation, index: int) -> str:
    if len(field.grounds) == 1:
        return ""
    return say("figure_field.soil", resistivity_ohm_m=field.grounds[index].resistivity_ohm_m)


def _coordinates(point_m: Floats, axes: list[int]) -> list[str]:
    return [say("figure_field.coordinate", name="xyz"[axis], value_m=point_m[axis]) for axis in axes]


def _varying(field: Simulation) -> list[int]:
    return [axis for axis in (X, Y, Z) if np.ptp(field.points_m[:, axis])]


def _some_frequencies(field: Simulation, count: int) -> Indices:
    rows = spread_evenly(np.log(field.frequency_hz), count)
    return rows[np.argsort(field.frequency_hz[rows])]


def _draw_spectra(axes: list[Axes], field: Simulation) -> None:
    order = np.argsort(field.frequency_hz)
    frequency_hz = field.frequency_hz[order]
    named_axes = _varying(field) or [X, Y, Z]
    for soil, panel in enumerate(axes):
        for index, point_m in enumerate(field.points_m):
            level_db = to_dbua_m(field.h_a_m[soil, order, index])
            look = plotting.series(index, marked=len(order) <= MOST_MARKERS)
            panel.plot(frequency_hz, level_db, label=in_a_row(_coordinates(point_m, named_axes)), **look)
            if field.band_db is not None:
                low_db, high_db = level_db + field.band_db[:, soil, order, index]
                panel.fill_between(frequency_hz, low_db, high_db, label=say("figure.ranges"), **plotting.BAND)
        panel.set(title=_soil_title(field, soil), xlabel=say("figure.frequency"))
        plotting.frequency_axis(panel, frequency_hz)
    axes[0].set_ylabel(_LEVEL_TITLE)


def draw_profiles(axes: list[Axes], field: Simulation, axis: int = X) -> None:
    """A panel per soil, and a curve for each of a few frequencies: the attenuation across the line, else the level."""
    is_across = axis == X
    points_m = field.points_m
    other_axes = [other for other in _varying(field) if other != axis]
    profiles = _parallel_profiles(points_m, axis, other_axes)
    rows = _some_frequencies(field, max(_MAX_CURVES // len(profiles), 1))
    values_db = field.attenuation_db if is_across else to_dbua_m(field.h_a_m)
    for soil, panel in enumerate(axes):
        for index, (row, columns) in enumerate(product(rows, profiles)):
            curve = points_m[columns, axis], values_db[soil, row, columns]
            if is_across:
                curve = plotting.parted_at_the_line(*curve)
            names = [format_frequency(field.frequency_hz[row]), *_coordinates(points_m[columns[0]], other_axes)]
            panel.plot(*curve, label=in_a_row(names), **plotting.series(index, marked=len(columns) <= MOST_MARKERS))
        panel.set_title(_soil_title(field, soil))
        if is_across:
            plotting.distance_axis(panel, points_m[:, X])
        else:
            panel.set_xlabel(axis_titles(field.scenario.line, _is_a_route_in_plan(field))[axis])
    if is_across:
        reference_m = field.scenario.observers.reference_distance_m
        axes[0].set_ylabel(say("figure_field.attenuation", reference_m=reference_m))
        axes[0].invert_yaxis()
    else:
        axes[0].set_ylabel(_LEVEL_TITLE)


def _parallel_profiles(points_m: Floats, axis: int, other_axes: list[int]) -> list[Indices]:
    """The points that share their other coordinates, each in order along `axis`."""
    profile_of = np.unique(points_m[:, other_axes], axis=0, return_inverse=True)[1].ravel()
    profiles = []
    for number in np.unique(profile_of):
        columns = np.flatnonzero(profile_of == number)
        profiles.append(columns[np.argsort(points_m[columns, axis])])
    return profiles


def _map_view(field: Simulation) -> tuple[int, int]:
    first, second, _ = _most_varied(field)
    if Z in (first, second):
        return min(first, second), Z
    return (X, Y) if _is_a_route_in_plan(field) else (Y, X)


def _draw_maps(field: Simulation) -> tuple[Figure, list[Axes]]:
    """Of the first soil, at a few frequencies."""
    line = field.scenario.line
    view = _map_view(field)
    in_plan = _is_a_route_in_plan(field)
    middle_y_m = float(np.median(field.points_m[:, Y]))
    rows = _some_frequencies(field, _MAX_MAPS)
    levels_db = to_dbua_m(field.h_a_m[0, rows])
    scale = _colour_scale(levels_db)
    figure, axes = plotting.panels(len(rows), 2.8, min(len(rows), 2), sharex=True, sharey=True)
    for panel, row, level_db in zip(axes, rows, levels_db, strict=True):
        layer = _draw_levels(panel, field.points_m, level_db, view, scale)
        if Y in view:  # The line may be far longer than the map.
            panel.set_xlim(panel.get_xlim())
        draw_wires(panel, line, view, middle_y_m, in_plan=in_plan)
        names = [format_frequency(field.frequency_hz[row]), _soil_title(field, 0), *layer]
        panel.set_title(in_a_row(filter(None, names)))
        name_axes(panel, line, view, in_plan)
        panel.label_outer()
        panel.grid(visible=False)
    figure.colorbar(axes[0].collections[0], ax=axes, label=_LEVEL_TITLE, pad=0.02, format=LinearNumbers())
    return figure, axes


def _colour_scale(levels_db: Floats) -> Normalize:
    known_db = levels_db[np.isfinite(levels_db)]
    if not known_db.size:
        return Normalize(0, 0)
    return Normalize(max(known_db.min(), known_db.max() - _MAP_RANGE_DB), known_db.max())


def _draw_levels(panel: Axes, points_m: Floats, level_db: Floats, view: tuple[int, int], scale: Normalize) -> list[str]:
    """A grid is drawn in its first layer, whose name is returned. Listed points are each a dot."""
    (depth,) = {X, Y, Z} - set(view)
    across_m, column_of = np.unique(points_m[:, view[0]], return_inverse=True)
    up_m, row_of = np.unique(points_m[:, view[1]], return_inverse=True)
    layer = np.flatnonzero(points_m[:, depth] == points_m[0, depth])
    if len(layer) != len(across_m) * len(up_m):
        panel.scatter(points_m[:, view[0]], points_m[:, view[1]], c=level_db, norm=scale, s=10)
        return []
    grid_db = np.full((len(up_m), len(across_m)), np.nan)
    grid_db[row_of[layer], column_of[layer]] = level_db[layer]
    panel.pcolormesh(across_m, up_m, grid_db, norm=scale, shading="nearest", rasterized=True)
    return _coordinates(points_m[0], [depth])
