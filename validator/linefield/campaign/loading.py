"""Loads a campaign: every sweep in dBµA/m, with its place, its noise floor and its monitor."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from linefield.campaign.files import CampaignFiles
from linefield.campaign.manifest import FileEntry, Manifest, Provenance, Reading, TransducerEntry
from linefield.campaign.quantities import detector_name
from linefield.campaign.sweeps import Sweep, to_sweep
from linefield.campaign.trace import Axis, Stated, Trace
from linefield.campaign.transducers import Transducer, constant_transducer, to_field, to_transducer
from linefield.errors import InputError
from linefield.model.documents import parse_document, read_toml
from linefield.model.files import PathLike
from linefield.model.scenario import MAX_DISTANCE_M, Scenario, load_scenario
from linefield.progress import Progress


@dataclass(frozen=True, eq=False)
class Measurement:
    distance_m: float
    axis: Axis
    field: Sweep
    noise: tuple[Sweep, ...]
    monitor: Sweep | None


@dataclass(frozen=True, eq=False)
class Campaign:
    path: Path
    manifest: Manifest
    site: Scenario | None
    reference_distance_m: float
    measurements: tuple[Measurement, ...]
    provenance: Provenance | None
    inputs: tuple[Path, ...]
    notes: tuple[str, ...]

    @property
    def title(self) -> str:
        return self.manifest.title or (
            self.path.resolve().parent.name if self.path.stem == "campaign" else self.path.name
        )


def load_campaign(
    path: PathLike, keys: dict[str, Any], site: Scenario | None = None, progress: Progress | None = None
) -> Campaign:
    """Reads a campaign.toml, its folder, or one spreadsheet. `keys` and `site` replace what the file gives."""
    path = Path(path) / "campaign.toml" if Path(path).is_dir() else Path(path)
    content = read_toml(path) if path.suffix.lower() == ".toml" else {"readings": [{"file": path.name}]}
    if "line" in content and "readings" not in content:
        raise InputError(f"{path}: is a scenario, not a campaign; a campaign lists readings (see linefield init)")
    files = CampaignFiles(path)
    manifest = _manifest(_merged(content, keys), path, files)
    files.refuse_oversize({entry.file for reading in manifest.readings for entry in _entries(reading, manifest)})

    inputs, measurements = [path], []
    if manifest.scenario and site is None:
        inputs.append(files.path(manifest.scenario))
        with files.collecting():
            site = load_scenario(inputs[-1])
    for number, reading in enumerate(manifest.readings, start=1):
        measurements += _load_reading(reading, manifest, files, f"{path}: readings[{number}]")
        if progress:
            progress(number / len(manifest.readings))
    reference_m = manifest.reference_distance_m
    if reference_m is None:
        reference_m = site.observers.reference_distance_m if site else 30.0
    files.problems += _placement_problems(path, manifest, measurements, reference_m, complete=not files.problems)
    if files.problems:
        raise InputError(*files.problems)

    uses = Counter((reading.file, reading.sheet, reading.trace) for reading in manifest.readings)
    files.notes += [f"{name}: is listed as a reading {count} times." for (name, *_), count in uses.items() if count > 1]
    provenance = manifest.provenance
    if provenance != "synthetic" and any(recording.synthetic for recording in files.recordings.values()):
        provenance = "synthetic"
        files.notes.append("A file of this campaign says that it is synthetic, so the campaign is marked as such.")
    inputs += [file for file, _ in files.recordings]
    notes = tuple(dict.fromkeys(files.notes))
    return Campaign(
        path, manifest, site, reference_m, tuple(measurements), provenance, tuple(dict.fromkeys(inputs)), notes
    )


def _merged(content: dict[str, Any], keys: dict[str, Any]) -> dict[str, Any]:
    merged = dict(content)
    for key, value in keys.items():
        if isinstance(value, dict) and isinstance(merged.get(key), dict):
            merged[key] = _merged(merged[key], value)
        elif value is not None:
            merged[key] = value
    return merged


def _manifest(content: dict[str, Any], path: Path, files: CampaignFiles) -> Manifest:
    """A manifest with bad keys yields its sound parts, so that their files are still checked."""
    with files.collecting():
        return parse_document(Manifest, content, str(path))

    def is_sound(part: dict[str, Any]) -> bool:
        try:
            Manifest.model_validate({"readings": ["any"]} | part)
        except ValueError:
            return False
        return True

    readings = content.get("readings")
    sound = {key: value for key, value in content.items() if key != "readings" and is_sound({key: value})}
    if isinstance(readings, list):
        sound["readings"] = [reading for reading in readings[:200] if is_sound({"readings": [reading]})]
    if not sound.get("readings") or not is_sound(sound):
        raise InputError(*files.problems)
    return Manifest.model_validate(sound)


def _noise_entries(reading: Reading, manifest: Manifest) -> tuple[FileEntry, ...]:
    return manifest.noise if reading.noise is None else reading.noise


def _entries(reading: Reading, manifest: Manifest) -> list[FileEntry]:
    return [reading, *_noise_entries(reading, manifest), *([reading.monitor] if reading.monitor else [])]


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


def _load_reading(reading: Reading, manifest: Manifest, files: CampaignFiles, place: str) -> list[Measurement]:
    chain = _chain(manifest.transducers if reading.transducers is None else reading.transducers, files)
    # A reading's choice of detector must hold for the sweeps that it is compared with.
    defaults = Stated(**manifest.statements()).replace(detector=reading.detector or manifest.detector)

    def sweep(entry: FileEntry, trace: Trace, is_field: bool = True) -> Sweep:
        trace = replace(trace, detector=trace.detector or detector_name(entry.detector or defaults.detector))
        raw = to_sweep(trace, entry.file, files.notes)
        if not raw.frequency_hz.size:
            raise InputError(f"{entry.file}: no point above 0 Hz")
        return to_field(raw, trace, chain, files.notes) if is_field and chain is not None else raw

    noise, monitor, measurements = [], None, []
    for entry in _noise_entries(reading, manifest):
        with files.collecting():
            noise.append(sweep(entry, files.trace(entry, defaults)))
    with files.collecting():
        if reading.monitor:
            monitor = sweep(reading.monitor, files.trace(reading.monitor, defaults), is_field=False)
    with files.collecting():
        for trace in files.traces(reading, manifest):
            own = noise if trace.noise is None else [sweep(reading, replace(trace, level=trace.noise))]
            measurements.append(
                Measurement(*_placement(reading, trace, place, files), sweep(reading, trace), tuple(own), monitor)
            )
    return measurements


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


def _placement_problems(
    path: Path, manifest: Manifest, measurements: list[Measurement], reference_m: float, complete: bool
) -> list[str]:
    problems = []
    distances = sorted(
        {m.distance_m for m in measurements} | {r.distance_m for r in manifest.readings if r.distance_m is not None}
    )
    if reference_m not in distances and (complete or all(r.distance_m is not None for r in manifest.readings)):
        problems.append(
            f"{path}: no reading at reference_distance_m = {reference_m:g} (--reference-distance); "
            f"there are readings at {', '.join(f'{d:g}' for d in distances[:20])} m"
        )
    totals = {m.distance_m for m in measurements if m.axis == "total"}
    for distance_m in sorted(totals & {m.distance_m for m in measurements if m.axis != "total"}):
        problems.append(f"{path}: at {distance_m:g} m there are both a total and single axes; keep one kind")
    monitored = {m.distance_m for m in measurements if m.monitor}
    if complete and monitored and reference_m in distances and reference_m not in monitored:
        problems.append(f"{path}: the readings at the reference distance, {reference_m:g} m, need a monitor too")
    if len(kinds := {m.monitor.kind: m.monitor.origin for m in measurements if m.monitor}) > 1:
        problems.append(f"{path}: the monitors {' and '.join(kinds.values())} measure different quantities")
    return problems
