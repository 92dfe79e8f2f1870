"""A line, its ground, its sources and where the field is wanted."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, PrivateAttr, ValidationError, model_validator

from linefield.errors import InputError
from linefield.model import contacts, range_axes, solvable
from linefield.model.cross_sections import beyond_the_ends_m
from linefield.model.ground import Ground
from linefield.model.line import Line
from linefield.model.observers import MAX_ALONG_M, MAX_DISTANCE_M, Observers
from linefield.model.range_axes import Axis, Choice, changed_ground, changed_line
from linefield.model.sections import Accepts, Keys, Number, Section, default, parse_document
from linefield.model.site_ranges import SiteRanges
from linefield.model.sources import MAX_DISCHARGES, Converter, Corona, Source
from linefield.model.spectrum import Spectrum
from linefield.units import Floats
from linefield.wording import own_name

MAX_ROWS = 5_000_000
MIN_CLEARANCE_M = 0.001
Method = Literal["integral", "dipole_sum"]


class Solver(Section):
    method: Method = "integral"
    element_m: Annotated[Number, Field(ge=1e-4, le=1000)] = 0.1
    """Element length of the dipole sum."""
    search_minutes: Annotated[Number, Field(gt=0, le=10_000)] = 10.0
    """The limit of work for a search of a band or of ranges. It is counted in operations, not on a clock."""


class JobTables(NamedTuple):
    """What a scenario file says of its assessment and its plan, as it was written."""

    path: Path | None
    content: Keys

    @property
    def folder(self) -> Path:
        """Where the files lie that it names."""
        return self.path.parent if self.path else Path()

    def only(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: self.content[name] for name in names if name in self.content}


class Scenario(Section):
    """Everything that `simulate` needs. Its parts may be objects, or dicts shaped like the file."""

    line: Accepts[Line, Line | Keys]
    ground: Accepts[Ground, Ground | Keys]
    sources: Accepts[
        Annotated[tuple[Source, ...], Field(min_length=1, max_length=100)], Sequence[Converter | Corona | Keys]
    ]
    observers: Accepts[Observers, Observers | Keys] = default(Field(default_factory=Observers))
    solver: Accepts[Solver, Solver | Keys] = default(Field(default_factory=Solver))
    ranges: Accepts[SiteRanges, SiteRanges | Keys] = default(Field(default_factory=SiteRanges))
    _job: JobTables = PrivateAttr(JobTables(path=None, content={}))

    @property
    def origin(self) -> str:
        """The file it came from, for messages."""
        return str(self._job.path or "scenario")

    @property
    def job_tables(self) -> JobTables:
        return self._job

    @property
    def all_spectra(self) -> list[Spectrum]:
        return [spectrum for source in self.sources for spectrum in source.all_spectra]

    @property
    def even_sources(self) -> list[Corona]:
        return [source for source in self.sources if isinstance(source, Corona) and source.is_even]

    @property
    def placed_sources(self) -> list[Converter | Corona]:
        """Those that act on the line as it is built: converters, and discharges at places."""
        return [source for source in self.sources if not source.is_even]

    def label_of(self, source: Converter | Corona) -> str:
        """Its name, or its kind if no other source has that, or else its place in the list."""
        if source.name:
            return source.name
        names = [other.name or other.kind for other in self.sources]
        if names.count(source.kind) == 1:
            return own_name("unnamed.corona") if isinstance(source, Corona) else own_name("unnamed.converter")
        number = next(number for number, other in enumerate(self.sources, start=1) if other is source)
        return f"sources[{number}]"

    def for_attenuation(self) -> "Scenario":
        """A sole source's spectrum cancels in an attenuation, so that of even corona need not limit the band."""
        source, *others = self.sources
        if others or not (isinstance(source, Corona) and source.is_even):
            return self
        return self.model_copy(update={"sources": (source.with_a_flat_spectrum(),)})

    @property
    def places_m(self) -> Floats:
        """Offset, chainage and height of each observer."""
        given_m = self.observers.points
        return self.line.route.places(given_m) if self.observers.points_m else given_m

    def replace(self, **changes: Any) -> Self:
        given = {name: getattr(self, name) for name in self.model_fields_set}
        changed = parse_document(type(self), given | changes, self.origin)
        changed._job = self._job
        return changed

    def observing(self, **changes: Any) -> Self:
        """A copy with some keys of `observers` changed."""
        observers = self.observers
        grid = {"distances_m", "along_m", "height_m"}
        if changes.get("points_m") is not None:
            dropped = grid
        elif grid & changes.keys():
            dropped = {"points_m"}
        else:
            dropped = set()
        kept = {key: getattr(observers, key) for key in observers.model_fields_set - dropped}
        return self.replace(observers=kept | changes)

    @property
    def axes_of_ranges(self) -> list[Axis]:
        return range_axes.axes_of(self.ranges, self.line, self.ground)

    def variants(self) -> list[Self]:
        """A sample of sites that span the ranges. There are none without ranges."""
        return [self.within_ranges(choice) for choice in range_axes.sample_of(self.axes_of_ranges)]

    def within_ranges(self, choice: Choice) -> Self:
        """One site, which has no ranges of its own."""
        try:
            line = changed_line(self.line, choice)
            return self.replace(line=line, ground=changed_ground(self.ground, choice), ranges={})
        except ValidationError as error:
            causes = [error.errors()[0]["msg"].removeprefix("Value error, ")]
        except InputError as error:
            causes = [problem.removeprefix(f"{self.origin}: ") for problem in error.problems]
        values = ", ".join(f"{axis.path} = {axis.at(share):g}" for axis, share in choice.items())
        raise InputError(*(f"{self.origin}: ranges: with {values}: {cause}" for cause in causes))

    def for_each_soil(self) -> list[Self]:
        """Scenarios that have one result each."""
        if len(self.ground.soils) < 2:
            return [self]
        return [self.replace(ground=self.ground.with_top_soil(soil.resistivity_ohm_m)) for soil in self.ground.soils]

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if found := solvable.problems(self.line, self.ground, self.sources):
            raise InputError(*found)
        self._check_frequencies()
        if found := range_axes.problems(self.ranges, self.line, self.ground):
            raise InputError(*found)
        self._check_size()
        self._check_discharges()
        self._check_clearance()
        return self

    def _check_frequencies(self) -> None:
        if not self.line.is_solved:
            return
        if found := list(solvable.problems_at(self.line, np.array(self.observers.frequencies_hz))):
            raise InputError(*(f"observers.frequencies_hz: {problem}" for problem in found))

    def _check_size(self) -> None:
        soils = len(self.ground.soils) or 1
        frequencies = len(self.observers.frequencies_hz)
        points = self.observers.count
        if soils * frequencies * points > MAX_ROWS:
            raise InputError(
                f"observers: {frequencies:,} frequencies_hz by {points:,} points by {soils} soils "
                f"is past the limit of {MAX_ROWS:,} rows"
            )

    def _check_discharges(self) -> None:
        start_m, end_m = self.line.ends_m
        total = 0
        for number, source in enumerate(self.sources, start=1):
            if not isinstance(source, Corona):
                continue
            positions_m = source.positions_on(self.line)
            total += len(positions_m)
            outside_m = positions_m[beyond_the_ends_m(self.line, positions_m) > 0]
            if outside_m.size:
                of_drawn_ones = f"spans = {source.spans}, spread_m = {source.spread_m:g}"
                keys = "positions_m" if source.positions_m else of_drawn_ones
                raise InputError(
                    f"sources[{number}].{keys}: a discharge at y = {outside_m[0]:g} m is off the line, "
                    f"which runs from {start_m:g} to {end_m:g} m"
                )
        if total > MAX_DISCHARGES:
            raise InputError(f"sources: {total:,} discharges is past the limit of {MAX_DISCHARGES:,}")

    def _check_clearance(self) -> None:
        observers = self.observers
        key = "points_m" if observers.points_m else "distances_m"
        places_m = self.places_m
        is_far = (np.abs(places_m[:, :2]) > [MAX_DISTANCE_M, MAX_ALONG_M]).any(axis=1)
        if is_far.any():
            x, y, _ = observers.points[is_far.argmax()]
            raise InputError(
                f"observers.points_m: x = {x:g}, y = {y:g} is past the limit of {MAX_DISTANCE_M:,} m from the line and "
                f"{MAX_ALONG_M:,} m along it; points are in the same coordinates as the line"
            )
        for name, points_m in ((key, places_m), ("reference_distance_m", observers.at_reference(places_m))):
            if problem := self._on_a_wire(points_m):
                raise InputError(f"observers.{name} = {problem}")

    def require_clear_of_wires(self, points_m: Floats) -> None:
        if problem := self._on_a_wire(points_m):
            raise InputError(f"{self.origin}: the point x = {problem}")

    def _on_a_wire(self, points_m: Floats) -> str | None:
        if self.line.is_solved:
            for (x, y, z), what in contacts.inside_metal(self.line, points_m):
                return f"{x:g} at along_m = {y:g} and height_m = {z:g} is inside {what}"
            return None
        least_m = MIN_CLEARANCE_M * (1 - 1e-6)  # A point at just the least clearance is allowed.
        for number, path in enumerate(self.line.paths, start=1):
            is_on_it = path.distance_to(points_m) < least_m
            if is_on_it.any():
                x, y, z = points_m[is_on_it.argmax()]
                return (
                    f"{x:g} at along_m = {y:g} and height_m = {z:g} is on the wire (conductor {number}); "
                    f"keep at least {MIN_CLEARANCE_M * 1000:g} mm from it"
                )
        return None
