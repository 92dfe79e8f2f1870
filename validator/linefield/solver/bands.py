"""The line integral over many frequencies and observers, with an estimate of its error.

Frequencies are taken in bands. A dense band is integrated at a few Chebyshev frequencies and
interpolated. Each result is then recomputed at a lower order and without interpolation; where the
two disagree, the band is split and refined.
"""

from collections.abc import Iterator

import numpy as np

from linefield.currents import prescribed as currents
from linefield.model.ground import Soil
from linefield.model.scenario import Scenario
from linefield.numerics.quadrature import chebyshev_nodes, interpolation_matrix
from linefield.numerics.resolution import DRAFT, Resolution
from linefield.progress import Progress
from linefield.solver.element import ElementField, Observer
from linefield.solver.line_integral import LineIntegral
from linefield.solver.panels import PANEL_RADIANS, panel_edges
from linefield.solver.profile import Profile, relative_error
from linefield.units import SPEED_OF_LIGHT_M_S, Complexes, Floats, wavenumber

TARGET_ERROR = {"none": 1e-6, "perfect": 1e-6, "image": 1e-6, "sommerfeld": 1e-4}
BAND_NODES = 20
_BAND_RATIO = 4.2
_PROBES = 5
_REFINEMENTS = 3
_VALUES_PER_PASS = 60_000
_OVERHEAD_WORK = 10_000


def integrate(
    scenario: Scenario, soil: Soil, frequency_hz: Floats, x_m: Floats, progress: Progress, draft: bool = False
) -> Profile:
    """The field at ascending, distinct frequencies. A draft is neither checked nor refined."""
    profile = Profile.empty(len(frequency_hz), len(x_m))
    sources = currents.launches(scenario.sources, scenario.line)
    target = TARGET_ERROR[scenario.ground.model]

    def solve(rows: slice, columns: list[int], resolution: Resolution, attempt: int) -> Iterator[None]:
        band, missed = _Band(scenario, soil, sources, frequency_hz[rows], resolution, draft), []
        for column in columns:
            earlier = profile.error[rows, column].max()
            power, phasor, error = band.solve(float(x_m[column]))
            profile.power[rows, column], profile.phasor[rows, column] = power, phasor
            profile.error[rows, column] = error
            # A margin below the target is sought only for as long as refining helps.
            helps = attempt < _REFINEMENTS and not error.max() > earlier / 2
            if error.max() > (target / 5 if helps else target):
                missed.append(column)
            yield
        for part, finer in _refinements(rows, attempt) if missed else ():
            yield from solve(part, missed, resolution.finer() if finer else resolution, attempt + 1)

    plan, start = bands(scenario, frequency_hz), DRAFT if draft else Resolution()
    for number, rows in enumerate(plan):
        for done, _ in enumerate(solve(rows, list(range(len(x_m))), start, 0), start=1):
            progress((number + min(done / len(x_m), 1)) / len(plan))
    return profile


def _refinements(rows: slice, attempt: int) -> list[tuple[slice, bool]]:
    """The bands to try next, and whether with finer panels. The last resort is not to interpolate at all."""
    count = rows.stop - rows.start
    if count <= BAND_NODES:
        return [(rows, True)] if attempt < _REFINEMENTS else []
    step = -(-count // 2) if attempt < _REFINEMENTS else BAND_NODES
    return [(slice(start, min(start + step, rows.stop)), attempt == 1) for start in range(rows.start, rows.stop, step)]


def bands(scenario: Scenario, frequency_hz: Floats) -> list[slice]:
    """Runs of frequencies over which the panel integrals are smooth."""
    highest = max(conductor.height_m for conductor in scenario.line.conductors)
    # A band may hold one turn of the phase between an element and its image.
    widest_hz = SPEED_OF_LIGHT_M_S / (2 * min(scenario.observers.height_m, highest) + 1)
    plan, stop = [], len(frequency_hz)
    while stop:
        top = frequency_hz[stop - 1]
        start = int(np.searchsorted(frequency_hz, max(top / _BAND_RATIO, top - widest_hz)))
        plan.append(slice(start, stop))
        stop = start
    return plan


def work(scenario: Scenario, frequency_hz: Floats, observers: int) -> float:
    """Roughly how many element fields one soil costs."""
    line, total = scenario.line, 0.0
    sources = len(currents.launches(scenario.sources, line).y)
    for rows in bands(scenario, frequency_hz):
        count, k = rows.stop - rows.start, float(wavenumber(frequency_hz[rows.stop - 1]))
        for path in line.paths:
            rate = k * (1 + 1 / line.velocity_factor) + 2 * line.attenuation_np_m
            panels = rate * (line.length_m + path.lead_m) / PANEL_RADIANS + len(path.corners) + 20
            per_panel = min(2 * count, BAND_NODES + _PROBES) * Resolution().line_nodes + count / 2
            total += (panels + sources / 10) * per_panel + _OVERHEAD_WORK
    return total * observers


class _Band:
    def __init__(
        self,
        scenario: Scenario,
        soil: Soil,
        sources: currents.Launches,
        frequency_hz: Floats,
        resolution: Resolution,
        draft: bool,
    ) -> None:
        self._scenario, self._sources, self._k = scenario, sources, wavenumber(frequency_hz)
        count, ends = len(frequency_hz), (frequency_hz[0], frequency_hz[-1])
        if count > BAND_NODES:
            nodes = chebyshev_nodes(*ends, BAND_NODES)
            self._interpolation = interpolation_matrix(frequency_hz, *ends, BAND_NODES)
            self._probes = np.unique(np.searchsorted(frequency_hz, np.linspace(*ends, _PROBES)))
        else:
            nodes, self._interpolation, self._probes = frequency_hz, np.eye(count), np.arange(count)
        model = scenario.ground.model
        self._element = ElementField(model, soil, nodes, resolution)
        self._check = None if draft else ElementField(model, soil, frequency_hz[self._probes], resolution.coarser())

    def solve(self, x_m: float) -> tuple[Floats, Complexes, Floats]:
        """The rows of a `Profile` for one observer."""
        observer = Observer(x_m, self._scenario.observers.along_m, self._scenario.observers.height_m)
        integrals, checks = [], []
        for path in self._scenario.line.paths:
            edges = panel_edges(path, observer, self._sources, self._element)
            integrals.append(LineIntegral(path, observer, self._sources, self._element, edges))
            if self._check:
                checks.append(LineIntegral(path, observer, self._sources, self._check, edges))

        count, probes = len(self._k), self._probes
        power, phasor = np.empty((count, 3)), np.empty((count, 3), dtype=complex)
        step = max(_VALUES_PER_PASS // max(integral.size for integral in integrals), BAND_NODES)
        for start in range(0, count, step):
            rows = slice(start, start + step)
            fields = _coherent_sum(integrals, self._k[rows], self._interpolation[rows])
            power[rows], phasor[rows] = currents.power(fields), fields[..., 0]

        if not checks:
            return power, phasor, np.full(count, np.nan)
        if count > BAND_NODES:
            fields = _coherent_sum(integrals, self._k[probes], self._interpolation[probes])
        difference = fields - _coherent_sum(checks, self._k[probes], np.eye(len(probes)))
        error = np.sqrt(currents.power(difference).sum(axis=1))
        return (power, phasor, relative_error(error if len(probes) == count else np.full(count, error.max()), power))


def _coherent_sum(conductors: list[LineIntegral], k: Floats, interpolation: Floats) -> Complexes:
    total = conductors[0].fields(k, interpolation)
    for conductor in conductors[1:]:
        total += conductor.fields(k, interpolation)
    return total
