"""Loads a campaign, or reports all its problems at once."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from linefield.campaign import consistency, synthetic
from linefield.campaign.entries.resolving import Entries, Entry
from linefield.campaign.entries.unmatched import antennas_with_one_factor, unmatched_files
from linefield.campaign.fixes import with_fixes_merged
from linefield.campaign.manifest import Manifest, Provenance
from linefield.campaign.measurements import Measurement, with_ambient, with_known_detectors
from linefield.campaign.named_files import CampaignFiles
from linefield.campaign.places import highest_antenna_m
from linefield.campaign.reading_loader import ReadingLoader
from linefield.campaign.terrain import Terrain
from linefield.errors import InputError
from linefield.findings import Finding, alert, caution, doubt, level_doubts_among, merged, note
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
        return self.manifest.title or (
            self.path.resolve().parent.name if self.path.stem == "campaign" else self.path.name
        )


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
        site, keys = keys["scenario"], keys | {"scenario": None}
    path = campaign_file(Path(path))
    content = read_toml(path) if path.suffix.lower() == ".toml" else {"readings": [{"file": path.name}]}
    if is_scenario(content):
        raise InputError(f"{path}: is a scenario, not a campaign; a campaign lists readings (see linefield init)")
    files = CampaignFiles(path)
    manifest = _manifest(with_keys(content, keys), path, files)
    inputs = [path]
    if manifest.scenario and site is None:
        inputs.append(files.path(manifest.scenario))
        with files.collecting():
            site = load_scenario(inputs[-1])

    if site:
        files.context = Context(highest_antenna_m=highest_antenna_m(site))
    listing = _listing(manifest, files)
    entries = listing.resolved()
    manifest = manifest.model_copy(update={"readings": tuple(entry.reading for entry in entries)})
    files.refuse_oversize({entry.file for entry in manifest.sweep_files()})
    loaded = _measurements(entries, ReadingLoader(manifest, files, site), files, progress)
    if not files.problems and (unmatched := files.unmatched(dict(manifest.columns or ()))):
        files.problems.append(f"{path}: columns: no table has a column headed {unmatched[0]!r}; see linefield inspect")
    if site and not site.line.route.is_y_axis:
        for file, title in files.plan_like_columns():
            files.findings.append(doubt("doubt.plan_or_offset", column=title).about(file.name))
    if site:  # Without one, no place comes from coordinates.
        loaded = with_fixes_merged(loaded, site.line.route, files.findings)
    loaded = with_ambient(with_known_detectors(loaded), files.findings)
    measurements, off = (tuple(m for m in loaded if m.state == state) for state in ("on", "off"))
    if not loaded and not files.problems:
        raise InputError(f"{path}: has no readings yet: its tables are blank, and no file fits its patterns or its log")
    if not measurements and not files.problems:
        raise InputError(f"{path}: every reading is with the source off")
    reference_m = manifest.reference_distance_m
    if reference_m is None:
        reference_m = (site.observers if site else Observers()).reference_distance_m
    if for_profile:
        if not files.problems and manifest.comparison.quantity == "attenuation":
            files.problems += consistency.reference_problems(path, measurements, reference_m)
        files.problems += consistency.mixture_problems(path, measurements, reference_m)
    if files.problems:
        # A column that was not understood is often why something seems to be missing.
        raise InputError(*files.problems, *worded(level_doubts_among(merged(files.findings))))

    files.findings += [*consistency.reused_files(manifest), *consistency.places_off_the_line(measurements, site)]
    if any(transducer.is_assumed for m in measurements for transducer in m.chain):
        levels_count = not for_profile or manifest.limit or manifest.comparison.quantity == "level"
        files.findings.append(doubt("transducer.assumed") if levels_count else caution("transducer.assumed"))
    if "model_db" in manifest.uncertainty.model_fields_set:
        files.findings.append(caution("campaign.model_db"))
    provenance = manifest.provenance
    if provenance != "synthetic" and any(recording.synthetic for recording in files.recordings.values()):
        provenance = "synthetic"
        files.findings.append(note("campaign.marked_synthetic"))
    if listing.log:
        inputs.append(listing.log.path)
    read = tuple(dict.fromkeys([*inputs, *(file for file, *_ in files.recordings)]))
    files.findings += unmatched_files(
        path.parent, listing.names, [*read, *_other_inputs(manifest, files, site)], entries
    )
    of_the_example = example_keys(site) if site and not _is_the_demo(manifest, provenance) else []
    if CONDUCTORS in of_the_example:
        files.findings.append(alert("site.example", keys=of_the_example))
    elif of_the_example:
        files.findings.append(caution("site.partly_example", keys=of_the_example))
    terrain = Terrain.of(loaded, _line_elevation_m(manifest, listing))
    files.findings += terrain.findings()
    if manifest.line_elevation_m is not None and not terrain.rises_m:
        files.findings.append(
            caution("key.no_effect", key="line_elevation_m", setting="readings that have no elevation")
        )
    return Campaign(
        path=path,
        manifest=manifest,
        site=site,
        reference_distance_m=reference_m,
        measurements=measurements,
        off_measurements=off,
        provenance=provenance or "not stated",
        inputs=read,
        findings=merged(files.findings),
        terrain=terrain,
        instruments=files.instruments(),
        has_example_line=CONDUCTORS in of_the_example,
    )


def _listing(manifest: Manifest, files: CampaignFiles) -> Entries:
    try:
        return Entries(manifest, files)
    except InputError as error:
        raise InputError(*files.problems, *error.problems) from None


def _measurements(
    entries: list[Entry], loader: ReadingLoader, files: CampaignFiles, progress: Progress | None
) -> list[Measurement]:
    loaded = []
    for number, entry in enumerate(entries, start=1):
        loaded += [(entry, measurement) for measurement in loader.load(entry)]
        if progress:
            progress(number / len(entries))
    files.findings += antennas_with_one_factor(loaded)
    return [measurement for _, measurement in loaded]


def _other_inputs(manifest: Manifest, files: CampaignFiles, site: Scenario | None) -> list[Path]:
    """The files that belong to the campaign, and are not read with its readings."""
    names = [reading.file for reading in manifest.readings]
    if manifest.limit and manifest.limit.file:
        names.append(manifest.limit.file)
    return [*map(files.path, names), *(named_files(site) if site else ())]


def _is_the_demo(manifest: Manifest, provenance: str | None) -> bool:
    """Its sweeps were computed for the example site, which is therefore true of them."""
    return provenance == "synthetic" and all(one.file.startswith(f"{synthetic.FOLDER}/") for one in manifest.readings)


def _line_elevation_m(manifest: Manifest, listing: Entries) -> float | None:
    if manifest.line_elevation_m is None and listing.log:
        return listing.log.line_elevation_m
    return manifest.line_elevation_m


def with_keys(content: dict[str, Any], keys: dict[str, Any]) -> dict[str, Any]:
    """The file's content with some keys replaced, also within its tables."""
    merged = dict(content)
    for key, value in keys.items():
        table = merged.get(key)
        if isinstance(value, dict) and isinstance(table, dict):
            if key == "limit" and value.keys() & {"name", "file"}:  # Another line keeps only the way of deciding.
                table = _way_of_deciding(table)
            merged[key] = table | value
        elif value is not None:
            merged[key] = value
    return merged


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
        sound["readings"] = [reading for reading in readings[:200] if is_sound({"readings": [reading]})]
    if sound.get("log") or any(isinstance(one, dict) and "files" in one for one in sound.get("readings", ())):
        raise InputError(*files.problems)  # With an entry left out, the log and the patterns would mislead.
    if not sound.get("readings") or not is_sound(sound):
        raise InputError(*files.problems)
    return Manifest.model_validate(sound)
