"""The uncertainty of a residual, combined as in ASME V&V 20: u² = u_num² + u_input² + u_D²."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from linefield.assessment.comparison.observed import Observed
from linefield.assessment.uncertainty import LEVEL_ONLY_TERMS, level_budget, term_size
from linefield.campaign.settings import Term
from linefield.findings import Finding, note
from linefield.units import Flags, Floats

ASSUMED_SCATTER_DB = 0.5
CORONA_LEVEL = "level of corona"
_MIN_SCATTER_POINTS = 12
_FEW_POSITIONS = 8


@dataclass(frozen=True, eq=False)
class Contribution:
    name: str
    basis: Finding
    standard_db: Floats
    """In a residual, as [frequency, series]."""


@dataclass(frozen=True, eq=False)
class Budget:
    coverage_factor: float
    contributions: tuple[Contribution, ...]
    point_db: tuple[Floats, Floats]
    """Standard deviation that is new at each frequency: of each point's level, and of its reference point's."""
    position_db: Floats
    """Standard deviation that all frequencies of a position share, per series."""
    common_db: float
    """Standard deviation that all levels share. It cancels in an attenuation."""
    level_db: Floats
    """Standard uncertainty of an absolute level, as [frequency, distance]."""

    @property
    def expanded_db(self) -> Floats:
        return np.asarray(self.coverage_factor * np.sqrt(sum(part.standard_db**2 for part in self.contributions)))

    @property
    def without_drift_db(self) -> Floats:
        variance = sum(part.standard_db**2 for part in self.contributions if part.name != "drift")
        return np.asarray(self.coverage_factor * np.sqrt(variance))


def build_budget(
    observed: Observed,
    numerical_db: Floats,
    soil_db: Floats | None = None,
    ranges_db: Floats | None = None,
    of_corona: Sequence[Contribution] = (),
) -> Budget:
    """`soil_db` is the most that the range of soil moves each value. `ranges_db` is the RMS of the other ranges."""
    profile, by_level = observed.profile, observed.by_level
    settings, shape = profile.campaign.manifest.uncertainty, profile.here.status.shape
    everything, level_only = level_budget(settings).terms, [term.name for term in LEVEL_ONLY_TERMS]
    terms = [term for term in everything if term.name not in level_only]
    scatter_db, scatter_basis = _scatter(observed)
    drift_db, drift_basis = _drift(observed)
    # 1.75 dB gives the 3 dB that SchuTSEV adds near the noise, at its threshold of 2 dB.
    floor_db = (
        (0.5 if profile.detectors == {"rms"} else 1.75) if settings.noise_floor_db is None else settings.noise_floor_db
    )

    def noise_variance(share: Floats) -> Floats:
        """Subtracting N from S + N magnifies the scatter of both, and adds the floor's own error, by N/S."""
        return np.asarray(scatter_db**2 * (share + share**2) + (share * floor_db) ** 2 / 3)

    # Scatter and drift are stated for a difference of two positions. A level has only one.
    here, positions = (profile.levels, 1) if by_level else (profile.here, 2)
    noise = noise_variance(here.noise_share), noise_variance(profile.reference.noise_share) * (positions - 1)
    counted = {term.name: _counts(term, observed) for term in terms}
    rows: list[tuple[str, Finding, Floats | float]] = [
        *(
            (t.name, _basis(t, counted[t.name], by_level), counted[t.name] * math.sqrt(positions) * t.standard_db)
            for t in terms
        ),
        *((t.name, note("budget.limit_only", size=term_size(t)), 0) for t in everything if t.name in level_only),
        ("scatter", scatter_basis, scatter_db * math.sqrt(positions / 2)),
        ("noise", note("budget.noise", floor_db=floor_db), np.sqrt(sum(noise))),
        ("drift", drift_basis, drift_db * math.sqrt(positions / 2)),
        ("numerical error", note("budget.numerical"), np.nan_to_num(numerical_db)),
        ("soil", note("budget.no_range"), 0)
        if soil_db is None
        else ("soil", note("budget.soil"), soil_db / math.sqrt(3)),
        *([] if ranges_db is None else [("site", note("budget.ranges"), ranges_db)]),
        *((part.name, part.basis, part.standard_db) for part in of_corona),
    ]
    # An estimated level is off by the same at every position, so the soil's fit must not lean on it.
    estimate_db = [part.standard_db.max() for part in of_corona if by_level and part.name == CORONA_LEVEL]
    own = sum(counted[t.name] * t.standard_db**2 * (2 if t.common else 1) for t in terms if not (by_level and t.common))
    return Budget(
        settings.coverage_factor,
        tuple(Contribution(name, basis, np.broadcast_to(value, shape)) for name, basis, value in rows),
        point_db=(np.sqrt(scatter_db**2 / 2 + noise[0]), np.sqrt(scatter_db**2 / 2 + noise[1])),
        position_db=np.sqrt(own + np.where(here.usable, drift_db, 0).max(axis=0) ** 2 / 2),
        common_db=math.hypot(*(term.standard_db for term in terms if term.common), *estimate_db),
        level_db=np.sqrt(sum(term.standard_db**2 for term in everything) + noise_variance(profile.levels.noise_share)),
    )


