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
_PROBES = 5
_REFINEMENTS = 3
_VALUES_PER_PASS = 60_000
_FREQUENCIES_PER_PASS = 64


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
    everywhere, resolution = np.arange(len(points_m)), DRAFT if draft else Resolution()
    tasks = [_Task(rows, everywhere, resolution) for rows in _bands(currents, frequency_hz, points_m)]
    done, total, shown = 0, len(tasks) * len(points_m), 0.0
    while tasks:
        task = tasks.pop()
        earlier = result.error[task.rows, task.columns].max(axis=0)
        band = _Band(currents, ground, frequency_hz, points_m, task, draft)
        for columns in band.batches():
            band.solve(columns, result)
            done += len(columns)
            progress(shown := max(shown, 0.99 * done / total))
        error = result.error[task.rows, task.columns].max(axis=0)
        # A margin below the target is sought only for as long as refining helps.
        helps = (task.refinements < _REFINEMENTS) & ~(error > earlier / 2)
        missed = task.columns[error > np.where(helps, ground.target_error / 5, ground.target_error)]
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
        yield from (task._replace(rows=half) for half in (slice(rows.start, middle), slice(middle, rows.stop)))
    elif task.refinements < _REFINEMENTS:
        yield task._replace(resolution=task.resolution.finer(), refinements=task.refinements + 1)


def _bands(currents: PrescribedCurrents, frequency_hz: Floats, points_m: Floats) -> list[slice]:
    """Runs of frequencies over which the panel integrals are smooth."""
    highest = max(waves.path.height_m for waves in currents.conductors)
    # A band may hold one turn of the phase between an element and its image.
    widest_hz = SPEED_OF_LIGHT_M_S / (2 * min(points_m[:, 2].max(), highest) + 1)
    plan, stop = [], len(frequency_hz)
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
    return radians / PANEL_RADIANS + len(waves.path.corners) + 20


def work(currents: PrescribedCurrents, ground: GroundSurface, frequency_hz: Floats, points_m: Floats) -> float:
    """Roughly how many element fields one ground costs, or what takes as long."""
    total, (start_m, end_m) = 0.0, currents.conductors[0].path.line.ends_m
    reach_m = float(np.hypot(points_m[:, 0], np.maximum(points_m[:, 1] - start_m, end_m - points_m[:, 1])).max())
    for rows in _bands(currents, frequency_hz, points_m):
        count, top_hz = rows.stop - rows.start, float(frequency_hz[rows.stop - 1])
        nodes = min(2 * count, BAND_NODES + _PROBES)
        for waves in currents.conductors:
            table = ground.work(top_hz, nodes, reach_m, summed_heights(waves, points_m))[0]
            lowest = waves.path.height_m - waves.path.sag_m + float(points_m[:, 2].min())
            soil_radians = ground.work(top_hz, nodes, reach_m, (lowest, lowest))[1]
            # A band holds only a few turns of the soil's wave, so it must be split to follow it.
            splits = np.clip(soil_radians / 100, 1, max(count / BAND_NODES, 1))
            panels = _panel_count(waves, float(wavenumber(top_hz))) + soil_radians / PANEL_RADIANS
            per_panel = splits * nodes * Resolution().line_nodes + count / 2
            total += splits * table + (panels + currents.sources / 10) * per_panel * len(points_m)
    return total


class _Band:
    def __init__(
        self,
        currents: PrescribedCurrents,
        ground: GroundSurface,
        frequency_hz: Floats,
        points_m: Floats,
        task: _Task,
        draft: bool,
    ) -> None:
        self._currents, self._points_m, self._task = currents, points_m, task
        frequency_hz = frequency_hz[task.rows]
        self._k, count, ends = wavenumber(frequency_hz), len(frequency_hz), (frequency_hz[0], frequency_hz[-1])
        if count > BAND_NODES:
            nodes = chebyshev_nodes(*ends, BAND_NODES)
            self._interpolation = interpolation_matrix(frequency_hz, *ends, BAND_NODES)
            self._probes = np.unique(np.searchsorted(frequency_hz, np.linspace(*ends, _PROBES)))
        else:
            nodes, self._interpolation, self._probes = frequency_hz, np.eye(count), np.arange(count)

        def reflections(frequency_hz: Floats, resolution: Resolution) -> list[Reflection]:
            heights = [summed_heights(waves, points_m) for waves in currents.conductors]
            shared = {span: ground.reflection(frequency_hz, span, resolution) for span in set(heights)}
            return [shared[span] for span in heights]

        self._reflections = reflections(nodes, task.resolution)
        self._checks = [] if draft else reflections(frequency_hz[self._probes], task.resolution.coarser())
        panels = max(_panel_count(waves, self._k.max()) for waves in currents.conductors)
        self._values_per_field = 3 * int(panels + currents.sources)

    def batches(self) -> list[Indices]:
        """As many observers at once as the processor's cache holds."""
        columns = self._task.columns
        size = max(_VALUES_PER_PASS // (self._values_per_field * min(len(self._k), _FREQUENCIES_PER_PASS)), 1)
        return [columns[start : start + size] for start in range(0, len(columns), size)]

    def solve(self, columns: Indices, result: PointFields) -> None:
        points_m, resolution, rows = self._points_m[columns], self._task.resolution, self._task.rows
        integrals, checks = [], []
        for index, waves in enumerate(self._currents.conductors):
            reflection = self._reflections[index]
            panels = cut_into_panels(waves, points_m, reflection, resolution.fineness)
            integrals.append(LineIntegral(waves, points_m, reflection, panels, resolution.line_nodes))
            if self._checks:
                checks.append(
                    LineIntegral(waves, points_m, self._checks[index], panels, resolution.coarser().line_nodes)
                )

        count, probes = len(self._k), self._probes
        step = max(_VALUES_PER_PASS // (self._values_per_field * len(columns)), BAND_NODES)
        for start in range(0, count, step):
            part = slice(start, min(start + step, count))
            fields = coherent_sum(integrals, self._k[part], self._interpolation[part])
            result.store(slice(rows.start + part.start, rows.start + part.stop), columns, fields)
        if not checks:
            return
        if count > BAND_NODES:
            fields = coherent_sum(integrals, self._k[probes], self._interpolation[probes])
        difference = fields - coherent_sum(checks, self._k[probes], np.eye(len(probes)))
        error = np.sqrt(power_sum(difference).sum(axis=1)).T
        error = error if len(probes) == count else error.max(axis=0)
        result.error[rows, columns] = relative_error(error, result.power[rows, columns])


def coherent_sum(conductors: list[LineIntegral], k: Floats, interpolation: Floats) -> Complexes:
    total = conductors[0].fields(k, interpolation)
    for conductor in conductors[1:]:
        total += conductor.fields(k, interpolation)
    return total
