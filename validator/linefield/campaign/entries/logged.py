"""Finds the rows of a log that speak of a file, and what they add to its keys."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from linefield.campaign.entries.folders import Spellings
from linefield.campaign.entries.patterns import NamePattern
from linefield.errors import InputError
from linefield.findings import Finding, caution, doubt
from linefield.formats.conditions import DAY_S, clock
from linefield.formats.file_names import FileName, name_parts, numbers_in, position_name, read_name
from linefield.formats.hints import FileHints
from linefield.formats.logs import RISE, LogRow, log_rows, open_log
from linefield.formats.tables.account import LONGEST_QUOTE, close
from linefield.formats.tables.table import NO_CONTEXT, Context

Keys = dict[str, Any]
_OF_A_POSITION = (
    "distance_m", "from_conductor", "side", "along_m", "height_m", "elevation_m", "latitude_deg", "longitude_deg",
)  # fmt: skip
_MAY_DIFFER = ("time", "repeat", "band", "detectors", "bandwidth_hz")
"""Between the visits to one position."""
_NO_DEFAULT = ("side", "along_m", "height_m", "state")
"""Where a log has these for some files, a file that lacks them cannot be given the default."""
DEFAULT_KEYS = {"state": "on", "side": "right", "antenna": "loop"}
"""What a reading is taken to have where nothing says otherwise."""
_ROUNDING_OF_A_NAME = 0.02
_MOST_WORDS_OF_A_POSITION = 6
_SAME_TIME_S = 60


class Logged(NamedTuple):
    keys: Keys
    line: int | None
    """The first that speaks of the file."""


class _File(NamedTuple):
    name: str
    stated: Keys
    known: Keys
    """Those that are stated, and those that its name seems to give."""

    def clashes(self, logged: Keys) -> list[str]:
        keys = [key for key in logged if key in self.known and not _agree(key, logged[key], self.known[key])]
        # A length in a name is only guessed to be the distance.
        other_lengths_m = [logged[key] for key in ("height_m", "along_m") if key in logged]
        if "distance_m" in keys and "distance_m" not in self.stated and self.known["distance_m"] in other_lengths_m:
            keys.remove("distance_m")
        return keys


class Log:
    def __init__(self, path: Path, stated: FileHints, names: list[str], context: Context = NO_CONTEXT) -> None:
        """`names` are those of the files that it may speak of."""
        self.path = path
        self._table = open_log(path, stated, context)
        self.rows = log_rows(self._table)
        self._used: set[int] = set()
        self._findings: list[Finding] = []
        self._of_file: dict[str, list[LogRow]] = defaultdict(list)
        self._at_position: dict[tuple[str, ...], list[LogRow]] = defaultdict(list)
        self._at_distance: dict[int, list[LogRow]] = defaultdict(list)
        spellings = Spellings(names)
        for row in self.rows:
            for name in self._files_of(row, names, spellings):
                self._of_file[name].append(row)
            if row.position:
                self._at_position[position_name(row.position)].append(row)
            if not row.file and "distance_m" in row.keys:
                self._at_distance[round(row.keys["distance_m"])].append(row)
        self._needed = {key for key in _NO_DEFAULT if any(key in row.keys for row in self.rows)}
        if not any(row.keys.get("state") == "on" for row in self.rows):  # It marks only the exceptions.
            self._needed.discard("state")

    def _files_of(self, row: LogRow, names: list[str], spellings: Spellings) -> list[str]:
        if not row.file:
            return []
        if "*" not in row.file:
            found = spellings.files_called(row.file)
            if len(found) > 1:
                raise self._error(row, f"{row.file!r} may be {found[0]} or {found[1]}; give its folder and suffix")
            return found
        try:
            pattern = NamePattern(f"**/{row.file}")
        except ValueError as error:
            raise self._error(row, str(error)) from None
        return list(filter(pattern.fits, names))

    def _error(self, row: LogRow, cause: str) -> InputError:
        return InputError(f"{self.path}: line {row.row + 1}: {cause}")

    @property
    def named_files(self) -> list[str]:
        return list(self._of_file)

    @property
    def companion_files(self) -> list[str]:
        """The monitors, noise sweeps and transducers in its rows, as they are spelt there."""
        monitors = [row.keys["monitor"] for row in self.rows if "monitor" in row.keys]
        others = []
        for row in self.rows:
            others += row.keys.get("noise", ())
            others += row.keys.get("transducers", ())
        return monitors + others

    @property
    def line_elevation_m(self) -> float | None:
        """Of the ground under the line, if the log tells."""
        if self._table.having(RISE):
            return 0.0
        return next((row.keys["elevation_m"] for row in self.rows if _is_under_the_line(row)), None)

    def take_keys(self, name: str, stated: Keys, in_name: FileName) -> Logged:
        """What the log says of a file. Its rows then count as used.

        `stated` are the keys of its entry. Raises InputError where the log contradicts those or the name.
        """
        file = _File(name, stated, known=with_side(in_name.keys) | with_side(stated))
        own_rows = self._of_file.get(name, [])
        position_rows = self._rows_at_position(own_rows, file.known, in_name)
        candidates = own_rows or [row for row in position_rows if not row.file]

        # A row for another axis or state is not the file's, but still tells where its position is.
        rows = [row for row in candidates if not file.clashes(row.keys)]
        place_rows = [row for row in position_rows if not file.clashes(_place_of(row))]
        self._used.update(row.row for row in rows or candidates[:1])
        if contradicting := [row for row in own_rows if file.clashes(row.keys)]:
            raise self._contradiction(contradicting[0], file)
        if position_rows and not (rows or place_rows):
            raise self._contradiction(position_rows[0], file)

        keys = _agreed(map(_place_of, place_rows)) | self._common_keys(rows, name)
        first = next(iter(rows or place_rows), None)
        self._check_complete(name, keys | file.known, first)
        if (keys | file.known).get("state") == "off":
            self._table.off_rows.update(row.row for row in rows)
        return Logged(keys, line=first.row + 1 if first else None)

    def _rows_at_position(self, own: list[LogRow], known: Keys, in_name: FileName) -> list[LogRow]:
        position = next((row.position for row in own if row.position), known.get("position"))
        if position and self._at_position:
            return self._at_position.get(position_name(position), [])
        if own:
            return []
        return self._rows_of_a_position_named(in_name) or self._rows_near_the_distance(known)

    def _rows_of_a_position_named(self, in_name: FileName) -> list[LogRow]:
        """Of the position with the longest name that stands anywhere in the file's name."""
        parts = name_parts(in_name.text.rpartition(".")[0])
        for length in range(_MOST_WORDS_OF_A_POSITION, 0, -1):
            for start in range(len(parts) - length + 1):
                words = parts[start : start + length]
                if words in self._at_position and not words[0].isdigit():
                    return self._at_position[words]
        return []

    def _rows_near_the_distance(self, known: Keys) -> list[LogRow]:
        if "distance_m" not in known:
            return []
        reach_m = known["distance_m"] * _ROUNDING_OF_A_NAME
        metres = range(round(known["distance_m"] - reach_m), round(known["distance_m"] + reach_m) + 1)
        return [row for metre in metres for row in self._at_distance.get(metre, [])]

    def _common_keys(self, rows: list[LogRow], name: str) -> Keys:
        keys = _agreed(row.keys for row in rows)
        disputed = sorted({key for row in rows for key in row.keys} - keys.keys() - set(_MAY_DIFFER))
        if not disputed:
            return keys
        key = disputed[0]
        first, second, *_ = {row.keys[key]: row for row in rows if key in row.keys}.values()
        raise self._error(
            first, f"this line and line {second.row + 1} both fit {name}, and differ in {key}; name the files"
        )

    def _contradiction(self, row: LogRow, file: _File) -> InputError:
        key = file.clashes(row.keys)[0]
        source = "its entry" if key in file.stated else "its name"
        logged = _shown(key, row.keys[key])
        said = _shown(key, file.known[key])
        return self._error(row, f"has {key} = {logged} for {file.name}, but {source} says {said}; correct one of them")

    def _check_complete(self, name: str, keys: Keys, row: LogRow | None) -> None:
        given = set(keys)
        if "latitude_deg" in keys:
            given |= {"side", "along_m"}
        if lacking := sorted(self._needed - given):
            self._findings.append(doubt("log.lacks", keys=lacking, log=self.path.name).about(name))
        elif row is None:
            self._findings.append(caution("log.no_row", log=self.path.name).about(name))

    def findings(self, other_files: Iterable[str]) -> Iterator[Finding]:
        """Once every reading has had its keys. `other_files` are those that are accounted for and are no readings."""
        excused = {row.row for name in other_files for row in self._of_file.get(name, [])}
        excused |= {row.row for row in self.rows if _is_under_the_line(row) or _is_of_a_companion(row)}
        self._table.off_rows.update(excused)
        yield from self._findings
        for row in self.rows:
            if row.row not in self._used and row.row not in excused:
                text = self._table.line(row.row)[:LONGEST_QUOTE]
                yield doubt("log.no_file", line=row.row + 1, text=text).about(self.path.name)
        yield from (finding.about(self.path.name) for finding in close(self._table).findings)


