"""The HTML, the terminal and results.json of one run say the same, also when its results are changed."""

import html
import re
from collections import defaultdict
from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest

import linefield
from linefield.studies.conclusions import MAIN_TOPICS

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("checks")]


@pytest.fixture
def result(checks_run_once):
    return linefield.validate()


@pytest.fixture
def cover_and_rest(monkeypatch):
    """The text of a result's report, without the time that its figures take."""
    no_pictures = defaultdict(lambda: SimpleNamespace(uri="", data=pd.DataFrame()))
    monkeypatch.setattr("linefield.report.validation_pages.validation_figures", lambda _: no_pictures)

    def texts(result):
        parts = result.pages().html.split("<nav>")
        return [" ".join(html.unescape(re.sub(r"<[^>]*>", " ", part)).split()) for part in parts]

    return texts


def contradicted(result):
    spreads = tuple(replace(spread, inside=0) for spread in result.published.spreads)
    return replace(result, published=replace(result.published, spreads=spreads))


def with_a_failed_check(result):
    return replace(result, checks=(replace(result.checks[0], passed=False, error=0.5), *result.checks[1:]))


def with_moved_surveys(result):
    return replace(result, surveys=replace(result.surveys, moved=("Abickhafe",)))


@pytest.mark.parametrize(
    ("change", "verification", "validation"),
    [
        (replace, "pass", "inconclusive"),
        (contradicted, "pass", "contradicted"),
        (with_a_failed_check, "fail", "inconclusive"),
        (with_moved_surveys, "fail", "inconclusive"),
    ],
)
def test_all_outputs_agree(result, cover_and_rest, change, verification, validation):
    result = change(result)
    cover, rest = cover_and_rest(result)
    terminal = "\n".join(result.summary())
    document = result.to_dict()
    assert document["verdicts"] == {"verification": verification, "validation": validation}
    assert f"is it solved right? {verification.capitalize()}" in cover
    assert f"does it match nature? {validation.capitalize()}" in cover
    assert re.findall(r"Verdict: (\w+)", rest) == [verification, validation]
    assert re.findall(r"V\w+ion: ([A-Z]+):", terminal) == [verification.upper(), validation.upper()]
    assert ("Do not rely on any number" in cover) == (verification == "fail")
    for topic, findings in document["conclusions"].items():
        said = " ".join(finding["text"] for finding in findings)
        assert said in (cover if topic == "not_shown" else rest), topic
        if topic in MAIN_TOPICS:
            assert said in cover
            assert findings[0]["text"] in terminal


def test_page_one_has_the_worst_error_in_the_table_of_rules(result, cover_and_rest):
    cover, rest = cover_and_rest(result)
    table = rest[rest.index("A dash marks where") : rest.index("With prescribed currents: each")]
    cells_db = [int(cell.replace("−", "-")) for cell in re.findall(r"[+−]\d+", table)]
    assert f"understates a converter's field by up to {max(cells_db)} dB" in cover
    assert f"overstates a converter's field by up to {-min(cells_db)} dB" in cover


def test_the_solved_engine_and_its_baseline_do_the_same_job(result):
    """0.5 dB is the engine's stated accuracy."""
    timings = result.benchmarks.solved.timings
    assert [timing.frequencies for timing in timings] == [1, 300]
    assert max(timing.difference for timing in timings) < 10 ** (0.5 / 20) - 1
