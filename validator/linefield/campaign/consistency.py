"""Whether the readings of a campaign fit together, and the frequencies that they share."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from linefield.campaign.manifest import Manifest
from linefield.campaign.measurements import Measurement
from linefield.campaign.references import at_reference
from linefield.campaign.sweeps import Sweep, bandwidths_differ, common_grid
from linefield.errors import InputError
from linefield.findings import Finding, caution, note
from linefield.model.cross_sections import beyond_the_ends_m
from linefield.model.scenario import Scenario
from linefield.quantities import format_distances, format_frequency
from linefield.units import Flags, Floats

MAX_POINTS = 20_000_000
"""Sweeps times the frequencies of the profile."""


def align(path: Path, measurements: Sequence[Measurement], reference_m: float) -> tuple[list[Measurement], Floats]:
    """The measurements, those at the reference distance first, and the frequencies of the profile."""
    trimmed = _without_shared_edges({s for m in measurements for s in (m.field, *m.noise, *m.ambient, *_monitors([m]))})
    references = at_reference(measurements, reference_m)
    aligned = [
        replace(
            m,
            field=trimmed[m.field],
            noise=tuple(trimmed[s] for s in m.noise),
            ambient=tuple(trimmed[s] for s in m.ambient),
            monitor=m.monitor and replace(m.monitor, sweep=trimmed[m.monitor.sweep]),
        )
        for m in sorted(measurements, key=lambda m: m.series not in references)
    ]
    grid_hz = common_grid(measurement.field for measurement in aligned)
    if len(grid_hz) * len(aligned) > MAX_POINTS:
        raise InputError(
            f"{path}: {len(grid_hz):,} frequencies in {len(aligned):,} sweeps is past the limit of "
            f"{MAX_POINTS:,} points"
        )
    return aligned, grid_hz


def reference_problems(path: Path, measurements: Sequence[Measurement], reference_m: float) -> Iterator[str]:
    references = at_reference(measurements, reference_m)
    monitored = {m.series for m in measurements if m.monitor}
    if not references:
        yield (
            f"{path}: no reading at reference_distance_m = {reference_m:g} (--reference-distance); "
            f"there are readings at {format_distances(sorted({m.series.distance_m for m in measurements}))}"
        )
    elif monitored and not monitored & references:
        yield f"{path}: the readings at the reference distance, {reference_m:g} m, need a monitor too"


def mixture_problems(path: Path, measurements: Sequence[Measurement], reference_m: float) -> Iterator[str]:
    measurements, grid_hz = align(path, measurements, reference_m)
    totals = {m.series for m in measurements if m.axis == "total"}
    for series in sorted(totals & {m.series for m in measurements if m.axis != "total"}):
        yield f"{path}: at {series.distance_m:g} m there are both a total and single axes; keep one kind"
    if len(kinds := {monitor.kind: monitor.origin for monitor in _monitors(measurements)}) > 1:
        yield f"{path}: the monitors {' and '.join(kinds.values())} measure different quantities"
    channels = defaultdict(list)
    for m in measurements:
        channels[m.series.channel].append(m)
    for members in channels.values():
        # A noise floor is often averaged where the readings are not, so its trace mode is let be.
        backgrounds = {s: replace(s, trace_mode=None) for m in members for s in m.noise + m.ambient}
        yield from _mixed_settings([*(m.field for m in members), *backgrounds.values()], grid_hz)
        yield from _mixed_settings(_monitors(members), grid_hz)
    # Detectors may stand side by side, but each position needs one that the reference has too.
    references = at_reference(measurements, reference_m) or {m.series for m in measurements[:1]}
    served = {series.channel for series in references}
    comparable = {m.series[:4] for m in measurements if m.series.channel in served}
    for m in measurements:
        if m.series[:4] not in comparable:
            others = [r.field for r in measurements if r.series in references and r.series.antenna == m.series.antenna]
            for other in others[:20]:
                yield from _mixed_settings([other, m.field], grid_hz, detectors_only=True)


def reused_files(manifest: Manifest) -> Iterator[Finding]:
    """What is most likely a slip in copying an entry."""
    uses = Counter((r.file, r.sheet, r.trace, r.detector, r.select) for r in manifest.readings)
    yield from (caution("campaign.reused", count=count).about(name) for (name, *_), count in uses.items() if count > 1)
    places = Counter(monitor for monitor, _ in {(r.monitor, r.conditions[:5]) for r in manifest.readings} if monitor)
    for name in sorted(monitor.file for monitor, count in places.items() if count > 1):
        yield note("campaign.shared_monitor").about(name)


def places_off_the_line(measurements: Sequence[Measurement], site: Scenario | None) -> Iterator[Finding]:
    if site:
        start, end = site.line.ends_m
        places = {m.series.place for m in measurements}
        beyond = np.count_nonzero(beyond_the_ends_m(site.line, np.array([along_m for _, along_m, _ in places])))
        if beyond:
            yield caution("campaign.beyond_the_ends", count=int(beyond), start_m=start, end_m=end)


def _monitors(measurements: Iterable[Measurement]) -> list[Sweep]:
    return [m.monitor.sweep for m in measurements if m.monitor]


def _mixed_settings(sweeps: Iterable[Sweep], grid_hz: Floats, detectors_only: bool = False) -> Iterator[str]:
    """A problem for each sweep whose settings differ from an earlier one's at a shared frequency."""
    distinct = list(dict.fromkeys(sweeps))
    for name, setting, differ in _SETTINGS[: 1 if detectors_only else None]:
        first, first_from = np.full(len(grid_hz), np.nan), np.full(len(grid_hz), -1)
        words = sorted({text for sweep in distinct for text in (sweep.detector, sweep.trace_mode) if text})
        for index, sweep in enumerate(distinct):
            if np.isnan(values := np.broadcast_to(setting(sweep, words), sweep.frequency_hz.shape)).all():
                continue
            below, _, covered = sweep.locate(grid_hz)
            own, unset = np.where(covered, values[below], np.nan), np.isnan(first)
            first[unset], first_from[unset] = own[unset], index
            for point in np.flatnonzero(differ(own, first))[:1]:
                ours, theirs = (
                    format_frequency(value) if name == "bandwidth" else words[int(value)]
                    for value in (own[point], first[point])
                )
                yield (
                    f"{sweep.origin}: measured with the {name} {ours}, but {distinct[first_from[point]].origin} with "
                    f"{theirs}, both at {format_frequency(grid_hz[point])}; mixed {name}s cannot be compared"
                )


