"""The report's conclusions follow its results. The results here are synthetic, and each test changes one."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from linefield.api.validation import Validation
from linefield.formats.toml_files import load_document
from linefield.language import speaking
from linefield.standards.paper_line import paper_scenario
from linefield.standards.rules import Rule
from linefield.studies import corona_law, paper_line_studies, real_lines
from linefield.studies.conclusions import conclusions_of
from linefield.studies.paper import PaperStudy, Statement
from linefield.studies.published import PublishedComparison, PublishedRange, Spread, measurement_file
from linefield.studies.rule_studies import STEPS_M, FallProfile, RuleComparison, rule_study
from linefield.studies.surveys import study_surveys
from linefield.studies.two_sources import TwoSources, TwoSourcesStudy
from linefield.verification.checks import CheckResult

LINE = paper_scenario(conductors=[{"x_m": 9, "height_m": 29}]).line
GOOD_CHECK = CheckResult("good", "A check", error=0.25, tolerance=1, reason="", passed=True, seconds=0)


def statements(*verdicts):
    numbered = enumerate(verdicts, start=1)
    return PaperStudy(None, None, tuple(Statement(number, "§4", "", "", verdict) for number, verdict in numbered))


def ground(error_db):
    shape = 3, len(paper_line_studies.FREQUENCIES_HZ), len(paper_line_studies.DISTANCES_M)
    exact = SimpleNamespace(h_a_m=np.ones(shape), attenuation_db=np.zeros(shape))
    image = SimpleNamespace(h_a_m=np.ones(shape), attenuation_db=np.zeros(shape))
    image.h_a_m[1, 0, 2] = 10 ** (error_db / 20)
    return paper_line_studies.GroundStudy(image, exact)


def published(exact_inside, rises=False):
    image = Spread("image", 100, 8, 15, inside=25, frequencies=25, rises_beyond=False)
    exact = Spread("sommerfeld", 1000, 8, 15, inside=exact_inside, frequencies=25, rises_beyond=rises)
    return PublishedComparison(load_document(PublishedRange, measurement_file()), (image, exact))


def surveys(*verdicts):
    """The first and the last have their soil fitted."""
    study = study_surveys(None, None)
    results = []
    for survey, verdict in zip(study.results, verdicts, strict=True):
        results.append(survey.replace(models=[model.replace(verdict=verdict) for model in survey.models]))
    return replace(study, results=tuple(results))


def solved_lines(*rises_at_hz):
    converter_db = np.tile(np.arange(8.0), (len(real_lines.FREQUENCIES_HZ), 1))
    converter_db[np.isin(real_lines.FREQUENCIES_HZ, rises_at_hz), real_lines.DISTANCES_M.index(300)] = 0
    return real_lines.RealLinesStudy((real_lines.RealLine("Bipole", None, converter_db, converter_db, 0.1),))


def two_sources(difference_db):
    corona_db = np.zeros((2, 1, 7))
    return TwoSourcesStudy((TwoSources("Line", None, (1e5, 1e7), corona_db + difference_db, corona_db, 0.1),))


def law(excess_db):
    distances_m = corona_law.DISTANCES_M
    of_one_soil_db = np.full((1, 4, len(distances_m)), float(excess_db))
    of_one_soil_db[..., 0] = 0
    line = corona_law.LawLine("Line", 15, (100,), corona_law.FREQUENCIES_HZ, distances_m, of_one_soil_db, 0.1)
    return corona_law.LawStudy((line,))


def rule(name, prescribed_db, solved_db, **keys):
    """A rule of 20 dB a decade, and models that fall by so much less in each step."""
    own = Rule(**{"name": name, "distance": "horizontal", "slopes": [{"db_per_decade": 20}]} | keys)
    fall_db = np.array([20 * math.log10(to_m / from_m) for from_m, to_m in STEPS_M])

    def study(currents, error_db):
        profile = FallProfile("the test line", LINE, 0, np.array([1e6]), np.array([fall_db - error_db]))
        return rule_study(own, currents, [profile])

    return RuleComparison(own, study("prescribed", prescribed_db), study("solved", solved_db))


def run(**changes):
    results = {
        "checks": (GOOD_CHECK,),
        "paper": statements("reproduced"),
        "ground": ground(0.5),
        "published": published(20),
        "rules": (rule("A", 0, 0),),
        "real_lines": solved_lines(),
        "surveys": surveys("pass", "pass", "pass"),
        "two_sources": two_sources(1),
        "corona_law": law(1),
    }
    return Validation(**dict.fromkeys(Validation.__dataclass_fields__) | results | changes)


def text(topic, **changes):
    return conclusions_of(run(**changes))[topic].text


@pytest.mark.parametrize(
    ("changes", "verdict", "words"),
    [
        ({}, "inconclusive", "3 of 3 surveys of a wire on the ground pass. No measurement confirms"),
        ({"surveys": surveys("pass", "fail", "inconclusive")}, "inconclusive", "passes, and only with the soil fitted"),
        ({"surveys": surveys("pass", "pass", "fail")}, "contradicted", "Abickhafe fails even with the soil fitted"),
        ({"published": published(0)}, "contradicted", "beside an overhead line contradicts the model"),
    ],
)
def test_the_validation_verdict_follows_the_measurements(changes, verdict, words):
    result = run(**changes)
    assert result.verdicts == {"verification": "pass", "validation": verdict}
    assert result.summary()[1].startswith(f"Validation: {verdict.upper()}: ")
    assert words in result.summary()[1]


def test_a_run_that_fails_says_why_and_claims_no_verification():
    failed = replace(GOOD_CHECK, name="off", error=2, passed=False)
    broken = replace(GOOD_CHECK, name="broken", error=math.nan, passed=False, failure="ValueError: no")
    assert text("failures") == ""
    assert "are verified" in text("not_shown")
    assert text("failures", checks=(GOOD_CHECK, failed, broken)) == "off: 2 is past 1 broken: ValueError: no"
    assert "has not verified" in text("not_shown", checks=(failed,))
    assert "good comes closest to its tolerance, with 25% of it" in text("tightest_check", checks=(broken, GOOD_CHECK))
    assert text("tightest_check", checks=(broken,)) == ""


def test_moved_surveys_fail_the_verification():
    result = run(surveys=replace(surveys("pass", "pass", "pass"), moved=("Abickhafe",)))
    assert result.verdicts["verification"] == "fail"
    assert result.summary()[1] == "Abickhafe: the statistics differ from the recorded ones"


def test_the_worst_error_of_a_rule_is_the_worst_with_either_kind_of_currents():
    rules = rule("A", [20, 0, 0, 0], [0, 49, 4, 0]), rule("B", [0, 0, 0, -7], 0)
    assert text("rules", rules=rules) == (
        "Not one of 2 distance rules keeps within 3 dB of the model throughout its range. The steadiest, “B”, is that"
        " close at 75% of the points with prescribed currents, and at 100% with solved ones. “A” understates a"
        " converter's field by up to 49 dB. “B” overstates a converter's field by up to 7 dB."
    )
    assert text("rule_extremes", rules=rules) == (
        "The +49 dB of “A” is with solved currents on the test line, at 1 MHz, from 30 to 100 m."
        " The −7 dB of “B” is with prescribed currents on the test line, at 1 MHz, from 30 to 1000 m."
    )


def test_a_rule_that_holds_is_said_to_and_is_judged_only_within_its_reach():
    rules = rule("A", [2.1, 0, 30, 30], -2, reach_m=100), rule("B", 0, [0, 0, 0, 3.5])
    assert text("rules", rules=rules).startswith("1 of 2 distance rules keeps within 3 dB of the model throughout: A.")
    assert "states" not in text("rules", rules=rules[:1])


def test_a_rule_s_own_distances_are_given_where_they_differ():
    rules = (rule("A", 0, 0, distance="nearest"),)
    assert text("rule_extremes", rules=rules).endswith("for it the step is from 1 to 21 m.")


def test_the_statements_are_counted_and_named():
    paper = statements("partly", "reproduced", "not reproduced", "partly")
    assert text("paper", paper=paper) == (
        "1 of 4 computed statements is reproduced, allowing 1.5 dB."
        " Statements 1 and 4 are partly reproduced. Statement 3 is not reproduced."
    )


@pytest.mark.parametrize(
    ("topic", "changes", "words"),
    [
        ("ground", {"ground": ground(0.5)}, "up to 10 MHz over 100 Ωm"),
        ("ground", {"ground": ground(-6)}, "6.0 dB off the exact ground. That is over 100 Ωm, at 9 kHz and 30 m."),
        ("ground", {"ground": ground(6)}, "not even at the lowest frequency over 100 Ωm"),
        ("two_sources", {"two_sources": two_sources(2.1)}, "fall alike. Out to 100 m the median difference is 2.1 dB"),
        ("two_sources", {"two_sources": two_sources(5.5)}, "fall differently"),
        ("corona_law", {"corona_law": law(2)}, "in 1 of 1 cases"),
        ("corona_law", {"corona_law": law(-4)}, "in 0 of 1 cases"),
        ("surveys", {"surveys": surveys("fail", "fail", "pass")}, "1 of 3 public surveys passes"),
        ("surveys", {}, "were not recomputed"),
        ("measurement", {}, "best over 1000 Ωm, at 20 of 25 frequencies"),
        ("measurement", {"published": published(0)}, "over none of the soils"),
        ("rise_on_the_papers_line", {}, "neither ground has the rise"),
        ("rise_on_the_papers_line", {"published": published(1, rises=True)}, "rises with distance in 1 of 2 cases"),
        ("rise_on_real_lines", {}, "rises on none of the 1 lines"),
        ("rise_on_real_lines", {"real_lines": solved_lines(1e6)}, "bipole at 1 MHz. On none does it rise at 251 kHz."),
    ],
)
def test_each_conclusion_follows_its_study(topic, changes, words):
    assert words in text(topic, **changes)


def test_a_rise_at_the_measured_frequency_is_not_denied():
    assert text("rise_on_real_lines", real_lines=solved_lines(251e3)).endswith("on the bipole at 251 kHz.")


def test_conclusions_stay_english():
    english = run().summary()
    with speaking("de"):
        assert run().summary() == english
