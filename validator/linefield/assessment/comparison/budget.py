"""The uncertainty of a residual, combined as in ASME V&V 20: u² = u_num² + u_input² + u_D²."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linefield.assessment.comparison.observed import Observed
from linefield.assessment.uncertainty import (
    ANTENNA_FACTOR,
    CABLE,
    MEDIAN_SIZE_OF_A_NORMAL,
    is_level_only,
    level_budget,
    term_size,
)
from linefield.campaign.measurements import Measurement
from linefield.campaign.profile import Profile
from linefield.campaign.settings import Term
from linefield.findings import Finding, note
from linefield.units import Flags, Floats

ASSUMED_SCATTER_DB = 0.5
CORONA_LEVEL = "level of corona"
SITE_RANGES = "site"
_DRIFT = "drift"
_RMS_FLOOR_DB = 0.5
_OTHER_FLOOR_DB = 1.75
"""How well the noise floor is known. 1.75 dB gives the 3 dB that SchuTSEV adds at its threshold of 2 dB."""
_CLEAR_NOISE_SHARE = 0.1
"""Below this N/S, a level's scatter is its own and not that of the noise."""
_MIN_SCATTER_POINTS = 12
_LONG_SAMPLE = 0.8
"""Of the longest."""
_FEW_POSITIONS = 8
_AS_SMOOTH = 1.5
"""A position that is no more than this many times as rough as the smoothest counts with it."""


@dataclass(frozen=True, eq=False)
class Contribution:
    name: str
    basis: Finding
    standard_db: Floats
    """In a residual, as [frequency, series]."""


class PointDeviations(NamedTuple):
    """Standard deviations that are new at each frequency, as [frequency, series]."""

    own: Floats
    """Of each point's level."""
    reference: Floats
    """Of its reference point's."""


@dataclass(frozen=True, eq=False)
class Budget:
    coverage_factor: float
    contributions: tuple[Contribution, ...]
    point_db: PointDeviations
    position_db: Floats
    """Standard deviation that all frequencies of a position share, per series."""
    common_db: float
    """Standard deviation that all levels share. It cancels in an attenuation."""
    level_db: Floats
    """Standard uncertainty of an absolute level, as [frequency, distance]."""

    @property
    def expanded_db(self) -> Floats:
        return self._expanded_db(self.contributions)

    @property
    def without_drift_db(self) -> Floats:
        return self._expanded_db(part for part in self.contributions if part.name != _DRIFT)

    def _expanded_db(self, parts: Iterable[Contribution]) -> Floats:
        return np.asarray(self.coverage_factor * np.sqrt(sum(part.standard_db**2 for part in parts)))


def build_budget(
    observed: Observed,
    numerical_db: Floats,
    soil_db: Floats | None = None,
    ranges_db: Floats | None = None,
    of_corona: Sequence[Contribution] = (),
) -> Budget:
    """`soil_db` is the most that the range of soil moves each value. `ranges_db` is the RMS of the other ranges."""
    profile = observed.profile
    settings = profile.campaign.manifest.uncertainty
    all_terms = level_budget(settings).terms
    terms = [term for term in all_terms if not is_level_only(term)]
    scatter_db, scatter_basis = _scatter(observed)
    drift_db, drift_basis = _drift(observed)
    floor_db = _floor_db(profile)

    level_noise = _noise_variance(profile.levels.noise_share, scatter_db, floor_db)
    if observed.by_level:
        own_noise = level_noise
        reference_noise = np.zeros_like(level_noise)
    else:
        own_noise = _noise_variance(profile.here.noise_share, scatter_db, floor_db)
        reference_noise = _noise_variance(profile.reference.noise_share, scatter_db, floor_db)

    # Scatter and drift are stated for a difference of two positions. A level has only one.
    of_a_difference = math.sqrt(_positions(observed) / 2)
    parts = [
        *(_of_a_term(term, observed) for term in terms),
        *(_only_against_a_limit(term, observed) for term in all_terms if is_level_only(term)),
        _everywhere(observed, "scatter", scatter_basis, scatter_db * of_a_difference),
        Contribution("noise", note("budget.noise", floor_db=floor_db), np.sqrt(own_noise + reference_noise)),
        Contribution(_DRIFT, drift_basis, drift_db * of_a_difference),
        *_of_the_model(observed, numerical_db, soil_db, ranges_db),
        *of_corona,
    ]
    point_variance = scatter_db**2 / 2
    return Budget(
        coverage_factor=settings.coverage_factor,
        contributions=tuple(parts),
        point_db=PointDeviations(np.sqrt(point_variance + own_noise), np.sqrt(point_variance + reference_noise)),
        position_db=_position_db(observed, terms, drift_db),
        common_db=_common_db(observed, terms, of_corona),
        level_db=np.sqrt(sum(term.standard_db**2 for term in all_terms) + level_noise),
    )


