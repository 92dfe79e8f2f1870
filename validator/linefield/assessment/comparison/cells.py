"""Groups a campaign's points by distance and band, so that a dense band does not outvote the rest."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from linefield.campaign.measurements import Series
from linefield.campaign.profile import Profile
from linefield.findings import Finding, note
from linefield.units import Flags, Floats, Indices
from linefield.wording import own_name

BAND_EDGES_HZ = (9e3, 150e3, 500e3, 1.6e6, 5e6)
_BAND_NAMES = [
    own_name("name.lowest_band", to_hz=BAND_EDGES_HZ[0]),
    *(own_name("name.band", band=band) for band in pairwise(BAND_EDGES_HZ)),
    own_name("name.highest_band", from_hz=BAND_EDGES_HZ[-1]),
]
MAX_STATIONS = 24
FULL_CELL_POINTS = 5
"""A cell with this many points has its full weight; more add nothing."""
_MOST_SPOT_FREQUENCIES = 20
"""More than these are a scan."""
_STATION_EDGES_M = np.append(0, np.outer(10.0 ** np.arange(6), [1, 1.5, 2, 3, 5, 7]))


def bands(frequency_hz: Floats) -> Iterator[tuple[str, Flags]]:
    """The name and the frequencies of each band that has any. An edge belongs to the band above it."""
    index = np.searchsorted(BAND_EDGES_HZ, frequency_hz, side="right")
    last_hz = frequency_hz.max()
    if len(frequency_hz) > _MOST_SPOT_FREQUENCIES and last_hz in BAND_EDGES_HZ:
        # A scan that stops on an edge would leave a band of one point.
        index[frequency_hz == last_hz] -= 1
    for band in np.unique(index):
        yield _BAND_NAMES[band], index == band


class Station(NamedTuple):
    """A series, or of many series all those in a range of distance."""

    name: str
    distance_m: float
    columns: Indices


def stations(profile: Profile) -> list[Station]:
    if len(profile.series) > MAX_STATIONS:
        return _ranges_of_distance(profile)
    names = series_names(profile.series)
    return [Station(name, profile.distance_m[column], np.array([column])) for column, name in enumerate(names)]


def _ranges_of_distance(profile: Profile) -> list[Station]:
    site = profile.campaign.site
    x, y, _ = profile.points_m.T
    beyond_the_ends_m = y - y.clip(*site.line.ends_m) if site else 0
    distance_m = np.hypot(x, beyond_the_ends_m)
    steps = np.searchsorted(_STATION_EDGES_M, distance_m, side="right") - 1
    found = []
    for step in np.unique(steps):
        columns = np.flatnonzero(steps == step)
        name = own_name("name.distances", from_m=_STATION_EDGES_M[step], to_m=_STATION_EDGES_M[step + 1])
        found.append(Station(name, float(np.median(distance_m[columns])), columns))
    return found


def series_names(series: Sequence[Series]) -> list[str]:
    """The distance of each, and whatever else tells the campaign's series apart."""
    varying = {key for key in Series._fields if len({getattr(one, key) for one in series}) > 1}
    return [own_name("name.parts", parts=_parts_of_a_name(one, varying)) for one in series]


def _parts_of_a_name(series: Series, varying: set[str]) -> list[Finding | str]:
    others: dict[str, Finding | str] = {
        "along_m": note("name.along", along_m=series.along_m),
        "height_m": note("name.height", height_m=series.height_m),
        "antenna": note("name.term", word=series.antenna),
        "detector": note("name.term", word=series.detector),
        "label": series.label,
        "antenna_name": series.antenna_name,
    }
    telling = [part for key, part in others.items() if key in varying and getattr(series, key) != ""]
    return [note("name.distance", distance_m=series.distance_m), *telling]


def position_numbers(profile: Profile) -> Indices:
    """For each series a number, which those share that differ only in their detector."""
    numbers: dict[Series, int] = {}
    positions = [series._replace(detector="") for series in profile.series]
    for position in positions:
        numbers.setdefault(position, len(numbers))
    return np.array([numbers[position] for position in positions])


def one_detector(profile: Profile, usable: Flags) -> Flags:
    """The usable points [frequency, series], with one detector for each frequency of a position.

    Several detectors read the same field with the same errors. The one with the most usable points comes first.
    """
    counts = Counter[str]()
    for series, count in zip(profile.series, usable.sum(axis=0).tolist(), strict=True):
        counts[series.detector] += count
    positions = position_numbers(profile)
    is_taken = np.zeros(usable.shape, dtype=bool)
    chosen = np.zeros(usable.shape, dtype=bool)
    for column in sorted(range(len(positions)), key=lambda column: -counts[profile.series[column].detector]):
        chosen[:, column] = usable[:, column] & ~is_taken[:, positions[column]]
        is_taken[:, positions[column]] |= chosen[:, column]
    return chosen


def weights(frequency_hz: Floats, counted: Flags) -> Floats:
    """A weight per point [frequency, distance], such that all full cells weigh the same."""
    result = np.zeros(counted.shape)
    for _, rows in bands(frequency_hz):
        count = counted[rows].sum(axis=0)
        result[rows] = counted[rows] * np.minimum(count, FULL_CELL_POINTS) / np.maximum(count, 1)
    return result


def mean(values: Floats, weight: Floats | None = None) -> float:
    """The mean of the finite values, or NaN if there is none."""
    weight = np.where(np.isfinite(values), 1.0 if weight is None else weight, 0.0)
    total = weight.sum()
    if not total:
        return np.nan
    return float((np.where(weight > 0, values, 0) * weight).sum() / total)


def column_means(values: Floats) -> Floats:
    count = np.isfinite(values).sum(axis=0)
    return np.where(count > 0, np.nansum(values, axis=0) / count.clip(min=1), np.nan)
