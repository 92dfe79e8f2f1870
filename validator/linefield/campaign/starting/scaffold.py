"""Starts a campaign: a synthetic example, or a list of the exports that a folder already holds."""

import json
import re
import tomllib
from pathlib import Path

import numpy as np

from linefield.bundled import bundled
from linefield.campaign import synthetic
from linefield.errors import InputError, OutputError
from linefield.formats import conditions
from linefield.formats.hints import FileHints
from linefield.formats.inspection import inspect_file
from linefield.formats.tables.table import OpenQuestion
from linefield.formats.text import PathLike
from linefield.formats.trace import Recording
from linefield.model.scenario import Scenario

_EXAMPLE_HZ = np.geomspace(150e3, 5e6, 120).round(-2)
_EXPORT_SUFFIXES = {".dat", ".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".asc", ".spa", ".s2p"}
_MAX_LISTED = 1000


def init(folder: PathLike) -> list[Path]:
    """Writes campaign.toml and site.toml, with synthetic sweeps if there are no exports. Overwrites nothing."""
    folder, spreadsheet = Path(folder), None
    if folder.exists() and not folder.is_dir():
        if folder.suffix.lower() not in _EXPORT_SUFFIXES:
            raise InputError(f"{folder}: is a file, not a folder or a spreadsheet")
        folder, spreadsheet = folder.parent, folder
    if (folder / "campaign.toml").exists():
        raise InputError(f"{folder / 'campaign.toml'}: already exists, and is left as it is")
    exports = [spreadsheet] if spreadsheet else _exports(folder)
    site = _template("site.toml")
    if exports:
        listing, has_coordinates = _listing(folder, exports)
        files = {"campaign.toml": listing}
        site = re.sub(r"# (start_deg|toward_deg) = \[.*?\]", r'\1 = ["?", "?"]', site) if has_coordinates else site
    else:
        files = synthetic_campaign(Scenario(**tomllib.loads(site)).observing(frequencies_hz=_EXAMPLE_HZ))
    files["campaign.toml"] += _template("options.toml")
    if not (folder / "site.toml").exists():
        files["site.toml"] = site
    return write_files(folder, files)


def write_files(folder: Path, files: dict[str, str]) -> list[Path]:
    for name, text in files.items():
        try:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with (folder / name).open("x", encoding="utf-8") as file:
                file.write(text)
        except OSError as error:
            raise OutputError(f"{folder / name}: could not be written: {error.strerror}") from error
    return [folder / name for name in files]


def synthetic_campaign(scenario: Scenario, disturbances: synthetic.Disturbances | None = None) -> dict[str, str]:
    """The files of a synthetic campaign by name, at the scenario's frequencies and distances."""
    frequency_hz, distances_m = scenario.observers.frequencies_hz, scenario.observers.distances_m
    sweeps = synthetic.synthetic_sweeps(scenario, disturbances or synthetic.Disturbances())
    files = {f"synthetic/{name}": synthetic.receiver_export(frequency_hz, level) for name, level in sweeps.items()}
    readings = [
        f'{{ file = "synthetic/{synthetic.sweep_name(distance_m, axis)}", distance_m = {distance_m:g}, '
        f'axis = "{axis}", '
        f'monitor = "synthetic/{synthetic.sweep_name(distance_m, "monitor")}" }},'
        for distance_m in distances_m
        for axis in "xyz"
    ]
    manifest = _manifest(
        "Synthetic example, not a measurement",
        "synthetic",
        ["synthetic/loop.csv"],
        'noise = "synthetic/noise.dat"',
        readings,
    )
    return files | {"synthetic/loop.csv": synthetic.loop_table(), "campaign.toml": manifest}


def _template(name: str) -> str:
    return (bundled("templates") / "init" / name).read_text(encoding="utf-8")


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).encode(errors="replace").decode().replace("\x7f", "\\u007f")


