"""A distance rule is graded only where it was made to hold. The synthetic field falls by 20 dB a decade of x."""

import numpy as np
import pytest

from linefield.assessment.comparison.analysis import prepare
from linefield.assessment.comparison.rule_review import review_rules
from linefield.assessment.job import Request
from linefield.standards.rules import Rule
from support.campaigns import write_campaign
from support.corona import in_corona

DISTANCES_M = (3, 30, 300, 3000)
"""The reference is at 30 m. The conductor is 18 m above the antenna."""
FREQUENCIES_HZ = np.array([100e3, 1e6])
NAN = np.nan


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    levels = np.tile([80.0, 60, 40, 20], (2, 1))
    return prepare(Request(write_campaign(tmp_path_factory.mktemp("reach"), levels, FREQUENCIES_HZ, DISTANCES_M)))


def graded(case, scenario=None, db_per_decade=30, from_hz=1, **keys):
    slopes = [{"db_per_decade": db_per_decade, "from_hz": from_hz}]
    rule = Rule(**{"name": "own", "distance": "horizontal", "slopes": slopes} | keys)
    reviews, _ = review_rules(case.observed, scenario or case.site.scenario, np.zeros((2, 4)), [rule])
    return reviews[0]


def test_a_rule_without_a_reach_is_graded_everywhere(case):
    review = graded(case)
    np.testing.assert_allclose(review.attenuation_db, [[-30, 0, 30, 60]] * 2)
    assert review.points == 6
    assert review.understates_db == pytest.approx(60 - 40)


def test_positions_beyond_the_reach_are_neither_graded_nor_drawn(case):
    review = graded(case, reach_m=300)
    np.testing.assert_allclose(review.attenuation_db, [[-30, 0, 30, NAN]] * 2)
    assert review.points == 4
    assert (review.bias_db, review.rms_db) == pytest.approx((0, 10), abs=1e-6)
    assert review.understates_db == pytest.approx(30 - 20)
    assert review.understates_at.startswith("300 m, ")


def test_the_reach_counts_in_the_rules_own_kind_of_distance(case):
    # The slant distances are 18.2, 35.0, 300.5 and 3000 m.
    review = graded(case, distance="direct", reach_m=300)
    nearer_db = 15 * np.log10((3**2 + 18**2) / (30**2 + 18**2))
    np.testing.assert_allclose(review.attenuation_db, [[nearer_db, 0, NAN, NAN]] * 2)


def test_a_reference_beyond_the_reach_leaves_nothing_to_grade(case):
    review = graded(case, reach_m=10)
    assert review.points == 0
    assert np.isnan(review.attenuation_db).all()
    assert np.isnan([review.rms_db, review.understates_db, review.understates_inward_db]).all()


def test_a_rule_is_graded_only_at_its_frequencies(case):
    review = graded(case, from_hz=150e3, reach_m=300)
    np.testing.assert_allclose(review.attenuation_db, [[NAN] * 4, [-30, 0, 30, NAN]])
    assert review.points == 2


@pytest.mark.parametrize(
    ("keys", "from_reference_db", "to_reference_db"),
    [
        ({"db_per_decade": 15}, 5, 10),
        ({"db_per_decade": 15, "outward_only": True}, 0, 0),
        ({"db_per_decade": 40, "outward_only": True}, 40, 20),
        ({"db_per_decade": 40, "outward_only": True, "reach_m": 30}, NAN, 20),
    ],
)
def test_an_outward_rule_is_graded_only_on_moves_away_from_the_line(case, keys, from_reference_db, to_reference_db):
    review = graded(case, **keys)
    found = review.understates_db, review.understates_inward_db
    assert found == pytest.approx((from_reference_db, to_reference_db), nan_ok=True)


def test_a_rule_for_railways_is_not_graded_on_a_line_in_corona(case):
    assert graded(case, applies_to=["railway"]).points == 6
    assert graded(case, in_corona(), applies_to=["railway"]).points == 0
    assert graded(case, in_corona(), applies_to=["power line"]).points == 6
