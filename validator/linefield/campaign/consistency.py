"""Whether the readings of a campaign fit together, and the frequencies that they share."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from linefield.campaign.manifest import Manifest
from linefield.campaign.measurements import Measurement
from linefield.campaign.sweeps import Sweep, bandwidths_differ, common_grid
from linefield.errors import InputError
from linefield.units import Floats, format_distances, format_frequency

MAX_POINTS = 20_000_000
"""Sweeps times the frequencies of the profile."""


def align(path: Path, measurements: list[Measurement], reference_m: float) -> tuple[list[Measurement], Floats]:
    """The measurements, those at the reference distance first, and the frequencies of the profile."""
    trimmed = _without_shared_edges({s for m in measurements for s in (m.field, *m.noise, m.monitor) if s})
    measurements = [
        replace(
            m,
            field=trimmed[m.field],
            noise=tuple(trimmed[s] for s in m.noise),
            monitor=m.monitor and trimmed[m.monitor],
        )
        for m in sorted(measurements, key=lambda m: m.distance_m != reference_m)
    ]
    grid_hz = common_grid(measurement.field for measurement in measurements)
    if len(grid_hz) * len(measurements) > MAX_POINTS:
        raise InputError(
            f"{path}: {len(grid_hz):,} frequencies in {len(measurements):,} sweeps is past the limit of "
            f"{MAX_POINTS:,} points"
        )
    return measurements, grid_hz


def reference_problems(
    path: Path, manifest: Manifest, measurements: list[Measurement], reference_m: float, all_read: bool
) -> Iterator[str]:
    stated = {reading.distance_m for reading in manifest.readings if reading.distance_m is not None}
    distances = sorted(stated | {m.distance_m for m in measurements})
    monitored = {m.distance_m for m in measurements if m.monitor}
    if reference_m not in distances:
        yield (
            f"{path}: no reading at reference_distance_m = {reference_m:g} (--reference-distance); "
            f"there are readings at {format_distances(distances)}"
        )
    elif all_read and monitored and reference_m not in monitored:
        yield f"{path}: the readings at the reference distance, {reference_m:g} m, need a monitor too"


def mixture_problems(path: Path, measurements: list[Measurement], grid_hz: Floats) -> Iterator[str]:
    totals = {m.distance_m for m in measurements if m.axis == "total"}
    for distance_m in sorted(totals & {m.distance_m for m in measurements if m.axis != "total"}):
        yield f"{path}: at {distance_m:g} m there are both a total and single axes; keep one kind"
    monitors = [m.monitor for m in measurements if m.monitor]
    if len(kinds := {monitor.kind: monitor.origin for monitor in monitors}) > 1:
        yield f"{path}: the monitors {' and '.join(kinds.values())} measure different quantities"
    yield from _mixed_settings([*(m.field for m in measurements), *(s for m in measurements for s in m.noise)], grid_hz)
    yield from _mixed_settings(monitors, grid_hz)


def reused_files(manifest: Manifest) -> Iterator[str]:
    """Notes on what is most likely a slip in copying an entry."""
    uses = Counter((reading.file, reading.sheet, reading.trace) for reading in manifest.readings)
    yield from (f"{name}: is listed as a reading {count} times." for (name, *_), count in uses.items() if count > 1)
    places = Counter(monitor for monitor, _ in {(r.monitor, r.distance_m) for r in manifest.readings} if monitor)
    for name in sorted(monitor.file for monitor, count in places.items() if count > 1):
        yield f"{name}: is the monitor of several distances, so it shows no drift between them."


def _mixed_settings(sweeps: Iterable[Sweep], grid_hz: Floats) -> Iterator[str]:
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


def _without_shared_edges(sweeps: set[Sweep]) -> dict[Sweep, Sweep]:
    """Where two bands of different bandwidth share their edge frequency, the upper band keeps it."""
    starts = {(sweep.frequency_hz[0], sweep.bandwidth_hz[0]) for sweep in sweeps if len(sweep.frequency_hz) > 1}
    trimmed = {}
    for sweep in sweeps:
        clash = any(f == sweep.frequency_hz[-1] and bandwidths_differ(b, sweep.bandwidth_hz[-1]) for f, b in starts)
        trimmed[sweep] = (
            sweep.part(np.arange(len(sweep.frequency_hz) - 1)) if clash and len(sweep.frequency_hz) > 1 else sweep
        )
    return trimmed
