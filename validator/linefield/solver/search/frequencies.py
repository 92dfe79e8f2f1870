"""The frequencies that follow a line's level through every resonance."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from linefield.model.line import Line
from linefield.model.networks import Network, impedance_ohm
from linefield.solver.engine_choice import traits_of
from linefield.solver.search.gauges import Gauges, largest_turn
from linefield.units import SPEED_OF_LIGHT_M_S, Flags, Floats

_STEPS_PER_RESONANCE = 6
_LARGEST_RATIO = 1.05
"""Of neighbouring first steps, below the line's first resonance."""
_LARGEST_TURN = np.radians(22)
"""A peak between two frequencies is then at most 0.16 dB higher."""
_FINEST_SHARE = 1e-8
_FINEST_SHARE_FOR_PARTS = 1e-4
"""Of the frequency. An ideal part alone resonates without any width, so it is followed only so far."""
_MOST_PER_STEP = 30
_MOST_BESIDES = 500
"""Frequencies that may be added, before the rest is left open."""


class Refined(NamedTuple):
    frequency_hz: Floats
    gauges: Gauges
    is_open: Flags
    """Where a peak may still lie between a frequency and its neighbour."""


def first_steps(line: Line, low_hz: float, high_hz: float) -> Floats:
    """Close enough for the waves that run along the line and back, and for all that changes slowly."""
    speed_m_s = SPEED_OF_LIGHT_M_S * traits_of(line).velocity_factor
    way_m = line.length_m + 2 * max(wire.height_m for wire in line.conductors)
    between_resonances_hz = speed_m_s / (2 * way_m)
    step_hz = between_resonances_hz / _STEPS_PER_RESONANCE
    # Below the knee, steps of a constant ratio are the closer ones.
    knee_hz = float(np.clip(step_hz / (_LARGEST_RATIO - 1), low_hz, high_hz))
    above = np.linspace(knee_hz, high_hz, 1 + int(np.ceil((high_hz - knee_hz) / step_hz)))
    return np.union1d(slow_steps(low_hz, knee_hz), above)


def slow_steps(low_hz: float, high_hz: float) -> Floats:
    """For what has no resonances."""
    steps = int(np.ceil(np.log(high_hz / low_hz) / np.log(_LARGEST_RATIO)))
    return np.geomspace(low_hz, high_hz, 1 + steps)


def with_resonances_of_networks(frequency_hz: Floats, lines: Iterable[Line]) -> Floats:
    """Adds the rows of measured networks, and the resonances of every part of the others.

    A trap with a small inductance matters only near its own resonance, so the line would not show it from afar.
    """
    networks: set[Network] = set()
    for line in lines:
        networks.update(line.networks)
        for table in line.network_tables:
            rows_hz = np.array(table.frequencies_hz)
            frequency_hz = np.union1d(frequency_hz, rows_hz.clip(frequency_hz[0], frequency_hz[-1]))
    if not networks:
        return frequency_hz

    def gauges_at(own_hz: Floats) -> Gauges:
        impedances_ohm = np.column_stack([impedance_ohm(network, own_hz) for network in networks])
        return Gauges((impedances_ohm[..., None],))

    return refined(frequency_hz, gauges_at, _FINEST_SHARE_FOR_PARTS).frequency_hz


def refined(frequency_hz: Floats, gauges_at: Callable[[Floats], Gauges], finest: float = _FINEST_SHARE) -> Refined:
    """Halves every step over which a gauge turns much, down to a step of the share `finest` of its frequency."""
    most = _MOST_PER_STEP * len(frequency_hz) + _MOST_BESIDES
    gauges = gauges_at(frequency_hz)
    turn = largest_turn(gauges[:-1], gauges[1:])
    while True:
        is_wide = ~(turn <= _LARGEST_TURN)
        steps = np.flatnonzero(is_wide & (np.diff(frequency_hz) > finest * frequency_hz[1:]))
        if not steps.size or len(frequency_hz) + len(steps) > most:
            is_beside_a_wide_step = np.append(is_wide, False) | np.append(False, is_wide)
            return Refined(frequency_hz, gauges, is_open=is_beside_a_wide_step)

        middle_hz = (frequency_hz[steps] + frequency_hz[steps + 1]) / 2
        before = gauges[steps]
        middle = gauges_at(middle_hz)
        after = gauges[steps + 1]
        is_harmless = middle.lie_midway(before, after)
        turn[steps] = largest_turn(before, middle, is_harmless)
        turn = np.insert(turn, steps + 1, largest_turn(middle, after, is_harmless))

        all_hz = np.concatenate([frequency_hz, middle_hz])
        order = np.argsort(all_hz)
        frequency_hz = all_hz[order]
        gauges = Gauges.joined([gauges, middle])[order]
