"""What a scenario's sources emit within a limit's band: bands to search, and single frequencies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np

from linefield.assessment.site import OVER_MICRO_DB, range_hz
from linefield.campaign.sweeps import gaps_in
from linefield.errors import InputError
from linefield.model.corona_problems import beyond_the_spectrum
from linefield.model.scenario import Scenario
from linefield.model.sources import Converter, Corona
from linefield.model.spectrum import LEAST_ROWS_OF_A_SCAN, Spectrum
from linefield.numerics.spans import Spans
from linefield.solver.search.curves import Curve
from linefield.solver.search.frequencies import first_steps, slow_steps
from linefield.solver.search.ranges import Question
from linefield.solver.search.reader import LevelReader
from linefield.standards.limits import Limit
from linefield.units import Flags, Floats

FILTER_BAND_EDGES_HZ = (30e3, 150e3, 500e3, 1.5e6, 5e6, 10e6)
"""The filter is given by these bands. A curve has a row at each edge, where a band may need most."""
_MOST_LINES_PER_STEP = 2
"""More lines than this are read off a continuous search, which is quicker."""
_JUST_BESIDE = 1e-6
"""A share of a frequency."""


@dataclass(frozen=True, eq=False)
class Emission:
    scenario: Scenario
    """With the sources that emit here."""
    frequency_hz: Floats
    """Each of them has a row in the results."""
    is_continuous: bool
    covered: Spans
    """The bands that it speaks for. Those of discrete lines include the silence between them."""

    @property
    def spectrum(self) -> Spectrum | None:
        """The one that multiplies all its sources, if there is such a one."""
        if any(source.measured or source.voltages_kv for source in self.scenario.even_sources):
            return None  # Their spectra give only a shape.
        first, *others = self.scenario.sources
        return first.spectrum if all(source.spectrum == first.spectrum for source in others) else None

    def source_db(self, frequency_hz: Floats) -> Floats:
        """That spectrum, over 1 µV or 1 µA; NaN without one."""
        if self.spectrum is None:
            return np.full(len(frequency_hz), np.nan)
        return np.asarray(20 * np.log10(self.spectrum.at(frequency_hz)) + OVER_MICRO_DB)

    def question(self, reader: LevelReader, given_hz: Floats) -> Question:
        """A spectrum of all sources is left out of the search, which then sees only the line's smooth response."""
        frequency_hz = self.frequency_hz
        band_hz = frequency_hz[0], frequency_hz[-1]
        steps_hz = first_steps(self.scenario.line, *band_hz) if self.scenario.placed_sources else slow_steps(*band_hz)
        if self.spectrum is None:
            site = self.scenario
            rows_hz = frequency_hz
        else:
            site = self.scenario.replace(sources=list(map(_without_spectrum, self.scenario.sources)))
            rows_hz = np.union1d(np.intersect1d(given_hz, frequency_hz), self._strongest_in_each(steps_hz))
        has_many_lines = self.spectrum is not None and len(frequency_hz) > _MOST_LINES_PER_STEP * len(steps_hz)
        if self.is_continuous or has_many_lines:
            return Question(site, reader, np.union1d(steps_hz, rows_hz), is_continuous=True)
        return Question(site, reader, frequency_hz)

    def levels(self, found: Curve) -> Curve:
        """From the answer to its question."""
        frequency_hz = np.union1d(self.frequency_hz, found.frequency_hz) if self.is_continuous else self.frequency_hz
        curve = found.at(frequency_hz)
        if self.spectrum is None:
            return curve
        return curve.raised(self.source_db(curve.frequency_hz) - OVER_MICRO_DB)

    def _strongest_in_each(self, steps_hz: Floats) -> Floats:
        """These are computed, and the spectrum's other rows are interpolated."""
        strongest_first_hz = self.frequency_hz[np.argsort(-self.source_db(self.frequency_hz), kind="stable")]
        step = np.searchsorted(steps_hz, strongest_first_hz)
        _, first_in_each = np.unique(step, return_index=True)
        return strongest_first_hz[first_in_each]


def _without_spectrum(source: Converter | Corona) -> Converter | Corona:
    has_own_drive = bool(source.voltages_v or source.currents_a) if isinstance(source, Converter) else source.is_even
    if has_own_drive:
        return source.replace(spectrum=None)
    return source.replace(spectrum=None, current_a=source.current_a)


def is_discrete(source: Converter | Corona) -> bool:
    return bool(source.all_spectra) and all(spectrum.discrete for spectrum in source.all_spectra)


def _known_hz(source: Converter | Corona) -> tuple[float, float]:
    """The band in which all the spectra of a source are known."""
    low_hz = max((spectrum.frequencies_hz[0] for spectrum in source.all_spectra), default=0.0)
    high_hz = min((spectrum.frequencies_hz[-1] for spectrum in source.all_spectra), default=np.inf)
    return low_hz, high_hz


