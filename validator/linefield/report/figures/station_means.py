"""A campaign's values as one mean for each station, which is what a figure against distance shows."""

import numpy as np
import pandas as pd

from linefield.assessment.comparison import cells
from linefield.assessment.comparison.analysis import Analysis
from linefield.campaign.profile import Profile
from linefield.units import Flags, Floats

_LEVELS = ("measured_db", "simulated_db")


def station_means(result: Analysis, rows: Flags, **values: Floats) -> pd.DataFrame:
    """Means per station, all over the same points: the usable ones or, where there is none, the bounds.

    `curve` tells which stations a line may join.
    """
    profile = result.profile
    stations = cells.stations(profile)
    usable, bounds = _usable_and_bounds(result, rows)
    arrays = {"measured_db": result.case.observed.value_db} | values
    table = []
    for station, curve in zip(stations, _curve_numbers(profile, stations), strict=True):
        is_bound = not usable[:, station.columns].any()
        means = _means(result, station, bounds if is_bound else usable, arrays)
        row = {"place": station.name, "distance_m": station.distance_m, "curve": curve, "is_bound": is_bound}
        table.append(row | means)
    return pd.DataFrame(table)


def _usable_and_bounds(result: Analysis, rows: Flags) -> tuple[Flags, Flags]:
    """Both as [frequency, series]."""
    observed = result.case.observed
    is_known = np.isfinite(result.simulated_db) & rows[:, None]
    if observed.by_level:
        return is_known & np.isfinite(observed.usable_db), is_known & observed.at_most
    return is_known & np.isfinite(result.profile.attenuation_db), is_known & observed.at_least


def _means(result: Analysis, station: cells.Station, chosen: Flags, arrays: dict[str, Floats]) -> dict[str, float]:
    profile = result.profile
    columns = station.columns
    means = {name: cells.mean(array[:, columns][chosen[:, columns]]) for name, array in arrays.items()}
    if result.case.observed.by_level:
        for name in means.keys() & _LEVELS:
            means[name] += profile.series[columns[0]].output_offset_db
    elif "uncertainty_db" in means and profile.is_reference[columns].all():
        means["uncertainty_db"] = 0.0  # Its attenuation is 0 by definition.
    return means


def _curve_numbers(profile: Profile, stations: list[cells.Station]) -> list[int]:
    """Stations share a curve if they differ in nothing but distance. Only a point under the line joins the sides."""
    if len(profile.series) > cells.MAX_STATIONS:  # Each station is a range of distances then.
        return [0] * len(stations)
    is_joined = any(series.distance_m == 0 for series in profile.series)
    numbers: dict[object, int] = {}
    curves = []
    for station in stations:
        series = profile.series[station.columns[0]]
        is_apart = series.distance_m < 0 and not is_joined
        all_but_distance = series._replace(distance_m=0)
        curves.append(numbers.setdefault((is_apart, all_but_distance), len(numbers)))
    return curves
