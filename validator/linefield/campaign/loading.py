"""Loads a campaign, or reports all its problems at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from linefield.campaign import consistency, synthetic
from linefield.campaign.entries.resolving import Entry, Resolver, antennas_with_one_factor
from linefield.campaign.entries.unmatched import unmatched_files
from linefield.campaign.fixes import with_fixes_merged
from linefield.campaign.manifest import Manifest, Provenance
from linefield.campaign.measurements import Measurement, with_ambient, with_known_detectors
from linefield.campaign.named_files import CampaignFiles
from linefield.campaign.places import highest_antenna_m
from linefield.campaign.reading_loader import ReadingLoader
from linefield.campaign.terrain import Terrain
from linefield.errors import InputError
from linefield.findings import Finding, alert, caution, doubt, doubts_among, level_doubts_among, merged, note
from linefield.formats.example_site import CONDUCTORS, example_keys
from linefield.formats.scenario_files import is_scenario, load_scenario, named_files
from linefield.formats.tables.table import Context
from linefield.formats.text import PathLike
from linefield.formats.toml_files import read_toml
from linefield.model.observers import Observers
from linefield.model.scenario import Scenario
from linefield.model.sections import parse_document
from linefield.progress import Progress
from linefield.wording import worded

_MOST_READINGS_CHECKED = 200
"""Of a campaign file that has bad keys."""


@dataclass(frozen=True, eq=False)
class Campaign:
    path: Path
    manifest: Manifest
    site: Scenario | None
    reference_distance_m: float
    measurements: tuple[Measurement, ...]
    """With the source on."""
    off_measurements: tuple[Measurement, ...]
    provenance: Provenance | Literal["not stated"]
    inputs: tuple[Path, ...]
    findings: tuple[Finding, ...]
    terrain: Terrain = field(default_factory=Terrain)
    instruments: frozenset[str] = frozenset()
    """The formats of its readings, as far as those are an instrument's."""
    has_example_line: bool = False
    """Whether the conductors of its site are still those that `init` wrote."""

    @property
    def real_site(self) -> Scenario | None:
        return None if self.has_example_line else self.site

    @property
    def title(self) -> str:
        if self.manifest.title:
            return self.manifest.title
        return self.path.resolve().parent.name if self.path.stem == "campaign" else self.path.name


def campaign_file(path: Path) -> Path:
    """A folder stands for its campaign.toml."""
    return path / "campaign.toml" if path.is_dir() else path


def load_campaign(
    path: PathLike,
    keys: dict[str, Any],
    site: Scenario | None = None,
    progress: Progress | None = None,
    for_profile: bool = True,
) -> Campaign:
    """Reads a campaign.toml, its folder, or one spreadsheet. `keys` and `site` replace what the file gives.

    A profile asks more of a campaign than a limit does: a reference position, and like settings throughout.
    """
    if isinstance(keys.get("scenario"), Scenario):
        site = keys["scenario"]
        keys = keys | {"scenario": None}
    path = campaign_file(Path(path))
    files = CampaignFiles(path)
    manifest = _manifest(with_keys(_content(path), keys), path, files)
    inputs = [path]
    if manifest.scenario and site is None:
        inputs.append(files.path(manifest.scenario))
        with files.collecting():
            site = load_scenario(inputs[-1])
    if site:
        files.context = Context(highest_antenna_m=highest_antenna_m(site))

    resolver = _resolver(manifest, files)
    entries = resolver.resolved()
    manifest = manifest.model_copy(update={"readings": tuple(entry.reading for entry in entries)})
    loaded = _measurements(entries, manifest, files, site, progress)
    if resolver.log:
        inputs.append(resolver.log.path)
    inputs += [recording.path for recording in files.recordings.values()]
    accounted_for = inputs + _other_inputs(manifest, files, site)
    left_over = list(unmatched_files(path.parent, resolver.names, accounted_for))
    if not loaded and not files.problems:
        cause = f"{path}: has no readings yet: its tables are blank, and no file fits its patterns or its log"
        raise InputError(cause, *worded(doubts_among(left_over)))

    measurements = tuple(m for m in loaded if m.state == "on")
    reference_m = _reference_distance_m(manifest, site)
    _refuse_problems(manifest, files, measurements, reference_m, for_profile)

    provenance = _provenance(manifest, files)
    terrain = Terrain.of(loaded, _line_elevation_m(manifest, resolver))
    of_the_example = example_keys(site) if site and not _is_the_demo(manifest, provenance) else []
    files.findings += left_over
    files.findings += consistency.reused_files(manifest)
    files.findings += consistency.places_off_the_line(measurements, site)
    files.findings += _about_the_keys(manifest, measurements, terrain, for_profile)
    files.findings += _about_the_example_site(of_the_example)
    files.findings += terrain.findings()
    return Campaign(
        path=path,
        manifest=manifest,
        site=site,
        reference_distance_m=reference_m,
        measurements=measurements,
        off_measurements=tuple(m for m in loaded if m.state == "off"),
        provenance=provenance or "not stated",
        inputs=tuple(dict.fromkeys(inputs)),
        findings=merged(files.findings),
        terrain=terrain,
        instruments=files.instruments(),
        has_example_line=CONDUCTORS in of_the_example,
    )


def _content(path: Path) -> dict[str, Any]:
    content = read_toml(path) if path.suffix.lower() == ".toml" else {"readings": [{"file": path.name}]}
    if is_scenario(content):
        raise InputError(f"{path}: is a scenario, not a campaign; a campaign lists readings (see linefield init)")
    return content


def _reference_distance_m(manifest: Manifest, site: Scenario | None) -> float:
    if manifest.reference_distance_m is not None:
        return manifest.reference_distance_m
    observers = site.observers if site else Observers()
    return observers.reference_distance_m


