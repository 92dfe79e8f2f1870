"""The functions that the current on a piece is a sum of, and their samples, which turn integrals into matrix products.

Runs are independent of each other, and `joints` holds the conditions that join them.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from linefield.engines.solved.elements import WavesToFollow, elements_of
from linefield.engines.solved.fineness import Fineness
from linefield.engines.solved.pieces import Frame, Point, Shape
from linefield.engines.solved.run_basis import RunBasis
from linefield.numerics.arrays import end_to_end, single
from linefield.units import Flags, Floats, Indices


class Samples(NamedTuple):
    """Points on wires. The arrays of two sets broadcast against each other."""

    points_m: Floats
    tangents: Floats
    """Both as [..., xyz]."""
    radius_m: Floats
    earthing_ohm: Floats
    """At a foot. It is NaN on a wire."""

    def picked(self, index: object) -> "Samples":
        return Samples(*(values[index] for values in self))  # type: ignore[call-overload]

    def placed(self, frame: Frame) -> "Samples":
        return self._replace(points_m=frame.placed(self.points_m), tangents=frame.turned_out(self.tangents))


class Elements(NamedTuple):
    """Those of a whole piece, as arrays."""

    run: Indices
    start: Floats
    end: Floats
    first_sample: Indices
    samples: Indices


@dataclass(frozen=True, eq=False)
class Basis:
    shape: Shape
    runs: list[RunBasis]
    elements: Elements
    samples: Samples
    """Run by run: the Gauss nodes of each element, and then the foot."""
    shares: Floats
    """Of its run, at which each sample lies."""
    lengths_m: Floats
    """The ds that each sample stands for. It is 0 at a foot."""
    weights: Floats
    """As [2, function, sample]: the current f·ds in m, and the charge's (df/ds)·ds. A foot has a charge of its own."""
    functions_of: list[slice]
    samples_of: list[slice]
    """For each run."""

    @property
    def count(self) -> int:
        return len(self.weights[0])

    @property
    def nbytes(self) -> int:
        """Of `weights`, `single_weights` and `overlaps_m`."""
        return int(2.5 * self.weights.nbytes)

    @cached_property
    def single_weights(self) -> Floats:
        return single(self.weights)

    @cached_property
    def overlaps_m(self) -> Floats:
        """∫ f f ds in m and ∫ (df/ds)² ds in 1/m, as [2, function, function]."""
        overlaps = np.zeros((2, self.count, self.count))
        for functions, samples in zip(self.functions_of, self.samples_of, strict=True):
            lengths_m = self.lengths_m[samples]
            on_wire = self.weights[:, functions, samples][..., lengths_m > 0]
            overlaps[:, functions, functions] = on_wire / lengths_m[lengths_m > 0] @ on_wire.swapaxes(1, 2)
        return overlaps

    @cached_property
    def is_coarse(self) -> Flags:
        return np.concatenate([run.is_coarse for run in self.runs])

    def slices(self, runs: range) -> tuple[slice, slice]:
        """The samples and the functions of these runs."""
        samples = slice(self.samples_of[runs[0]].start, self.samples_of[runs[-1]].stop)
        return samples, slice(self.functions_of[runs[0]].start, self.functions_of[runs[-1]].stop)

    def at_end(self, run: int, end: int) -> Floats:
        """The current of every function at the start (0) or the end (1) of a run."""
        values = np.zeros(self.count)
        values[self.functions_of[run]] = self.runs[run].ends[end]
        return values

    @cached_property
    def joints(self) -> Floats:
        """The current that leaves each joint, as [joint, function]. The first joints are the starts of the conductors.

        A foot is no joint. Nor are the conductors' ends, which belong to the next piece, unless there is none.
        """
        leaving: dict[Point, Floats] = defaultdict(lambda: np.zeros(self.count))
        for index, run in enumerate(self.shape.runs):
            if run.earthing_ohm is None:
                leaving[run.start] += self.at_end(index, 0)
        for index, run in enumerate(self.shape.runs):
            if self.shape.is_last or index >= self.shape.conductors:
                leaving[run.end] -= self.at_end(index, 1)
        return np.array(list(leaving.values()))

    @cached_property
    def passed_on(self) -> Floats:
        """The current that each conductor hands to the next piece, as [conductor, function]."""
        return np.array([self.at_end(index, 1) for index in range(self.shape.conductors)])


def basis_of(shape: Shape, waves: WavesToFollow, fineness: Fineness) -> Basis:
    runs = [RunBasis(elements_of(run, waves, fineness), waves.k * run.length_m) for run in shape.runs]
    sampled = [_with_foot(own, run.earthing_ohm is not None) for own, run in zip(runs, shape.runs, strict=True)]
    of_runs_shares, of_runs_steps, of_runs_weights = zip(*sampled, strict=True)
    shares = np.concatenate(of_runs_shares)
    steps = np.concatenate(of_runs_steps)
    counts = [len(own) for own in of_runs_shares]
    run_of_sample = np.repeat(np.arange(len(runs)), counts)
    samples, speed_m = samples_on(shape, run_of_sample, shares, is_foot=steps == 0)

    functions_of = end_to_end([own.count for own in runs])
    samples_of = end_to_end(counts)
    weights = np.zeros((2, functions_of[-1].stop, len(shares)))
    elements = []
    for index, own in enumerate(runs):
        weights[:, functions_of[index], samples_of[index]] = of_runs_weights[index]
        first_sample = samples_of[index].start
        for start, end, degree, _ in own.elements:
            elements.append((index, start, end, first_sample, degree + 1))
            first_sample += degree + 1
    weights[0] *= speed_m
    return Basis(
        shape=shape,
        runs=runs,
        elements=Elements(*map(np.array, zip(*elements, strict=True))),
        samples=samples,
        shares=shares,
        lengths_m=speed_m * steps,
        weights=weights,
        functions_of=functions_of,
        samples_of=samples_of,
    )


def _with_foot(run: RunBasis, has_foot: bool) -> tuple[Floats, Floats, Floats]:
    """As `RunBasis.sampled`. At a foot the current steps up from nothing, which is a charge in one point."""
    shares, steps, weights = run.sampled()
    if not has_foot:
        return shares, steps, weights
    at_foot = np.stack([np.zeros(run.count), run.ends[0]])
    return np.append(shares, 0), np.append(steps, 0), np.dstack([weights, at_foot])


def samples_on(shape: Shape, run: Indices, share: Floats, is_foot: Flags | bool = False) -> tuple[Samples, Floats]:
    """At these shares of these runs, and there the length in m for each unit of the share."""
    points_m, steps_m = shape.curves.at(run, share)
    speed_m = np.sqrt(np.einsum("...i,...i", steps_m, steps_m))
    radius_m = np.array([one.radius_m for one in shape.runs])[run]
    earthing_ohm = np.array([one.earthing_ohm for one in shape.runs], dtype=float)[run]
    samples = Samples(
        points_m=points_m,
        tangents=steps_m / speed_m[..., None],
        radius_m=radius_m,
        earthing_ohm=np.where(is_foot, earthing_ohm, np.nan),
    )
    return samples, speed_m
