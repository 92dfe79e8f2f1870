"""Lists of numbers that may be written as ranges, and bands of frequency."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Literal, Self, TypeAlias, TypeVar

import numpy as np
from pydantic import Field, PlainSerializer, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from linefield.errors import InputError
from linefield.model.sections import Count, Number, Section, parse_document
from linefield.units import Flags, Floats

_MAX_LISTED = 10_000


class Range(Section):
    start: Number
    stop: Number
    step: Number | None = None
    count: Count | None = None
    spacing: Literal["linear", "log"] = "linear"

    def size(self) -> float:
        if self.stop < self.start:
            raise ValueError(f"stop = {self.stop:g} is below start = {self.start:g}")
        if self.count is not None and self.step is None:
            if self.count < 2:
                raise ValueError(f"count = {self.count}: a range needs at least 2 points")
            return self.count
        if self.step is None or self.count is not None:
            raise ValueError("a range takes either step or count")
        if self.step <= 0 or self.spacing == "log":
            raise ValueError(f"step = {self.step:g}: a step is positive and linear; use count for log spacing")
        return (self.stop - self.start) / self.step + 1 + 1e-9  # Rounding must not lose the last point.

    def values(self) -> list[float]:
        size = math.floor(self.size())
        if self.step is not None:
            points = self.start + self.step * np.arange(size)
        elif self.spacing == "linear":
            points = np.linspace(self.start, self.stop, size)
        elif self.start > 0:
            points = np.geomspace(self.start, self.stop, size)
        else:
            raise ValueError(f"start = {self.start:g}: log spacing needs a positive start")
        # Rounding keeps 0.1 + 0.2 at 0.3, and the last point from overshooting a limit.
        return [float(f"{point:.14g}") for point in points]


def expand(value: object, limit: int) -> object:
    """A number, a range, or a list of both, as one list of at most `limit` entries."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    entries = value if isinstance(value, Iterable) and not isinstance(value, str | Mapping) else [value]
    expanded: list[object] = []
    for entry in entries:
        if isinstance(entry, Mapping):
            span = parse_document(Range, entry, "range")
            if span.size() >= limit + 1:
                raise InputError(f"a range of {span.size():.6g} points is past the limit of {limit:,}")
            expanded += span.values()
        else:
            expanded.append(entry)
        if len(expanded) > limit:
            raise ValueError(f"more entries than the limit of {limit:,}")
    return expanded


def _one_or_more(value: object, validate: ValidatorFunctionWrapHandler) -> object:
    values = validate(expand(value, _MAX_LISTED))
    return values[0] if isinstance(value, Real) else values


Item = TypeVar("Item")
if TYPE_CHECKING:
    OneOrMore: TypeAlias = Item | tuple[Item, ...]
else:
    # A number stays a number. It is checked as a list of one, which gives plainer messages than a union.
    OneOrMore = Annotated[
        tuple[Item, ...], Field(min_length=1), WrapValidator(_one_or_more), PlainSerializer(lambda value: value)
    ]


class Band(Section):
    """Both ends belong to the band."""

    from_hz: Annotated[Number, Field(ge=0)] = 0.0
    to_hz: Annotated[Number, Field(gt=0)] = math.inf

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        if self.to_hz < self.from_hz:
            raise ValueError(f"to_hz = {self.to_hz:g} is below from_hz = {self.from_hz:g}")
        return self

    def contains(self, frequency_hz: Floats) -> Flags:
        return (frequency_hz >= self.from_hz) & (frequency_hz <= self.to_hz)
