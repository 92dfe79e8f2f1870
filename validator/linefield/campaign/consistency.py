"""Whether the readings of a campaign fit together, and the frequencies that they share."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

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
_MOST_REFERENCES_COMPARED = 20


def align(path: Path, measurements: Sequence[Measurement], reference_m: float) -> tuple[list[Measurement], Floats]:
    """The measurements, those at the reference distance first, and the frequencies of the profile."""
    sweeps = set(_monitors(measurements))
    for m in measurements:
        sweeps.update([m.field, *m.noise, *m.ambient])
    trimmed = _without_shared_edges(sweeps)
    references = at_reference(measurements, reference_m)
    references_first = sorted(measurements, key=lambda m: m.series not in references)
    aligned = [_with_sweeps_replaced(m, trimmed) for m in references_first]
    grid_hz = common_grid(measurement.field for measurement in aligned)
    if len(grid_hz) * len(aligned) > MAX_POINTS:
        raise InputError(
            f"{path}: {len(grid_hz):,} frequencies in {len(aligned):,} sweeps is past the limit of "
            f"{MAX_POINTS:,} points"
        )
    return aligned, grid_hz


def _with_sweeps_replaced(measurement: Measurement, new: dict[Sweep, Sweep]) -> Measurement:
    monitor = measurement.monitor
    return replace(
        measurement,
        field=new[measurement.field],
        noise=tuple(new[sweep] for sweep in measurement.noise),
        ambient=tuple(new[sweep] for sweep in measurement.ambient),
        monitor=replace(monitor, sweep=new[monitor.sweep]) if monitor else None,
    )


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
    with_a_total = {m.series for m in measurements if m.axis == "total"}
    with_an_axis = {m.series for m in measurements if m.axis != "total"}
    for series in sorted(with_a_total & with_an_axis):
        yield f"{path}: at {series.distance_m:g} m there are both a total and single axes; keep one kind"
    monitor_of_kind = {monitor.kind: monitor.origin for monitor in _monitors(measurements)}
    if len(monitor_of_kind) > 1:
        yield f"{path}: the monitors {' and '.join(monitor_of_kind.values())} measure different quantities"
    yield from _mixed_within_channels(measurements, grid_hz)
    yield from _detectors_without_a_reference(measurements, reference_m, grid_hz)


def _mixed_within_channels(measurements: Sequence[Measurement], grid_hz: Floats) -> Iterator[str]:
    channels = defaultdict(list)
    for m in measurements:
        channels[m.series.channel].append(m)
    for members in channels.values():
        fields = [m.field for m in members]
        backgrounds = dict.fromkeys(sweep for m in members for sweep in m.backgrounds)
        # A noise floor is often averaged where the readings are not, so its trace mode is let be.
        without_modes = [replace(sweep, trace_mode=None) for sweep in backgrounds]
        yield from _mixed_settings(fields + without_modes, grid_hz, _SETTINGS)
        yield from _mixed_settings(_monitors(members), grid_hz, _SETTINGS)


def _detectors_without_a_reference(
    measurements: Sequence[Measurement], reference_m: float, grid_hz: Floats
) -> Iterator[str]:
    """Detectors may stand side by side, but each position needs one that the reference has too."""
    references = at_reference(measurements, reference_m) or {m.series for m in measurements[:1]}
    served = {series.channel for series in references}
    comparable = {(m.series.place, m.series.antenna) for m in measurements if m.series.channel in served}
    at_the_reference = [m for m in measurements if m.series in references]
    for m in measurements:
        if (m.series.place, m.series.antenna) not in comparable:
            others = [other.field for other in at_the_reference if other.series.antenna == m.series.antenna]
            for other in others[:_MOST_REFERENCES_COMPARED]:
                yield from _mixed_settings([other, m.field], grid_hz, [_DETECTOR])


def reused_files(manifest: Manifest) -> Iterator[Finding]:
    """What is most likely a slip in copying an entry."""
    uses = Counter(reading.chosen_trace for reading in manifest.readings)
    for (name, *_), count in uses.items():
        if count > 1:
            yield caution("campaign.reused", count=count).about(name)
    places_of_monitor = defaultdict(set)
    for reading in manifest.readings:
        if reading.monitor:
            places_of_monitor[reading.monitor].add(reading.conditions.location)
    shared = [monitor.file for monitor, places in places_of_monitor.items() if len(places) > 1]
    for name in sorted(shared):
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


class _Setting(NamedTuple):
    """A receiver's setting as numbers, so that arrays can hold it. A word is its index among all words that occur."""

    name: str
    number_of: Callable[[Sweep, list[str]], Floats | float]
    differ: Callable[[Floats, Floats], Flags]
    shown: Callable[[float, list[str]], str]


