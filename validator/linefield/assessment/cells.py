"""Groups a campaign's points by distance and band, so that a dense band does not outvote the rest."""

from collections.abc import Iterator

import numpy as np

from linefield.units import Flags, Floats, format_band

BAND_EDGES_HZ = (9e3, 150e3, 500e3, 1.6e6, 5e6)
FULL_CELL_POINTS = 5
"""A cell with this many points has its full weight; more add nothing."""


def bands(frequency_hz: Floats) -> Iterator[tuple[str, Flags]]:
    """The name and the frequencies of each band that has any. An edge belongs to the band above it."""
    index = np.searchsorted(BAND_EDGES_HZ, frequency_hz, side="right")
    # A scan that stops on an edge would leave a band of one point.
    index[(frequency_hz == frequency_hz.max()) & np.isin(frequency_hz, BAND_EDGES_HZ)] -= len(frequency_hz) > 20
    for band in np.unique(index):
        rows = index == band
        yield format_band(frequency_hz[rows].min(), frequency_hz[rows].max()), rows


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
    return float((np.where(weight > 0, values, 0) * weight).sum() / total) if total else np.nan


def column_means(values: Floats) -> Floats:
    return np.array([mean(column) for column in values.T])
