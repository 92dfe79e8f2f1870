"""The highest values that a site's outputs take at any place, gathered from one block of places after another."""

from collections.abc import Sequence

import numpy as np

from linefield.engines.response import Radiated
from linefield.solver.search.corona import CoronaFields
from linefield.solver.search.curves import Curve
from linefield.solver.search.networks import Trial
from linefield.solver.search.reader import Block
from linefield.units import Floats, Indices

_NO_FIELD = 1e-60
"""In (A/m)². It stands in for 0, which has no level."""


class Highest:
    """Values are in (A/m)², as [frequency, output]. Powers and errors that come in are as `Radiated` has them."""

    def __init__(self, frequencies: int, outputs: int, trials: Sequence[Trial]) -> None:
        self._shape = frequencies, outputs
        self._own = np.zeros(self._shape)
        self._with_error = np.zeros(self._shape)
        self._places_m = np.zeros((*self._shape, 3))
        self._unfiltered: Floats | None = None
        self._of_corona: Floats | None = None
        self._trials = trials
        self._tops = [np.zeros((len(trial.rows), outputs)) for trial in trials]
        self._bottoms = [np.zeros_like(top) for top in self._tops]

    def read_own(self, block: Block, power: Floats, error: Floats | None) -> None:
        values, where_m = block.read(power)
        is_higher = values >= self._own[:, block.outputs]
        self._places_m[:, block.outputs][is_higher] = where_m[is_higher]
        _keep_highest(self._own, block, values)
        if error is not None:
            values, _ = block.read(power, error)
        _keep_highest(self._with_error, block, values)

    def read_unfiltered(self, block: Block, power: Floats) -> None:
        if self._unfiltered is None:
            self._unfiltered = np.zeros(self._shape)
        values, _ = block.read(power)
        _keep_highest(self._unfiltered, block, values)

    def read_corona(self, block: Block, corona: CoronaFields) -> None:
        if self._of_corona is None:
            self._of_corona = np.zeros(self._shape)
        values, _ = block.read(corona.highest)
        _keep_highest(self._of_corona, block, values)

    def read_trials(self, block: Block, of_the_line: Radiated, corona: CoronaFields | None) -> None:
        """A trial's bottom is its highest place too, but with even corona at its lowest."""
        for trial, top, bottom in zip(self._trials, self._tops, self._bottoms, strict=True):
            power = of_the_line.power(trial.scenario, trial.rows)
            at_most, at_least = _read_both_sides(block, power, corona, trial.rows)
            _keep_highest(top, block, at_most)
            _keep_highest(bottom, block, at_least)

    def curve(self, frequency_hz: Floats) -> Curve:
        top = self._own.copy()
        bottom = self._own.copy()
        for trial, own_top, own_bottom in zip(self._trials, self._tops, self._bottoms, strict=True):
            top[trial.rows] = np.maximum(top[trial.rows], own_top)
            bottom[trial.rows] = np.minimum(bottom[trial.rows], own_bottom)
        level_db = self._in_db(self._own)
        return Curve(
            frequency_hz=frequency_hz,
            level_db=level_db,
            top_db=self._in_db(top),
            bottom_db=self._in_db(bottom),
            unfiltered_db=self._in_db(self._unfiltered),
            corona_db=self._in_db(self._of_corona),
            error_db=np.maximum(self._in_db(self._with_error) - level_db, 0),
            places_m=self._places_m,
            is_open=np.zeros(len(frequency_hz), dtype=bool),
        )

    def _in_db(self, power: Floats | None) -> Floats:
        """From (A/m)² to dBµA/m. What was never read is NaN."""
        if power is None:
            return np.full(self._shape, np.nan)
        return np.asarray(10 * np.log10(np.maximum(power, _NO_FIELD)) + 120)


def _read_both_sides(block: Block, power: Floats, corona: CoronaFields | None, rows: Indices) -> tuple[Floats, Floats]:
    """With even corona at its highest, and at its lowest."""
    if corona is None:
        values, _ = block.read(power)
        return values, values
    at_most, _ = block.read(power + corona.highest[rows])
    at_least, _ = block.read(power + corona.lowest[rows])
    return at_most, at_least


def _keep_highest(highest: Floats, block: Block, values: Floats) -> None:
    highest[:, block.outputs] = np.maximum(highest[:, block.outputs], values)
