"""Absolute levels at scattered stations, made from a known soil with a known scatter."""

import numpy as np
import pandas as pd
import pytest

from linefield import Layer
from linefield.assessment.comparison.analysis import prepare
from linefield.assessment.comparison.budget import build_budget
from linefield.assessment.comparison.soil_fit import fit_soil
from linefield.assessment.job import Request
from support.campaigns import site

SCATTER_DB = 0.6
FREQUENCY_HZ = np.geomspace(1e3, 5e5, 15).round()
WET_BELOW = (Layer(resistivity_ohm_m=200, thickness_m=15), Layer(resistivity_ohm_m=20))
THIN_FILM = (Layer(resistivity_ohm_m=2, thickness_m=0.3), Layer(resistivity_ohm_m=300))


def plane_wave_db(layers, stations):
    """A quick stand-in for the solver: far from a line, the field follows the soil's surface impedance."""
    j_omega_mu = 2j * np.pi * FREQUENCY_HZ * 4e-7 * np.pi
    top, below = (np.sqrt(j_omega_mu * layer.resistivity_ohm_m) for layer in (layers[0], layers[-1]))
    through = np.tanh(j_omega_mu / top * (layers[0].thickness_m or 0))
    impedance = top * (below + top * through) / (top + below * through)
    return np.outer(20 * np.log10(np.abs(impedance)), np.linspace(0, 2, stations))


def observed_over(layers, stations, folder):
    level_db = plane_wave_db(layers, stations) + np.random.default_rng(1).normal(0, SCATTER_DB, (15, stations))
    columns = {"Distance (m)": np.tile(30 + np.arange(stations), 15), "Frequency (Hz)": FREQUENCY_HZ.repeat(stations)}
    pd.DataFrame(columns | {"Level (dBuA/m)": level_db.ravel()}).to_csv(folder / "levels.csv", index=False)
    keys = {"comparison": {"quantity": "level"}, "provenance": "synthetic"}
    observed = prepare(Request(folder / "levels.csv", site(), keys=keys)).observed
    return observed, build_budget(observed, np.zeros(level_db.shape))


def fit_two_layers(layers, folder):
    observed, budget = observed_over(layers, 40, folder)
    return fit_soil(observed, budget, observed.usable, lambda layers, *_: plane_wave_db(layers, 40), layers=2)


def test_the_scatter_of_many_short_sweeps_is_not_that_of_the_smoothest_by_chance(tmp_path):
    _, budget = observed_over(WET_BELOW[1:], 300, tmp_path)
    assert np.median(budget.point_db[0]) == pytest.approx(SCATTER_DB, rel=0.15)


def test_two_layers_are_found(tmp_path):
    fit = fit_two_layers(WET_BELOW, tmp_path)
    assert [finding.code for finding in fit.conclusions] == ["soil.one_is_not_enough", "soil.two_layers"]
    top, below = fit.layers
    assert (top.resistivity_ohm_m, top.thickness_m, below.resistivity_ohm_m) == pytest.approx((200, 15, 20), rel=0.1)


def test_one_layer_is_enough_for_a_uniform_soil(tmp_path):
    fit = fit_two_layers(WET_BELOW[1:], tmp_path)
    assert fit.conclusions[-1].code == "soil.one_is_enough"
    assert fit.resistivity_ohm_m == pytest.approx(20, rel=0.05)


def test_a_thin_film_is_not_determined_since_only_its_conductance_shows(tmp_path):
    assert fit_two_layers(THIN_FILM, tmp_path).conclusions[-1].code == "soil.two_undetermined"


def test_a_soil_that_the_low_frequencies_rule_out_is_not_simulated_at_the_high_ones(tmp_path):
    observed, budget = observed_over(WET_BELOW[1:], 40, tmp_path)
    in_full = []

    def model(layers, rows, _):
        if rows.max() == len(FREQUENCY_HZ) - 1:
            in_full.append(layers[0].resistivity_ohm_m)
        return plane_wave_db(layers, 40)

    assert fit_soil(observed, budget, observed.usable, model).resistivity_ohm_m == pytest.approx(20, rel=0.05)
    assert 2 < min(in_full) < max(in_full) < 200


def test_a_soil_that_only_the_low_frequencies_allow_is_not_in_the_interval(tmp_path):
    observed, budget = observed_over(WET_BELOW[1:], 40, tmp_path)

    def blind_at_low_frequencies(layers, *_):
        return np.vstack([plane_wave_db(WET_BELOW[1:], 40)[:8], plane_wave_db(layers, 40)[8:]])

    low, high = fit_soil(observed, budget, observed.usable, blind_at_low_frequencies).interval_ohm_m
    assert 10 < low < 20 < high < 40
