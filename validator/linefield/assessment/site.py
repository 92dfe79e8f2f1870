"""The site of a campaign, and the model's value of exactly what was measured there."""

import statistics
from dataclasses import dataclass

import numpy as np

from linefield.campaign.profile import Profile
from linefield.errors import InputError
from linefield.model.ground import GroundModel, Soil
from linefield.model.observers import MAX_FREQUENCY_HZ, MIN_FREQUENCY_HZ, in_model_range
from linefield.model.scenario import Scenario
from linefield.solver.simulation import Simulation, solve
from linefield.standards.paper_line import ASSUMED_SOILS_OHM_M, paper_scenario
from linefield.units import Flags, Floats, Indices


@dataclass(frozen=True)
class Site:
    scenario: Scenario
    """With a single soil."""
    assumed: bool
    soil_range_ohm_m: tuple[float, float] | None

    @property
    def soil(self) -> Soil:
        return next(iter(self.scenario.ground.soils), Soil(np.nan, 10))

    def over(self, model: GroundModel, soil: Soil) -> Scenario:
        return self.scenario.replace(ground={"model": model, **soil._asdict()})


def settle_site(scenario: Scenario | None, soil_range_ohm_m: tuple[float, float] | None = None) -> Site:
    """Without a scenario the paper's line is assumed. A list of resistivities is a range, about its median."""
    given = scenario or paper_scenario("sommerfeld", resistivity_ohm_m=ASSUMED_SOILS_OHM_M)
    ground, listed = given.ground, given.ground.resistivity_ohm_m
    if len(listed) > 1:
        middle = statistics.median_low(listed) * statistics.median_high(listed)
        ground = ground.replace(resistivity_ohm_m=middle**0.5)
        soil_range_ohm_m = soil_range_ohm_m or (min(listed), max(listed))
    bare = given.observing(
        **given.observers.model_dump(exclude={"points_m"}) | {"frequencies_hz": (), "distances_m": ()}
    ).replace(ground=ground)
    return Site(bare, scenario is None, soil_range_ohm_m if ground.is_lossy else None)


def rows_in_range(profile: Profile) -> Indices:
    rows = np.flatnonzero(in_model_range(profile.frequency_hz))
    if not rows.size:
        raise InputError(
            f"{profile.campaign.path}: the readings span {profile.frequency_hz[0]:g} to "
            f"{profile.frequency_hz[-1]:g} Hz, "
            f"outside the model's range of {MIN_FREQUENCY_HZ:g} Hz to {MAX_FREQUENCY_HZ / 1e6:g} MHz"
        )
    return rows


@dataclass(frozen=True, eq=False)
class Prediction:
    """Arrays are [frequency, distance], and NaN where nothing was simulated or the model has no field."""

    attenuation_db: Floats
    numerical_error_db: Floats
    field: Simulation


def predict(scenario: Scenario, profile: Profile, rows: Indices, draft: bool = False) -> Prediction:
    """The attenuation of the measured axes, at the profile's positions and some of its frequencies."""
    field = solve(
        scenario.observing(
            frequencies_hz=profile.frequency_hz[rows],
            distances_m=profile.distance_m,
            reference_distance_m=profile.campaign.reference_distance_m,
        ),
        draft=draft,
    )
    power, axes, column = field.components_a_m[0] ** 2, profile.here.axes[rows], [profile.reference_column]
    attenuation, error = np.full((2, *profile.here.status.shape), np.nan)
    here, reference = on_axes(power, axes), on_axes(power[:, column], axes)
    attenuation[rows] = 10 * np.log10(reference / here)
    # The solver's error is a share of |H|, so it weighs more on a weak axis.
    total = power.sum(axis=2)
    error[rows] = 20 / np.log(10) * field.relative_error[0] * np.sqrt(total / here + total[:, column] / reference)
    return Prediction(attenuation, error, field)


def on_axes(power: Floats, axes: Flags) -> Floats:
    """The summed power of some axes; NaN where that is zero but for rounding."""
    part = (power * axes).sum(axis=-1)
    return np.where(part > 1e-20 * power.sum(axis=-1), part, np.nan)
