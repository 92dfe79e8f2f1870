"""The inside of a box of networks' ranges.

Two values that are tuned together can match the source to the line, or make two resonances meet. The level is then
highest inside the box, on a ridge that may be very narrow. So each frequency gets a search of its own: it scatters
candidates, puts most of them exactly onto a ridge, and closes in on the best.
"""

import math
from collections.abc import Sequence

import numpy as np

from linefield.engines.response import Solved
from linefield.model.range_axes import Axis, with_conductors_values
from linefield.model.scenario import Scenario
from linefield.numerics.arrays import in_slices
from linefield.units import Floats, Indices

_PLACES = 8
_AIMS = _PLACES + 1
"""The search closes in on the highest H at each of a few places, and on the highest E at any of them."""
_FIRST_CANDIDATES_PER_AXIS = 48
_LATER_CANDIDATES_PER_AXIS = 2
_REACHES = 0.4 * 0.6 ** np.arange(8)
"""Of the candidates about the best one, in each round, as a share of each range."""
_BEYOND_THE_FACES = 0.15
"""The first candidates reach so far beyond the box and are put back, so that its faces have their part."""
_VALUES_AT_ONCE = 4_000_000


def candidates_for(axes: int) -> int:
    """How many are tried for each frequency."""
    return axes * (_FIRST_CANDIDATES_PER_AXIS + _AIMS * len(_REACHES) * _LATER_CANDIDATES_PER_AXIS)


def scenario_by_row(scenario: Scenario, axes: Sequence[Axis], shares: Floats) -> Scenario:
    """For shares as [row, axis]. Its networks have a value for each row."""
    values = {axis: axis.values_at(own) for axis, own in zip(axes, shares.T, strict=True)}
    return scenario.model_copy(update={"line": with_conductors_values(scenario.line, values)})


class Interior:
    def __init__(self, scenario: Scenario, axes: Sequence[Axis], solved: Solved, places_m: Floats) -> None:
        self._scenario = scenario
        self._axes = axes
        self._solved = solved
        chosen = np.unique(np.linspace(0, len(places_m) - 1, _PLACES).round().astype(int))
        self._radiated = solved.radiated(places_m[chosen])
        self._random = np.random.RandomState(0)

    def peaks(self, rows: Indices) -> list[Floats]:
        """Points of the box at which a field is high, each as [row, axis]."""
        count = len(self._axes)
        size = _FIRST_CANDIDATES_PER_AXIS * count, count
        scattered = self._random.uniform(-_BEYOND_THE_FACES, 1 + _BEYOND_THE_FACES, size)
        best = self._best_of(np.broadcast_to(scattered, (len(rows), *size)), rows)
        found = [*best.swapaxes(0, 1)]
        for reach in _REACHES:
            steps = self._random.uniform(-reach, reach, (_LATER_CANDIDATES_PER_AXIS * count, count))
            about = (best[:, :, None] + steps).reshape(len(rows), -1, count)
            best = self._best_of(about, rows, kept=best)
        return [*found, *best.swapaxes(0, 1)]

    def _best_of(self, candidates: Floats, rows: Indices, kept: Floats | None = None) -> Floats:
        """From candidates as [row, candidate, axis], the best for each aim, as [row, aim, axis]."""
        count = len(self._axes)
        candidates = candidates.clip(0, 1)
        total = candidates.shape[1]
        for axis in range(count):
            # Some are moved along several axes, and so come to where two ridges cross.
            chosen = self._random.permutation(total)[: math.ceil(total / count)]
            candidates[:, chosen, axis] = self._on_the_ridge(candidates[:, chosen], rows, axis)
        if kept is not None:
            candidates = np.concatenate([kept, candidates], axis=1)
        best = self._strength(candidates, rows).argmax(axis=1)
        return np.take_along_axis(candidates, best[..., None], axis=1)

    def _parts(self, candidates: Floats, rows: Indices) -> list[tuple[Floats, Indices]]:
        """The candidates one after another with their rows, in as many parts as memory asks for."""
        cases = self._solved.cases
        shares = candidates.reshape(-1, len(self._axes))
        own_rows = np.repeat(rows, candidates.shape[1])
        values_per_candidate = cases * (cases + 6 * _PLACES)  # The ports' equations, and H and E at each place.
        parts = in_slices(len(shares), _VALUES_AT_ONCE // values_per_candidate)
        return [(shares[part], own_rows[part]) for part in parts]

    def _strength(self, candidates: Floats, rows: Indices) -> Floats:
        """The squared fields, as [row, candidate, aim]."""
        strength = []
        for shares, own_rows in self._parts(candidates, rows):
            power = self._radiated.power(scenario_by_row(self._scenario, self._axes, shares), own_rows)
            of_h = power[..., :3].sum(axis=-1)
            of_e = power[..., 3:].sum(axis=-1)
            strength.append(np.column_stack([of_h, of_e.max(axis=1)]))
        return np.concatenate(strength).reshape(*candidates.shape[:2], -1)

    def _on_the_ridge(self, candidates: Floats, rows: Indices, axis: int) -> Floats:
        """The share of this axis at which each candidate comes closest to a resonance, as [row, candidate]."""
        shares = [self._nearest_to_the_pole(*part, axis) for part in self._parts(candidates, rows)]
        return np.concatenate(shares).reshape(candidates.shape[:2])

    def _nearest_to_the_pole(self, shares: Floats, rows: Indices, axis: int) -> Floats:
        """A linear circuit answers one of its values x with w = a + b/(x - p). Three samples give the pole p:

        (w1 - w0)/(x1 - x0) = ratio·(w2 - w1)/(x2 - x1), where ratio = (x2 - p)/(x0 - p).
        """
        samples = np.array([0, 0.5, 1])
        x = self._axes[axis].values_at(samples)
        w = []
        for sample in samples:
            moved = shares.copy()
            moved[:, axis] = sample
            weights = self._solved.weights(scenario_by_row(self._scenario, self._axes, moved), rows)
            w.append(weights.reshape(len(rows), -1))
        first_slope = (w[1] - w[0]) / (x[1] - x[0])
        second_slope = (w[2] - w[1]) / (x[2] - x[1])
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = (second_slope.conj() * first_slope).sum(axis=1) / (np.abs(second_slope) ** 2).sum(axis=1)
            pole = (ratio * x[0] - x[2]) / (ratio - 1)
        # A value that has no effect has no pole.
        return np.where(np.isfinite(pole), self._axes[axis].shares_of(np.nan_to_num(pole.real)), shares[:, axis])