def _manifest(title: str, provenance: str, transducers: list[str], noise: str, readings: list[str]) -> str:
    return _template("campaign.toml").format(
        title=_quoted(title),
        provenance=provenance,
        transducers=", ".join(map(_quoted, transducers)),
        noise=noise,
        readings="\n".join(f"    {reading}" for reading in readings),
    )


def _exports(folder: Path) -> list[Path]:
    found = [
        path
        for pattern in ("*", "*/*")
        for path in sorted(folder.glob(pattern))
        if path.suffix.lower() in _EXPORT_SUFFIXES
        and path.is_file()
        and not re.search(r"(^|/)[.~]", path.relative_to(folder).as_posix())
    ]
    if len(found) > _MAX_LISTED:
        raise InputError(f"{folder}: {len(found):,} exports is past the limit of {_MAX_LISTED:,}")
    return found


def _listing(folder: Path, exports: list[Path]) -> tuple[str, bool]:
    """The campaign file, and whether any reading has coordinates.

    Places are left to the user: a number in a file's name need not be a distance.
    """
    transducers, readings, recordings = [], [], []
    for path in exports:
        name = _quoted(path.relative_to(folder).as_posix())
        try:
            recording = inspect_file(path, FileHints())
        except InputError as error:
            cause = " ".join(error.problems[0].removeprefix(f"{path}: ").split())
            # A table with a question to settle stays in the campaign, so that it cannot be forgotten.
            mark = "" if isinstance(error, OpenQuestion) else "# "
            readings.append(f"{mark}{{ file = {name} }},  # not read: {_quoted(cause)[1:-1]}")
            continue
        if not recording.traces:
            readings.append(f"# {name} is a sounding: name it under [ground] in the site")
            continue
        if not recording.is_limit:
            recordings.append(recording)
        kind = recording.traces[0].unit and recording.traces[0].unit.kind
        if recording.is_limit or kind == "impedance":
            use = (
                "a limit line: name it under [limit]"
                if recording.is_limit
                else "a current probe: list it in a monitor's transducers"
            )
            readings.append(f"# {name} is {use}")
        elif kind in ("factor", "ratio"):
            transducers.append(path.relative_to(folder).as_posix())
        else:
            readings.append(_reading(name, recording))
    provenance = "synthetic" if any(recording.synthetic for recording in recordings) else "measured"
    has_coordinates = any(
        t.conditions.latitude_deg is not None and t.distance_m is None for r in recordings for t in r.traces
    )
    text = _manifest(folder.resolve().name, provenance, transducers, '# noise = "noise.dat"', readings)
    distances = {t.distance_m for r in recordings for t in r.traces if t.distance_m and t.conditions.state != "off"}
    if distances and not distances & {30, -30}:
        text = text.replace(
            "reference_distance_m = 30", f"reference_distance_m = {min(distances, key=lambda x: abs(abs(x) - 30)):g}"
        )
    return text, has_coordinates


def _reading(name: str, recording: Recording) -> str:
    first = recording.traces[0]
    place = "" if first.conditions.is_placed else ', distance_m = "?", axis = "?"'
    # The name is only a hint, so the user must confirm it.
    if not first.conditions.is_placed and conditions.named(conditions.STATE_WORDS, name) == "off":
        place += ', state = "?"'
    facts = [recording.format, first.unit.name if first.unit else ""]
    found = {key for trace in recording.traces for key in trace.conditions.stated()} - {"antenna_name"}
    found |= {"time" for trace in recording.traces if np.isfinite(trace.time_s).any()}
    facts += [f"with its own {', '.join(sorted(found))}"] if found else []
    choices = {trace.number: trace.detector for trace in recording.traces}
    if len(choices) > 1:
        facts.append(
            "traces " + ", ".join(f"{n} ({detector or 'detector unknown'})" for n, detector in choices.items())
        )
    return f"{{ file = {name}{place} }},  # {_quoted('; '.join(facts))[1:-1]}"
