"""The small lines that the checks of solved currents share."""

from dataclasses import replace
from typing import Any

import numpy as np

from linefield.engines.kept import Solutions
from linefield.engines.point_fields import PointFields
from linefield.engines.task import Task
from linefield.ground.selection import surfaces_of
from linefield.model.scenario import Scenario
from linefield.progress import part_of
from linefield.solver.fields import fields_at
from linefield.units import Floats
from linefield.verification.checks.check import Check
from linefield.verification.checks.probes import worst

HALF_DB = 10 ** (0.5 / 20) - 1
STATED = "The stated accuracy of solved currents, 0.5 dB."
_SOIL = {"resistivity_ohm_m": 300}
POLE = {"name": "a", "x_m": 6, "height_m": 20, "radius_m": 0.05, "start_ohm": 50, "end_ohm": 300}
EARTH_WIRE = {"name": "b", "height_m": 28, "radius_m": 0.01, "earthed": True, "start_ohm": 5, "end_ohm": 5}
TOWERED = {"span_m": 150, "sag_m": 4, "towers": {"radius_m": 0.3, "footing_ohm": 10}}
PROFILE_M = np.array([[x, 200.0, 2.0] for x in (30, 100, 400)])


def solved_site(conductors: list[Any], ground: Any = _SOIL, source: Any = None, **line: Any) -> Scenario:
    line = {"currents": "solved", "origin": "start", "length_m": 450, "conductors": conductors} | line
    return Scenario(line=line, ground=ground, sources=[source or {"kind": "converter", "voltages_v": {"a": 1}}])


def fields_of(site: Scenario, frequency_hz: float, points_m: Any) -> PointFields:
    return fields_at(site, surfaces_of(site.ground), np.array([frequency_hz]), np.array(points_m, dtype=float))[0]


def level_change(first: PointFields, second: PointFields) -> float:
    """The largest change of |H| or |E|, as a share."""

    def sizes(fields: PointFields) -> Floats:
        return np.asarray(np.sqrt(np.array([fields.power, fields.electric_power]).sum(axis=-1)))

    return worst(np.abs(sizes(first) / sizes(second) - 1).ravel())


def unrefined_fields(site: Scenario, frequency_hz: Floats, places_m: Floats, level: int = 0) -> PointFields:
    """At one of the engine's finenesses, so that no refinement can make up for a fault."""
    from linefield.engines.solved import fields, fineness, problem
    from linefield.numerics.threads import SINGLE_THREADED_ALGEBRA

    (ground,) = surfaces_of(site.ground)
    meshes = problem.Meshes(Task(site, [ground], frequency_hz, places_m, Solutions(0)))
    with SINGLE_THREADED_ALGEBRA:
        own = problem.Problem(meshes, ground)
        return fields.with_estimate(own, frequency_hz, fineness.FINENESSES[level], part_of(None, 0, 1))


def in_single_precision(*checks: Check) -> tuple[Check, ...]:
    """So the engine works, and its iteration stops at about this error."""
    return tuple(replace(check, rounding=1e-4) if check.runs_solver else check for check in checks)
