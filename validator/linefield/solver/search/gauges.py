"""Tells from two samples how much can lie hidden between them.

Through a resonance a complex response runs along a circle, u = A·cos ψ·exp(jψ) with ψ from -90° to +90°. Two samples
that are the angle φ apart on it are at least A·cos(φ/2) large. However sharp the resonance is, samples on its two sides
point in opposite directions. This holds whether the frequency moves or the resonance does.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from linefield.units import Complexes, Flags, Floats, Indices

_LARGEST_TRUSTED_TURN = np.radians(60)
"""Beyond it, a gauge may as well have gone round a whole circle."""
_STRAIGHT_WITHIN = 0.02
"""How far a gauge may be off the middle of its two neighbours, as a share of the larger, to count as straight."""
_NEARLY_ZERO = 1e-35
"""It keeps a gauge of 0 from dividing by zero, in single precision too."""


@dataclass(frozen=True, eq=False)
class Gauges:
    kinds: tuple[Complexes, ...]
    """Each as [row, gauge, entry]."""

    @classmethod
    def joined(cls, parts: Sequence["Gauges"]) -> "Gauges":
        """The rows of one after those of another."""
        by_kind = zip(*(part.kinds for part in parts), strict=True)
        return cls(tuple(np.concatenate(of_one_kind) for of_one_kind in by_kind))

    def __getitem__(self, rows: Indices | slice) -> "Gauges":
        return Gauges(tuple(kind[rows] for kind in self.kinds))

    def toward(self, other: "Gauges", share: Floats) -> "Gauges":
        """On the straight way, by a share for each row."""
        weight = share.astype(np.float32)[:, None, None]
        return Gauges(tuple(own + weight * (far - own) for own, far in zip(self.kinds, other.kinds, strict=True)))

    def turn_to(self, other: "Gauges") -> Floats:
        """In radians, as [row, gauge]."""
        chords = [_size(_unit(own) - _unit(far)) for own, far in zip(self.kinds, other.kinds, strict=True)]
        return 2 * np.arcsin(np.minimum(np.hstack(chords) / 2, 1))

    def lie_midway(self, first: "Gauges", second: "Gauges") -> Flags:
        """As [row, gauge]. Such a gauge may turn, but then through a null, and not through a resonance."""
        flags = []
        for own, before, after in zip(self.kinds, first.kinds, second.kinds, strict=True):
            off_the_middle = _size(own - (before + after) / 2)
            flags.append(off_the_middle <= _STRAIGHT_WITHIN * np.maximum(_size(before), _size(after)))
        return np.hstack(flags)


def largest_turn(first: Gauges, second: Gauges, is_harmless: Flags | bool = False) -> Floats:
    """For each row."""
    return np.asarray(np.where(is_harmless, 0, first.turn_to(second)).max(axis=1, initial=0))


def hidden_rise_db(turn: Floats) -> Floats:
    """How far a level may rise above two samples between them. It is infinite where that cannot be told."""
    trusted = np.minimum(turn, _LARGEST_TRUSTED_TURN)
    return np.where(turn <= _LARGEST_TRUSTED_TURN, -20 * np.log10(np.cos(trusted / 2)), np.inf)


def _size(vectors: Complexes) -> Floats:
    return np.asarray(np.linalg.norm(vectors, axis=-1))


def _unit(vectors: Complexes) -> Complexes:
    """Scaled first, since the square of a weak gauge underflows."""
    scaled = vectors / (np.abs(vectors).max(axis=-1, keepdims=True) + _NEARLY_ZERO)
    return np.asarray(scaled / (_size(scaled)[..., None] + _NEARLY_ZERO))
