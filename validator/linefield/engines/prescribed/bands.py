"""The line integral over many frequencies and observers, with an estimate of its error.

Frequencies are taken in bands. A dense band is integrated at a few Chebyshev frequencies and
interpolated. Each result is then recomputed at a lower order and without interpolation. Where the
two disagree, the band goes back on the list of work, split or with finer panels.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from linefield.engines.point_fields import PointFields, power_sum, relative_error
from linefield.engines.prescribed.currents import PrescribedCurrents, TravellingWaves
from linefield.engines.prescribed.line_integral import LineIntegral
from linefield.engines.prescribed.panels import PANEL_RADIANS, cut_into_panels
from linefield.ground.base import GroundSurface, Interval, Reflection
from linefield.numerics.quadrature import chebyshev_nodes, interpolation_matrix
from linefield.numerics.resolution import DRAFT, Resolution
from linefield.progress import Progress
from linefield.units import SPEED_OF_LIGHT_M_S, Complexes, Floats, Indices, wavenumber

BAND_NODES = 20
_BAND_RATIO = 4.2
"""Of a band's edges. Two such bands span 9 to 150 kHz."""
_PROBES = 5
"""The frequencies at which an interpolated band is checked."""
_REFINEMENTS = 3
_MARGIN = 5
"""The error is brought so many times below its target, for as long as refining helps."""
_VALUES_PER_PASS = 60_000
_FREQUENCIES_PER_PASS = 64

# For the estimate of work.
_PANELS_NEAR_THE_OBSERVER = 20
_SOIL_RADIANS_PER_BAND = 100
_SOURCES_PER_PANEL = 10
"""So many cost as much as one."""


class _Task(NamedTuple):
    rows: slice
    columns: Indices
    resolution: Resolution
    refinements: int = 0


def integrate(
    currents: PrescribedCurrents,
    ground: GroundSurface,
    frequency_hz: Floats,
    points_m: Floats,
    progress: Progress,
    draft: bool = False,
) -> PointFields:
    """The field at ascending, distinct frequencies. A draft is neither checked nor refined."""
    result = PointFields.empty(len(frequency_hz), len(points_m), currents.sources, ground.target_error)
    everywhere = np.arange(len(points_m))
    resolution = DRAFT if draft else Resolution()
    tasks = [_Task(rows, everywhere, resolution) for rows in _bands(currents, frequency_hz, points_m)]
    total = len(tasks) * len(points_m)
    done = 0
    shown = 0.0
    while tasks:
        task = tasks.pop()
        earlier = result.error[task.rows, task.columns].max(axis=0)
        band = _Band(currents, ground, frequency_hz, points_m, task, draft)
        for columns in band.batches():
            band.solve(columns, result)
            done += len(columns)
            shown = max(shown, 0.99 * done / total)  # The total may grow, and progress must not fall.
            progress(shown)
        error = result.error[task.rows, task.columns].max(axis=0)
        helps = (task.refinements < _REFINEMENTS) & ~(error > earlier / 2)
        missed = task.columns[error > np.where(helps, ground.target_error / _MARGIN, ground.target_error)]
        again = list(_refined(task._replace(columns=missed))) if missed.size else []
        tasks += again
        total += len(again) * len(missed)
    progress(1.0)
    return result


def _refined(task: _Task) -> Iterator[_Task]:
    """An interpolated band is halved, until it is not interpolated at all. Then its panels are made finer."""
    rows = task.rows
    if rows.stop - rows.start > BAND_NODES:
        middle = (rows.start + rows.stop) // 2
        yield task._replace(rows=slice(rows.start, middle))
        yield task._replace(rows=slice(middle, rows.stop))
    elif task.refinements < _REFINEMENTS:
        yield task._replace(resolution=task.resolution.finer(), refinements=task.refinements + 1)


def _bands(currents: PrescribedCurrents, frequency_hz: Floats, points_m: Floats) -> list[slice]:
    """Runs of frequencies over which the panel integrals are smooth."""
    highest = max(waves.path.height_m for waves in currents.conductors)
    # A band may hold one turn of the phase between an element and its image.
    widest_hz = SPEED_OF_LIGHT_M_S / (2 * min(points_m[:, 2].max(), highest) + 1)
    plan = []
    stop = len(frequency_hz)
    while stop:
        top = frequency_hz[stop - 1]
        start = int(np.searchsorted(frequency_hz, max(top / _BAND_RATIO, top - widest_hz)))
        plan.append(slice(start, stop))
        stop = start
    return plan


def summed_heights(waves: TravellingWaves, points_m: Floats) -> Interval:
    """The range of an element's height plus an observer's, in m."""
    lowest, highest = waves.path.height_range_m
    return lowest + float(points_m[:, 2].min()), highest + float(points_m[:, 2].max())


def _panel_count(waves: TravellingWaves, k: float) -> float:
    radians = (k * (1 + waves.slowness) + 2 * waves.attenuation_np_m) * waves.length_m
    return radians / PANEL_RADIANS + len(waves.path.corners) + _PANELS_NEAR_THE_OBSERVER