def _counts(term: Term, observed: Observed) -> Flags:
    """Per series. A common term cancels in an attenuation, but only if the same equipment took both readings."""
    profile = observed.profile
    if observed.by_level or not term.common:
        return np.ones(len(profile.series), dtype=bool)
    used = defaultdict(set)
    for m in profile.campaign.measurements:
        used[m.series].add({"antenna factor": m.antenna_identity, "cable": m.cable_identity}.get(term.name))
    pairs = zip(profile.series, profile.reference_column, strict=True)
    return np.array([column >= 0 and used[one] != used[profile.series[column]] for one, column in pairs])


def _basis(term: Term, counts: Flags, by_level: bool) -> Finding:
    if by_level:
        return term_size(term)
    if not term.common:
        return note("budget.at_each", size=term_size(term))
    return (
        note("budget.differs", size=term_size(term)) if counts.any() else note("budget.cancels", size=term_size(term))
    )


def _scatter(observed: Observed) -> tuple[float, Finding]:
    """From second differences over frequency, at the smoothest positions: the model has no part in it."""
    profile = observed.profile
    stated = profile.campaign.manifest.uncertainty.scatter_db
    if stated is not None:
        return stated, note("budget.stated")
    clear_db = np.where(profile.here.noise_share < 0.1, observed.usable_db, np.nan) * (
        math.sqrt(2) if observed.by_level else 1
    )
    samples = [np.abs(bends[np.isfinite(bends)]) for bends in np.diff(clear_db, 2, axis=0).T]
    samples = [bends for bends in samples if len(bends) >= _MIN_SCATTER_POINTS]
    if not samples:
        return ASSUMED_SCATTER_DB, note("budget.assumed")
    # Far out the field has ripple of its own, which is not scatter; a short sample may be smooth by chance.
    longest = max(map(len, samples))
    medians = sorted(np.median(bends) for bends in samples if len(bends) >= 0.8 * longest)
    # Among many positions the very smoothest is so by chance too, and the middle one is nearer the truth.
    smoothest = medians[max(len(medians) - _FEW_POSITIONS, 0) // 2]
    pooled = np.concatenate([bends for bends in samples if np.median(bends) <= 1.5 * smoothest])
    return float(np.median(pooled)) / 0.6745 / math.sqrt(6), note("budget.estimated")


def _drift(observed: Observed) -> tuple[Floats, Finding]:
    profile = observed.profile
    corrected = np.isfinite(profile.drift_db) & np.isfinite(profile.drift_db[:, profile.reference_column])
    if corrected[observed.usable].all() and corrected.any():
        return np.zeros(corrected.shape), note("budget.monitored")
    half_width = profile.campaign.manifest.uncertainty.unknown_drift_db
    if profile.repeat_spread_db is not None:
        drift_db, basis = profile.repeat_spread_db, note("budget.repeats")
    else:
        drift_db, basis = half_width * math.sqrt(2 / 3), note("budget.unknown_drift", half_width_db=half_width)
    # What the monitor showed at other frequencies may have happened at these too.
    return np.where(corrected, 0, np.maximum(drift_db, profile.typical_drift_db)), basis
