"""A scenario's field at its observers, and its attenuation: views of the fields at points."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from linefield.engines.kept import Solutions
from linefield.engines.point_fields import independent_sum
from linefield.engines.task import Task
from linefield.errors import InputError
from linefield.findings import Finding
from linefield.ground.base import GroundSurface
from linefield.ground.selection import surfaces_of
from linefield.model.scenario import Scenario
from linefield.model.sources import Converter, Corona
from linefield.progress import Progress
from linefield.solver.fields import fields_of_each
from linefield.units import Complexes, Floats, to_dbua_m

if TYPE_CHECKING:
    import pandas as pd

    from linefield.solver.corona.estimates import Estimate


def attenuation_db(reference_a_m: Floats, field_a_m: Floats) -> Floats:
    """20·log10(|H| at the reference distance / |H|), positive when the field falls."""
    with np.errstate(invalid="ignore"):
        return to_dbua_m(reference_a_m) - to_dbua_m(field_a_m)


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """RMS fields. Arrays are [soil, frequency, point], in the scenario's order."""

    scenario: Scenario
    grounds: tuple[GroundSurface, ...]
    points_m: Floats
    """As the observers give them: offset, chainage and height, or x, y and z in plan. Components have the same axes."""
    components_a_m: Floats
    """|Hx|, |Hy| and |Hz| on a last axis."""
    phasors_a_m: Complexes | None
    """Complex Hx, Hy and Hz on a last axis. None for several sources, which have no common phase."""
    reference_a_m: Floats
    """|H| at the reference distance, at each point's own place along the line and height."""
    relative_error: Floats
    """Estimated numerical error as a share of |H|. It says nothing of how well the model fits a site."""
    target_error: float
    cautions: tuple[Finding, ...] = ()
    e_components_v_m: Floats | None = None
    e_phasors_v_m: Complexes | None = None
    """The same for E. Only solved currents give it."""
    input_impedance_ohm: Complexes | None = None
    """For solved currents, what the first converter sees beyond `start_ohm`, as [soil, frequency, conductor]."""
    band_db: Floats | None = None
    """How far the site's ranges move |H| down and up, on a first axis."""
    solutions: Solutions | None = None
    shares_a_m: dict[str, Floats] | None = None
    """|H| of each named source alone."""
    estimates: tuple["Estimate", ...] = ()
    """Of each source of even corona."""
    remarks: tuple[Finding, ...] = ()
    """What belongs in the record, and is no warning."""

    @property
    def places_m(self) -> Floats:
        """Offset, chainage and height of each point."""
        return self.scenario.places_m

    @property
    def plan_m(self) -> Floats:
        """x, y and z of each point in plan."""
        return self.points_m if self.scenario.observers.points_m else self.scenario.line.route.points(self.points_m)

    @property
    def frequency_hz(self) -> Floats:
        return np.array(self.scenario.observers.frequencies_hz)

    @property
    def h_a_m(self) -> Floats:
        return np.asarray(np.linalg.norm(self.components_a_m, axis=-1))

    @property
    def e_v_m(self) -> Floats | None:
        return None if self.e_components_v_m is None else np.asarray(np.linalg.norm(self.e_components_v_m, axis=-1))

    @property
    def attenuation_db(self) -> Floats:
        return attenuation_db(self.reference_a_m, self.h_a_m)

    def to_frame(self) -> "pd.DataFrame":
        """A row per soil, frequency and point."""
        import pandas as pd

        levels = to_dbua_m(self.components_a_m)
        x, y, z = self.places_m.T
        columns = {
            "resistivity_ohm_m": np.array([[[ground.resistivity_ohm_m]] for ground in self.grounds], dtype=float),
            "frequency_hz": self.frequency_hz[:, None],
            "distance_m": x,
            "h_dbua_m": to_dbua_m(self.h_a_m),
            **{f"h{axis}_dbua_m": levels[..., index] for index, axis in enumerate("xyz")},
            "attenuation_db": self.attenuation_db,
            "relative_error": self.relative_error,
            "along_m": y,
            "height_m": z,
        }
        if self.e_components_v_m is not None:
            columns["e_dbuv_m"] = to_dbua_m(np.linalg.norm(self.e_components_v_m, axis=-1))
            columns |= {f"e{axis}_dbuv_m": to_dbua_m(self.e_components_v_m[..., n]) for n, axis in enumerate("xyz")}
        if self.band_db is not None:
            columns["h_lowest_dbua_m"], columns["h_highest_dbua_m"] = to_dbua_m(self.h_a_m) + self.band_db
        columns["x_m"], columns["y_m"], _ = self.plan_m.T
        columns |= {f"h_{name}_dbua_m": to_dbua_m(share) for name, share in (self.shares_a_m or {}).items()}
        if self.shares_a_m and len(self.shares_a_m) == len(self.scenario.sources) > 1:
            columns["strongest_source"] = np.array([*self.shares_a_m])[np.argmax([*self.shares_a_m.values()], axis=0)]
        if self.scenario.even_sources:
            columns["is_estimate"] = np.array(True)
        shape = self.relative_error.shape
        return pd.DataFrame({name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()})