def _positions(observed: Observed) -> int:
    """How many go into one value."""
    return 1 if observed.by_level else 2


def _everywhere(observed: Observed, name: str, basis: Finding, standard_db: Floats | float) -> Contribution:
    return Contribution(name, basis, np.broadcast_to(standard_db, observed.value_db.shape))


def _of_a_term(term: Term, observed: Observed) -> Contribution:
    counts = _counts(term, observed)
    size = term_size(term)
    if observed.by_level:
        basis = size
    elif not term.common:
        basis = note("budget.at_each", size=size)
    elif counts.any():
        basis = note("budget.differs", size=size)
    else:
        basis = note("budget.cancels", size=size)
    standard_db = np.where(counts, math.sqrt(_positions(observed)) * term.standard_db, 0.0)
    return _everywhere(observed, term.name, basis, standard_db)


def _only_against_a_limit(term: Term, observed: Observed) -> Contribution:
    return _everywhere(observed, term.name, note("budget.limit_only", size=term_size(term)), 0)


def _counts(term: Term, observed: Observed) -> Flags:
    """Per series. A common term cancels in an attenuation, but only if the same equipment took both readings."""
    profile = observed.profile
    if observed.by_level or not term.common:
        return np.ones(len(profile.series), dtype=bool)
    used = defaultdict(set)
    for measurement in profile.campaign.measurements:
        used[measurement.series].add(_equipment_behind(term, measurement))
    pairs = zip(profile.series, profile.reference_column, strict=True)
    return np.array([column >= 0 and used[series] != used[profile.series[column]] for series, column in pairs])


def _equipment_behind(term: Term, measurement: Measurement) -> object:
    """None where the readings do not tell it."""
    if term.name == ANTENNA_FACTOR:
        return measurement.antenna_identity
    if term.name == CABLE:
        return measurement.cable_identity
    return None


def _of_the_model(
    observed: Observed, numerical_db: Floats, soil_db: Floats | None, ranges_db: Floats | None
) -> Iterator[Contribution]:
    yield _everywhere(observed, "numerical error", note("budget.numerical"), np.nan_to_num(numerical_db))
    if soil_db is None:
        yield _everywhere(observed, "soil", note("budget.no_range"), 0)
    else:
        yield _everywhere(observed, "soil", note("budget.soil"), soil_db / math.sqrt(3))
    if ranges_db is not None:
        yield _everywhere(observed, SITE_RANGES, note("budget.ranges"), ranges_db)


def _position_db(observed: Observed, terms: list[Term], drift_db: Floats) -> Floats:
    variance = np.zeros(len(observed.profile.series))
    for term in terms:
        if not term.common:
            variance += term.standard_db**2
        elif not observed.by_level:
            # Where the equipment differs, the error of the reference position's counts here as well.
            variance += np.where(_counts(term, observed), 2 * term.standard_db**2, 0)
    levels = observed.profile.levels if observed.by_level else observed.profile.here
    largest_drift_db = np.where(levels.usable, drift_db, 0).max(axis=0)
    return np.asarray(np.sqrt(variance + largest_drift_db**2 / 2))