def _codes_differ(first: Floats, second: Floats) -> Flags:
    return np.abs(first - second) > 0


def _code(text: str | None, words: list[str]) -> float:
    return words.index(text) if text else np.nan


def _trace_mode(sweep: Sweep, words: list[str]) -> float:
    """A single sweep of a steady source agrees with a maximum or an average, and only gets a caution."""
    return _code(None if sweep.trace_mode == "clear/write" and "min hold" not in words else sweep.trace_mode, words)


# Each setting as numbers per point, and when two of them differ.
_SETTINGS: list[tuple[str, Callable[[Sweep, list[str]], Floats | float], Callable[[Floats, Floats], Flags]]] = [
    ("detector", lambda sweep, words: _code(sweep.detector, words), _codes_differ),
    ("bandwidth", lambda sweep, _: sweep.bandwidth_hz, bandwidths_differ),
    ("trace mode", _trace_mode, _codes_differ),
]


def _without_shared_edges(sweeps: set[Sweep]) -> dict[Sweep, Sweep]:
    """Where two bands of different bandwidth share their edge frequency, the upper band keeps it."""
    starts = defaultdict(set)
    for sweep in sweeps:
        if len(sweep.frequency_hz) > 1 and np.isfinite(sweep.bandwidth_hz[0]):
            starts[sweep.frequency_hz[0]].add(sweep.bandwidth_hz[0])
    trimmed = {}
    for sweep in sweeps:
        clash = any(bandwidths_differ(b, sweep.bandwidth_hz[-1]) for b in starts.get(sweep.frequency_hz[-1], ()))
        trimmed[sweep] = (
            sweep.part(np.arange(len(sweep.frequency_hz) - 1)) if clash and len(sweep.frequency_hz) > 1 else sweep
        )
    return trimmed