def solve(
    scenario: Scenario, progress: Progress | None = None, draft: bool = False, kept: Solutions | None = None
) -> Simulation:
    """The field alone, without the cautions that `simulate` adds. A draft has no error estimate."""
    observers = scenario.observers
    grounds = surfaces_of(scenario.ground)
    points_m = observers.points
    for key, values in (("frequencies_hz", observers.frequencies_hz), ("distances_m", points_m)):
        if not len(values):
            raise InputError(f"{scenario.origin}: observers.{key}: at least one value is needed to simulate")
    places_m = scenario.places_m
    both_m = np.concatenate([places_m, observers.at_reference(places_m)])
    frequency_hz = np.array(observers.frequencies_hz)
    task = Task(scenario, grounds, frequency_hz, both_m, kept or Solutions(0), draft, bool(observers.points_m))
    groups = _apart_by_name(scenario)
    tasks = [replace(task, scenario=scenario.model_copy(update={"sources": tuple(own)})) for own in groups.values()]
    by_name = dict(zip(groups, fields_of_each(tasks, progress), strict=True))
    fields = [independent_sum(list(parts)) for parts in zip(*by_name.values(), strict=True)]
    shares_a_m = {
        name: np.sqrt([field.power[:, : len(points_m)].sum(axis=-1) for field in by_name[name]])
        for name in (source.name for source in scenario.sources)
        if name
    }
    here, reference = np.split(np.array([field.power for field in fields]), 2, axis=2)

    def stacked(name: str, columns: int | None = len(points_m)) -> Any:
        return None if getattr(fields[0], name) is None else np.array([getattr(f, name)[:, :columns] for f in fields])

    electric_power = stacked("electric_power")
    return Simulation(
        scenario,
        grounds,
        points_m,
        components_a_m=np.sqrt(here),
        phasors_a_m=stacked("phasor"),
        reference_a_m=np.sqrt(reference.sum(axis=-1)),
        # Attenuation rests on the reference point too, so the worse of the two errors counts.
        relative_error=np.maximum(*np.split(np.array([field.error for field in fields]), 2, axis=2)),
        target_error=fields[0].target_error,
        e_components_v_m=None if electric_power is None else np.sqrt(electric_power),
        e_phasors_v_m=stacked("electric_phasor"),
        input_impedance_ohm=stacked("input_ohm", None),
        solutions=kept,
        shares_a_m=shares_a_m or None,
    )


def _apart_by_name(scenario: Scenario) -> dict[str | None, list[Converter | Corona]]:
    """The sources without a name stay together. The first converter leads, since the input impedance is its own."""
    converters_first = sorted(scenario.sources, key=lambda source: not isinstance(source, Converter))
    names = dict.fromkeys(source.name for source in converters_first)
    return {name: [source for source in scenario.sources if source.name == name] for name in names}
