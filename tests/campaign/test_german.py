"""What is said of files and readings is worded in German throughout, with the names that we make."""

import pytest

import linefield
from linefield.campaign.settings import LimitSettings
from linefield.catalogue import term
from linefield.language import speaking
from linefield.standards.limit_files import limit_path, load_limit
from linefield.standards.rules import Rule, load_rules
from linefield.wording import sentence


def in_both_languages(findings, code):
    (finding,) = [finding for finding in findings if finding.code == code]
    with speaking("de"):
        german = sentence(finding)
    return sentence(finding), german


@pytest.mark.parametrize(
    ("table", "stated", "code", "english", "german"),
    [
        (
            "Frequency (kHz),,Level (dBuA/m)\n150,7,40\n300,3,38\n",
            {},
            "doubt.column",
            "The column 'column 2' was not used",
            "Die Spalte „Nr. 2“ wurde nicht verwendet",
        ),
        (
            "Frequency (kHz),Level (dBuA/m),Foo,Bar\n150,40,7,8\n",
            {"columns": {"Foo": "ignore", "Bar": "ignore"}},
            "table.ignored",
            ": 'Foo' and 'Bar'.",
            ": „Foo“ und „Bar“.",
        ),
        (
            "Frequency (kHz),Level (dBuA/m),Preamp (dB)\n150,40,20\n",
            {"columns": {"Preamp": "subtract"}},
            "table.corrected",
            ": gain, subtracted.",
            ": Verstärkung, abgezogen.",
        ),
        (
            "Detector: peak\nDetector: average\nFrequency (kHz),Level (dBuA/m)\n150,40\n",
            {},
            "doubt.detector",
            "'average or peak'",
            "„Mittelwert oder Spitzenwert“",
        ),
    ],
)
def test_our_words_within_a_finding_are_translated(tmp_path, table, stated, code, english, german):
    path = tmp_path / "table.csv"
    path.write_text(table)
    sentences = in_both_languages(linefield.inspect(path, **stated).findings, code)
    assert english in sentences[0]
    assert german in sentences[1]


@pytest.mark.parametrize(
    ("day", "english", "german"),
    [
        ("", "between 10:15 and 11:15:30", "von 10:15 Uhr bis 11:15:30 Uhr"),
        ("2026-05-03 ", "between 2026-05-03 10:15 and 2026-05-03 11:15:30", "von 03.05.2026, 10:15 Uhr bis"),
    ],
)
def test_times_are_written_as_the_language_has_them(tmp_path, day, english, german):
    path = tmp_path / "visits.csv"
    path.write_text(f"f (kHz),Distance (m),Time,Level (dBuA/m)\n150,30,{day}10:15,40\n150,30,{day}11:15:30,42\n")
    sentences = in_both_languages(linefield.reduce(path).findings, "drift.over_time")
    assert english in sentences[0]
    assert german in sentences[1]
    assert "+2,0 dB" in sentences[1]


def test_every_text_of_a_built_in_rule_or_limit_has_its_german(tmp_path):
    settings = LimitSettings(name="fcc-15.209")
    limit = load_limit(limit_path(settings, tmp_path, tmp_path), settings)
    texts = [limit.checked, Rule.model_fields["checked"].default, "CISPR TR 18, far"]
    for rule in load_rules():
        texts += [rule.law, rule.checked]
    with speaking("de"):
        assert [text for text in texts if term(text) == text] == []
