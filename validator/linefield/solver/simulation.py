"""A scenario's field at its observers, and its attenuation: views of the fields at points."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from linefield.engines.kept import Solutions
from linefield.engines.point_fields import PointFields, independent_sum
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
        if self.scenario.observers.points_m:
            return self.points_m
        return self.scenario.line.route.points(self.points_m)

    @property
    def frequency_hz(self) -> Floats:
        return np.array(self.scenario.observers.frequencies_hz)

    @property
    def h_a_m(self) -> Floats:
        return np.asarray(np.linalg.norm(self.components_a_m, axis=-1))

    @property
    def e_v_m(self) -> Floats | None:
        if self.e_components_v_m is None:
            return None
        return np.asarray(np.linalg.norm(self.e_components_v_m, axis=-1))

    @property
    def attenuation_db(self) -> Floats:
        return attenuation_db(self.reference_a_m, self.h_a_m)

    def to_frame(self) -> "pd.DataFrame":
        """A row per soil, frequency and point."""
        import pandas as pd

        columns = self._magnetic_columns() | self._electric_columns()
        if self.band_db is not None:
            lowest_db, highest_db = to_dbua_m(self.h_a_m) + self.band_db
            columns["h_lowest_dbua_m"] = lowest_db
            columns["h_highest_dbua_m"] = highest_db
        columns["x_m"] = self.plan_m[:, 0]
        columns["y_m"] = self.plan_m[:, 1]
        columns |= self._columns_of_the_sources()
        shape = self.relative_error.shape
        return pd.DataFrame({name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()})

    def _magnetic_columns(self) -> dict[str, Any]:
        """These and the other columns broadcast to [soil, frequency, point]."""
        resistivity_ohm_m = np.array([ground.resistivity_ohm_m for ground in self.grounds], dtype=float)
        components_db = to_dbua_m(self.components_a_m)
        offset_m, along_m, height_m = self.places_m.T
        return {
            "resistivity_ohm_m": resistivity_ohm_m[:, None, None],
            "frequency_hz": self.frequency_hz[:, None],
            "distance_m": offset_m,
            "h_dbua_m": to_dbua_m(self.h_a_m),
            "hx_dbua_m": components_db[..., 0],
            "hy_dbua_m": components_db[..., 1],
            "hz_dbua_m": components_db[..., 2],
            "attenuation_db": self.attenuation_db,
            "relative_error": self.relative_error,
            "along_m": along_m,
            "height_m": height_m,
        }

    def _electric_columns(self) -> dict[str, Any]:
        """V/m become dBµV/m as A/m become dBµA/m."""
        if self.e_components_v_m is None:
            return {}
        return {
            "e_dbuv_m": to_dbua_m(np.linalg.norm(self.e_components_v_m, axis=-1)),
            "ex_dbuv_m": to_dbua_m(self.e_components_v_m[..., 0]),
            "ey_dbuv_m": to_dbua_m(self.e_components_v_m[..., 1]),
            "ez_dbuv_m": to_dbua_m(self.e_components_v_m[..., 2]),
        }

    def _columns_of_the_sources(self) -> dict[str, Any]:
        shares_a_m = self.shares_a_m or {}
        columns: dict[str, Any] = {f"h_{name}_dbua_m": to_dbua_m(share) for name, share in shares_a_m.items()}
        all_are_named = len(shares_a_m) == len(self.scenario.sources)
        if all_are_named and len(shares_a_m) > 1:
            strongest = np.argmax(list(shares_a_m.values()), axis=0)
            columns["strongest_source"] = np.array(list(shares_a_m))[strongest]
        if self.scenario.even_sources:
            columns["is_estimate"] = np.array(True)
        return columns


def solve(
    scenario: Scenario, progress: Progress | None = None, draft: bool = False, kept: Solutions | None = None
) -> Simulation:
    """The field alone, without the cautions that `simulate` adds. A draft has no error estimate."""
    observers = scenario.observers
    grounds = surfaces_of(scenario.ground)
    points_m = observers.points
    if not observers.frequencies_hz:
        raise InputError(f"{scenario.origin}: observers.frequencies_hz: at least one value is needed to simulate")
    if not len(points_m):
        raise InputError(f"{scenario.origin}: observers.distances_m: at least one value is needed to simulate")

    # Each point's reference point is computed with it.
    here = slice(len(points_m))
    at_reference = slice(len(points_m), None)
    places_m = scenario.places_m
    task = Task(
        scenario=scenario,
        grounds=grounds,
        frequency_hz=np.array(observers.frequencies_hz),
        places_m=np.concatenate([places_m, observers.at_reference(places_m)]),
        kept=kept or Solutions(0),
        draft=draft,
        plan_axes=bool(observers.points_m),
    )
    by_name = _fields_by_name(task, progress)
    fields = [independent_sum(list(parts)) for parts in zip(*by_name.values(), strict=True)]

    shares_a_m = {}
    for source in scenario.sources:
        if source.name:
            shares_a_m[source.name] = np.sqrt([field.power[:, here].sum(axis=-1) for field in by_name[source.name]])
    power = np.array([field.power for field in fields])
    error = np.array([field.error for field in fields])
    electric_power = _by_soil([field.electric_power for field in fields], here)
    return Simulation(
        scenario=scenario,
        grounds=grounds,
        points_m=points_m,
        components_a_m=np.sqrt(power[:, :, here]),
        phasors_a_m=_by_soil([field.phasor for field in fields], here),
        reference_a_m=np.sqrt(power[:, :, at_reference].sum(axis=-1)),
        # Attenuation rests on the reference point too, so the worse of the two errors counts.
        relative_error=np.maximum(error[:, :, here], error[:, :, at_reference]),
        target_error=fields[0].target_error,
        e_components_v_m=None if electric_power is None else np.sqrt(electric_power),
        e_phasors_v_m=_by_soil([field.electric_phasor for field in fields], here),
        input_impedance_ohm=_by_soil([field.input_ohm for field in fields]),
        solutions=kept,
        shares_a_m=shares_a_m or None,
    )


def _by_soil(arrays: Sequence[np.ndarray | None], columns: slice = slice(None)) -> np.ndarray | None:
    """From [frequency, column, ...] for each soil to one array. What an engine does not give is None for all."""
    given = [array[:, columns] for array in arrays if array is not None]
    return np.array(given) if given else None


def _fields_by_name(task: Task, progress: Progress | None) -> dict[str | None, list[PointFields]]:
    """Of each named source and of all the others, for each ground."""
    groups = _apart_by_name(task.scenario)
    tasks = []
    for sources in groups.values():
        alone = task.scenario.model_copy(update={"sources": tuple(sources)})
        tasks.append(replace(task, scenario=alone))
    return dict(zip(groups, fields_of_each(tasks, progress), strict=True))


def _apart_by_name(scenario: Scenario) -> dict[str | None, list[Converter | Corona]]:
    """The sources without a name stay together. The first converter leads, since the input impedance is its own."""
    converters_first = sorted(scenario.sources, key=lambda source: not isinstance(source, Converter))
    names = dict.fromkeys(source.name for source in converters_first)
    return {name: [source for source in scenario.sources if source.name == name] for name in names}
