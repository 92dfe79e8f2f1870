"""Even corona against the empirical law of 33 dB a decade. We have not seen its measurements: this is no validation."""

from dataclasses import dataclass

import numpy as np

from linefield.bundled import bundled
from linefield.formats.scenario_files import load_scenario
from linefield.model.corona_laws import REFERENCE_DISTANCE_M, REFERENCE_HEIGHT_M, REFERENCE_HZ
from linefield.model.endless_line import usual_section
from linefield.model.line import Line
from linefield.model.scenario import Scenario
from linefield.progress import Progress
from linefield.solver.simulation import solve
from linefield.standards.paper_line import ASSUMED_SOILS_OHM_M
from linefield.studies.rule_studies import MARGIN_DB
from linefield.units import Floats, to_dbua_m

DB_PER_DECADE = 33.0
FREQUENCIES_HZ = (150e3, REFERENCE_HZ, 1e6, 4e6)
"""They span the band of the spectrum that is published with the law."""
DISTANCES_M = np.concatenate(
    [np.arange(REFERENCE_DISTANCE_M, 100, 5), np.arange(100.0, 300, 10), np.arange(300.0, 1001, 50)]
)
NEAR_M = 100
"""About as far as the standards use the law."""
TABULATED_M = (30, 50, 100, 300, 1000)

Span = tuple[float, float]
"""The lowest and the highest."""


@dataclass(frozen=True, eq=False)
class LawLine:
    name: str
    lowest_m: float
    """The mean height of the lowest conductor."""
    soils_ohm_m: tuple[float, ...]
    frequencies_hz: tuple[float, ...]
    distances_m: Floats
    """Direct, from the loop to the nearest conductor."""
    excess_db: Floats
    """The model's level less the law's, as [soil, frequency, distance]: positive where the law understates it."""
    error_db: float

    @property
    def holds_to_m(self) -> Floats:
        """The last distance before the two first part by more than the margin, as [soil, frequency]."""
        count = np.cumprod(np.abs(self.excess_db) <= MARGIN_DB, axis=-1).sum(axis=-1)
        return np.asarray(self.distances_m[count - 1])

    @property
    def tabulated_db(self) -> Floats:
        """The excess at the law's own frequency, as [soil, tabulated distance]."""
        return self.excess_db[:, self.frequencies_hz.index(REFERENCE_HZ), np.isin(self.distances_m, TABULATED_M)]


@dataclass(frozen=True)
class LawFinding:
    """At one frequency. A case is one line over one soil."""

    frequency_hz: float
    cases: int
    cases_within: int
    """Those that keep within the margin out to `NEAR_M`."""
    near_db: Span
    """Of the excess out to `NEAR_M`."""
    farthest_db: Span
    """Of the excess at the last distance."""
    holds_to_m: Span


@dataclass(frozen=True, eq=False)
class LawStudy:
    lines: tuple[LawLine, ...]

    db_per_decade = DB_PER_DECADE
    margin_db = MARGIN_DB
    near_m = NEAR_M
    reference_m = REFERENCE_DISTANCE_M
    height_m = REFERENCE_HEIGHT_M
    tabulated_m = TABULATED_M

    @property
    def findings(self) -> list[LawFinding]:
        return [self._finding(frequency_hz) for frequency_hz in self.lines[0].frequencies_hz]

    @property
    def at_reference(self) -> LawFinding:
        return self._finding(REFERENCE_HZ)

    @property
    def by_soil_db(self) -> float:
        """The most that the soil moves one line's excess, at `NEAR_M` and the law's own frequency."""
        column = TABULATED_M.index(NEAR_M)
        return float(max(np.ptp(line.tabulated_db[:, column]) for line in self.lines))

    @property
    def error_db(self) -> float:
        return max(line.error_db for line in self.lines)

    def _finding(self, frequency_hz: float) -> LawFinding:
        row = self.lines[0].frequencies_hz.index(frequency_hz)
        of_each_db = np.concatenate([line.excess_db[:, row] for line in self.lines])
        holds_to_m = np.concatenate([line.holds_to_m[:, row] for line in self.lines])
        return LawFinding(
            frequency_hz=frequency_hz,
            cases=len(holds_to_m),
            cases_within=int((holds_to_m >= NEAR_M).sum()),
            near_db=_span(of_each_db[:, self.lines[0].distances_m <= NEAR_M]),
            farthest_db=_span(of_each_db[:, -1]),
            holds_to_m=_span(holds_to_m),
        )