def _is_under_the_line(row: LogRow) -> bool:
    return row.keys.get("distance_m") == 0 and "elevation_m" in row.keys and not row.keys.get("from_conductor")


def _is_of_a_companion(row: LogRow) -> bool:
    """A row that tells where the monitor stood, or when the noise was swept."""
    said = read_name(f"{row.position}.log")
    is_of_the_noise = said.keys.get("state") == "off" and "position" not in said.keys
    return not row.file and (said.is_monitor or is_of_the_noise)


def with_side(keys: Keys) -> Keys:
    """With a negative distance as a positive one on the left."""
    distance_m = keys.get("distance_m")
    if distance_m is not None and distance_m < 0:
        return keys | {"distance_m": -distance_m, "side": "left"}
    return keys


def _place_of(row: LogRow) -> Keys:
    return {key: value for key, value in row.keys.items() if key in _OF_A_POSITION}


def _agreed(all_keys: Iterable[Keys]) -> Keys:
    values = defaultdict(set)
    for keys in all_keys:
        for key, value in keys.items():
            values[key].add(value)
    return {key: found.pop() for key, found in values.items() if len(found) == 1}


def is_about_the_same_distance(measured_m: float, named_m: float) -> bool:
    """A name gives the distance that was aimed at, and a log may give the one that was measured."""
    return abs(measured_m - named_m) <= _ROUNDING_OF_A_NAME * named_m


def _agree(key: str, logged: Any, known: Any) -> bool:
    if key in ("monitor", "noise", "transducers"):  # The entry's own count, and the other files then go unmatched.
        return True
    if key == "distance_m":
        return is_about_the_same_distance(logged, known)
    if key == "time":  # One of the two may lack the date.
        apart_s = abs(logged - known) % DAY_S
        return bool(min(apart_s, DAY_S - apart_s) < _SAME_TIME_S)
    if key == "band":  # A letter cannot be held against a range of frequencies.
        return len(logged) > 1 or len(known) > 1 or name_parts(logged) == name_parts(known)
    if key == "repeat":
        logged_numbers = numbers_in(logged)
        known_numbers = numbers_in(known)
        return not logged_numbers or not known_numbers or logged_numbers == known_numbers
    return bool(logged == known)


def _shown(key: str, value: Any) -> str:
    if key == "time":
        return clock(value)
    return f"{value:g}" if isinstance(value, float) else repr(value)
