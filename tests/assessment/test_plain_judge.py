"""The product against the plain judge in `references`. Run with -m long -s to see what the campaigns hold."""

import functools
from collections import Counter

import numpy as np
import pytest

import linefield
from linefield.assessment.limits import ambient, claims, measured, replacing
from linefield.assessment.limits.evidence import Outcome, Reason
from linefield.assessment.limits.statistic import tolerance_factor
from linefield_references.judge import judge
from linefield_references.judge_inputs import Sweep
from linefield_references.judge_readings import eighty_eighty_factor
from support.mixed_campaigns import mixed_campaign, write_mixed_campaign

VERDICTS = {"pass", "conditional pass", "conditional fail", "fail", "inconclusive"}


@functools.cache
def outcome_of(reason):
    """In the plain judge's word."""
    (outcome,) = (outcome for outcome in Outcome if reason in outcome.value)
    return outcome.name.lower()


def our_points(result):
    """Each is a position, a frequency, what the limit asks for, how it was read, and the outcome."""
    for run in result.limit.evidence:
        asked = run.requirement.distance_m, *run.requirement.asked[:2]
        for hz, point_m, reason in zip(run.frequency_hz, run.points_m, run.reason, strict=True):
            yield *point_m.tolist(), float(hz), *asked, *run.basis.settings, outcome_of(reason)


def their_points(plain):
    for point in plain.points:
        yield *point.reading.position, point.frequency_hz, *point.requirement, *point.reading.settings, point.outcome


def compared(folder, seed):
    """The product's assessment, once it is seen to agree in its verdict, its figures and every point."""
    campaign = mixed_campaign(seed)
    plain = judge(campaign)
    result = linefield.assess(write_mixed_campaign(folder, campaign))
    assert Counter(our_points(result)) == Counter(their_points(plain)), seed
    assert result.verdict == plain.verdict, seed
    margin_db = np.nan if plain.margin_db is None else plain.margin_db
    assert result.margin_db == pytest.approx(margin_db, abs=1e-6, nan_ok=True), seed
    assert result.limit.coverage == pytest.approx(plain.coverage, abs=1e-6), seed
    return result


@pytest.mark.parametrize("first", [0, pytest.param(50, marks=pytest.mark.long)])
def test_they_agree(tmp_path, first):
    for seed in range(first, first + 50):
        result = compared(tmp_path, seed)
        if result.verdict == "inconclusive":
            assert any("No pass" in line or "No level" in line for line in result.summary()), seed


@pytest.mark.long
@pytest.mark.parametrize("first", [1000, 2000])
def test_they_agree_on_thousands(tmp_path, first):
    verdicts = Counter()
    reasons = Counter()
    for seed in range(first, first + 1000):
        result = compared(tmp_path, seed)
        verdicts[result.verdict] += 1
        met = set().union(*(run.reason for run in result.limit.evidence))
        reasons.update(Reason(reason).name for reason in met)
    print(f"\n{dict(verdicts)}\ncampaigns with each reason: {dict(reasons)}")
    assert min(verdicts[verdict] for verdict in VERDICTS) >= 30
    of_measurements = set(Reason) - {Reason.UNFINISHED}  # Only the search of a prediction can be unfinished.
    assert set(reasons) == {reason.name for reason in of_measurements}


@pytest.mark.parametrize(
    ("module", "name", "fault"),
    [
        (ambient, "AGREE_DB", 3.0),
        (ambient, "CLEAR_DB", 3.0),
        (ambient, "_comparable", lambda _, off: off),
        (claims, "AT_THE_DISTANCE", 0.01),
        (measured, "MAX_AMBIENT_SHARE", 0.5),
        (replacing, "_is_the_limits", lambda *_: True),
    ],
)
@pytest.mark.long
def test_the_plain_judge_finds_a_seeded_fault(tmp_path, monkeypatch, module, name, fault):
    monkeypatch.setattr(module, name, fault)
    with pytest.raises(AssertionError):
        for seed in range(200):
            compared(tmp_path, seed)


def test_noise_and_off_readings_elsewhere_never_give_a_pass(tmp_path):
    tried = 0
    for seed in range(40):
        campaign = mixed_campaign(seed)
        campaign.noise_db = {}
        if "pass" in linefield.assess(write_mixed_campaign(tmp_path, campaign)).verdict:
            continue
        highest_db = {}
        for sweep in campaign.sweeps:
            highest_db |= {hz: max(level_db, highest_db.get(hz, level_db)) for hz, level_db in sweep.levels_db.items()}
        campaign.noise_db = dict(sorted(highest_db.items()))
        campaign.sweeps.append(Sweep((-500, 0, 2), "total", campaign.noise_db, "off"))
        assert "pass" not in linefield.assess(write_mixed_campaign(tmp_path, campaign)).verdict, seed
        tried += 1
    assert tried >= 20


def test_the_80_80_factor_against_a_simulation_and_its_integral():
    samples = np.random.default_rng(0).normal(size=(200_000, 4))
    bounds = samples.mean(axis=1) + eighty_eighty_factor(4) * samples.std(axis=1, ddof=1)
    eightieth_percentile = 0.8416
    assert (bounds > eightieth_percentile).mean() == pytest.approx(0.8, abs=0.003)
    counts = np.array([3, 4, 5, 10, 40])
    assert tolerance_factor(counts) == pytest.approx([eighty_eighty_factor(count) for count in counts.tolist()])
