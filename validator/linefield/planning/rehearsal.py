"""A campaign that is only computed, put through the budget and the soil fit's error model of `compare`."""

import math
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from linefield.assessment.comparison.analysis import Case, prepare
from linefield.assessment.comparison.budget import ASSUMED_SCATTER_DB, build_budget
from linefield.assessment.comparison.error_model import ErrorModel
from linefield.assessment.comparison.soil_fit import LOG_PERMITTIVITY_SPREAD, Z_95
from linefield.assessment.job import Request
from linefield.assessment.site import FALLBACK_SOIL, predict
from linefield.campaign.profile import Profile
from linefield.campaign.settings import UncertaintySettings
from linefield.ground.selection import exact_ground
from linefield.model.ground import Soil
from linefield.model.scenario import Scenario
from linefield.planning.settings import added_in_power_db
from linefield.planning.signals import Signals
from linefield.units import Floats, Indices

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
        case = _case(site, signals, uncertainty)
        self._observed = case.observed
        self._budget = build_budget(case.observed, np.zeros(case.observed.usable.shape))
        self._slopes = _slopes_db(site, case.profile, case.rows)

    def expect(self, distances_m: list[float]) -> Expectation:
        profile = self._observed.profile
        is_visited = np.isclose(profile.distance_m[:, None], distances_m, atol=1e-5).any(axis=1)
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


def _case(site: Scenario, signals: Signals, uncertainty: UncertaintySettings) -> Case:
    noise_db = signals.noise_db[:, None]
    read_db = added_in_power_db(signals.level_db, noise_db)
    columns = np.broadcast_arrays(signals.frequency_hz[:, None], signals.distances_m, read_db, noise_db)
    titles = "Frequency (Hz)", "Distance (m)", "Level (dBuA/m)", "Noise (dBuA/m)"
    table = pd.DataFrame(dict(zip(titles, map(np.ravel, columns), strict=True)))
    # Computed levels have no scatter from which the budget could estimate that of real ones.
    stated = {"scatter_db": ASSUMED_SCATTER_DB} | uncertainty.model_dump(exclude_unset=True, exclude_none=True)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rehearsal.csv"
        table.to_csv(path, index=False, float_format="%.6f")
        return prepare(Request(path, site, keys={"uncertainty": stated}))


def _slopes_db(site: Scenario, profile: Profile, rows: Indices) -> Floats:
    """Of each attenuation [frequency, series], over ln ρ and over ln εr, on a first axis."""
    resistivity_ohm_m, permittivity = site.ground.soils[0] if site.ground.is_lossy else FALLBACK_SOIL

    def attenuation_db(soil: Soil) -> Floats:
        return predict(site, profile, rows, exact_ground(soil), draft=True).value_db

    ratio = math.exp(_STEP)
    own_db = attenuation_db(Soil(resistivity_ohm_m, permittivity))
    more_resistive_db = attenuation_db(Soil(resistivity_ohm_m * ratio, permittivity))
    more_permittive_db = attenuation_db(Soil(resistivity_ohm_m, permittivity * ratio))
    return np.asarray(np.nan_to_num((np.array([more_resistive_db, more_permittive_db]) - own_db) / _STEP))