def study_corona_law(progress: Progress) -> LawStudy:
    scenarios = power_lines()
    lines = []
    for name, scenario in scenarios.items():
        site = scenario.replace(ground={"resistivity_ohm_m": ASSUMED_SOILS_OHM_M})
        found_db, error_db = excess_db(site.observing(frequencies_hz=FREQUENCIES_HZ), DISTANCES_M)
        lowest_m = float(usual_section(site.line).places_m[:, 1].min())
        lines.append(LawLine(name, lowest_m, ASSUMED_SOILS_OHM_M, FREQUENCIES_HZ, DISTANCES_M, found_db, error_db))
        progress(len(lines) / len(scenarios))
    return LawStudy(tuple(lines))


def power_lines() -> dict[str, Scenario]:
    """Each is in fair weather, so that the gradients share the corona among its conductors."""
    double_circuit = load_scenario(bundled("examples") / "corona-380kv.toml")
    bipole = load_scenario(bundled("examples") / "corona-bipole.toml")
    return {
        "Flat 400 kV line": _flat_line(),
        "380 kV double circuit": double_circuit,
        "±500 kV bipole": bipole.replace(sources=bipole.even_sources),
    }


def law_db(distances_m: Floats) -> Floats:
    """The law's level against that at its reference distance."""
    return np.asarray(-DB_PER_DECADE * np.log10(distances_m / REFERENCE_DISTANCE_M))


def excess_db(scenario: Scenario, distances_m: Floats) -> tuple[Floats, float]:
    """The model's horizontal H less the law's, as [soil, frequency, distance], and the numerical error in dB.

    The two are made equal at the law's reference distance, which must be the first.
    """
    offsets_m = offsets_at(scenario.line, distances_m)
    field = solve(scenario.observing(distances_m=offsets_m, height_m=REFERENCE_HEIGHT_M))
    level_db = to_dbua_m(field.components_a_m[..., 0])
    error_db = float(20 * np.log10(1 + field.relative_error.max()))
    return level_db - level_db[..., :1] - law_db(distances_m), error_db


def offsets_at(line: Line, distances_m: Floats) -> Floats:
    """Where on the right of the line the loop has these direct distances from the nearest conductor."""
    x_m, z_m = usual_section(line).places_m.T
    outward_m2 = distances_m[:, None] ** 2 - (z_m - REFERENCE_HEIGHT_M) ** 2
    outward_m = np.sqrt(np.where(outward_m2 >= 0, outward_m2, np.nan))
    return np.asarray(np.nanmax(x_m + outward_m, axis=1))


def _flat_line() -> Scenario:
    """Three twin bundles side by side under two earth wires. The values are illustrative."""
    phase = {"height_m": 22, "radius_m": 0.016, "bundle": 2, "bundle_spacing_m": 0.45, "resistance_ohm_km": 0.06}
    earth = {"height_m": 30, "radius_m": 0.009, "resistance_ohm_km": 0.3, "sag_m": 8, "earthed": True}
    conductors = [
        phase | {"name": "L1", "x_m": -11},
        phase | {"name": "L2", "x_m": 0},
        phase | {"name": "L3", "x_m": 11},
        earth | {"name": "earth left", "x_m": -7},
        earth | {"name": "earth right", "x_m": 7},
    ]
    voltages_kv = {f"L{number + 1}": {"magnitude": 231, "phase_deg": -120 * number} for number in range(3)}
    return Scenario(
        line={"currents": "solved", "length_m": 1200, "span_m": 400, "sag_m": 10, "conductors": conductors},
        ground={"resistivity_ohm_m": 100},
        sources=[{"kind": "corona", "voltages_kv": voltages_kv, "weather": "fair"}],
    )


def _span(values: Floats) -> Span:
    return float(values.min()), float(values.max())
