"""Sorts the evidence of measured levels into the traces of an emission plot: one for each position and detector."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linefield.assessment.limits.evidence import WITH_A_MARGIN, Evidence, Measured, Place, Reason, measured
from linefield.findings import Finding
from linefield.quantities import in_a_row
from linefield.report.figures.plotting import short
from linefield.standards.receiver import detector_rank
from linefield.wording import in_words, say

MOST_NAMED = 5
_SUPERSEDED = (Reason.REMEASURED, Reason.MADE_UP_FOR, Reason.REPLACED)
_COUNTING = tuple(reason for reason in Reason if reason not in (*_SUPERSEDED, Reason.EXCLUDED))


class DrawnPosition(NamedTuple):
    place: Place
    x_m: float
    y_m: float
    z_m: float


@dataclass(frozen=True)
class DrawnTrace:
    position: DrawnPosition
    detector: str | None
    """That of the readings, which need not be the limit's."""
    runs: list[tuple[Evidence, Measured]]


def traces_of(evidence: Sequence[Evidence]) -> list[DrawnTrace]:
    """Those that bear on the verdict. One that better readings have replaced throughout does not."""
    alike = defaultdict(list)
    for run, basis in measured(evidence):
        if run.frequency_hz.size:
            position = DrawnPosition(run.place, *run.points_m[0].tolist())
            alike[position, basis.settings.detector].append((run, basis))
    traces = [DrawnTrace(position, detector, runs) for (position, detector), runs in alike.items()]
    return [trace for trace in traces if any(_shows_a_level(run) for run, _ in trace.runs)]


def _shows_a_level(run: Evidence) -> bool:
    """A reading that nothing can move to the limit's distance has none."""
    return bool((run.has(_COUNTING) & np.isfinite(run.level_db)).any())


def detectors_of(traces: Sequence[DrawnTrace]) -> list[str | None]:
    """The one that reads highest comes first."""
    detectors = dict.fromkeys(trace.detector for trace in traces)
    return sorted(detectors, key=lambda detector: -(detector_rank(detector) or 0))


def worst_positions(traces_by_panel: Sequence[Sequence[DrawnTrace]]) -> list[DrawnPosition]:
    """Those that get a name, by their least margin. The worst of every panel is among them."""
    ranked = [sorted(traces, key=_least_margin_db) for traces in traces_by_panel if traces]
    leading = sorted((traces[0] for traces in ranked), key=_least_margin_db)
    following = sorted((trace for traces in ranked for trace in traces), key=_least_margin_db)
    return list(dict.fromkeys(trace.position for trace in leading + following))[:MOST_NAMED]


def _least_margin_db(trace: DrawnTrace) -> float:
    margins_db = np.concatenate([run.margin_db[run.has(WITH_A_MARGIN)] for run, _ in trace.runs])
    return float(np.fmin.reduce(margins_db, initial=np.inf))


def position_names(positions: Sequence[DrawnPosition], among: Sequence[DrawnPosition]) -> dict[DrawnPosition, str]:
    """The distance of each, and whatever else tells it from the others."""
    has_a_left_side = any(one.x_m < 0 for one in among)
    differ_along = len({one.y_m for one in among}) > 1
    differ_in_height = len({one.z_m for one in among}) > 1
    names = {}
    for position in positions:
        parts = [_distance_name(position.x_m, has_a_left_side)]
        if differ_along:
            parts.append(say("figure_limit.along", along_m=position.y_m))
        if differ_in_height:
            parts.append(say("figure_limit.height", height_m=position.z_m))
        parts += _labels(position.place.name)
        names[position] = in_a_row(parts)
    return names


def detector_name(detector: str | None) -> str:
    return short(in_words(detector, "term"), 20) if detector else say("figure_limit.unknown_detector")


def _distance_name(x_m: float, with_side: bool) -> str:
    if x_m < 0:
        return say("figure_limit.on_the_left", distance_m=-x_m)
    if x_m > 0 and with_side:
        return say("figure_limit.on_the_right", distance_m=x_m)
    return say("figure_limit.distance", distance_m=x_m)


def _labels(name: Finding) -> Iterator[str]:
    """A place's name wraps its position in a label for a rod, and in one for what the user splits by."""
    while "label" in name.values:
        yield short(in_words(name.values["label"], "term"), 24)
        name = name.values["position"]
