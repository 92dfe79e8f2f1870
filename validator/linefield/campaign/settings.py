"""The parts of a campaign file that govern its comparison with the model and its report."""

import datetime
import math
import re
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from linefield.formats.conditions import Antenna
from linefield.formats.hints import FileHints
from linefield.language import ENGLISH, Language
from linefield.model.ranges import Band
from linefield.model.sections import Count, Number, Section

Decibels = Annotated[Number, Field(ge=0, le=100)]
Positive = Annotated[Number, Field(gt=0)]
Text = Annotated[str, BeforeValidator(lambda value: value.isoformat() if isinstance(value, datetime.date) else value)]
DecisionRule = Literal["simple", "guarded"]
Statistic = Literal["highest", "mean", "median", "80/80"]


def _one_spelling(statistic: object) -> object:
    is_80_80 = isinstance(statistic, str) and re.fullmatch(r"80 ?%? ?[/-] ?80 ?%?", statistic)
    return "80/80" if is_80_80 else statistic


class Exclusion(Band):
    reason: Annotated[str, Field(min_length=1)]


class Tolerance(Band):
    """Replaces the tolerance in a band, at the listed distances or at all. A later entry wins."""

    tolerance_db: Annotated[Decibels, Field(gt=0)]
    distances_m: tuple[Number, ...] = ()


class ComparisonSettings(Section):
    quantity: Literal["attenuation", "level"] = "attenuation"
    soil_layers: Annotated[Count, Field(ge=1, le=2)] = 1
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
    common: bool | None = None
    """The same at both positions, so it cancels in an attenuation and counts only in a level.

    By default as the default term of its name has it, and else false.
    """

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
    model_db: Decibels = 3.0
    """The standard uncertainty of a predicted level, from the model itself."""


class LimitTerms(FileHints):
    """What a limit asks for. Its file, its name or the user may each state any of them, but not differently."""

    distance_m: Annotated[Number, Field(gt=0, le=100_000)] | None = None
    distance_from: Literal["centre", "nearest conductor", "nearest conductor, direct"] | None = None
    bandwidth_hz: Positive | None = None
    axes: Literal["total", "each", "x", "y", "z", "xy", "xz", "yz"] | None = None
    antenna: Antenna | None = None
    interpolation: Literal["log", "linear"] | None = None
    statistic: Annotated[Statistic, BeforeValidator(_one_spelling)] | None = None
    rule: str | None = None


class LimitSettings(LimitTerms):
    """A limit line: a built-in one by `name`, or a table, an instrument's limit or a TOML file in `file`."""

    name: str | None = None
    file: str | None = None
    decision_rule: DecisionRule = "guarded"
    guard_factor: Annotated[Number, Field(ge=0, le=10)] = 1.0
    min_coverage: Annotated[Number, Field(ge=0, le=1)] = 0.0


class Equipment(Section):
    item: str
    model: str | None = None
    serial: str | None = None
    calibrated: Text | None = None
    due: Text | None = None


class Photograph(Section):
    file: str
    caption: str = ""


class ReportFields(Section):
    """What ISO/IEC 17025, 7.8 asks a report to state, and how the report is to look."""

    language: Language = ENGLISH
    logo: Annotated[str, Field(min_length=1, max_length=1000)] | None = None
    identifier: str | None = None
    laboratory: str | None = None
    customer: str | None = None
    site: str | None = None
    item: str | None = None
    method: str | None = None
    dates: Text | None = None
    deviations: str | None = None
    tested_by: str | None = None
    authorised_by: str | None = None
    weather: str | None = None
    equipment: tuple[Equipment, ...] = ()
    photographs: Annotated[tuple[Photograph, ...], Field(max_length=12)] = ()
