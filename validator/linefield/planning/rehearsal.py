"""A campaign that is only computed, put through the budget and the soil fit's error model of `compare`."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from linefield.assessment.comparison.budget import ASSUMED_SCATTER_DB, build_budget
from linefield.assessment.comparison.error_model import ErrorModel
from linefield.assessment.comparison.observed import observe
from linefield.assessment.comparison.soil_fit import LOG_PERMITTIVITY_SPREAD, Z_95
from linefield.assessment.site import FALLBACK_SOIL, predict, rows_in_range
from linefield.campaign.loading import Campaign
from linefield.campaign.manifest import Manifest
from linefield.campaign.measurements import Measurement, Series
from linefield.campaign.profile import Profile
from linefield.campaign.reduction import reduce_campaign
from linefield.campaign.settings import UncertaintySettings
from linefield.campaign.sweeps import to_sweep
from linefield.formats.quantities import level_unit
from linefield.formats.trace import Trace
from linefield.ground.selection import exact_ground
from linefield.model.ground import Soil
from linefield.model.scenario import Scenario
from linefield.planning.settings import added_in_power_db
from linefield.planning.signals import Signals
from linefield.units import Floats

_ORIGIN = "rehearsal"
"""In the place of a file's name."""
_STEP = 0.05
"""Of ln ρ and ln εr, for the slopes."""
_WIDEST_HALF_WIDTH = 20
"""Of ln ρ. It keeps the factor finite where the readings say nothing of the soil."""


class Expectation(NamedTuple):
    uncertainty_db: float
    """The median U of the usable attenuations."""
    soil_factor: float
    """The 95 % interval reaches from the resistivity over this factor to the resistivity times it."""
    usable_share: float


class Rehearsal:
    def __init__(self, site: Scenario, signals: Signals, uncertainty: UncertaintySettings) -> None:
        profile = reduce_campaign(_campaign(site, signals, uncertainty))
        self._observed = observe(profile)
        self._budget = build_budget(self._observed, numerical_db=np.zeros(self._observed.usable.shape))
        self._slopes = _slopes_db(site, profile)

    def expect(self, distances_m: list[float]) -> Expectation:
        profile = self._observed.profile
        is_visited = np.isin(profile.distance_m, distances_m)
        counts = is_visited & ~profile.is_reference
        points = self._observed.usable & counts
        if not points.any():
            return Expectation(uncertainty_db=math.nan, soil_factor=math.inf, usable_share=0.0)

        errors = ErrorModel(self._observed, self._budget, points)
        jacobian = np.column_stack([errors.weigh(slope[points]) for slope in self._slopes])
        of_the_prior = [0, 1 / LOG_PERMITTIVITY_SPREAD]
        variance = errors.covariance(np.vstack([jacobian, of_the_prior]))[0, 0]
        return Expectation(
            uncertainty_db=float(np.median(self._budget.expanded_db[points])),
            soil_factor=math.exp(min(Z_95 * math.sqrt(variance), _WIDEST_HALF_WIDTH)),
            usable_share=float(points[:, counts].mean()),
        )


def _campaign(site: Scenario, signals: Signals, uncertainty: UncertaintySettings) -> Campaign:
    """A loop's total at each distance, with the noise that it was read in."""
    # Computed levels have no scatter from which the budget could estimate that of real ones.
    stated = {"scatter_db": ASSUMED_SCATTER_DB} | uncertainty.model_dump(exclude_unset=True, exclude_none=True)
    unit = level_unit("dBµA/m")
    noise = to_sweep(Trace(signals.frequency_hz, signals.noise_db, unit), _ORIGIN, [])
    points_m = site.observing(distances_m=signals.distances_m).observers.points

    measurements = []
    for (x_m, y_m, z_m), level_db in zip(points_m.tolist(), signals.level_db.T, strict=True):
        trace = Trace(signals.frequency_hz, added_in_power_db(level_db, signals.noise_db), unit)
        measurement = Measurement(
            series=Series(x_m, y_m, z_m, "loop"),
            axis="total",
            state="on",
            field=to_sweep(trace, _ORIGIN, []),
            trace=trace,
            chain=(),
            noise=(noise,),
        )
        measurements.append(measurement)
    return Campaign(
        path=Path(_ORIGIN),
        manifest=Manifest.model_validate({"readings": [_ORIGIN], "uncertainty": stated}),
        site=site,
        reference_distance_m=site.observers.reference_distance_m,
        measurements=tuple(measurements),
        off_measurements=(),
        provenance="synthetic",
        inputs=(),
        findings=(),
    )


def _slopes_db(site: Scenario, profile: Profile) -> Floats:
    """Of each attenuation [frequency, series], over ln ρ and over ln εr, on a first axis."""
    rows = rows_in_range(profile, site)
    resistivity_ohm_m, permittivity = site.ground.soils[0] if site.ground.is_lossy else FALLBACK_SOIL

    def attenuation_db(soil: Soil) -> Floats:
        return predict(site, profile, rows, exact_ground(soil), draft=True).value_db

    ratio = math.exp(_STEP)
    own_db = attenuation_db(Soil(resistivity_ohm_m, permittivity))
    more_resistive_db = attenuation_db(Soil(resistivity_ohm_m * ratio, permittivity))
    more_permittive_db = attenuation_db(Soil(resistivity_ohm_m, permittivity * ratio))
    return np.asarray(np.nan_to_num((np.array([more_resistive_db, more_permittive_db]) - own_db) / _STEP))
