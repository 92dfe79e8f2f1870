"""The parts of a campaign file that govern its comparison with the model and its report."""

import datetime
import math
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from linefield.formats.trace import FileHints
from linefield.model.ranges import Band
from linefield.model.sections import Number, Section

Decibels = Annotated[Number, Field(ge=0, le=100)]
Positive = Annotated[Number, Field(gt=0)]
DecisionRule = Literal["simple", "guarded"]


class Exclusion(Band):
    reason: Annotated[str, Field(min_length=1)]


class Tolerance(Band):
    """Replaces the tolerance in a band, at the listed distances or at all. A later entry wins."""

    tolerance_db: Annotated[Decibels, Field(gt=0)]
    distances_m: tuple[Number, ...] = ()


class ComparisonSettings(Section):
    tolerance_db: Annotated[Decibels, Field(gt=0)] = 3.0
    tolerances: tuple[Tolerance, ...] = ()
    decision_rule: DecisionRule = "simple"
    rules: tuple[str, ...] = ()
    """Files of further distance rules."""


class Term(Section):
    """An entry of the uncertainty budget. One with the name of a default term replaces it."""

    name: Annotated[str, Field(min_length=1)]
    value_db: Decibels
    """Half-width of a rectangular distribution, or standard deviation of a normal one."""
    distribution: Literal["rectangular", "normal"] = "rectangular"
    common: bool = False
    """The same at both positions, so it cancels in an attenuation and counts only in a level."""

    @property
    def standard_db(self) -> float:
        return self.value_db / math.sqrt(3) if self.distribution == "rectangular" else self.value_db


class UncertaintySettings(Section):
    coverage_factor: Annotated[Number, Field(gt=0, le=10)] = 2.0
    terms: tuple[Term, ...] = ()
    scatter_db: Decibels | None = None
    """Standard deviation of one attenuation from point to point; by default estimated from the data."""
    noise_floor_db: Decibels | None = None
    """Half-width within which the noise floor is known; by default it depends on the detector."""
    unknown_drift_db: Decibels = 2.0
    """Half-width of the drift at a position that has neither monitor nor repeat."""
    soil_range_ohm_m: tuple[Positive, Positive] | None = None


class LimitSettings(FileHints):
    """A limit line: a built-in one by `name`, or a table in `file` that holds at `distance_m`."""

    name: str | None = None
    file: str | None = None
    distance_m: Annotated[Number, Field(gt=0, le=100_000)] | None = None
    decision_rule: DecisionRule = "guarded"
    guard_factor: Annotated[Number, Field(ge=0, le=10)] = 1.0

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.file is None and (self.name or "").lower().replace(" ", "-") != "fcc-15.209":
            raise ValueError("give file and distance_m, or name = 'fcc-15.209'")
        if (self.file is None) != (self.distance_m is None):
            raise ValueError("a limit from a file needs distance_m, and the built-in one has its own")
        return self


class ReportFields(Section):
    """What ISO/IEC 17025, 7.8 asks a report to state."""

    identifier: str | None = None
    laboratory: str | None = None
    customer: str | None = None
    site: str | None = None
    item: str | None = None
    method: str | None = None
    dates: str | None = None
    deviations: str | None = None
    authorised_by: str | None = None

    @field_validator("dates", mode="before")
    @classmethod
    def _date_as_text(cls, value: object) -> object:
        return value.isoformat() if isinstance(value, datetime.date) else value
