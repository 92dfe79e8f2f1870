"""Refuses to compare levels that were measured in different ways."""

from collections.abc import Iterable, Iterator

import numpy as np

from linefield.campaign.sweeps import Sweep, bandwidths_differ
from linefield.units import Floats, format_frequency


def mixed_settings(sweeps: Iterable[Sweep], grid_hz: Floats) -> Iterator[str]:
    """A problem for each sweep whose detector or bandwidth differs from an earlier one's at a shared frequency."""
    distinct = list(dict.fromkeys(sweeps))
    detectors = np.array([sweep.detector or "" for sweep in distinct])
    detector_from, bandwidth_from = np.full(len(grid_hz), -1), np.full(len(grid_hz), -1)
    bandwidth_hz = np.full(len(grid_hz), np.nan)
    for index, sweep in enumerate(distinct):
        below, _, covered = sweep.locate(grid_hz)
        if sweep.detector:
            detector_from[covered & (detector_from < 0)] = index
            for point in np.flatnonzero(covered & (detectors[detector_from] != sweep.detector))[:1]:
                other = distinct[detector_from[point]]
                yield (
                    f"{sweep.origin}: measured with the {sweep.detector} detector, but {other.origin} with the "
                    f"{other.detector} detector, both at {format_frequency(grid_hz[point])}; mixed "
                    "detectors cannot be compared"
                )
        own = np.where(covered, sweep.bandwidth_hz[below], np.nan)
        unset = np.isnan(bandwidth_hz)
        bandwidth_hz[unset], bandwidth_from[unset] = own[unset], index
        for point in np.flatnonzero(bandwidths_differ(own, bandwidth_hz))[:1]:
            yield (
                f"{sweep.origin}: measured with a bandwidth (RBW) of {format_frequency(own[point])}, but "
                f"{distinct[bandwidth_from[point]].origin} with {format_frequency(bandwidth_hz[point])}, both at "
                f"{format_frequency(grid_hz[point])}; mixed bandwidths cannot be compared"
            )


def without_shared_edges(sweeps: list[Sweep]) -> dict[Sweep, Sweep]:
    """Where two bands of different bandwidth share their edge frequency, the upper band keeps it."""
    starts = {(sweep.frequency_hz[0], sweep.bandwidth_hz[0]) for sweep in sweeps if len(sweep.frequency_hz) > 1}
    trimmed = {}
    for sweep in sweeps:
        clash = any(f == sweep.frequency_hz[-1] and bandwidths_differ(b, sweep.bandwidth_hz[-1]) for f, b in starts)
        trimmed[sweep] = (
            sweep.part(np.arange(len(sweep.frequency_hz) - 1)) if clash and len(sweep.frequency_hz) > 1 else sweep
        )
    return trimmed
