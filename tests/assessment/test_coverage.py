"""Over seeded synthetic campaigns, the stated 95 % intervals cover the truth about that often.

Each campaign draws the errors that its budget states: scatter on every sweep, and an offset per
position. Run with -m long -s to see the shares.
"""

import functools

import numpy as np
import pytest

from linefield import reduce
from linefield.assessment.comparison.budget import build_budget
from linefield.assessment.comparison.observed import observe
from linefield.assessment.comparison.soil_fit import fit_soil
from support.campaigns import DISTANCES_M, site, write_campaign, write_sweep
from support.soil_table import levels_by_soil

FREQUENCIES_HZ = np.geomspace(1e6, 4e6, 40).round(-2)
CAMPAIGNS = 150


@functools.cache
def tabulated_levels():
    return levels_by_soil(site(length=400).observing(frequencies_hz=FREQUENCIES_HZ, distances_m=DISTANCES_M))


def attenuation_db(soil):
    levels = tabulated_levels()(*soil)
    return levels[:, :1] - levels


@pytest.mark.long
@pytest.mark.parametrize("drift_db", [0, 2])
def test_intervals_cover_the_truth(tmp_path, drift_db):
    points, soils = [], []
    for seed in range(CAMPAIGNS):
        rng = np.random.default_rng([seed, drift_db])
        soil = (float(np.exp(rng.uniform(np.log(30), np.log(1500)))), float(np.exp(rng.uniform(np.log(5), np.log(40)))))
        scatter = rng.uniform(0.15, 0.5)
        offsets = sum(rng.uniform(-width, width, len(DISTANCES_M)) for width in (0.1, 0.3, drift_db))
        signal = 10 ** ((offsets - attenuation_db(soil)) / 10)
        floor_db = -attenuation_db(soil)[:, -1].mean() - rng.uniform(3, 15)
        levels = 10 * np.log10(signal + 10 ** (floor_db / 10)) + rng.normal(0, scatter, signal.shape)
        write_sweep(
            tmp_path / "noise.csv", FREQUENCIES_HZ, floor_db + rng.uniform(-0.5, 0.5) + rng.normal(0, scatter, 40)
        )
        top, end = 'noise = "noise.csv"\ndetector = "rms"', f"[uncertainty]\nunknown_drift_db = {drift_db}"
        profile = reduce(write_campaign(tmp_path, levels, FREQUENCIES_HZ, top=top, end=end))
        observed = observe(profile)
        budget, error = build_budget(observed, np.zeros(levels.shape)), observed.usable_db - attenuation_db(soil)
        usable = np.isfinite(error)
        points.append((np.abs(error) <= budget.expanded_db)[usable].mean())
        low, high = fit_soil(observed, budget, usable, lambda layers, *_: attenuation_db(layers[0].soil)).interval_ohm_m
        soils.append(low <= soil[0] <= high)
    print(
        f"\ndrift ±{drift_db} dB: U covers {np.mean(points):.1%} of points, the interval {np.mean(soils):.1%} of soils"
    )
    # Three binomial standard errors of 150 trials are 5 %; an interval that always covers is too wide.
    assert 0.90 <= np.mean(points) < 0.995
    assert 0.90 <= np.mean(soils) < 1
