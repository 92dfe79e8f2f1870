"""Overlapping bands, as a limit's segments are."""

import numpy as np

from linefield.numerics.spans import Spans


def test_spans_against_a_plain_search():
    rng = np.random.default_rng(0)
    from_hz, to_hz = np.sort(rng.integers(0, 300, (2, 40)), axis=0).astype(float)
    values = rng.normal(size=40)
    frequency_hz = rng.integers(-5, 305, 500).astype(float)
    is_inside = (from_hz[:, None] <= frequency_hz) & (frequency_hz <= to_hz[:, None])
    least = np.where(is_inside, values[:, None], np.inf).min(axis=0)
    spans = Spans(from_hz, to_hz)
    assert (spans.least(values, [frequency_hz])[0] == least).all()
    assert (spans.contain(frequency_hz) == is_inside.any(axis=0)).all()