def _resolver(manifest: Manifest, files: CampaignFiles) -> Resolver:
    try:
        return Resolver(manifest, files)
    except InputError as error:
        raise InputError(*files.problems, *error.problems) from None


def _measurements(
    entries: list[Entry], manifest: Manifest, files: CampaignFiles, site: Scenario | None, progress: Progress | None
) -> list[Measurement]:
    """With the source on and off."""
    files.refuse_oversize({entry.file for entry in manifest.sweep_files()})
    loader = ReadingLoader(manifest, files, site)
    with_entries = []
    for number, entry in enumerate(entries, start=1):
        with_entries += [(entry, measurement) for measurement in loader.load(entry)]
        if progress:
            progress(number / len(entries))
    files.findings += antennas_with_one_factor(with_entries)
    unmatched = files.unmatched(dict(manifest.columns or ()))
    if unmatched and not files.problems:
        cause = f"columns: no table has a column headed {unmatched[0]!r}; see linefield inspect"
        files.problems.append(f"{files.origin}: {cause}")
    if site and not site.line.route.is_y_axis:
        for file, title in files.plan_like_columns():
            files.findings.append(doubt("doubt.plan_or_offset", column=title).about(file.name))

    loaded = [measurement for _, measurement in with_entries]
    if site:  # Without one, no place comes from coordinates.
        loaded = with_fixes_merged(loaded, site.line.route, files.findings)
    return with_ambient(with_known_detectors(loaded), files.findings)


def _refuse_problems(
    manifest: Manifest, files: CampaignFiles, measurements: Sequence[Measurement], reference_m: float, for_profile: bool
) -> None:
    path = files.origin
    if not measurements and not files.problems:
        raise InputError(f"{path}: every reading is with the source off")
    if for_profile:
        if not files.problems and manifest.comparison.quantity == "attenuation":
            files.problems += consistency.reference_problems(path, measurements, reference_m)
        files.problems += consistency.mixture_problems(path, measurements, reference_m)
    if files.problems:
        # A column that was not understood is often why something seems to be missing.
        raise InputError(*files.problems, *worded(level_doubts_among(merged(files.findings))))


def _provenance(manifest: Manifest, files: CampaignFiles) -> Provenance | None:
    if manifest.provenance != "synthetic" and any(recording.synthetic for recording in files.recordings.values()):
        files.findings.append(note("campaign.marked_synthetic"))
        return "synthetic"
    return manifest.provenance


def _about_the_keys(
    manifest: Manifest, measurements: Sequence[Measurement], terrain: Terrain, for_profile: bool
) -> Iterator[Finding]:
    if any(transducer.is_assumed for m in measurements for transducer in m.chain):
        levels_count = not for_profile or manifest.limit or manifest.comparison.quantity == "level"
        yield doubt("transducer.assumed") if levels_count else caution("transducer.assumed")
    if "model_db" in manifest.uncertainty.model_fields_set:
        yield caution("campaign.model_db")
    if manifest.line_elevation_m is not None and not terrain.rises_m:
        yield caution("terrain.no_elevations")


def _about_the_example_site(keys: list[str]) -> Iterator[Finding]:
    if CONDUCTORS in keys:
        yield alert("site.example", keys=keys)
    elif keys:
        yield caution("site.partly_example", keys=keys)


def _other_inputs(manifest: Manifest, files: CampaignFiles, site: Scenario | None) -> list[Path]:
    """The files that belong to the campaign, and are not read with its readings."""
    names = [reading.file for reading in manifest.readings]
    if manifest.limit and manifest.limit.file:
        names.append(manifest.limit.file)
    paths = list(map(files.path, names))
    if site:
        paths += named_files(site)
    return paths


def _is_the_demo(manifest: Manifest, provenance: str | None) -> bool:
    """Its sweeps were computed for the example site, which is therefore true of them."""
    return provenance == "synthetic" and all(one.file.startswith(f"{synthetic.FOLDER}/") for one in manifest.readings)


def _line_elevation_m(manifest: Manifest, resolver: Resolver) -> float | None:
    if manifest.line_elevation_m is None and resolver.log:
        return resolver.log.line_elevation_m
    return manifest.line_elevation_m


def with_keys(content: dict[str, Any], keys: dict[str, Any]) -> dict[str, Any]:
    """The file's content with some keys replaced, also within its tables."""
    changed = dict(content)
    for key, value in keys.items():
        table = changed.get(key)
        if isinstance(value, dict) and isinstance(table, dict):
            if key == "limit" and value.keys() & {"name", "file"}:  # Another line keeps only the way of deciding.
                table = _way_of_deciding(table)
            changed[key] = table | value
        elif value is not None:
            changed[key] = value
    return changed


def _way_of_deciding(limit: dict[str, Any]) -> dict[str, Any]:
    """A mean or a median was allowed by the old limit alone. 80/80 can be stricter than the highest, so it stays."""
    names = ["decision_rule", "guard_factor", "min_coverage"]
    if limit.get("statistic") not in ("mean", "median"):
        names.append("statistic")
    return {name: limit[name] for name in names if name in limit}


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
        checked = readings[:_MOST_READINGS_CHECKED]
        sound["readings"] = [reading for reading in checked if is_sound({"readings": [reading]})]
    has_a_pattern = any(isinstance(reading, dict) and "files" in reading for reading in sound.get("readings", ()))
    if sound.get("log") or has_a_pattern:
        raise InputError(*files.problems)  # With an entry left out, the log and the patterns would mislead.
    if not sound.get("readings") or not is_sound(sound):
        raise InputError(*files.problems)
    return Manifest.model_validate(sound)
