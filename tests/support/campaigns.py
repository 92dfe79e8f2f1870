"""Small synthetic campaigns for tests."""

import functools
import json
import tomllib

import numpy as np

import linefield
from linefield.assessment.comparison.analysis import prepare, reach_verdict
from linefield.assessment.job import Request
from linefield.campaign.starting.demo import synthetic_campaign
from linefield.campaign.starting.scaffold import write_files
from linefield.campaign.synthetic import Disturbances
from linefield.solver.simulation import solve

FREQUENCIES_HZ = np.geomspace(520e3, 1.5e6, 16).round(-2)
DISTANCES_M = (30, 60, 100, 200, 400)


def site_text(resistivity=300, model="sommerfeld", length=1000, height=20):
    return (
        f'sources = [{{ kind = "converter", current_a = 1 }}]\n'
        f"[line]\nlength_m = {length}\nconductors = [{{ height_m = {height} }}]\n"
        f'[ground]\nmodel = "{model}"\nresistivity_ohm_m = {resistivity}\n'
    )


def site(resistivity=300, **changes):
    return linefield.Scenario(**tomllib.loads(site_text(resistivity, **changes)))


@functools.cache
def true_components_db(resistivity=300):
    """|Hx|, |Hy|, |Hz| in dBµA/m, as [frequency, distance, component]."""
    scenario = site(resistivity).observing(frequencies_hz=FREQUENCIES_HZ, distances_m=DISTANCES_M)
    return 20 * np.log10(solve(scenario).components_a_m[0]) + 120


def true_levels_db(resistivity=300):
    return 10 * np.log10((10 ** (true_components_db(resistivity) / 10)).sum(axis=2))


def write_sweep(path, frequency_hz, levels, unit="dBuA/m"):
    """One level may stand for all frequencies. Returns the file's name."""
    frequency_hz, levels = np.broadcast_arrays(frequency_hz, levels)
    rows = [f"{hz:.10g},{level:.8f}" for hz, level in zip(frequency_hz, levels, strict=True)]
    path.write_text("\n".join([f"Frequency (Hz),Level ({unit})", *rows, ""]))
    return path.name


def write_campaign(folder, levels, frequency_hz=FREQUENCIES_HZ, distances_m=DISTANCES_M, top="", end="", axis="total"):
    """A sweep per column of levels. `top` and `end` are TOML before and after the readings."""
    folder.mkdir(exist_ok=True)
    (folder / "site.toml").write_text(site_text())
    readings = []
    for index, (distance_m, column) in enumerate(zip(distances_m, np.transpose(levels), strict=True)):
        name = write_sweep(folder / f"p{index}.csv", frequency_hz, column)
        readings.append(f'{{ file = "{name}", distance_m = {distance_m}, axis = "{axis}" }},')
    text = ['provenance = "synthetic"', 'scenario = "site.toml"', top, "readings = [", *readings, "]", end]
    (folder / "campaign.toml").write_text("\n".join(text), encoding="utf-8")
    return folder


def write_raw_campaign(folder, scenario, **disturbances):
    """Three axes, monitors, noise and carriers, in receiver files."""
    write_files(folder, synthetic_campaign(scenario, Disturbances(**disturbances)) | {"site.toml": site_text()})
    return folder


def edited(text, changes):
    """Each change is an old and a new text. One that changed nothing would leave its test without a subject."""
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text


def toml_text(keys):
    """Tables are inline, and their keys with the value None are left out."""
    return "\n".join(f"{key} = {_toml_value(value)}" for key, value in keys.items())


def _toml_value(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml_value(one)}" for key, one in value.items() if one is not None) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml_value, value)) + "]"
    return json.dumps(value)


def judge(folder, scenario=None, **keys):
    """The verdict on the model and its budget, without the slower fits that `compare` adds."""
    _, budget, judgement = reach_verdict(prepare(Request.of(folder, scenario, (), keys)))
    return judgement, budget
