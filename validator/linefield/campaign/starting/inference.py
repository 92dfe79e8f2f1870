"""Works out a campaign from the files in its folder."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from linefield.campaign.entries.folders import Spellings
from linefield.campaign.entries.logged import Log
from linefield.campaign.starting import drafts
from linefield.campaign.starting.companions import give_monitors, give_noise
from linefield.campaign.starting.drafts import OPEN, Draft
from linefield.campaign.starting.exports import Export, read_exports
from linefield.campaign.starting.factors import give_transducers
from linefield.errors import InputError
from linefield.findings import Finding, caution, note
from linefield.formats.hints import FileHints

_USUAL_REFERENCE_M = 30
_MOST_POSITIONS_SHOWN = 20


@dataclass(frozen=True)
class Inference:
    exports: list[Export]
    readings: list[Draft]
    logs: list[Export]
    """More than one is a question."""
    left_over: list[Export]
    """The monitors and noise sweeps that fit no reading."""

    @property
    def has_coordinates(self) -> bool:
        return any(draft.has("latitude_deg") and not draft.has("distance_m") for draft in self.readings)

    @property
    def reference_distance_m(self) -> float:
        """The distance nearest to the usual one. Of two that are as near, the greater."""
        distances_m: set[float] = set()
        for draft in self.readings:
            if not draft.is_off:
                distances_m |= _distances_m(draft)
        descending_m = sorted(distances_m - {0}, reverse=True)
        nearest_m = min(descending_m, key=lambda x: abs(abs(x) - _USUAL_REFERENCE_M), default=None)
        return _USUAL_REFERENCE_M if nearest_m in (None, -_USUAL_REFERENCE_M) else nearest_m

    def findings(self) -> Iterator[Finding]:
        """What was inferred."""
        yield from _positions(self.readings)
        if logged := [draft.logged for draft in self.readings if draft.logged]:
            keys = sorted(set[str]().union(*logged) - {"antenna_name"})
            yield note("init.log", file=self.logs[0].file, count=len(logged), keys=keys)
        yield from _transducers(self.readings)
        if monitors := [draft.monitor.file for draft in self.readings if draft.monitor]:
            yield note("init.monitors", files=sorted(set(monitors)), count=len(monitors))
        if noise := sorted({sweep.file for draft in self.readings for sweep in draft.noise}):
            yield note("init.noise", files=noise, count=sum(bool(draft.noise) for draft in self.readings))
        if words := sorted({word for draft in self.readings for word in draft.words}):
            yield note("init.words", words=words)
        yield note("init.reference", distance_m=self.reference_distance_m)

    def questions(self) -> Iterator[Finding]:
        if len(self.logs) > 1:
            yield caution("ask.log", files=[log.file for log in self.logs])
        for log in self.logs:
            if log.problem:
                yield caution("ask.unread_log", problem=log.problem).about(log.file)
        for draft in self.readings:
            if keys := [key for key, value in draft.keys.items() if value == OPEN]:
                yield caution("ask.keys", keys=keys).about(draft.export.file)
            yield from (question.about(draft.export.file) for question in draft.questions)
        yield from (caution("ask.left_over").about(export.file) for export in self.left_over)


def infer(folder: Path, files: list[str]) -> Inference:
    exports = read_exports(folder, files)
    logs = [export for export in exports if export.kind == "log"]
    log = _log(folder / logs[0].file, files) if len(logs) == 1 else None
    named_in_the_log = _companions_in(log, files)
    sweeps = [drafts.draft_of(one, log) for one in exports if one.kind == "sweep" and one.file not in named_in_the_log]

    has_axes = any(draft.has("axis") for draft in sweeps)
    monitors = [draft for draft in sweeps if draft.export.name.is_monitor]
    noise = [draft for draft in sweeps if drafts.is_noise(draft, has_axes)]
    companions = {*monitors, *noise}
    readings = [draft for draft in sweeps if draft not in companions]

    factors = [export for export in exports if export.kind == "factor"]
    corrections = [export for export in exports if export.kind == "correction"]
    give_transducers(readings, factors, corrections)
    if len(factors) < 2 and not any(draft.is_rod for draft in readings):
        drafts.take_sides_from_letters(sweeps)
    give_monitors(readings, monitors)
    give_noise(readings, noise)
    drafts.ask_what_is_open(readings)

    used = set()
    for draft in readings:
        used.update([draft.monitor, draft.monitor_noise, *draft.noise])
    left_over = [draft.export for draft in monitors + noise if draft.export not in used]
    return Inference(exports, readings, logs, left_over)


def _log(path: Path, files: list[str]) -> Log | None:
    """One that cannot be read is still named in the campaign, whose trial then says why."""
    with suppress(InputError):
        return Log(path, FileHints(), files)
    return None


def _companions_in(log: Log | None, files: list[str]) -> set[str]:
    return set(map(Spellings(files).as_it_is, log.companion_files)) if log else set()


def _distances_m(draft: Draft) -> set[float]:
    known = draft.known
    if "distance_m" not in known:
        return draft.export.own.get("distance_m", set())
    if known.get("side") == "left":
        return {-abs(known["distance_m"])}
    return {known["distance_m"]}


def _transducers(readings: list[Draft]) -> Iterator[Finding]:
    counts = Counter[tuple[tuple[str, ...], str]]()
    for draft in readings:
        if draft.transducers:
            files = tuple(table.file for table in draft.transducers)
            counts[files, "rod" if draft.is_rod else "loop"] += 1
    for (files, antenna), count in counts.items():
        yield note("init.transducers", files=files, count=count, antenna=antenna)


def _positions(readings: list[Draft]) -> Iterator[Finding]:
    at_distance = defaultdict(list)
    for draft in readings:
        for distance_m in _distances_m(draft):
            at_distance[distance_m].append(draft)
    yield note("init.readings", count=len(readings), places=len(at_distance))
    for distance_m in sorted(at_distance)[:_MOST_POSITIONS_SHOWN]:
        here = at_distance[distance_m]
        facts = []
        for key in ("position", "axis", "state", "antenna", "band", "repeat", "height_m"):
            values = {draft.known[key] for draft in here if key in draft.known}
            for draft in here:
                values.update(draft.export.own.get(key, ()))
            if values:
                facts.append(note("init.values", key=key, values=sorted(values)))
        yield note("init.position", distance_m=distance_m, facts=[note("init.files", count=len(here)), *facts])
