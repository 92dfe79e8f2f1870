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
from support.random_scenarios import log_uniform
from support.soil_table import levels_by_soil

FREQUENCIES_HZ = np.geomspace(1e6, 4e6, 40).round(-2)
CAMPAIGNS = 150


@functools.cache
def tabulated_levels():
    return levels_by_soil(site(length=400).observing(frequencies_hz=FREQUENCIES_HZ, distances_m=DISTANCES_M))


def attenuation_db(soil):
    levels = tabulated_levels()(*soil)
    return levels[:, :1] - levels


def write_drawn_campaign(folder, rng, soil, drift_db):
    """Its farthest position is 3 to 15 dB above the noise."""
    scatter_db = rng.uniform(0.15, 0.5)
    offsets_db = sum(rng.uniform(-width_db, width_db, len(DISTANCES_M)) for width_db in (0.1, 0.3, drift_db))
    signal = 10 ** ((offsets_db - attenuation_db(soil)) / 10)
    floor_db = -attenuation_db(soil)[:, -1].mean() - rng.uniform(3, 15)
    levels_db = 10 * np.log10(signal + 10 ** (floor_db / 10)) + rng.normal(0, scatter_db, signal.shape)
    noise_db = floor_db + rng.uniform(-0.5, 0.5) + rng.normal(0, scatter_db, len(FREQUENCIES_HZ))
    write_sweep(folder / "noise.csv", FREQUENCIES_HZ, noise_db)
    top = 'noise = "noise.csv"\ndetector = "rms"'
    end = f"[uncertainty]\nunknown_drift_db = {drift_db}"
    return write_campaign(folder, levels_db, FREQUENCIES_HZ, top=top, end=end)


@pytest.mark.long
@pytest.mark.parametrize("drift_db", [0, 2])
def test_intervals_cover_the_truth(tmp_path, drift_db):
    points_covered = []
    soils_covered = []
    for seed in range(CAMPAIGNS):
        rng = np.random.default_rng([seed, drift_db])
        resistivity_ohm_m = log_uniform(rng, 30, 1500)
        permittivity = log_uniform(rng, 5, 40)
        soil = resistivity_ohm_m, permittivity
        observed = observe(reduce(write_drawn_campaign(tmp_path, rng, soil, drift_db)))
        budget = build_budget(observed, np.zeros(observed.usable_db.shape))
        error_db = observed.usable_db - attenuation_db(soil)
        usable = np.isfinite(error_db)
        points_covered.append((np.abs(error_db) <= budget.expanded_db)[usable].mean())
        low, high = fit_soil(observed, budget, usable, lambda layers, *_: attenuation_db(layers[0].soil)).interval_ohm_m
        soils_covered.append(low <= resistivity_ohm_m <= high)
    of_points = np.mean(points_covered)
    of_soils = np.mean(soils_covered)
    print(f"\ndrift ±{drift_db} dB: U covers {of_points:.1%} of points, the interval {of_soils:.1%} of soils")
    # Three binomial standard errors of 150 trials are 5 %; an interval that always covers is too wide.
    assert 0.90 <= of_points < 0.995
    assert 0.90 <= of_soils < 1