def work(currents: PrescribedCurrents, ground: GroundSurface, frequency_hz: Floats, points_m: Floats) -> float:
    """Roughly how many element fields one ground costs, or what takes as long."""
    start_m, end_m = currents.conductors[0].path.line.ends_m
    to_the_farther_end_m = np.maximum(points_m[:, 1] - start_m, end_m - points_m[:, 1])
    reach_m = float(np.hypot(points_m[:, 0], to_the_farther_end_m).max())
    total = 0.0
    for rows in _bands(currents, frequency_hz, points_m):
        count = rows.stop - rows.start
        top_hz = float(frequency_hz[rows.stop - 1])
        nodes = min(2 * count, BAND_NODES + _PROBES)  # With those of the check.
        for waves in currents.conductors:
            of_the_table, _ = ground.work(top_hz, nodes, reach_m, summed_heights(waves, points_m))
            lowest = waves.path.height_m - waves.path.sag_m + float(points_m[:, 2].min())
            _, soil_radians = ground.work(top_hz, nodes, reach_m, (lowest, lowest))
            # A band holds only a few turns of the soil's wave, so it must be split to follow it.
            splits = np.clip(soil_radians / _SOIL_RADIANS_PER_BAND, 1, max(count / BAND_NODES, 1))
            panels = _panel_count(waves, float(wavenumber(top_hz))) + soil_radians / PANEL_RADIANS
            panels += currents.sources / _SOURCES_PER_PANEL
            integrating = splits * nodes * Resolution().line_nodes
            interpolating = count / 2
            total += splits * of_the_table + panels * (integrating + interpolating) * len(points_m)
    return total


class _Band:
    """A task's frequencies, with the ground's reflections for its result and for its check."""

    def __init__(
        self,
        currents: PrescribedCurrents,
        ground: GroundSurface,
        frequency_hz: Floats,
        points_m: Floats,
        task: _Task,
        draft: bool,
    ) -> None:
        self._currents = currents
        self._ground = ground
        self._points_m = points_m
        self._task = task
        own_hz = frequency_hz[task.rows]
        self._k = wavenumber(own_hz)
        if len(own_hz) > BAND_NODES:
            edges_hz = own_hz[0], own_hz[-1]
            nodes_hz = chebyshev_nodes(*edges_hz, BAND_NODES)
            self._interpolation = interpolation_matrix(own_hz, *edges_hz, BAND_NODES)
            self._probes = np.unique(np.searchsorted(own_hz, np.linspace(*edges_hz, _PROBES)))
        else:
            nodes_hz = own_hz
            self._interpolation = np.eye(len(own_hz))
            self._probes = np.arange(len(own_hz))

        self._reflections = self._reflections_at(nodes_hz, task.resolution)
        self._checks = [] if draft else self._reflections_at(own_hz[self._probes], task.resolution.coarser())
        panels = max(_panel_count(waves, self._k.max()) for waves in currents.conductors)
        self._values_per_field = 3 * int(panels + currents.sources)

    def _reflections_at(self, frequency_hz: Floats, resolution: Resolution) -> list[Reflection]:
        """For each conductor. Those of like heights share one."""
        heights = [summed_heights(waves, self._points_m) for waves in self._currents.conductors]
        shared = {span: self._ground.reflection(frequency_hz, span, resolution) for span in set(heights)}
        return [shared[span] for span in heights]

    def batches(self) -> list[Indices]:
        """As many observers at once as the processor's cache holds."""
        columns = self._task.columns
        size = max(_VALUES_PER_PASS // (self._values_per_field * min(len(self._k), _FREQUENCIES_PER_PASS)), 1)
        return [columns[start : start + size] for start in range(0, len(columns), size)]

    def solve(self, columns: Indices, result: PointFields) -> None:
        """Stores the fields at these observers, and unless it is a draft their error."""
        rows = self._task.rows
        integrals, checks = self._integrals(self._points_m[columns])
        count = len(self._k)
        step = max(_VALUES_PER_PASS // (self._values_per_field * len(columns)), BAND_NODES)
        for start in range(0, count, step):
            part = slice(start, min(start + step, count))
            fields = coherent_sum(integrals, self._k[part], self._interpolation[part])
            result.store(slice(rows.start + part.start, rows.start + part.stop), columns, fields)
        if not checks:
            return

        probes = self._probes
        if count > BAND_NODES:  # Otherwise there was one pass, and all its frequencies are probes.
            fields = coherent_sum(integrals, self._k[probes], self._interpolation[probes])
        difference = fields - coherent_sum(checks, self._k[probes], np.eye(len(probes)))
        error_a_m = np.sqrt(power_sum(difference).sum(axis=1)).T
        if len(probes) < count:
            error_a_m = error_a_m.max(axis=0)
        result.error[rows, columns] = relative_error(error_a_m, result.power[rows, columns])

    def _integrals(self, points_m: Floats) -> tuple[list[LineIntegral], list[LineIntegral]]:
        """Of each conductor: for the result, and on the same panels for the check."""
        resolution = self._task.resolution
        coarser = resolution.coarser()
        integrals = []
        checks = []
        for index, waves in enumerate(self._currents.conductors):
            reflection = self._reflections[index]
            panels = cut_into_panels(waves, points_m, reflection, resolution.fineness)
            integrals.append(LineIntegral(waves, points_m, reflection, panels, resolution.line_nodes))
            if self._checks:
                checks.append(LineIntegral(waves, points_m, self._checks[index], panels, coarser.line_nodes))
        return integrals, checks


def coherent_sum(conductors: list[LineIntegral], k: Floats, interpolation: Floats) -> Complexes:
    total = conductors[0].fields(k, interpolation)
    for conductor in conductors[1:]:
        total += conductor.fields(k, interpolation)
    return total
