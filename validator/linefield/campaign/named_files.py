"""Reads the files that a campaign names: each once, never changed, and within a limit of size."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from linefield.campaign.manifest import FileEntry
from linefield.errors import InputError
from linefield.findings import Finding
from linefield.formats.hints import FileHints
from linefield.formats.kinds import FIELD_BOOK, TRANSDUCER
from linefield.formats.quantities import detector_name
from linefield.formats.recording import TABLE, read_recording
from linefield.formats.tables.roles import Kind, words_of
from linefield.formats.tables.table import NO_CONTEXT
from linefield.formats.tables.vocabulary import ALONG, DISTANCE, METRES
from linefield.formats.text import named_path
from linefield.formats.trace import Recording, Trace

MAX_CAMPAIGN_BYTES = 600_000_000
_PLAN_AXIS = rf"[xy](?: in)?(?: (?:{METRES}))?"


class CampaignFiles:
    def __init__(self, origin: Path) -> None:
        self.origin = origin
        self.problems: list[str] = []
        self.findings: list[Finding] = []
        self.recordings: dict[tuple[Path, FileHints, Kind], Recording] = {}
        self.context = NO_CONTEXT

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keeps a problem for later, so that all of them are reported at once."""
        try:
            yield
        except InputError as error:
            self.problems += error.problems

    def path(self, name: str) -> Path:
        return named_path(self.origin.parent, name)

    def refuse_oversize(self, names: set[str]) -> None:
        total = 0
        for name in names:
            try:
                total += self.path(name).stat().st_size
            except OSError:
                continue  # Reported when the file is read.
        if total > MAX_CAMPAIGN_BYTES:
            raise InputError(
                f"{self.origin}: its files hold {total / 1e6:.0f} MB, past the limit of "
                f"{MAX_CAMPAIGN_BYTES / 1e6:.0f} MB"
            )

    def traces(
        self, entry: FileEntry, kind: Kind, defaults: FileHints | None = None, side_by_side: bool = False
    ) -> list[Trace]:
        """The chosen trace of a file, or the several that make up a table of distances."""
        shared = defaults.statements() if defaults else {}
        shared_columns = dict(shared.get("columns", ()))
        own_columns = dict(entry.columns or ())
        columns = shared_columns | own_columns
        stated = FileHints.model_validate(shared | entry.statements() | {"columns": columns or None})
        path = self.path(entry.file)
        key = path, stated, kind
        if key not in self.recordings:
            context = replace(self.context, shared_columns=frozenset(shared_columns.keys() - own_columns))
            self.recordings[key] = read_recording(path, stated, kind, context)
            self.findings += [finding.about(entry.file) for finding in self.recordings[key].findings]
        return choose_traces(self.recordings[key], stated, insist=entry.trace is not None, side_by_side=side_by_side)

    def transducer(self, entry: FileEntry) -> Trace:
        return self.the_only_one(self.traces(entry, TRANSDUCER), entry)

    def the_only_one(self, traces: list[Trace], entry: FileEntry) -> Trace:
        if len(traces) > 1:
            raise InputError(f"{self.path(entry.file)}: holds {len(traces)} sweeps, where a single one is expected")
        return traces[0]

    def plan_like_columns(self) -> Iterator[tuple[Path, str]]:
        """The files whose place has a header as bare as that of a plan, such as 'x (m)', with that header."""
        for recording in self.recordings.values():
            for title, use, stated_name in recording.columns:
                if use in (DISTANCE.name, ALONG.name) and not stated_name and re.fullmatch(_PLAN_AXIS, words_of(title)):
                    yield recording.path, title

    def instruments(self) -> frozenset[str]:
        formats = {recording.format for (_, _, kind), recording in self.recordings.items() if kind is FIELD_BOOK}
        return frozenset(formats - {TABLE})

    def unmatched(self, columns: Iterable[str]) -> list[str]:
        """Those of these names that no table has."""
        matched: set[str | None] = set()
        for recording in self.recordings.values():
            matched.update(use.stated_name for use in recording.columns)
        return [name for name in columns if name not in matched]


def choose_traces(
    recording: Recording, stated: FileHints, insist: bool = True, side_by_side: bool = False
) -> list[Trace]:
    """Unless told to insist, a trace number is only applied to a file that offers a choice.

    `side_by_side` accepts several traces if each has a detector of its own.
    """
    offered = {trace.number: trace for trace in recording.traces}
    traces = list(recording.traces)
    wanted = detector_name(stated.detector)
    if stated.trace is not None and (insist or len(offered) > 1):
        traces = [trace for trace in traces if trace.number == stated.trace]
    if wanted:
        traces = [trace for trace in traces if trace.detector in (wanted, None)]
    detectors = list({trace.number: trace.detector for trace in traces}.values())
    each_has_its_own = None not in detectors and len(set(detectors)) == len(detectors)
    is_open = len(detectors) > 1 and not (side_by_side and each_has_its_own)
    if not traces or is_open:
        listing = ", ".join(f"{number} ({trace.detector or trace.name})" for number, trace in offered.items())
        cause = "holds several traces" if traces else "has no trace that fits the stated 'trace' or 'detector'"
        raise InputError(
            f"{recording.path}: {cause}; choose among {listing} with 'trace' (--trace) or 'detector' (--detector)"
        )
    return traces