def judged_band_hz(scenario: Scenario, limit: Limit) -> tuple[float, float]:
    """That of the observers' frequencies, or else of all the spectra together, as far as the model reaches."""
    given_hz = np.array(scenario.observers.frequencies_hz)
    spectra = scenario.all_spectra
    if not given_hz.size and not spectra:
        raise InputError(f"{scenario.origin}: give observers.frequencies_hz, or a source with a spectrum")
    for source in scenario.even_sources:
        for problem in beyond_the_spectrum(source, given_hz[limit.covers(given_hz)]):
            raise InputError(f"{scenario.origin}: {problem}")
    for spectrum in spectra:
        if not spectrum.discrete:
            spectrum.at(given_hz[limit.covers(given_hz)])  # It raises the error for a frequency beyond its ends.
    wanted_hz = given_hz if given_hz.size else _rows_hz(scenario.sources)
    low_hz, high_hz = range_hz(scenario.model_copy(update={"sources": ()}))
    return max(low_hz, float(wanted_hz.min())), min(high_hz, float(wanted_hz.max()))


def judged_bands(scenario: Scenario, limit: Limit, bands: Spans) -> Spans:
    """What is judged of these bands of the limit."""
    low_hz, high_hz = judged_band_hz(scenario, limit)
    bands = Spans(np.maximum(bands.from_hz, low_hz), np.minimum(bands.to_hz, high_hz))
    return bands.part(bands.from_hz <= bands.to_hz)


def emissions(scenario: Scenario, limit: Limit, bands: Spans) -> list[Emission]:
    """Within these bands of the limit."""
    bands = judged_bands(scenario, limit, bands)
    return [*_continuous(scenario, limit, bands), *_of_lines(scenario, bands)]


def holes(spectrum: Spectrum) -> Spans:
    """Where a table of many rows leaves a stretch out. One of a few rows is an outline, and has none."""
    rows_hz = np.array(spectrum.frequencies_hz)
    steps = Spans(rows_hz[:-1], rows_hz[1:])
    if spectrum.discrete or len(rows_hz) < LEAST_ROWS_OF_A_SCAN:
        return Spans.joined([])
    return steps.part(gaps_in(rows_hz))


def _rows_hz(sources: Sequence[Converter | Corona]) -> Floats:
    spectra = [spectrum for source in sources for spectrum in source.all_spectra]
    return np.unique(np.concatenate([np.zeros(0), *(spectrum.frequencies_hz for spectrum in spectra)]))


def _are_known(sources: Sequence[Converter | Corona], frequency_hz: Floats) -> Flags:
    """Whether each source has a level, as [frequency, source]."""
    are_known = np.ones((len(frequency_hz), len(sources)), dtype=bool)
    for column, source in enumerate(sources):
        for spectrum in source.all_spectra:
            are_known[:, column] &= spectrum.has_level(frequency_hz)
    return are_known


def _beside_the_edges_hz(limit: Limit, sources: Sequence[Converter | Corona]) -> Floats:
    """Where two requirements meet, the row on the edge may count for one alone. The other needs a row next to it.

    A spectrum that changes its bandwidth has such rows of its own, and must not be interpolated across the change.
    """
    if any(len(set(spectrum.bandwidths_hz)) > 1 for source in sources for spectrum in source.all_spectra):
        return np.zeros(0)
    bands = Spans.joined([requirement.bands for requirement in limit.requirements])
    edges_hz = np.intersect1d(bands.from_hz, bands.to_hz)
    return np.outer(edges_hz, [1 - _JUST_BESIDE, 1 + _JUST_BESIDE]).ravel()


def _continuous(scenario: Scenario, limit: Limit, bands: Spans) -> Iterator[Emission]:
    """A band is cut where a spectrum ends. Beyond that the other sources can still show an excess."""
    sources = [source for source in scenario.sources if not is_discrete(source)]
    listed_hz = np.concatenate([scenario.observers.frequencies_hz, limit.corners_hz, FILTER_BAND_EDGES_HZ])
    listed_hz = np.append(listed_hz, _beside_the_edges_hz(limit, sources))
    ends_hz = np.array([_known_hz(source) for source in sources]).ravel()
    for band_hz in zip(*bands, strict=True):
        cuts_hz = np.union1d(ends_hz.clip(*band_hz), band_hz)
        for low_hz, high_hz in list(pairwise(cuts_hz)) or [band_hz]:
            at_low, at_high = _are_known(sources, np.array([low_hz, high_hz]))
            own = list(compress(sources, at_low & at_high))
            if not own:
                continue
            rows_hz = np.concatenate([listed_hz, _rows_hz(own), [low_hz, high_hz]])
            is_a_band = bool(low_hz < high_hz)
            covered = Spans(np.array([low_hz]), np.array([high_hz])).part(np.array([is_a_band]))
            yield Emission(scenario.replace(sources=own), np.unique(rows_hz.clip(low_hz, high_hz)), is_a_band, covered)


def _of_lines(scenario: Scenario, bands: Spans) -> Iterator[Emission]:
    """Lines are grouped by the sources that emit on them. They cover the band from the first line to the last."""
    all_hz = _rows_hz([source for source in scenario.sources if is_discrete(source)])
    lines_hz = all_hz[bands.contain(all_hz)]
    if not lines_hz.size:
        return
    covered = Spans(np.maximum(bands.from_hz, all_hz[0]), np.minimum(bands.to_hz, all_hz[-1]))
    covered = covered.part(covered.from_hz < covered.to_hz)
    emits = _are_known(scenario.sources, lines_hz)
    for pattern in np.unique(emits, axis=0):
        site = scenario.replace(sources=list(compress(scenario.sources, pattern)))
        yield Emission(site, lines_hz[(emits == pattern).all(axis=1)], is_continuous=False, covered=covered)
