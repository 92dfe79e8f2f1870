"""Do a converter and even corona fall alike? It is asked at many places along each line, since resonances vary them."""

from dataclasses import dataclass

import numpy as np

from linefield.bundled import bundled
from linefield.formats.scenario_files import load_scenario
from linefield.ground.selection import surfaces_of
from linefield.model.line import Line
from linefield.model.scenario import Scenario
from linefield.model.sources import Corona
from linefield.progress import Progress
from linefield.solver.fields import fields_at
from linefield.studies import real_lines
from linefield.studies.real_lines import ALIKE_DB, HEIGHT_M
from linefield.units import Floats

FREQUENCIES_HZ = (10e3, 251e3, 1e6, 2.51e6, 10e6)
"""Some of those that we assume for the paper. They are few, to keep the report quick."""
LOW_BAND_TO_HZ = 1e6
DISTANCES_M = (30, 50, 100, 200, 300, 500, 1000)
REACHES_M = (100, 1000)
SIDES = (-1, 1)
PLACES = 7
"""It shares no factor with any line's number of spans, so each place has another position in its span."""


@dataclass(frozen=True, eq=False)
class TwoSources:
    name: str
    scenario: Scenario
    frequencies_hz: tuple[float, ...]
    converter_db: Floats
    corona_db: Floats
    """Attenuation of |H| against the profile's first distance, as [frequency, profile, distance]."""
    error_db: float

    @property
    def along_m(self) -> Floats:
        """Of each profile."""
        return np.repeat(_places_along_m(self.scenario.line), len(SIDES))

    @property
    def sides(self) -> Floats:
        """Of each profile: -1 on the left, and 1 on the right."""
        return np.tile(np.array(SIDES, dtype=float), PLACES)

    def difference_db(self, to_m: int) -> Floats:
        """The largest between the two attenuations out to a distance, as [frequency, profile]."""
        is_within = np.array(DISTANCES_M) <= to_m
        return np.asarray(np.abs(self.converter_db - self.corona_db)[..., is_within].max(axis=-1))

    def spread_db(self, to_m: int) -> Floats:
        """Of that difference over the profiles, as [frequency, (least, median, largest)]."""
        return np.asarray(np.quantile(self.difference_db(to_m), [0, 0.5, 1], axis=1).T)


@dataclass(frozen=True)
class Difference:
    """Over the profiles of all lines, at the frequencies of one band and out to one distance."""

    band_hz: tuple[float, float]
    to_m: int
    median_db: float
    largest_db: float
    share_alike: float
    share_slower: float
    """Of the profiles, those in which the converter's field has fallen less than the corona's at that distance."""


@dataclass(frozen=True, eq=False)
class TwoSourcesStudy:
    lines: tuple[TwoSources, ...]

    distances_m = DISTANCES_M
    reaches_m = REACHES_M
    places = PLACES
    profiles = PLACES * len(SIDES)
    height_m = HEIGHT_M
    alike_db = ALIKE_DB

    @property
    def frequencies_hz(self) -> tuple[float, ...]:
        return self.lines[0].frequencies_hz

    @property
    def findings(self) -> list[Difference]:
        """The low band near and far, and then the high band."""
        low_hz = [hz for hz in self.frequencies_hz if hz <= LOW_BAND_TO_HZ]
        high_hz = [hz for hz in self.frequencies_hz if hz > LOW_BAND_TO_HZ]
        findings = []
        for band_hz in (low_hz, high_hz):
            findings += [self._finding(band_hz, to_m) for to_m in REACHES_M]
        return findings

    @property
    def largest_db(self) -> float:
        return max(finding.largest_db for finding in self.findings)

    @property
    def fall_alike(self) -> bool:
        """Whether most profiles agree, in each band and out to each distance."""
        return all(finding.median_db <= ALIKE_DB for finding in self.findings)

    @property
    def error_db(self) -> float:
        return max(line.error_db for line in self.lines)

    def _finding(self, band_hz: list[float], to_m: int) -> Difference:
        rows = np.isin(self.frequencies_hz, band_hz)
        column = DISTANCES_M.index(to_m)
        difference_db = np.array([line.difference_db(to_m)[rows] for line in self.lines])
        is_slower = np.array([(line.converter_db < line.corona_db)[rows, :, column] for line in self.lines])
        return Difference(
            band_hz=(min(band_hz), max(band_hz)),
            to_m=to_m,
            median_db=float(np.median(difference_db)),
            largest_db=float(difference_db.max()),
            share_alike=float((difference_db <= ALIKE_DB).mean()),
            share_slower=float(is_slower.mean()),
        )


def study_two_sources(progress: Progress) -> TwoSourcesStudy:
    examples = example_lines()
    lines = []
    for name, (scenario, in_corona) in examples.items():
        lines.append(profiles_on(name, scenario, in_corona, FREQUENCIES_HZ))
        progress(len(lines) / len(examples))
    return TwoSourcesStudy(tuple(lines))


def example_lines() -> dict[str, tuple[Scenario, tuple[str, ...]]]:
    """Each with its converter, and the conductors that are in corona."""
    files = {"Route": "converter-station"} | real_lines.LINES
    scenarios = {name: load_scenario(bundled("examples") / f"{file}.toml") for name, file in files.items()}
    in_corona = {
        "Route": ("plus",),
        "Bipole": ("plus",),
        "Double circuit": tuple(scenarios["Double circuit"].line.live_names),
        "Railway": ("catenary",),
    }
    return {name: (scenario, in_corona[name]) for name, scenario in scenarios.items()}


def profiles_on(
    name: str, scenario: Scenario, in_corona: tuple[str, ...], frequencies_hz: tuple[float, ...]
) -> TwoSources:
    offsets_m = np.outer(SIDES, DISTANCES_M).ravel()
    grid = scenario.observing(distances_m=offsets_m, along_m=_places_along_m(scenario.line), height_m=HEIGHT_M)
    corona = Corona(excitation_db=dict.fromkeys(in_corona, 0.0))
    fields = [
        fields_at(site, surfaces_of(scenario.ground), np.array(frequencies_hz), grid.observers.points)[0]
        for site in (scenario, scenario.replace(sources=[corona]))
    ]
    power = np.array([field.power.sum(axis=-1) for field in fields])
    level_db = 10 * np.log10(power.reshape(len(fields), len(frequencies_hz), -1, len(DISTANCES_M)))
    converter_db, corona_db = level_db[..., :1] - level_db
    error_db = float(20 * np.log10(1 + max(field.error.max() for field in fields)))
    return TwoSources(name, scenario, frequencies_hz, converter_db, corona_db, error_db)


def _places_along_m(line: Line) -> Floats:
    """The middles of equal stretches."""
    start_m, end_m = line.ends_m
    return np.asarray(start_m + (end_m - start_m) * (np.arange(PLACES) + 0.5) / PLACES)
