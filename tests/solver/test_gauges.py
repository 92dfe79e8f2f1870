"""A resonance 1/(1 + 2jQ·(f - f0)/f0) has the height 1, whatever its Q."""

import numpy as np
import pytest

from linefield.solver.search.frequencies import refined
from linefield.solver.search.gauges import Gauges, hidden_rise_db, largest_turn

PEAK_HZ = 123_456.7


def resonance(frequency_hz, quality):
    return 1 / (1 + 2j * quality * (frequency_hz / PEAK_HZ - 1))


def gauges(values):
    return Gauges((np.asarray(values, dtype=complex)[:, None, None],))


@pytest.mark.parametrize("quality", [3, 300, 3e5])
def test_a_resonance_of_any_sharpness_is_followed_to_its_peak(quality):
    found = refined(np.linspace(1e5, 2e5, 11), lambda hz: gauges(resonance(hz, quality)))
    assert 20 * np.log10(np.abs(resonance(found.frequency_hz, quality)).max()) > -0.17
    assert len(found.frequency_hz) < 60
    assert not found.is_open.any()


def test_a_resonance_without_any_loss_is_left_open():
    found = refined(np.linspace(1e5, 2e5, 11), lambda hz: gauges(1 / (hz - PEAK_HZ)))
    assert found.frequency_hz[found.is_open] == pytest.approx([PEAK_HZ] * 2, rel=1e-7)


def test_a_null_is_not_taken_for_a_resonance():
    found = refined(np.linspace(1e5, 2e5, 11), lambda hz: gauges(hz - PEAK_HZ))
    assert len(found.frequency_hz) == 12
    assert not found.is_open.any()


def test_two_samples_on_both_sides_of_a_peak_tell_its_height():
    below, above = resonance(PEAK_HZ * np.array([0.998, 1.002]), quality=100)
    turn = largest_turn(gauges([below]), gauges([above]))
    assert 20 * np.log10(abs(below)) + hidden_rise_db(turn)[0] == pytest.approx(0, abs=1e-9)
