"""The search against dense sweeps and against seeded draws within the ranges. Run with -s for the figures."""

import numpy as np
import pytest

import linefield
from linefield.solver.simulation import solve
from support.releases import RELEASE_0_2
from support.searches import dense_search_db, flat_limit, highest_db, resonant_line, some_quick

DRAWS = 24


@pytest.mark.parametrize("seed", some_quick(16, quick=(1,)))
def test_the_margin_is_within_0_3_db_of_a_dense_search(seed, tmp_path):
    site = resonant_line(seed)
    result = linefield.assess(site, limit=flat_limit(tmp_path))
    miss_db = result.margin_db + dense_search_db(site)
    print(f"FIGURE margin {seed} {miss_db:+.3f}")
    assert abs(miss_db) < 0.3
    assert not result.to_frame()["reason"].eq("unfinished").any()


def with_ranges(seed):
    """Three ranges of those that act on this line."""
    site = resonant_line(seed, straight=seed % 3 == 2)
    pole = site.line.conductors[0]
    ranges = [{"sag_m": [3, 8]}, {"start_ohm": [1, 100]}]
    if site.ground.is_lossy:
        ranges.append({"resistivity_ohm_m": [10, 1000]})
    if site.line.towers:
        ranges.append({"footing_ohm": [2, 60]})
    if not site.line.supports:
        ranges.append({"span_m": [190, 210]})
    if isinstance(pole.end_ohm, float):
        ranges.append({"end_ohm": [0, 3000]})
    chosen = [ranges[index] for index in np.random.RandomState(seed).permutation(len(ranges))[:3]]
    if pole.filter:
        chosen[0] = {"conductors": {"a": {"filter[1].series.parallel[1].henry": [4e-4, 6e-4]}}}
    elif pole.end_ohm and not isinstance(pole.end_ohm, float):
        chosen[0] = {"conductors": {"a": {"end_ohm.henry": [1e-4, 3e-4]}}}
    together = {}
    for one in chosen:
        together |= one
    return site.replace(ranges=together)


def draws(site, seed):
    """A third of the values are at an end of their range, where the highest levels are."""
    axes = site.axes_of_ranges
    shares = np.random.RandomState(seed).uniform(-0.25, 1.25, (DRAWS, len(axes))).clip(0, 1)
    return [site.within_ranges(dict(zip(axes, row, strict=True))) for row in shares.tolist()]


@pytest.mark.parametrize("seed", some_quick(8, quick=()))
def test_no_site_within_the_ranges_exceeds_the_band_of_a_sweep_by_1_db(seed, tmp_path):
    site = with_ranges(seed)
    table = linefield.assess(site, limit=flat_limit(tmp_path, 200), uncertainty={"model_db": 0}).to_frame()
    assert not table["reason"].eq("unfinished").any()
    frequency_hz = np.linspace(*site.observers.frequencies_hz, 301)
    top_db = np.interp(frequency_hz, table["frequency_hz"], table["level"] + table["ranges_above_db"])
    drawn_db = np.max([highest_db(draw, frequency_hz, step_m=10) for draw in draws(site, seed)], axis=0)
    print(f"FIGURE sweep {seed} {(drawn_db - top_db).max():+.2f} {np.median(top_db - drawn_db):+.2f}")
    assert (drawn_db - top_db).max() < 1
    assert top_db.max() - drawn_db.max() < 3, "A band that is far too wide would pass the other check too."


@pytest.mark.filterwarnings("ignore:.*(replaces the|holds for|from it)")
@pytest.mark.parametrize("seed", some_quick(8, quick=()))
def test_no_site_within_the_ranges_exceeds_the_band_at_points_by_1_db(seed, tmp_path):
    """At a resonance of the site itself and beside it, where the ranges move it to."""
    site = with_ranges(seed)
    peak_hz = linefield.assess(site.replace(ranges={}), limit=flat_limit(tmp_path)).frequency_hz
    along_m = site.line.ends_m[0] + np.array([50, 200])
    site = site.observing(frequencies_hz=peak_hz * np.array([0.99, 1, 1.004]), distances_m=[30, -100], along_m=along_m)
    top_db = linefield.simulate(site).to_frame()["h_highest_dbua_m"].to_numpy()
    drawn_db = np.max([solve(draw).to_frame()["h_dbua_m"] for draw in draws(site, seed)], axis=0)
    print(f"FIGURE points {seed} {(drawn_db - top_db).max():+.2f} {np.median(top_db - drawn_db):+.2f}")
    assert (drawn_db - top_db).max() < 1


@pytest.mark.long
def test_a_tower_that_a_range_moves_past_a_probe_does_not_stall_the_search(tmp_path):
    """At 297.9 m the fifth tower passes the last probe, where the earth wire's current then steps."""
    site = linefield.load_scenario(RELEASE_0_2 / "examples" / "design.toml")
    site = site.replace(ranges={"span_m": [296, 299]})
    site = site.observing(frequencies_hz=[150e3, 165e3])
    limit = flat_limit(tmp_path, 200)
    result = linefield.assess(site, limit=limit)
    assert result.verdict == "pass"
    table = result.to_frame()

    frequency_hz = np.linspace(150e3, 165e3, 7)
    top_db = np.interp(frequency_hz, table["frequency_hz"], table["level"] + table["ranges_above_db"])
    for span_m in (297.9, 297.92):
        drawn = site.replace(ranges={}, line=site.line.replace(span_m=span_m))
        own = linefield.assess(drawn, limit=limit).to_frame()
        assert (np.interp(frequency_hz, own["frequency_hz"], own["level"]) < top_db + 0.3).all()


def corona(site):
    return site.replace(
        sources=[{"kind": "corona", "current_a": 1e-3, "conductor": "a", "positions_m": [40, 130, 200]}]
    )


def near_10_mhz(site):
    return site.observing(frequencies_hz=[9.3e6, 10e6])


@pytest.mark.long
@pytest.mark.parametrize("change", [corona, near_10_mhz])
def test_other_kinds_of_line_are_within_0_3_db_of_a_dense_search(change, tmp_path):
    site = change(resonant_line(1))
    miss_db = linefield.assess(site, limit=flat_limit(tmp_path)).margin_db + dense_search_db(site)
    print(f"FIGURE margin {change.__name__} {miss_db:+.3f}")
    assert abs(miss_db) < 0.3


@pytest.mark.long
def test_the_sharp_peak_of_a_line_that_continues_is_found(tmp_path):
    """Its regular spans are a wavelength long at 1.5 MHz, and resonate in step there."""
    site = resonant_line(1).observing(frequencies_hz=[1.45e6, 1.55e6])
    conductors = [wire.replace(end_ohm=None) for wire in site.line.conductors]
    site = site.replace(line=site.line.replace(continues=True, conductors=conductors))
    result = linefield.assess(site, limit=flat_limit(tmp_path))
    assert -result.margin_db > highest_db(site, np.linspace(1.45e6, 1.55e6, 201)).max() - 0.3
    assert -result.margin_db == pytest.approx(highest_db(site, [result.frequency_hz])[0], abs=0.3)
