"""Properties of the whole pipeline, from files to exit status. Run with -m long -s to see the rates."""

from collections import Counter

import numpy as np
import pytest

import linefield
from linefield.assessment.comparison.analysis import prepare, reach_verdict
from linefield.assessment.job import Request
from linefield.assessment.limits.measured import judge_readings
from support.field_books import LIMIT_DB, random_sweeps, write_field_book

pytestmark = pytest.mark.usefixtures("site_solved_once")
CAMPAIGNS = 100


def any_reading(rng, sweeps):
    sweep = rng.choice([sweep for sweep in sweeps if sweep.state == "on"])
    return sweep, rng.integers(len(sweep.level_db))


def raise_one_reading(rng, sweeps):
    """Above the limit, and above whatever was there with the source off."""
    sweep, row = any_reading(rng, sweeps)
    there = max(other.level_db[other.frequency_hz == sweep.frequency_hz[row]].max(initial=0) for other in sweeps)
    sweep.level_db[row] = max(LIMIT_DB, there + 8) + rng.choice([0.01, 3, 20])


@pytest.mark.parametrize("seed", range(40))
def test_one_exceedance_anywhere_never_passes(cli, tmp_path, without_reports, seed):
    rng = np.random.default_rng([1, seed])
    sweeps = random_sweeps(rng, with_off=seed % 2)
    raise_one_reading(rng, sweeps)
    write_field_book(tmp_path, sweeps)
    command = "compare" if seed < 2 else "assess"  # Both judge the limit alike, and compare is slow.
    assert cli(command, ".").status == 1


@pytest.mark.parametrize("seed", range(15))
def test_raising_a_reading_never_improves_the_margin(tmp_path, seed):
    rng = np.random.default_rng([2, seed])
    sweeps = random_sweeps(rng, with_off=seed % 2)
    margins = []
    for _ in range(4):
        margins.append(linefield.assess(write_field_book(tmp_path, sweeps)).margin_db)
        for _ in range(30):
            sweep, row = any_reading(rng, sweeps)
            sweep.level_db[row] += rng.exponential(8)
    assert np.isfinite(margins).all()
    assert margins == sorted(margins, reverse=True)


@pytest.mark.long
def test_clean_campaigns_pass(tmp_path):
    model = Counter()
    limit = Counter()
    for seed in range(CAMPAIGNS):
        write_field_book(tmp_path, random_sweeps(np.random.default_rng([3, seed]), with_off=seed % 2))
        case = prepare(Request(tmp_path))
        _, _, judgement = reach_verdict(case)
        model[judgement.verdict] += 1
        limit[judge_readings(case.job).verdict] += 1
    print(f"\nmodel: {dict(model)}\nlimit: {dict(limit)}")
    assert min(model["pass"], limit["pass"] + limit["conditional pass"]) >= 0.9 * CAMPAIGNS
    assert max(model["fail"], limit["fail"] + limit["conditional fail"]) <= 0.02 * CAMPAIGNS


@pytest.mark.long
@pytest.mark.parametrize("fading_db", [1, 3])
def test_fading_carriers_are_no_plain_fail_and_hide_no_exceedance(tmp_path, fading_db):
    honest = Counter()
    raised = Counter()
    for seed in range(CAMPAIGNS):
        rng = np.random.default_rng([4, seed])
        sweeps = random_sweeps(rng, with_off=True, fading_db=fading_db)
        honest[linefield.assess(write_field_book(tmp_path, sweeps)).verdict] += 1
        raise_one_reading(rng, sweeps)
        raised[linefield.assess(write_field_book(tmp_path, sweeps)).verdict] += 1
    print(f"\nfading by {fading_db} dB: {dict(honest)}\nwith one reading raised: {dict(raised)}")
    assert raised["pass"] + raised["conditional pass"] == 0
    assert honest["fail"] <= 0.05 * CAMPAIGNS
