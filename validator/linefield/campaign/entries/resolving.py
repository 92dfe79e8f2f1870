"""Gives each file of a campaign its keys: from its entry, from the fields of a pattern, and from the log."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from linefield.campaign.entries.folders import Spellings, files_under, plain_name, without_ignored
from linefield.campaign.entries.logged import Keys, Log
from linefield.campaign.entries.name_doubts import doubts_about_the_name
from linefield.campaign.entries.patterns import NamePattern, filled_in, keys_of
from linefield.campaign.entries.unmatched import exports_among
from linefield.campaign.manifest import MAX_READINGS, FileEntry, Manifest, Reading
from linefield.campaign.measurements import Measurement
from linefield.campaign.named_files import CampaignFiles
from linefield.errors import InputError
from linefield.findings import Finding, doubt, note
from linefield.formats.file_names import FileName, read_name
from linefield.model.sections import parse_document

_COMPANIONS = ("monitor", "noise", "transducers")


@dataclass(frozen=True)
class Entry:
    """A reading of one file."""

    reading: Reading
    place: str
    """Where the campaign lists it."""
    found: re.Match[str] | None = None
    """By a pattern."""
    logged: frozenset[str] = frozenset()
    """The keys that the log gave."""
    log_line: str = ""
    antenna_name: str | None = None
    is_listed: bool = False
    """By an entry of its own."""
    detectors: frozenset[str] = frozenset()
    """Those that the log names. They check the export, and choose no trace."""

    def statement(self, key: str) -> str:
        """Where a key was given, for a message."""
        return f"{self.log_line}: {key}" if key in self.logged else f"{self.place}.{key}"


class Resolver:
    """Problems and findings are collected in `files`."""

    def __init__(self, manifest: Manifest, files: CampaignFiles) -> None:
        self._manifest = manifest
        self._files = files
        self._patterns = {
            reading.files: self._pattern(reading.files, f"readings[{number}].files")
            for number, reading in enumerate(manifest.readings, start=1)
            if reading.files
        }
        self._in_folder = self._names_in_folder()
        ignored = [self._pattern(text.rstrip("/"), "ignore") for text in manifest.ignore]
        self.names = without_ignored(self._in_folder, ignored)
        self._spellings = Spellings(self.names)
        self.log = self._read_log()

    def _pattern(self, text: str, key: str) -> NamePattern:
        try:
            return NamePattern(text)
        except ValueError as error:
            raise InputError(f"{self._files.origin}: {key} = {text!r}: {error}") from None

    def _names_in_folder(self) -> list[str]:
        """A campaign.toml answers for its whole folder. A file of another name may share its folder with others."""
        manifest = self._manifest
        roots = {pattern.folder for pattern in self._patterns.values()}
        answers_for_files = manifest.finds_its_files or "ignore" in manifest.model_fields_set
        if answers_for_files and (self._files.origin.name == "campaign.toml" or not roots):
            roots.add("")
        names: set[str] = set()
        for root in roots:
            names.update(files_under(self._files.origin.parent, root))
        return sorted(names)

    def _read_log(self) -> Log | None:
        entry = self._manifest.log
        if entry is None:
            return None
        listed = [reading.file for reading in self._manifest.readings if reading.file]
        one_spelling_of_each = {plain_name(name): name for name in [*self._in_folder, *listed]}
        return Log(self._files.path(entry.file), entry, list(one_spelling_of_each.values()), self._files.context)

    def resolved(self) -> list[Entry]:
        entries = self._listed()
        if not self._manifest.finds_its_files:
            return entries
        companions = self._companions(entries)
        entries = [entry for entry in entries if not _is_a_companion(entry, companions)]
        entries += self._only_in_the_log({plain_name(entry.reading.file) for entry in entries} | companions)
        if len(entries) > MAX_READINGS:
            raise InputError(f"{self._files.origin}: {len(entries):,} readings is past the limit of {MAX_READINGS:,}")

        complete = []
        for entry in entries:
            with self._files.collecting():
                complete.append(self._completed(entry))
        if self.log:
            readings = {entry.reading.file for entry in entries}
            self._files.findings += self.log.findings(set(self.log.named_files) - readings)
        return complete

    def _listed(self) -> list[Entry]:
        """A file that has an entry of its own is left to that."""
        origin = self._files.origin
        taken = {plain_name(reading.file) for reading in self._manifest.readings if reading.file}
        free = [name for name in self.names if plain_name(name) not in taken]
        entries = []
        matched: dict[tuple[object, ...], Entry] = {}
        for number, reading in enumerate(self._manifest.readings, start=1):
            place = f"{origin}: readings[{number}]"
            if reading.file:
                entries.append(Entry(reading, place, is_listed=True))
                continue
            pattern = self._patterns[reading.files]
            if not reading.optional and not any(map(pattern.fits, self.names)):
                self._files.problems.append(f"{place}.files = {reading.files!r}: no file has such a name")
            for name in filter(pattern.fits, free):
                if pattern.takes_any_suffix and not exports_among(origin.parent, [name]):
                    continue
                with self._files.collecting():
                    entry = self._matched(reading, name, place)
                    if _is_new(entry, matched):
                        entries.append(entry)
        return entries

    def _matched(self, reading: Reading, name: str, place: str) -> Entry:
        try:
            found = self._patterns[reading.files].match(name)
            assert found is not None
            fields = keys_of(found)
        except ValueError as error:
            raise InputError(f"{place}.files: in {name}, {error}") from None
        keys = reading.model_dump(exclude_unset=True, exclude={"files", "optional"})
        if twice := sorted(fields.keys() & keys.keys()):
            raise InputError(f"{place}: {twice[0]} is both a key and a field of its pattern; keep one")
        for key in keys.keys() & _COMPANIONS:
            keys[key] = self._with_names_filled_in(keys[key], found)
        of_this_file = parse_document(Reading, keys | fields | {"file": name}, f"{place} ({name})")
        return Entry(of_this_file, place, found)

    def _with_names_filled_in(self, given: Any, found: re.Match[str]) -> Any:
        if isinstance(given, tuple | list):
            return [self._with_names_filled_in(one, found) for one in given]
        if not isinstance(given, dict):
            return given
        keys = {key: self._with_names_filled_in(value, found) for key, value in given.items()}
        if "{" in keys.get("file", ""):
            keys["file"] = self._spellings.as_it_is(filled_in(keys["file"], found))
        return keys

    def _companions(self, entries: list[Entry]) -> set[str]:
        """The files that serve the readings, and that a wide pattern may match too."""
        manifest = self._manifest
        named: list[FileEntry | None] = [manifest.log, *manifest.noise, *manifest.transducers]
        for entry in entries:
            reading = entry.reading
            named += reading.noise or ()
            named += reading.transducers or ()
            if reading.monitor:
                named += [reading.monitor, reading.monitor.noise, *reading.monitor.transducers]
        names = [self._files.origin.name, *(one.file for one in named if one)]
        if manifest.scenario:
            names.append(manifest.scenario)
        if manifest.limit and manifest.limit.file:
            names.append(manifest.limit.file)
        if self.log:
            names += map(self._spellings.as_it_is, self.log.companion_files)
        return set(map(plain_name, names))

    def _only_in_the_log(self, taken: set[str]) -> Iterator[Entry]:
        """A file that the log names needs no entry, unless it is named like a monitor or a noise sweep."""
        if self.log is None:
            return
        kept = set(self.names)
        for name in self.log.named_files:
            if name in kept and plain_name(name) not in taken and not is_named_as_a_companion(read_name(name)):
                yield Entry(Reading(file=name), str(self.log.path))

    def _completed(self, entry: Entry) -> Entry:
        name = entry.reading.file
        in_name = _rest_of_the_name(entry)
        if self.log:
            entry = self._with_the_log(entry, self.log, in_name)
        if entry.found or self.log:
            doubts = doubts_about_the_name(entry.reading, in_name, entry.found, entry.is_listed, self._manifest)
            self._files.findings += [found.about(name) for found in doubts]
        return entry

    def _with_the_log(self, entry: Entry, log: Log, in_name: FileName) -> Entry:
        name = entry.reading.file
        stated = entry.reading.model_dump(exclude_unset=True)
        keys, line = log.take_keys(name, stated, in_name)
        antenna_name = keys.pop("antenna_name", None)
        detectors = keys.pop("detectors", frozenset())
        if "distance_m" in keys and "distance_m" in stated and abs(stated["distance_m"]) != keys["distance_m"]:
            self._files.findings.append(note("log.rounded", distance_m=keys["distance_m"]).about(name))
        added = self._with_files_found({key: value for key, value in keys.items() if key not in stated})
        log_line = f"{log.path}: line {line}"
        reading = parse_document(Reading, stated | added, log_line) if added else entry.reading
        return replace(
            entry,
            reading=reading,
            logged=frozenset(added),
            log_line=log_line,
            antenna_name=antenna_name,
            detectors=detectors,
        )

    def _with_files_found(self, keys: Keys) -> Keys:
        """With the files that the log names spelt as the folder has them."""
        as_it_is = self._spellings.as_it_is
        found = dict(keys)
        for key in keys.keys() & {"noise", "transducers"}:
            found[key] = list(map(as_it_is, keys[key]))
        if "monitor" in keys:
            found["monitor"] = as_it_is(keys["monitor"])
        return found


def is_named_as_a_companion(name: FileName) -> bool:
    is_named_as_noise = name.keys.get("state") == "off" and not name.is_placed and "axis" not in name.keys
    return name.is_monitor or is_named_as_noise


def _is_a_companion(entry: Entry, companions: set[str]) -> bool:
    """A file whose name gives it a place stays a reading, unless that name says monitor."""
    reading = entry.reading
    if entry.is_listed or plain_name(reading.file) not in companions:
        return False
    name = read_name(reading.file)
    is_placed = name.is_placed or (entry.found is not None and "distance_m" in entry.found.groupdict())
    is_named_as_noise = name.keys.get("state") == "off" and reading.state != "off"
    return name.is_monitor or is_named_as_noise or not is_placed


def _is_new(entry: Entry, matched: dict[tuple[object, ...], Entry]) -> bool:
    """Two patterns may take other traces from one file. Of the same trace, they must say the same."""
    reading = entry.reading
    first = matched.setdefault(reading.chosen_trace, entry)
    if first.reading != reading:
        other = first.place.rpartition(" ")[2]
        raise InputError(f"{entry.place}.files: {reading.file} also fits {other}, which gives it other keys")
    return first is entry


def _rest_of_the_name(entry: Entry) -> FileName:
    """What a file's name says outside the fields of its pattern."""
    name = read_name(entry.reading.file)
    spans = [entry.found.span(key) for key in entry.found.groupdict()] if entry.found else []
    return replace(name, tokens=tuple(token for token in name.tokens if token.span not in spans))


def antennas_with_one_factor(loaded: Iterable[tuple[Entry, Measurement]]) -> Iterator[Finding]:
    """A factor that is stated for the whole campaign cannot be that of two antennas."""
    names = defaultdict(set)
    for entry, measurement in loaded:
        if entry.antenna_name and entry.reading.transducers is None:
            for transducer in measurement.chain:
                if transducer.is_antenna:
                    names[transducer.origin].add(entry.antenna_name)
    for table, found in names.items():
        if len(found) > 1:
            yield doubt("log.one_factor", antennas=sorted(found), table=table)
