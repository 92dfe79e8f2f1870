"""Loads a campaign, or reports all its problems at once."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from linefield.campaign import consistency
from linefield.campaign.manifest import Manifest, Provenance
from linefield.campaign.measurements import Measurement, ReadingLoader
from linefield.campaign.named_files import CampaignFiles
from linefield.errors import InputError
from linefield.formats.text import PathLike
from linefield.formats.toml_files import load_scenario, read_toml
from linefield.model.observers import Observers
from linefield.model.scenario import Scenario
from linefield.model.sections import parse_document
from linefield.progress import Progress
from linefield.units import Floats


@dataclass(frozen=True, eq=False)
class Campaign:
    path: Path
    manifest: Manifest
    site: Scenario | None
    reference_distance_m: float
    measurements: tuple[Measurement, ...]
    """Those at the reference distance come first."""
    frequency_hz: Floats
    provenance: Provenance | Literal["not stated"]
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
    manifest = _manifest(_with_keys(content, keys), path, files)
    files.refuse_oversize({entry.file for entry in manifest.sweep_files()})
    all_places_known = not files.problems and all(reading.distance_m is not None for reading in manifest.readings)

    loader, measurements = ReadingLoader(manifest, files), []
    for number, reading in enumerate(manifest.readings, start=1):
        measurements += loader.load(reading, f"{path}: readings[{number}]")
        if progress:
            progress(number / len(manifest.readings))
    all_read, inputs = not files.problems, [path]
    if manifest.scenario and site is None:
        inputs.append(files.path(manifest.scenario))
        with files.collecting():
            site = load_scenario(inputs[-1])
    reference_m = manifest.reference_distance_m
    if reference_m is None:
        reference_m = (site.observers if site else Observers()).reference_distance_m

    if all_read or all_places_known:
        files.problems += consistency.reference_problems(path, manifest, measurements, reference_m, all_read)
    measurements, grid_hz = consistency.align(path, measurements, reference_m)
    files.problems += consistency.mixture_problems(path, measurements, grid_hz)
    if files.problems:
        raise InputError(*files.problems)

    files.notes += consistency.reused_files(manifest)
    provenance = manifest.provenance
    if provenance != "synthetic" and any(recording.synthetic for recording in files.recordings.values()):
        provenance = "synthetic"
        files.notes.append("A file of this campaign says that it is synthetic, so the campaign is marked as such.")
    read = tuple(dict.fromkeys([*inputs, *(file for file, _ in files.recordings)]))
    notes = tuple(dict.fromkeys(files.notes))
    return Campaign(
        path, manifest, site, reference_m, tuple(measurements), grid_hz, provenance or "not stated", read, notes
    )


def _with_keys(content: dict[str, Any], keys: dict[str, Any]) -> dict[str, Any]:
    """The file's content with some keys replaced, also within its tables."""
    merged = dict(content)
    for key, value in keys.items():
        table = merged.get(key)
        if isinstance(value, dict) and isinstance(table, dict):
            if key == "limit" and value.keys() & {"name", "file"}:  # Another line keeps only the way of deciding.
                table = {name: table[name] for name in ("decision_rule", "guard_factor") if name in table}
            merged[key] = table | value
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
