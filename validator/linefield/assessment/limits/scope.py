"""What a verdict is a verdict on: the frequencies at which each place has evidence for every requirement."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from linefield.assessment.limits.evidence import (
    EXCEEDS,
    MEETS,
    NOT_SHOWN,
    Evidence,
    Place,
    Reason,
    frequencies_with,
    measured,
    steps_between,
)
from linefield.findings import Finding, note
from linefield.numerics.spans import Spans
from linefield.standards.limits import Limit
from linefield.standards.receiver import SAME_BANDWIDTH
from linefield.units import Floats

_MOST_LISTED = 3
_SLIVER = 1e-3
"""A hole between two scans that is less than this share of its frequency is no hole."""


@dataclass(frozen=True, eq=False)
class Scope:
    place: Place
    bands: Spans
    spots_hz: Floats
    coverage: float
    """The bands' share of the limit's band, on a logarithmic axis."""
    wide_step_hz: float
    """The widest step in the bands, if they are mostly wider than the bandwidth; else 0."""

    @property
    def is_shown(self) -> bool:
        """Whether there is any frequency at which one requirement is exceeded, or all are met."""
        return bool(self.bands.from_hz.size or self.spots_hz.size)

    @property
    def frequencies(self) -> Finding:
        bands = list(zip(*self.bands, strict=True))
        if len(bands) > _MOST_LISTED:
            swept = note("scope.parts", band=(bands[0][0], bands[-1][1]), share=self.coverage)
        else:
            swept = note("scope.bands", bands=[note("scope.band", band=band) for band in bands])
        if self.wide_step_hz:
            swept = note("scope.stepped", swept=swept, step_hz=self.wide_step_hz)
        if not self.spots_hz.size:
            return swept if bands else note("scope.nothing")
        if len(self.spots_hz) > _MOST_LISTED:
            named = [note("scope.band", band=tuple(self.spots_hz[[0, -1]]))]
        else:
            named = [note("scope.band", band=(spot_hz, spot_hz)) for spot_hz in self.spots_hz]
        spots = note("scope.spots", count=len(self.spots_hz), named=named)
        return note("scope.both", swept=swept, spots=spots) if bands else spots


def scopes_of(evidence: Sequence[Evidence], limit: Limit) -> list[Scope]:
    by_place = defaultdict(list)
    for run in evidence:
        by_place[run.place].append(run)
    scopes = [_scope(place, runs, limit) for place, runs in by_place.items() if _is_to_be_judged(runs)]
    return sorted(scopes, key=lambda scope: -scope.coverage)


def _is_to_be_judged(runs: list[Evidence]) -> bool:
    return any((run.reason != Reason.EXCLUDED).any() for run in runs)


def _scope(place: Place, runs: list[Evidence], limit: Limit) -> Scope:
    bands = _covered(runs, limit)
    met_hz = frequencies_with(runs, MEETS)
    open_hz = frequencies_with(runs, NOT_SHOWN)
    exceeding_hz = frequencies_with(runs, EXCEEDS)
    spots_hz = np.union1d(np.setdiff1d(met_hz, open_hz), exceeding_hz)
    whole = _width(limit.bands)
    coverage = round(_width(bands) / whole, 9) if whole else 0.0
    return Scope(place, bands, spots_hz[~bands.contain(spots_hz)], coverage, _wide_step_hz(runs, bands))


def _covered(runs: list[Evidence], limit: Limit) -> Spans:
    """Where every requirement that holds is covered."""
    covered = {}
    for requirement in limit.requirements:
        covered[requirement] = Spans.joined([run.covered for run in runs if run.requirement is requirement])
    all_spans = Spans.joined([*covered.values(), *(requirement.bands for requirement in covered)])
    ends_hz = np.unique(np.concatenate(all_spans))
    pieces = Spans(ends_hz[:-1], ends_hz[1:])
    middle_hz = (pieces.from_hz + pieces.to_hz) / 2
    is_covered = limit.covers(middle_hz)
    for requirement, spans in covered.items():
        is_covered &= spans.contain(middle_hz) | ~requirement.bands.contain(middle_hz)
    return _without_slivers(pieces.part(is_covered).merged(), limit)


def _without_slivers(bands: Spans, limit: Limit) -> Spans:
    holes = Spans(bands.to_hz[:-1], bands.from_hz[1:])
    is_sliver = (holes.to_hz < (1 + _SLIVER) * holes.from_hz) & limit.covers((holes.from_hz + holes.to_hz) / 2)
    return Spans.joined([bands, holes.part(is_sliver)]).merged()


def _wide_step_hz(runs: list[Evidence], bands: Spans) -> float:
    steps_hz = [np.zeros(0)]
    bandwidths_hz = [np.zeros(0)]
    for run, basis in measured(runs):
        steps = steps_between(run.frequency_hz, run.joins_next, run.has(MEETS + EXCEEDS))
        steps = steps.part(bands.contain((steps.from_hz + steps.to_hz) / 2))
        steps_hz.append(steps.to_hz - steps.from_hz)
        bandwidths_hz.append(np.full(len(steps.to_hz), basis.settings.bandwidth_hz or np.inf))
    step_hz = np.concatenate(steps_hz)
    is_wide = step_hz > SAME_BANDWIDTH * np.concatenate(bandwidths_hz)
    is_mostly_wide = 2 * step_hz[is_wide].sum() > step_hz.sum()
    return float(step_hz.max()) if is_mostly_wide else 0.0


def _width(bands: Spans) -> float:
    return float(np.log(bands.to_hz / bands.from_hz).sum())


def in_one_line(scopes: Sequence[Scope]) -> Finding:
    """Places with the same frequencies are named together. Of many, the best and the least covered stand for all."""
    alike: dict[str, list[Scope]] = defaultdict(list)
    for scope in scopes:
        alike[repr(scope.frequencies)].append(scope)
    parts = []
    for group in alike.values():
        places = [scope.place.name for scope in group]
        if len(places) > _MOST_LISTED:
            places = [places[0], note("scope.more", count=len(places) - 1)]
        parts.append(note("scope.at", frequencies=group[0].frequencies, places=places))
    if len(parts) > _MOST_LISTED:
        return note("scope.range", count=len(scopes), best=parts[0], least=parts[-1])
    return note("scope.all", parts=parts)
