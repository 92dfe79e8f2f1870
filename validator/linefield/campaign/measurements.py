"""Turns each reading of a campaign into a sweep in dBµA/m, with its place, its noise floor and its monitor."""

from collections import Counter
from dataclasses import dataclass, replace

from linefield.campaign.manifest import FileEntry, Manifest, Reading, TransducerEntry
from linefield.campaign.named_files import CampaignFiles
from linefield.campaign.sweeps import Sweep, to_sweep
from linefield.campaign.transducers import Transducer, constant_transducer, to_field, to_transducer
from linefield.errors import InputError
from linefield.formats.quantities import detector_name
from linefield.formats.trace import Axis, FileHints, Trace
from linefield.model.observers import MAX_DISTANCE_M


@dataclass(frozen=True, eq=False)
class Measurement:
    distance_m: float
    axis: Axis
    field: Sweep
    noise: tuple[Sweep, ...]
    monitor: Sweep | None


class ReadingLoader:
    """Problems and notes are collected in `files`."""

    def __init__(self, manifest: Manifest, files: CampaignFiles) -> None:
        self._manifest, self._files = manifest, files
        self._shared: dict[tuple[object, ...], Sweep] = {}

    def load(self, reading: Reading, place: str) -> list[Measurement]:
        files, manifest = self._files, self._manifest
        entries = manifest.transducers if reading.transducers is None else reading.transducers
        chain = _chain(entries, files)
        # A reading's choice of detector must hold for the sweeps that it is compared with.
        defaults = FileHints(**manifest.statements()).replace(detector=reading.detector or manifest.detector)

        def sweep(entry: FileEntry, trace: Trace, chain: list[Transducer] | None) -> Sweep:
            trace = replace(trace, detector=trace.detector or detector_name(entry.detector or defaults.detector))
            raw = to_sweep(trace, entry.file, files.notes)
            return raw if chain is None else to_field(raw, trace, chain, files.notes)

        def shared(entry: FileEntry, chain: list[Transducer] | None) -> Sweep:
            """Many readings name the same noise sweep or monitor."""
            key = entry, defaults, None if chain is None else entries
            if key not in self._shared:
                self._shared[key] = sweep(entry, files.trace(entry, defaults), chain)
            return self._shared[key]

        noise, monitor, measurements = [], None, []
        for entry in manifest.noise_of(reading):
            with files.collecting():
                noise.append(shared(entry, chain))
        with files.collecting():
            monitor = shared(reading.monitor, None) if reading.monitor else None
        with files.collecting():
            for trace in files.traces(reading, manifest):
                distance_m, axis = _placement(reading, trace, place, files)
                floor = noise if trace.noise is None else [sweep(reading, replace(trace, level=trace.noise), chain)]
                measurements.append(Measurement(distance_m, axis, sweep(reading, trace, chain), tuple(floor), monitor))
        return measurements


def _chain(entries: tuple[TransducerEntry, ...], files: CampaignFiles) -> list[Transducer] | None:
    chain = []
    for entry in entries:
        with files.collecting():
            if entry.file:
                chain.append(to_transducer(files.trace(entry), entry, entry.file))
            else:
                chain.append(constant_transducer(entry))
    repeated = [
        path for path, count in Counter(files.path(entry.file) for entry in entries if entry.file).items() if count > 1
    ]
    antennas = [transducer.origin for transducer in chain if transducer.is_antenna]
    if repeated:
        files.problems.append(f"{repeated[0]}: is listed twice among the transducers, so it would be applied twice")
    elif len(antennas) > 1:
        files.problems.append(
            f"{antennas[0]} and {antennas[1]}: both are antenna factors, so one would be applied twice"
        )
    return chain if len(chain) == len(entries) else None


def _placement(reading: Reading, trace: Trace, place: str, files: CampaignFiles) -> tuple[float, Axis]:
    for key in ("distance_m", "axis"):
        given, found = getattr(reading, key), getattr(trace, key)
        if None not in (given, found) and given != found:
            raise InputError(f"{place}.{key} = {given!r}, but {reading.file} has a trace for {found!r}")
    distance_m = reading.distance_m if trace.distance_m is None else trace.distance_m
    axis = trace.axis or reading.axis
    if distance_m is None:
        if files.path(reading.file) == files.origin:
            raise InputError(f"{files.path(reading.file)}: has no distances; a single sweep belongs in a campaign.toml")
        raise InputError(f"{place} ({reading.file}): distance_m and axis must be filled in")
    if abs(distance_m) > MAX_DISTANCE_M:
        raise InputError(f"{reading.file}: the distance {distance_m:g} m is past the limit of {MAX_DISTANCE_M:,} m")
    if axis is None and trace.distance_m is None:
        raise InputError(f"{place} ({reading.file}): axis must be filled in: x, y, z or total")
    if axis is None:
        files.notes.append(f"{reading.file}: no axis is given, so its levels are taken as the total of three axes.")
    return distance_m, axis or "total"
