"""The uncertainty of a residual, combined as in ASME V&V 20: u² = u_num² + u_input² + u_D²."""

import math
from dataclasses import dataclass

import numpy as np

from linefield.campaign.profile import Profile
from linefield.campaign.settings import Term
from linefield.units import Floats

DEFAULT_TERMS = (
    Term(name="receiver reading", value_db=0.1),
    Term(name="distance", value_db=0.3),
    Term(name="cable", value_db=0.1, common=True),
    Term(name="antenna factor", value_db=1.0, common=True),
    Term(name="sine-wave voltage", value_db=1.0, common=True),
    Term(name="pulse amplitude", value_db=1.5, common=True),
    Term(name="pulse rate", value_db=1.5, common=True),
)
LEVEL_ONLY_TERMS = (Term(name="site repeatability", value_db=2.0), Term(name="environment", value_db=3.0))
"""In a residual, drift takes the place of the first, and the second is part of the model error under test."""
TERMS_SOURCE = (
    "Default values are those of SchuTSEV Anlage 3, checked against its text. It names no distributions; "
    "rectangular ones with k = 2 reproduce its total of 5.1 dB, so they are assumed."
)
ASSUMED_SCATTER_DB = 0.5
_MIN_SCATTER_POINTS = 12


@dataclass(frozen=True, eq=False)
class Contribution:
    name: str
    basis: str
    standard_db: Floats
    """In an attenuation, as [frequency, distance]."""


@dataclass(frozen=True, eq=False)
class Budget:
    coverage_factor: float
    contributions: tuple[Contribution, ...]
    point_db: tuple[Floats, Floats]
    """Standard deviation that is new at each frequency: of each point's level, and of its reference point's."""
    position_db: Floats
    """Standard deviation that all frequencies of a position share, per distance."""
    level_db: Floats
    """Standard uncertainty of an absolute level, as [frequency, distance]."""

    @property
    def expanded_db(self) -> Floats:
        return np.asarray(self.coverage_factor * np.sqrt(sum(part.standard_db**2 for part in self.contributions)))


def build_budget(profile: Profile, numerical_db: Floats, soil_db: Floats | None) -> Budget:
    """`soil_db` is the most that the stated range of soil moves each simulated attenuation."""
    settings, shape = profile.campaign.manifest.uncertainty, profile.here.status.shape
    own = {term.name.casefold(): term for term in settings.terms}
    level_only = [own.pop(term.name, term) for term in LEVEL_ONLY_TERMS]
    terms = ({term.name: term for term in DEFAULT_TERMS} | own).values()
    scatter_db, scatter_basis = _scatter(profile)
    drift_db, drift_basis = _drift(profile)
    rms = profile.detectors == {"rms"}
    # 1.75 dB gives the 3 dB that SchuTSEV adds near the noise, at its threshold of 2 dB.
    floor_db = (0.5 if rms else 1.75) if settings.noise_floor_db is None else settings.noise_floor_db

    def noise_variance(share: Floats) -> Floats:
        """Subtracting N from S + N magnifies the scatter of both, and adds the floor's own error, by N/S."""
        return np.asarray(scatter_db**2 * (share + share**2) + (share * floor_db) ** 2 / 3)

    noise = noise_variance(profile.here.noise_share), noise_variance(profile.reference.noise_share)
    rows: list[tuple[str, str, Floats | float]] = [
        *((term.name, _basis(term), 0 if term.common else math.sqrt(2) * term.standard_db) for term in terms),
        *((term.name, f"±{term.value_db:g} dB; counts only against a limit", 0) for term in level_only),
        ("scatter", scatter_basis, scatter_db),
        ("noise", f"floor known to ±{floor_db:g} dB, magnified by N/S", np.sqrt(sum(noise))),
        ("drift", drift_basis, drift_db),
        ("numerical error", "the solver's estimate", np.nan_to_num(numerical_db)),
        ("soil", "no range was stated", 0)
        if soil_db is None
        else ("soil", "the stated range, rectangular", soil_db / math.sqrt(3)),
    ]
    independent = sum(term.standard_db**2 for term in terms if not term.common)
    fixed = sum(term.standard_db**2 for term in (*terms, *level_only))
    return Budget(
        settings.coverage_factor,
        tuple(Contribution(name, basis, np.broadcast_to(value, shape)) for name, basis, value in rows),
        point_db=(np.sqrt(scatter_db**2 / 2 + noise[0]), np.sqrt(scatter_db**2 / 2 + noise[1])),
        position_db=np.sqrt(independent + np.where(profile.here.usable, drift_db, 0).max(axis=0) ** 2 / 2),
        level_db=np.sqrt(fixed + noise_variance(profile.levels.noise_share)),
    )


def _basis(term: Term) -> str:
    size = (
        f"±{term.value_db:g} dB, rectangular"
        if term.distribution == "rectangular"
        else f"σ = {term.value_db:g} dB, normal"
    )
    return f"{size}; {'common to both positions, so it cancels' if term.common else 'at each of the two positions'}"


def _scatter(profile: Profile) -> tuple[float, str]:
    """From second differences over frequency, at the smoothest positions: the model has no part in it."""
    stated = profile.campaign.manifest.uncertainty.scatter_db
    if stated is not None:
        return stated, "as stated"
    samples = []
    clear_db = np.where(profile.here.noise_share < 0.1, profile.attenuation_db, np.nan)
    for column, bends in enumerate(np.diff(clear_db, 2, axis=0).T):
        bends = np.abs(bends[np.isfinite(bends)])
        if column != profile.reference_column and len(bends) >= _MIN_SCATTER_POINTS:
            samples.append(bends)
    if not samples:
        return ASSUMED_SCATTER_DB, "assumed, for lack of points to estimate it"
    # Far out the field has ripple of its own, which is not scatter; a short sample may be smooth by chance.
    longest = max(map(len, samples))
    smoothest = min(np.median(bends) for bends in samples if len(bends) >= 0.8 * longest)
    pooled = np.concatenate([bends for bends in samples if np.median(bends) <= 1.5 * smoothest])
    return float(np.median(pooled)) / 0.6745 / math.sqrt(6), "estimated from neighbouring frequencies"


def _drift(profile: Profile) -> tuple[Floats, str]:
    corrected = np.isfinite(profile.drift_db) & np.isfinite(profile.drift_db[:, [profile.reference_column]])
    if corrected[profile.here.usable].all() and corrected.any():
        return np.zeros(corrected.shape), "corrected by the monitor, whose scatter is counted above"
    if profile.repeat_spread_db is not None:
        return np.where(corrected, 0, profile.repeat_spread_db), "the RMS difference of repeated readings"
    half_width = profile.campaign.manifest.uncertainty.unknown_drift_db
    return np.where(
        corrected, 0, half_width * math.sqrt(2 / 3)
    ), f"unknown; ±{half_width:g} dB assumed at each position"
