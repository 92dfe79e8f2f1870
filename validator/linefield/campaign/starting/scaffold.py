"""Starts a campaign: from the exports that a folder holds, or as a synthetic example. It overwrites nothing."""

import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from linefield.campaign.entries.folders import files_under, has_usual_suffix
from linefield.campaign.entries.unmatched import exports_among
from linefield.campaign.loading import load_campaign
from linefield.campaign.manifest import MAX_READINGS
from linefield.campaign.starting import demo
from linefield.campaign.starting.campaign_text import inferred_text, template
from linefield.campaign.starting.inference import infer
from linefield.errors import InputError, OutputError
from linefield.findings import doubts_among, merged
from linefield.formats.text import PathLike
from linefield.model.scenario import Scenario
from linefield.wording import worded


class Started(list[Path]):
    """The files that `init` wrote, with what it inferred and what it asks."""

    def __init__(self, written: Iterable[Path], notes: Iterable[str], questions: Iterable[str], is_demo: bool) -> None:
        super().__init__(written)
        self.notes = tuple(notes)
        self.questions = tuple(questions)
        self.is_demo = is_demo

    def to_dict(self) -> dict[str, Any]:
        return {"files": [path.as_posix() for path in self], "notes": [*self.notes], "questions": [*self.questions]}


def init(folder: PathLike) -> Started:
    """Writes campaign.toml and site.toml for a folder of exports, or for one spreadsheet.

    Returns the paths, in a list that also has `notes` and `questions`.
    A folder without exports gets a synthetic example.
    """
    folder = Path(folder)
    spreadsheet = None
    if folder.exists() and not folder.is_dir():
        if not has_usual_suffix(folder.name):
            raise InputError(f"{folder}: is a file, not a folder or a spreadsheet")
        spreadsheet = folder.name
        folder = folder.parent
    if (folder / "campaign.toml").exists():
        raise InputError(f"{folder / 'campaign.toml'}: already exists, and is left as it is")
    exports = [spreadsheet] if spreadsheet else exports_among(folder, files_under(folder))
    if len(exports) > MAX_READINGS:
        raise InputError(f"{folder}: {len(exports):,} exports is past the limit of {MAX_READINGS:,}")
    if not exports:
        return _start_the_demo(folder)
    return _start(folder, exports, folder.resolve().name, "site.toml", is_a_whole_folder=spreadsheet is None)


def _start(folder: Path, exports: list[str], title: str, site: str, is_a_whole_folder: bool = True) -> Started:
    inference = infer(folder, exports)
    files = {"campaign.toml": inferred_text(inference, title, site, is_a_whole_folder) + template("options.toml")}
    if not (folder / site).exists():
        files[site] = _site_text(inference.has_coordinates)
    written = write_files(folder, files)
    questions = worded(merged(inference.questions())) or _trial(folder)
    return Started(written, worded(inference.findings()), questions, is_demo=False)


def _site_text(has_coordinates: bool) -> str:
    text = template("site.toml")
    if not has_coordinates:
        return text
    # Coordinates need the line's own, so those keys are no comments any more, and are left open.
    return re.sub(r"# (start_deg|toward_deg) = \[.*?\]", r'\1 = ["?", "?"]', text)


def _trial(folder: Path) -> tuple[str, ...]:
    """What `reduce` would refuse or doubt."""
    try:
        return worded(doubts_among(load_campaign(folder, {}).findings))
    except InputError as error:
        return tuple(error.problems)


def _start_the_demo(folder: Path) -> Started:
    site = Scenario(**tomllib.loads(template("site.toml"))).observing(frequencies_hz=demo.DEMO_HZ)
    files = demo.synthetic_campaign(site)
    files["campaign.toml"] += template("options.toml")
    for name in ("site.toml", "limit.toml"):
        if not (folder / name).exists():
            files[name] = template(name)
    written = write_files(folder, files)
    exports = demo.later_exports(site)
    written += write_files(folder / demo.LATER, exports)
    later = _start(folder / demo.LATER, sorted(exports), "Synthetic example, a year later", "../site.toml")
    return Started([*written, *later], later.notes, later.questions, is_demo=True)


def write_files(folder: Path, files: dict[str, str]) -> list[Path]:
    for name, text in files.items():
        try:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with (folder / name).open("x", encoding="utf-8") as file:
                file.write(text)
        except OSError as error:
            raise OutputError(f"{folder / name}: could not be written: {error.strerror}") from error
    return [folder / name for name in files]
