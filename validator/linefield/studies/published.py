"""The model against the bundled measurement, which is a published range without points."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from linefield.bundled import bundled
from linefield.campaign.manifest import Provenance
from linefield.formats.toml_files import load_document
from linefield.model.sections import Section
from linefield.solver.simulation import Simulation


class PublishedRange(Section):
    title: str
    provenance: Provenance
    source: str
    distances_m: tuple[float, ...]
    reference_distance_m: float
    distance_m: float
    attenuation_range_db: tuple[float, float]
    rise_hz: float
    observations: tuple[str, ...]
    unknown: tuple[str, ...]


@dataclass(frozen=True)
class Spread:
    """One model and soil, over all frequencies."""

    model: str
    resistivity_ohm_m: float | None
    lowest_db: float
    highest_db: float
    inside: int
    frequencies: int
    rises_beyond: bool
    """Whether the field grows anywhere between the measured distances."""


@dataclass(frozen=True)
class PublishedComparison:
    measurement: PublishedRange
    spreads: tuple[Spread, ...]

    @property
    def verdict(self) -> str:
        """A range from an unknown site can contradict the model, but never confirm it."""
        return "inconclusive" if self.closest.inside else "contradicted"

    @property
    def closest(self) -> Spread:
        """The soil with the most frequencies in the range. The image ground is the paper's, and cannot stand in."""
        ours = [spread for spread in self.spreads if spread.model != "image"]
        return max(ours, key=lambda spread: spread.inside)


def measurement_file() -> Path:
    return bundled("measurements") / "franke-hirsch.toml"


def compare_published(*fields: Simulation) -> PublishedComparison:
    measurement = load_document(PublishedRange, measurement_file())
    spreads = []
    for field in fields:
        spreads += [_spread(measurement, field, soil) for soil in range(len(field.grounds))]
    return PublishedComparison(measurement, tuple(spreads))


def _spread(measurement: PublishedRange, field: Simulation, soil: int) -> Spread:
    distances_m = field.scenario.observers.distances_m
    attenuation_db = field.attenuation_db[soil]
    at_the_range_db = attenuation_db[:, distances_m.index(measurement.distance_m)]
    low_db, high_db = measurement.attenuation_range_db
    measured_columns = [distances_m.index(x_m) for x_m in measurement.distances_m if x_m in distances_m]
    return Spread(
        model=field.scenario.ground.model,
        resistivity_ohm_m=field.grounds[soil].resistivity_ohm_m,
        lowest_db=float(at_the_range_db.min()),
        highest_db=float(at_the_range_db.max()),
        inside=int(((at_the_range_db >= low_db) & (at_the_range_db <= high_db)).sum()),
        frequencies=len(at_the_range_db),
        rises_beyond=bool((np.diff(attenuation_db[:, measured_columns]) < 0).any()),
    )
