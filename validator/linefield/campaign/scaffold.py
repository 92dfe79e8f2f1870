"""Starts a campaign: a synthetic example, or a list of the exports that a folder already holds."""

import json
import re
import tomllib
from pathlib import Path

import numpy as np

from linefield.bundled import bundled
from linefield.campaign import synthetic
from linefield.errors import InputError, OutputError
from linefield.formats.recording import read_recording
from linefield.formats.text import PathLike
from linefield.formats.trace import FileHints
from linefield.model.scenario import Scenario

_EXAMPLE_HZ = np.geomspace(150e3, 5e6, 120).round(-2)
_EXPORT_SUFFIXES = {".dat", ".csv", ".tsv", ".txt", ".xlsx", ".asc"}
_MAX_LISTED = 1000


def init(folder: PathLike) -> list[Path]:
    """Writes campaign.toml and site.toml, with synthetic sweeps if the folder has no exports. Overwrites nothing."""
    folder = Path(folder)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file, not a folder")
    if (folder / "campaign.toml").exists():
        raise InputError(f"{folder / 'campaign.toml'}: already exists, and is left as it is")
    exports = _exports(folder)
    site = _template("site.toml")
    if exports:
        files = {"campaign.toml": _listing(folder, exports)}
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


def _listing(folder: Path, exports: list[Path]) -> str:
    """Places are left to the user: a number in a file's name need not be a distance."""
    transducers, readings, is_synthetic = [], [], False
    for path in exports:
        name = path.relative_to(folder).as_posix()
        try:
            recording = read_recording(path, FileHints())
        except InputError as error:
            cause = " ".join(error.problems[0].removeprefix(f"{path}: ").split())
            readings.append(f"# {{ file = {_quoted(name)} }},  # not read: {_quoted(cause)[1:-1]}")
            continue
        first = recording.traces[0]
        is_synthetic |= recording.synthetic
        if first.unit and first.unit.kind in ("factor", "ratio"):
            transducers.append(name)
            continue
        place = "" if first.distance_m is not None else ', distance_m = "?", axis = "?"'
        choices = {trace.number: trace.detector for trace in recording.traces}
        listing = ", ".join(f"{number} ({detector or 'detector unknown'})" for number, detector in choices.items())
        hint = f"; choose among traces {_quoted(listing)[1:-1]}" if len(choices) > 1 else ""
        readings.append(
            f"{{ file = {_quoted(name)}{place} }},  # {recording.format}, {first.unit and first.unit.name}{hint}"
        )
    provenance = "synthetic" if is_synthetic else "measured"
    return _manifest(folder.resolve().name, provenance, transducers, '# noise = "noise.dat"', readings)
