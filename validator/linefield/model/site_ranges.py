"""Ranges for what is badly known about a site, as they are written."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from linefield.model.ground import Ground
from linefield.model.line import Line
from linefield.model.sections import Accepts, Number, Section, default

_Value = Annotated[Number, Field(ge=0)]
Span = tuple[_Value, _Value]


class SiteRanges(Section):
    """Each is [lowest, highest], for the key of that name."""

    span_m: Span | None = None
    sag_m: Span | None = None
    footing_ohm: Span | None = None
    earthing_ohm: Span | None = None
    start_ohm: Span | None = None
    end_ohm: Span | None = None
    """For the conductors that `terminations_in_range` names."""
    resistivity_ohm_m: Span | None = None
    """Of the top layer, if there are several."""
    conductors: Accepts[dict[str, dict[str, Span]] | None, Mapping[str, Mapping[str, Sequence[float]]] | None] = (
        default(None)
    )
    """By a conductor's name, and then by the path of one of its numbers, such as `filter[1].series.henry`."""

    def __hash__(self) -> int:
        return hash(tuple(self.given))

    @field_validator("conductors", mode="before")
    @classmethod
    def _with_whole_paths(cls, given: object) -> object:
        """TOML reads a path without quotes as tables within tables."""
        if not isinstance(given, Mapping):
            return given
        return {name: dict(_flattened(own)) if isinstance(own, Mapping) else own for name, own in given.items()}

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        for key, (low, high) in self.given.items():
            if low > high:
                raise ValueError(f"{key} = [{low:g}, {high:g}]: the lowest value comes first")
        return self

    @property
    def of_the_site(self) -> dict[str, tuple[float, float]]:
        return {key: span for key, span in self if span and key != "conductors"}

    @property
    def given(self) -> dict[str, tuple[float, float]]:
        spans = self.of_the_site
        for name, own in (self.conductors or {}).items():
            spans |= {f"conductors.{name}.{path}": span for path, span in own.items()}
        return spans

    def plain_terminations(self, line: Line, key: str) -> dict[str, float]:
        """By name, the `start_ohm` or `end_ohm` of the live conductors that have a number there, and no own range."""
        if not line.is_solved or (key == "end_ohm" and line.continues):
            return {}
        found = {}
        for name, wire in zip(line.names, line.conductors, strict=True):
            has_own_range = key in (self.conductors or {}).get(name, {})
            value = getattr(wire, key)
            if isinstance(value, float) and not wire.earthed and not has_own_range:
                found[name] = value
        return found

    def terminations_in_range(self, line: Line, key: str) -> dict[str, float]:
        """Those that a range for the whole site stands for: the ones within it, or all if none is."""
        low, high = self.of_the_site[key]
        plain = self.plain_terminations(line, key)
        within = {name: value for name, value in plain.items() if low <= value <= high}
        return within or plain

    def idle(self, line: Line, ground: Ground) -> list[str]:
        """The keys of the ranges that change nothing."""
        has_an_effect = {
            "span_m": not line.supports or line.continues,
            "sag_m": True,
            "footing_ohm": line.is_solved and line.towers is not None,
            "earthing_ohm": line.is_solved,
            "start_ohm": bool(self.plain_terminations(line, "start_ohm")),
            "end_ohm": bool(self.plain_terminations(line, "end_ohm")),
            "resistivity_ohm_m": ground.is_lossy,
        }
        keys = [key for key in self.of_the_site if not has_an_effect[key]]
        for name, own in (self.conductors or {}).items():
            keys += [f"conductors.{name}.{path}" for path in own if _is_idle_on_a_conductor(line, path)]
        return keys


def _is_idle_on_a_conductor(line: Line, path: str) -> bool:
    if path == "sag_m":
        return _every_span_has_its_own_sag(line)
    return not line.is_solved or (line.continues and path.startswith("end_ohm"))


def _every_span_has_its_own_sag(line: Line) -> bool:
    if not line.supports or line.continues:
        return False
    return all(support.sag_m is not None for support in line.supports[:-1])


def _flattened(table: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in table.items():
        path = f"{prefix}[{key}]" if str(key).isdigit() else f"{prefix}.{key}".lstrip(".")
        if isinstance(value, Mapping) and value:
            yield from _flattened(value, path)
        else:
            yield path, value