def _common_db(observed: Observed, terms: list[Term], of_corona: Sequence[Contribution]) -> float:
    shared_db = [term.standard_db for term in terms if term.common]
    if observed.by_level:
        # An estimated level is off by the same at every position, so the soil's fit must not lean on it.
        shared_db += [part.standard_db.max() for part in of_corona if part.name == CORONA_LEVEL]
    return math.hypot(*shared_db)


def _floor_db(profile: Profile) -> float:
    """The half-width within which the noise floor is known."""
    stated_db = profile.campaign.manifest.uncertainty.noise_floor_db
    if stated_db is not None:
        return stated_db
    return _RMS_FLOOR_DB if profile.detectors == {"rms"} else _OTHER_FLOOR_DB


def _noise_variance(noise_share: Floats, scatter_db: float, floor_db: float) -> Floats:
    """Subtracting N from S + N magnifies the scatter of both, and adds the floor's own error, by N/S. In dB²."""
    of_scatter = scatter_db**2 * (noise_share + noise_share**2)
    of_the_floor = (noise_share * floor_db) ** 2 / 3
    return np.asarray(of_scatter + of_the_floor)


def _scatter(observed: Observed) -> tuple[float, Finding]:
    """From second differences over frequency, at the smoothest positions: the model has no part in it."""
    stated_db = observed.profile.campaign.manifest.uncertainty.scatter_db
    if stated_db is not None:
        return stated_db, note("budget.stated")
    samples = _bends_db(observed)
    if not samples:
        return ASSUMED_SCATTER_DB, note("budget.assumed")
    # Far out the field has ripple of its own, which is not scatter; a short sample may be smooth by chance.
    longest = max(map(len, samples))
    medians_db = sorted(np.median(bends) for bends in samples if len(bends) >= _LONG_SAMPLE * longest)
    # Among many positions the very smoothest is so by chance too, and the middle one is nearer the truth.
    smoothest_db = medians_db[max(len(medians_db) - _FEW_POSITIONS, 0) // 2]
    pooled_db = np.concatenate([bends for bends in samples if np.median(bends) <= _AS_SMOOTH * smoothest_db])
    of_a_bend_db = float(np.median(pooled_db)) / MEDIAN_SIZE_OF_A_NORMAL
    # A second difference has the weights 1, -2 and 1, and so six times the variance of one point.
    return of_a_bend_db / math.sqrt(6), note("budget.estimated")


def _bends_db(observed: Observed) -> list[Floats]:
    """The sizes of the second differences of each series that has enough, as an attenuation would have them."""
    clear_db = np.where(observed.profile.here.noise_share < _CLEAR_NOISE_SHARE, observed.usable_db, np.nan)
    if observed.by_level:
        clear_db = clear_db * math.sqrt(2)
    samples = [np.abs(bends[np.isfinite(bends)]) for bends in np.diff(clear_db, 2, axis=0).T]
    return [bends for bends in samples if len(bends) >= _MIN_SCATTER_POINTS]


def _drift(observed: Observed) -> tuple[Floats, Finding]:
    """Its standard deviation in a difference of two positions, as [frequency, series]."""
    profile = observed.profile
    corrected = np.isfinite(profile.drift_db) & np.isfinite(profile.drift_db[:, profile.reference_column])
    if corrected[observed.usable].all() and corrected.any():
        return np.zeros(corrected.shape), note("budget.monitored")
    if profile.repeat_spread_db is not None:
        drift_db = profile.repeat_spread_db
        basis = note("budget.repeats")
    else:
        half_width_db = profile.campaign.manifest.uncertainty.unknown_drift_db
        drift_db = half_width_db * math.sqrt(2 / 3)  # Rectangular, at each of two positions.
        basis = note("budget.unknown_drift", half_width_db=half_width_db)
    # What the monitor showed at other frequencies may have happened at these too.
    return np.where(corrected, 0, np.maximum(drift_db, profile.typical_drift_db)), basis
