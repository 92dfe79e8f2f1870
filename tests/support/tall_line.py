"""Synthetic campaigns beside a line 2 km long and 29 m high, whose levels fall with distance as the model says."""

import functools
import tomllib

import numpy as np

import linefield
from linefield.solver.simulation import solve
from support.campaigns import site_text, toml_text

TALL_LINE = site_text(100, length=2000, height=29)
FCC_TABLE = {"name": "fcc-15.209"}


def relative_components_db(frequency_hz, distances_m, site=TALL_LINE):
    """As [frequency, distance, axis], against the total field at 30 m."""
    field_a_m = _components_a_m(site, tuple(frequency_hz), tuple(distances_m))
    reference_a_m = np.linalg.norm(field_a_m[:, list(distances_m).index(30)], axis=1)
    return 20 * np.log10(field_a_m / reference_a_m[:, None, None])


def relative_levels_db(frequency_hz, distances_m, site=TALL_LINE):
    """The total field as [frequency, distance], against that at 30 m."""
    power = 10 ** (relative_components_db(frequency_hz, distances_m, site) / 10)
    return 10 * np.log10(power.sum(axis=2))


@functools.cache
def _components_a_m(site, frequency_hz, distances_m):
    scenario = linefield.Scenario(**tomllib.loads(site))
    return solve(scenario.observing(frequencies_hz=frequency_hz, distances_m=distances_m)).components_a_m[0]


def write_sheet(path, frequency_hz, distances_m, levels_db):
    """A field book with a column for each distance."""
    header = ",".join(["Frequency (Hz)", *(f"{distance_m} m (dBuA/m)" for distance_m in distances_m)])
    np.savetxt(path, np.column_stack([frequency_hz, levels_db]), fmt="%.2f", delimiter=",", header=header, comments="")
    return path.name


def write_keys(folder, readings, site=TALL_LINE, **keys):
    """The campaign's own file, and its site's."""
    (folder / "site.toml").write_text(site)
    (folder / "campaign.toml").write_text(toml_text({"scenario": "site.toml", "readings": readings} | keys))
    return folder
