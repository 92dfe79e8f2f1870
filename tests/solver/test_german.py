"""What the solver says of a field holds no English once it is worded in German. All sites are synthetic."""

import pickle

import pytest

import linefield
from linefield.language import speaking
from linefield.model.idle_keys import idle_keys
from linefield.model.scenario import Scenario
from linefield.wording import worded

WIRE = {"height_m": 12, "radius_m": 0.015}


def in_german(findings):
    with speaking("de"):
        return worded(findings)


def scenario_of(source, wire, **line):
    return Scenario(
        line={"currents": "solved", "conductors": [WIRE | wire], **line},
        ground={"resistivity_ohm_m": 100},
        sources=[source],
        observers={"frequencies_hz": [500e3], "distances_m": [30]},
    )


def test_the_cause_of_an_idle_key_is_worded_anew():
    supports = [{"y_m": 0, "footing_ohm": 5}, {"y_m": 200, "sag_m": 1}]
    scenario = scenario_of({"kind": "converter", "current_a": 1}, {"start_ohm": 50}, supports=supports)
    findings = list(idle_keys(scenario))
    assert worded(findings) == (
        "line.supports[1].footing_ohm has no effect with no towers.",
        "line.supports[2].sag_m has no effect with no span after it.",
    )
    assert in_german(findings) == (
        "Die Angabe line.supports[1].footing_ohm bleibt ohne Wirkung (Grund: keine Masten).",
        "Die Angabe line.supports[2].sag_m bleibt ohne Wirkung (Grund: kein folgendes Spannfeld).",
    )


def test_a_source_and_a_conductor_without_names_stay_keys_and_are_worded_anew():
    source = {"kind": "corona", "voltages_kv": {"conductor 1": [130, 0]}, "weather": "heavy rain"}
    with pytest.warns(linefield.LinefieldWarning):
        field = linefield.simulate(scenario_of(source, {}, length_m=600))
    findings = pickle.loads(pickle.dumps([*field.cautions, *field.remarks]))
    english = " ".join(worded(findings))
    german = " ".join(in_german(findings))
    for ours, theirs in (
        ("conductor 1", "Leiter 1"),
        ("level of corona", "Quelle „Korona“"),
        ("heavy rain", "Starkregen"),
    ):
        assert ours in english
        assert theirs in german
    assert [word for word in ("conductor", "corona", "rain", "fair") if word in german] == []
