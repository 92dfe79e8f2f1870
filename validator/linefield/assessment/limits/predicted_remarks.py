"""What stands beside the verdict on predicted levels."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import numpy as np

from linefield.assessment.limits.contour import stretch_m
from linefield.assessment.limits.emissions import holes, is_discrete, judged_bands
from linefield.assessment.limits.evidence import Evidence, Predicted, Reason, predicted
from linefield.assessment.limits.predicted_corona import filter_db
from linefield.findings import Doubt, Finding, alert, caution, doubt, note
from linefield.model.corona_laws import is_published
from linefield.model.cross_sections import beyond_the_ends_m
from linefield.model.scenario import Scenario
from linefield.numerics.spans import Spans
from linefield.solver.cautions import image_range
from linefield.solver.engine_choice import traits_of
from linefield.solver.search.site import TARGET_DB
from linefield.standards.limits import Limit
from linefield.standards.receiver import SAME_BANDWIDTH, Settings, compare_bandwidths, compare_detectors
from linefield.units import Floats
from linefield.wording import own_name


class Pairing(NamedTuple):
    """What a requirement asks for, and what a spectrum has, within a band."""

    asked: Settings
    own: Settings
    band_hz: list[float]


def lacking_db(run: Evidence, basis: Predicted) -> Floats:
    """How far each level is above the limit, with its ranges and its uncertainty."""
    return basis.above_db + basis.expanded_db - run.margin_db


def needed_filter_db(run: Evidence, basis: Predicted) -> Floats:
    """To reach the limit. It is negative where none is needed, and infinite where none suffices."""
    return filter_db(-run.margin_db, basis.floor_db - run.limit_db)


def guarded_filter_db(run: Evidence, basis: Predicted) -> Floats:
    """The same, with the ranges and the uncertainty."""
    return filter_db(lacking_db(run, basis), basis.guarded_floor_db - run.limit_db)


def statements_of(
    scenario: Scenario, limit: Limit, evidence: Sequence[Evidence], pairings: Sequence[Pairing]
) -> Iterator[Finding]:
    """What page one must say."""
    if scenario.placed_sources:
        yield from _on_the_filter(evidence)
        yield from _on_corona_beside_others(evidence)
    else:
        yield from _on_corona_alone(evidence)
    yield _on_the_antenna(scenario, limit, evidence)
    bands_hz: dict[tuple[Settings, Settings], list[float]] = defaultdict(list)
    for asked, own, band_hz in pairings:
        bands_hz[asked, own] += band_hz
    for (asked, own), ends_hz in bands_hz.items():
        parts = [_on_the_bandwidth(asked, own), _on_the_detector(asked, own)]
        if len(bands_hz) == 1:
            yield note("predicted.settings", parts=parts)
        else:
            yield note("predicted.settings_within", parts=parts, band=(min(ends_hz), max(ends_hz)))


class _Rows:
    """All the evidence, one frequency after another."""

    def __init__(self, evidence: Sequence[Evidence]) -> None:
        self._runs = predicted(evidence)
        self.frequency_hz = np.concatenate([run.frequency_hz for run in evidence])
        self.limit_db = np.concatenate([run.limit_db for run in evidence])
        self.needed_db = np.concatenate([needed_filter_db(run, basis) for run, basis in self._runs])
        self.guarded_db = np.concatenate([guarded_filter_db(run, basis) for run, basis in self._runs])
        self.over_db = -np.concatenate([run.margin_db for run in evidence])

    def of_basis(self, name: str) -> Floats:
        return np.concatenate([getattr(basis, name) for _, basis in self._runs])

    def worst(self, over_db: Floats) -> tuple[float, float]:
        """The largest value and its frequency. The value is NaN if none is known."""
        row = np.where(np.isnan(over_db), -np.inf, over_db).argmax()
        return float(over_db[row]), float(self.frequency_hz[row])


def _on_the_filter(evidence: Sequence[Evidence]) -> Iterator[Finding]:
    rows = _Rows(evidence)
    needed_db, needed_hz = rows.worst(rows.needed_db)
    guarded_db, guarded_hz = rows.worst(rows.guarded_db)
    bare_db, bare_hz = rows.worst(rows.of_basis("unfiltered_db") - rows.limit_db)
    has_filter = np.isfinite(bare_db)
    lacking = {"needed_db": needed_db, "needed_hz": needed_hz, "guarded_db": guarded_db, "guarded_hz": guarded_hz}
    if guarded_db == np.inf:
        if 0 < needed_db < np.inf:
            yield caution("corona_verdict.filter", needed_db=needed_db, needed_hz=needed_hz)
    elif needed_db > 0:
        yield caution("predicted.filter_too_weak", **lacking) if has_filter else caution("predicted.filter", **lacking)
    elif guarded_db > 0 and has_filter:
        yield caution("predicted.filter_in_doubt", **lacking)
    elif guarded_db > 0:
        yield caution("predicted.filter_for_the_uncertainty", **lacking)
    elif has_filter and all(run.has([Reason.WITHIN]).all() for run in evidence):
        yield note("predicted.filter_enough", spare_db=-guarded_db, frequency_hz=guarded_hz)
    elif has_filter:
        yield caution("predicted.filter_open")
    if has_filter:
        yield note("predicted.without_filter", margin_db=-bare_db, frequency_hz=bare_hz)


def _on_corona_beside_others(evidence: Sequence[Evidence]) -> Iterator[Finding]:
    rows = _Rows(evidence)
    over_db, over_hz = rows.worst(rows.of_basis("floor_db") - rows.limit_db)
    guarded_db, guarded_hz = rows.worst(rows.of_basis("guarded_floor_db") - rows.limit_db)
    if over_db >= 0:
        yield caution("corona_verdict.alone", over_db=over_db, frequency_hz=over_hz)
    elif guarded_db >= 0:
        yield caution("corona_verdict.alone_in_doubt", over_db=guarded_db, frequency_hz=guarded_hz)


def _on_corona_alone(evidence: Sequence[Evidence]) -> Iterator[Finding]:
    rows = _Rows(evidence)
    needed_db, needed_hz = rows.worst(rows.over_db)
    guarded_db, guarded_hz = rows.worst(rows.guarded_db)
    lacking = {"needed_db": needed_db, "needed_hz": needed_hz, "guarded_db": guarded_db, "guarded_hz": guarded_hz}
    if needed_db > 0:
        yield caution("corona_verdict.must_fall", **lacking)
    elif guarded_db > 0:
        yield caution("corona_verdict.must_fall_for_the_uncertainty", **lacking)


def _on_the_antenna(scenario: Scenario, limit: Limit, evidence: Sequence[Evidence]) -> Finding:
    if limit.terms.antenna == "rod":
        return note("predicted.rod")
    if not limit.electric:
        return note("predicted.loop")
    if limit.terms.antenna or not traits_of(scenario.line).gives_electric_field:
        return note("predicted.from_magnetic")
    rows = _Rows(evidence)
    loop_over_db, _ = rows.worst(rows.of_basis("loop_db") - rows.limit_db)
    rod_over_db, _ = rows.worst(rows.of_basis("rod_db") - rows.limit_db)
    return caution("predicted.both_antennas", loop_db=-loop_over_db, rod_db=-rod_over_db)


def _on_the_bandwidth(asked: Settings, own: Settings) -> Finding:
    values = {"own": own.bandwidth_hz, "asked": asked.bandwidth_hz}
    if not asked.bandwidth_hz:
        return note("bandwidth.not_asked", **values) if own.bandwidth_hz else note("bandwidth.neither")
    by_comparison = {
        -1: note("bandwidth.lower", **values),
        0: note("bandwidth.same", **values),
        1: note("bandwidth.higher", **values),
        None: note("bandwidth.assumed", **values),
    }
    return by_comparison[compare_bandwidths(own.bandwidth_hz, asked.bandwidth_hz)]


def _on_the_detector(asked: Settings, own: Settings) -> Finding:
    values = {"own": own.detector, "asked": asked.detector}
    if not asked.detector:
        return note("detector.not_asked", **values) if own.detector else note("detector.neither")
    by_comparison = {
        -1: note("detector.lower", **values),
        0: note("detector.same", **values),
        1: note("detector.higher", **values),
        None: note("detector.assumed", **values),
    }
    return by_comparison[compare_detectors(own.detector, asked.detector)]


def doubts_of(scenario: Scenario, limit: Limit, evidence: Sequence[Evidence]) -> Iterator[Doubt]:
    if limit.electric and limit.terms.antenna is None and not traits_of(scenario.line).gives_electric_field:
        yield doubt("predicted.no_rod")
    from_m, to_m = stretch_m(scenario)
    nearest_m = np.clip(scenario.line.ends_m[0], from_m, to_m)
    if beyond_the_ends_m(scenario.line, np.array([nearest_m])).any():
        yield doubt("predicted.beside_no_line")
    judged = judged_bands(scenario, limit, limit.bands)
    yield from _short_spectra(scenario, judged, evidence)
    yield from _close_lines(scenario, judged, limit)


def _short_spectra(scenario: Scenario, judged: Spans, evidence: Sequence[Evidence]) -> Iterator[Doubt]:
    frequency_hz = np.concatenate([*judged, *(run.frequency_hz for run in evidence)])
    rows_hz = np.concatenate([np.zeros(0), *(spectrum.frequencies_hz for spectrum in scenario.all_spectra)])
    frequency_hz = np.union1d(frequency_hz, rows_hz[judged.contain(rows_hz)])
    for spectrum in scenario.all_spectra:
        unknown_hz = frequency_hz[~spectrum.covers(frequency_hz)]
        if unknown_hz.size and not spectrum.discrete:
            band = spectrum.frequencies_hz[0], spectrum.frequencies_hz[-1]
            file = Path(spectrum.file).name if spectrum.file else own_name("name.unnamed_table")
            yield doubt("predicted.short_spectrum", file=file, band=band)


def _close_lines(scenario: Scenario, judged: Spans, limit: Limit) -> Iterator[Doubt]:
    for requirement in limit.requirements:
        if asked_hz := requirement.asked.bandwidth_hz:
            close_hz = _lines_read_together_hz(scenario, asked_hz)
            close_hz = close_hz[requirement.bands.contain(close_hz) & judged.contain(close_hz)]
            if close_hz.size:
                yield doubt("predicted.close_lines", bandwidth_hz=asked_hz, frequency_hz=close_hz.min())


def _lines_read_together_hz(scenario: Scenario, bandwidth_hz: float) -> Floats:
    """Discrete lines that a receiver adds to a neighbour, while the prediction does not."""
    reach_hz = bandwidth_hz / SAME_BANDWIDTH
    # The conductors of one source have the same lines.
    spectra = [source.all_spectra[0] for source in scenario.sources if is_discrete(source)]
    found_hz = [np.zeros(0)]
    for spectrum in spectra:
        lines_hz = np.array(spectrum.frequencies_hz)
        holds_the_sum = SAME_BANDWIDTH * spectrum.bandwidth_at(lines_hz[1:]) >= bandwidth_hz
        found_hz.append(lines_hz[1:][(np.diff(lines_hz) < reach_hz) & ~holds_the_sum])
    for spectrum, other in permutations(spectra, 2):
        lines_hz = np.array(spectrum.frequencies_hz)
        others_hz = np.array(other.frequencies_hz)
        is_near = Spans(others_hz - reach_hz, others_hz + reach_hz).contain(lines_hz)
        found_hz.append(lines_hz[is_near & ~other.has_level(lines_hz)])
    return np.concatenate(found_hz)


def remarks_of(scenario: Scenario, limit: Limit, evidence: Sequence[Evidence]) -> Iterator[Finding]:
    rows = _Rows(evidence)
    frequency_hz = np.unique(rows.frequency_hz)
    yield from _on_the_stretch(scenario)
    yield from _on_the_spectra(scenario, frequency_hz)
    open_hz = rows.frequency_hz[~rows.of_basis("is_finished").astype(bool)]
    if open_hz.size:
        yield alert("predicted.unfinished", band=(open_hz.min(), open_hz.max()), minutes=scenario.solver.search_minutes)

    top_db, top_hz = rows.worst(rows.over_db + rows.of_basis("above_db"))
    if not scenario.axes_of_ranges:
        yield caution("predicted.no_ranges")
    elif np.isfinite(top_db):
        yield caution("predicted.within_ranges", margin_db=-top_db, frequency_hz=top_hz)
    if scenario.even_sources and not scenario.axes_of_ranges and (rows.of_basis("above_db") > 0).any():
        yield caution("corona_verdict.as_built", margin_db=-top_db, frequency_hz=top_hz)
    error_db, error_hz = rows.worst(rows.of_basis("numerical_db"))
    if error_db > TARGET_DB:
        yield caution("predicted.numerical", error_db=error_db, frequency_hz=error_hz)

    places_m = np.concatenate([run.points_m for run in evidence])
    is_known = np.isfinite(rows.over_db)
    if is_known.any():
        yield from image_range(scenario, np.unique(rows.frequency_hz[is_known]), places_m[is_known], places_m[is_known])


def _on_the_stretch(scenario: Scenario) -> Iterator[Finding]:
    line = scenario.line
    start_m, end_m = line.ends_m
    from_m, to_m = stretch_m(scenario)
    values = {"from_m": from_m, "to_m": to_m, "start_m": start_m, "end_m": end_m}
    if from_m > start_m or to_m < end_m:
        yield caution("predicted.part_of_the_line", **values)
    else:
        yield note("predicted.stretch", **values)
    if line.has_no_far_end and scenario.placed_sources:
        yield caution("predicted.continues", **values)
    if beyond_the_ends_m(line, np.array([from_m, to_m])).any():
        yield caution("predicted.beyond_the_ends", **values)


def _on_the_spectra(scenario: Scenario, judged_hz: Floats) -> Iterator[Finding]:
    spectra = scenario.all_spectra
    if not all(source.all_spectra for source in scenario.sources):
        yield caution("predicted.no_spectrum")
    if any(spectrum.discrete for spectrum in spectra):
        yield caution("predicted.discrete")
    given = [spectrum for spectrum in spectra if not is_published(spectrum)]
    rows_hz = np.concatenate([np.zeros(0), *(spectrum.frequencies_hz for spectrum in given)])
    left_hz = np.setdiff1d(rows_hz, judged_hz)
    if left_hz.size:
        yield caution("predicted.left_out", count=len(left_hz), band=(rows_hz.min(), rows_hz.max()))
    for spectrum in spectra:
        found = holes(spectrum)
        found = found.part((found.from_hz < judged_hz[-1]) & (found.to_hz > judged_hz[0]))
        if found.from_hz.size:
            yield caution("predicted.holes", count=len(found.from_hz), band=(found.from_hz[0], found.to_hz[0]))
