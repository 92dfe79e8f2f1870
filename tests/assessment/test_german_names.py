"""The names that an assessment makes are English as keys, and a German report words them anew."""

import numpy as np

from linefield.assessment.changes.matching import Channel
from linefield.assessment.comparison import cells
from linefield.assessment.uncertainty import DEFAULT_TERMS, LEVEL_ONLY_TERMS, MODEL_MOVE, RULE_MOVE
from linefield.campaign.measurements import Series
from linefield.catalogue import sentences
from linefield.language import speaking
from linefield.wording import in_words


def in_german(value):
    with speaking("de"):
        return in_words(value)


def test_bands():
    names = [name for name, _ in cells.bands(np.array([50, 1e6, 1e7]))]
    assert names == ["below 9 kHz", "500 kHz to 1.6 MHz", "from 5 MHz"]
    assert list(map(in_german, names)) == ["unter 9 kHz", "500 kHz bis 1,6 MHz", "ab 5 MHz"]


def test_a_series_has_our_words_in_german_and_the_users_as_they_are():
    _, name = cells.series_names([Series(30, 0, 2, "loop"), Series(42.5, 0, 1, "rod", "peak", label="average")])
    assert name == "42.5 m, 1 m high, rod, peak, average"
    assert in_german(name) == "42,5 m; Höhe 1 m; Stabantenne; Spitzenwert; average"


def test_a_channel():
    name = Channel("loop", "rod", "quasi-peak", 9e3).name
    assert in_words(name) == "loop, rod, quasi-peak, 9 kHz"
    assert in_german(name) == "Rahmenantenne, rod, Quasispitzenwert, 9 kHz"


def test_every_default_term_of_uncertainty_has_a_german_name():
    codes = {f"term.{term.name}" for term in (*DEFAULT_TERMS, *LEVEL_ONLY_TERMS, MODEL_MOVE, RULE_MOVE)}
    assert codes <= sentences("de").keys()