def _mixed_settings(sweeps: Iterable[Sweep], grid_hz: Floats, settings: Iterable[_Setting]) -> Iterator[str]:
    distinct = list(dict.fromkeys(sweeps))
    for setting in settings:
        yield from _mixed_setting(distinct, grid_hz, setting)


def _mixed_setting(sweeps: list[Sweep], grid_hz: Floats, setting: _Setting) -> Iterator[str]:
    """A problem for each sweep whose setting differs from an earlier one's at a shared frequency."""
    detectors = {sweep.detector for sweep in sweeps if sweep.detector}
    trace_modes = {sweep.trace_mode for sweep in sweeps if sweep.trace_mode}
    words = sorted(detectors | trace_modes)
    # For each frequency: the first sweep that has this setting there, and its value.
    first_sweep = np.full(len(grid_hz), -1)
    first = np.full(len(grid_hz), np.nan)
    for index, sweep in enumerate(sweeps):
        values = np.broadcast_to(setting.number_of(sweep, words), sweep.frequency_hz.shape)
        if np.isnan(values).all():
            continue
        below, _, covered = sweep.locate(grid_hz)
        own = np.where(covered, values[below], np.nan)
        is_open = np.isnan(first)
        first[is_open] = own[is_open]
        first_sweep[is_open] = index
        differs = setting.differ(own, first)
        if differs.any():
            point = differs.argmax()
            yield (
                f"{sweep.origin}: measured with the {setting.name} {setting.shown(own[point], words)}, but "
                f"{sweeps[first_sweep[point]].origin} with {setting.shown(first[point], words)}, both at "
                f"{format_frequency(grid_hz[point])}; mixed {setting.name}s cannot be compared"
            )


def _codes_differ(first: Floats, second: Floats) -> Flags:
    """An unknown one, which is NaN, differs from none."""
    return np.abs(first - second) > 0


def _code(text: str | None, words: list[str]) -> float:
    return words.index(text) if text else np.nan


def _word(code: float, words: list[str]) -> str:
    return words[int(code)]


def _trace_mode(sweep: Sweep, words: list[str]) -> float:
    """A single sweep of a steady source agrees with a maximum or an average, and only gets a caution."""
    if sweep.trace_mode == "clear/write" and "min hold" not in words:
        return np.nan
    return _code(sweep.trace_mode, words)


_DETECTOR = _Setting("detector", lambda sweep, words: _code(sweep.detector, words), _codes_differ, _word)
_SETTINGS = (
    _DETECTOR,
    _Setting("bandwidth", lambda sweep, _: sweep.bandwidth_hz, bandwidths_differ, lambda hz, _: format_frequency(hz)),
    _Setting("trace mode", _trace_mode, _codes_differ, _word),
)


def _without_shared_edges(sweeps: set[Sweep]) -> dict[Sweep, Sweep]:
    """Where two bands of different bandwidth share their edge frequency, the upper band keeps it."""
    bands = [sweep for sweep in sweeps if len(sweep.frequency_hz) > 1]
    bandwidths_starting_at = defaultdict(set)
    for sweep in bands:
        if np.isfinite(sweep.bandwidth_hz[0]):
            bandwidths_starting_at[sweep.frequency_hz[0]].add(sweep.bandwidth_hz[0])
    trimmed = {sweep: sweep for sweep in sweeps}
    for sweep in bands:
        following_hz = bandwidths_starting_at[sweep.frequency_hz[-1]]
        if any(bandwidths_differ(bandwidth_hz, sweep.bandwidth_hz[-1]) for bandwidth_hz in following_hz):
            trimmed[sweep] = sweep.part(np.arange(len(sweep.frequency_hz) - 1))
    return trimmed
