"""A campaign that is only computed, put through the budget and the soil fit's error model of `compare`."""

import math
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from linefield.assessment.comparison.analysis import prepare
from linefield.assessment.comparison.budget import ASSUMED_SCATTER_DB, build_budget
from linefield.assessment.comparison.error_model import ErrorModel
from linefield.assessment.comparison.soil_fit import PERMITTIVITY_PRIOR, Z_95
from linefield.assessment.job import Request
from linefield.assessment.site import FALLBACK_SOIL, predict
from linefield.campaign.settings import UncertaintySettings
from linefield.ground.selection import exact_ground
from linefield.model.ground import Soil
from linefield.model.scenario import Scenario
from linefield.units import Floats

_STEP = 0.05


class Expectation(NamedTuple):
    uncertainty_db: float
    """The median U of the usable attenuations."""
    soil_factor: float
    """The 95 % interval reaches from the resistivity over this factor to the resistivity times it."""
    usable_share: float


class Rehearsal:
    def __init__(
        self,
        site: Scenario,
        frequency_hz: Floats,
        distances_m: Floats,
        level_db: Floats,
        noise_db: Floats,
        uncertainty: UncertaintySettings,
    ) -> None:
        """`level_db` is the total field as [frequency, distance], and `noise_db` the total noise."""
        read_db = 10 * np.log10(10 ** (level_db / 10) + 10 ** (noise_db[:, None] / 10))
        columns = np.broadcast_arrays(frequency_hz[:, None], distances_m, read_db, noise_db[:, None])
        titles = "Frequency (Hz)", "Distance (m)", "Level (dBuA/m)", "Noise (dBuA/m)"
        # Computed levels have no scatter from which the budget could estimate that of real ones.
        stated = {"scatter_db": ASSUMED_SCATTER_DB} | uncertainty.model_dump(exclude_unset=True, exclude_none=True)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "rehearsal.csv"
            pd.DataFrame(dict(zip(titles, map(np.ravel, columns), strict=True))).to_csv(
                path, index=False, float_format="%.6f"
            )
            case = prepare(Request(path, site, keys={"uncertainty": stated}))
        self._observed, self.distances_m = case.observed, case.profile.distance_m
        self._budget = build_budget(case.observed, np.zeros(case.observed.usable.shape))
        rho, permittivity = site.ground.soils[0] if site.ground.is_lossy else FALLBACK_SOIL
        own, *changed = (
            predict(
                site,
                case.profile,
                case.rows,
                exact_ground(Soil(rho * math.exp(a), permittivity * math.exp(b))),
                draft=True,
            ).value_db
            for a, b in ((0, 0), (_STEP, 0), (0, _STEP))
        )
        self._slopes = np.nan_to_num((np.array(changed) - own) / _STEP)

    def expect(self, distances_m: list[float]) -> Expectation:
        here = (
            np.isclose(self.distances_m[:, None], distances_m, atol=1e-5).any(axis=1)
            & ~self._observed.profile.is_reference
        )
        points = self._observed.usable & here
        if not points.any():
            return Expectation(math.nan, math.inf, 0.0)
        errors = ErrorModel(self._observed, self._budget, points)
        jacobian = np.column_stack([errors.weigh(slope[points]) for slope in self._slopes])
        variance = errors.covariance(np.vstack([jacobian, [0, 1 / PERMITTIVITY_PRIOR[1]]]))[0, 0]
        factor = math.exp(min(Z_95 * math.sqrt(variance), 20))
        return Expectation(float(np.median(self._budget.expanded_db[points])), factor, float(points[:, here].mean()))
