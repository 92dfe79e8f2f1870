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
        return "inconclusive" if any(spread.inside for spread in self.spreads) else "contradicted"

    @property
    def closest(self) -> Spread:
        return max(self.spreads, key=lambda spread: spread.inside)


def measurement_file() -> Path:
    return bundled("measurements") / "franke-hirsch.toml"


def compare_published(*fields: Simulation) -> PublishedComparison:
    measurement, spreads = load_document(PublishedRange, measurement_file()), []
    low, high = measurement.attenuation_range_db
    for field in fields:
        distances = field.scenario.observers.distances_m
        columns = [distances.index(distance) for distance in measurement.distances_m if distance in distances]
        for ground, attenuation in zip(field.grounds, field.attenuation_db, strict=True):
            values = attenuation[:, distances.index(measurement.distance_m)]
            inside, rises = (
                int(((values >= low) & (values <= high)).sum()),
                bool((np.diff(attenuation[:, columns]) < 0).any()),
            )
            model = field.scenario.ground.model
            spreads.append(
                Spread(
                    model,
                    ground.resistivity_ohm_m,
                    float(values.min()),
                    float(values.max()),
                    inside,
                    len(values),
                    rises,
                )
            )
    return PublishedComparison(measurement, tuple(spreads))
