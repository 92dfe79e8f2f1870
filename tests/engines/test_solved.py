import json
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import threadpoolctl

import linefield
from linefield.engines.solved import fineness, mesh, pairs
from linefield.solver.simulation import solve
from support.routes import EARTH, POLE, TOWERS

EXAMPLES = Path(__file__).parents[2] / "examples"


def site(conductors=(POLE,), source=None, ground=None, observers=None, **line):
    return linefield.Scenario(
        line={"currents": "solved", "origin": "start", "length_m": 600, "conductors": conductors} | line,
        ground=ground or {"model": "perfect"},
        sources=[source or {"kind": "converter", "voltages_v": {"a": 1}}],
        observers={"frequencies_hz": [3e5], "distances_m": [30, 200], "along_m": 250} | (observers or {}),
    )


def level_db(scenario):
    return 20 * np.log10(solve(scenario).h_a_m)


def test_a_matched_line_has_its_surge_impedance_and_the_field_of_a_plane_wave():
    surge_ohm = 59.96 * np.log(2 * 20 / 0.02)
    wire = POLE | {"end_ohm": surge_ohm}
    observers = {"frequencies_hz": [1e4], "along_m": 1500, "distances_m": [30]}
    field = linefield.simulate(site([wire], observers=observers, length_m=3000, earthing_ohm=0))
    assert field.input_impedance()["resistance_ohm"].item() == pytest.approx(surge_ohm, rel=0.01)
    assert (field.e_v_m / field.h_a_m).item() == pytest.approx(376.7, rel=0.01)
    assert field.wire_currents()["current_a"].to_numpy() == pytest.approx(1 / (surge_ohm + 50), rel=0.01)
    assert json.loads(json.dumps(field.to_dict()))["input_impedance"]["conductor"] == ["a"]


def test_a_forced_current_flows_whatever_the_other_conductor_does():
    source = {
        "kind": "converter",
        "currents_a": {"a": {"magnitude": 2, "phase_deg": 90}},
        "voltages_v": {"b": [500, 0]},
    }
    scenario = site([POLE, POLE | {"name": "b", "x_m": 8}], source, observers={"frequencies_hz": [2e4]})
    foot = linefield.simulate(scenario).wire_currents().query("wire == 'a' and part == 'lead'").iloc[0]
    assert (foot["current_a"], foot["phase_deg"]) == pytest.approx((2, 90), rel=1e-3)
    assert linefield.Scenario(**scenario.model_dump()) == scenario


@pytest.mark.parametrize("length_m", [100, 300, 450, 600.9, 1000])
def test_the_origin_moves_only_the_coordinates(length_m):
    """Spans of this length put the supports in the same places from either origin, and the ends need not be on one."""
    line = {"length_m": length_m, "span_m": length_m / 3, "sag_m": 3, "towers": TOWERS}
    from_start = site([POLE, EARTH], observers={"along_m": 0.4 * length_m}, **line)
    from_middle = site([POLE, EARTH], observers={"along_m": -0.1 * length_m}, origin="middle", **line)
    assert level_db(from_middle) == pytest.approx(level_db(from_start), abs=0.02)


@pytest.mark.parametrize(("length_m", "origin"), [(250, "start"), (700, "start"), (1200, "middle"), (1000, "middle")])
def test_short_spans_at_the_ends_join_up(length_m, origin):
    """A sag too small to matter divides the line into other pieces than no sag does."""
    whole, cut = (site(length_m=length_m, origin=origin, sag_m=sag_m) for sag_m in (0, 1e-3))
    assert level_db(cut) == pytest.approx(level_db(whole), abs=0.05)


@pytest.mark.parametrize("frequency_hz", [1e3, 4e6])
def test_distant_spans_through_few_nodes_act_as_they_do_in_full(monkeypatch, frequency_hz):
    line = {"length_m": 1500, "span_m": 150, "towers": TOWERS}
    scenario = site(
        [POLE, EARTH], ground={"resistivity_ohm_m": 300}, observers={"frequencies_hz": [frequency_hz]}, **line
    )
    condensed_db = level_db(scenario)
    monkeypatch.setattr(pairs, "_FAR_LENGTHS", 1e9)
    in_full_db = level_db(scenario)
    assert (condensed_db != in_full_db).any(), "Equal to the last digit, both would have been solved the same way."
    assert condensed_db == pytest.approx(in_full_db, abs=0.01)


@pytest.mark.parametrize("frequency_hz", [1e4, 2e6])
def test_the_second_tier_of_a_long_line_acts_as_the_first_would(monkeypatch, frequency_hz):
    line = {"length_m": 4500, "span_m": 150, "towers": TOWERS}
    scenario = site(
        [POLE, EARTH], ground={"resistivity_ohm_m": 300}, observers={"frequencies_hz": [frequency_hz]}, **line
    )
    tiers = []

    def recorded_tiers_of(pieces):
        tiers.append(pairs.tiers_of(pieces))
        return tiers[-1]

    monkeypatch.setattr(mesh, "tiers_of", recorded_tiers_of)
    in_two_db = level_db(scenario)
    assert len(tiers[-1].far) == 2
    monkeypatch.setattr(pairs, "_DISTANT_LENGTHS", 1e9)
    assert in_two_db == pytest.approx(level_db(scenario), abs=0.01)
    assert len(tiers[-1].far) == 1


def test_sources_add_in_power():
    (converter,) = site().sources
    corona = {"kind": "corona", "current_a": 1e-3, "positions_m": [0, 123, 600]}
    apart = [solve(site().replace(sources=[source])).h_a_m for source in (converter, corona)]
    assert solve(site().replace(sources=[converter, corona])).h_a_m == pytest.approx(np.hypot(*apart), rel=1e-3)


def test_a_scan_finds_a_resonance_where_line_theory_puts_it():
    wire = POLE | {"height_m": 2, "end_ohm": None, "start_ohm": 1}
    field = solve(site([wire], observers={"frequencies_hz": np.linspace(1e5, 1.5e5, 201)}))
    quarter_wave_hz = 299_792_458 / 4 / 602
    assert field.frequency_hz[field.h_a_m[0, :, 0].argmax()] == pytest.approx(quarter_wave_hz, rel=0.004)


def test_equal_layers_are_a_half_space():
    layers = [{"resistivity_ohm_m": 200, "thickness_m": 3}, {"resistivity_ohm_m": 200}]
    half_space_db = level_db(site(ground={"resistivity_ohm_m": 200}))
    assert level_db(site(ground={"layers": layers})) == pytest.approx(half_space_db, abs=0.01)


def test_a_mesh_that_is_too_coarse_warns(monkeypatch):
    coarse = replace(fineness.FINENESSES[0], degree=1, phase_error=5)
    monkeypatch.setattr("linefield.engines.solved.fields.FINENESSES", (coarse,))
    with pytest.warns(linefield.LinefieldWarning, match="above the target"):
        linefield.simulate(site(observers={"frequencies_hz": [8e6]}))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"conductors": [POLE, POLE | {"name": "b", "x_m": 6.03}]}, "'a' and 'b' touch"),
        ({"conductors": [POLE | {"sag_m": 9}, EARTH | {"x_m": 6, "height_m": 15}]}, "'a' and 'e' touch"),
        ({"conductors": [POLE, EARTH | {"x_m": 6, "start_ohm": 1}]}, "lead of 'e' runs through 'a'.*lead_x_m"),
        ({"conductors": [POLE | {"x_m": 0}, EARTH], "towers": TOWERS}, "tower runs through 'a'.*towers.x_m"),
        ({"towers": TOWERS}, "earthed = true"),
        ({"conductors": [POLE | {"radius_m": 6}]}, "too thick"),
        ({"conductors": [POLE | {"radius_m": 3}], "observers": {"frequencies_hz": [2e7]}}, "too thick"),
        ({"conductors": [POLE | {"radius_m": None}]}, "radius_m: solved currents need"),
        ({"conductors": [POLE | {"bundle": 2}]}, "bundle_spacing_m"),
        ({"conductors": [POLE | {"start_ohm": None}]}, "needs start_ohm"),
        ({"source": {"kind": "converter", "voltages_v": {"b": 1}}}, "no conductor has this name"),
        ({"source": {"kind": "corona", "current_a": 1, "conductor": "b", "positions_m": [5]}}, "no such conductor"),
        ({"ground": {"model": "image", "resistivity_ohm_m": 10}}, "need 'sommerfeld' or 'perfect'"),
        ({"observers": {"frequencies_hz": [500]}}, "1 kHz to 30 MHz"),
        ({"observers": {"distances_m": [6], "along_m": 0}}, "inside the lead of 'a'"),
        ({"currents": "prescribed"}, 'needs currents = "solved"'),
        (
            {"length_m": 1e5, "sag_m": 1, "span_m": 50, "observers": {"frequencies_hz": [3e7]}},
            "too large|past the limit",
        ),
        ({"length_m": 3e4, "observers": {"frequencies_hz": np.linspace(1e7, 3e7, 400_000)}}, "past the limit"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(ValueError, match=words):
        solve(site(**changes))


def test_a_lead_can_be_moved_aside():
    above = EARTH | {"x_m": 6, "start_ohm": 1, "lead_x_m": 9, "earthed": False}
    currents = linefield.simulate(site([POLE, above])).wire_currents()
    assert currents.query("wire == 'e' and part == 'lead' and z_m < 27")["x_m"].unique().tolist() == [9]


def test_keys_of_the_other_kind_of_currents_are_not_accepted_in_silence():
    with pytest.warns(linefield.LinefieldWarning, match="velocity_factor has no effect"):
        linefield.simulate(site(velocity_factor=0.9))


@pytest.mark.long
def test_rods_are_compared_with_e_and_the_sites_ranges_count_in_u(tmp_path):
    """Synthetic readings: E itself. Near the line E and H fall differently, so H would not pass for it."""
    observers = {"frequencies_hz": [2e4, 5e4, 1e5, 2e5], "distances_m": [30, 100, 200, 400]}
    scenario = site(ground={"resistivity_ohm_m": 1000}, observers=observers, length_m=450)
    table = solve(scenario).to_frame()[["frequency_hz", "distance_m", "ez_dbuv_m"]].assign(antenna="rod")
    table.columns = ["Frequency (Hz)", "Distance (m)", "Level (dBuV/m)", "Antenna"]
    table.to_csv(tmp_path / "r.csv", index=False)
    with_ranges = scenario.replace(ranges={"end_ohm": [50, 3000]})
    (result,) = linefield.compare(tmp_path / "r.csv", scenario=with_ranges).campaigns
    assert result.verdict == "pass"
    assert result.rms_db < 0.1
    assert result.site_spread_db.max() > 0.5
    assert "site" in [row["name"] for row in result.to_dict()["budget"]]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_the_examples_load_and_survive_a_dump(path):
    scenario = linefield.load_scenario(path)
    assert linefield.Scenario(**scenario.model_dump(mode="json")).model_dump() == scenario.model_dump()


def test_the_double_circuit_example_meets_its_target_at_its_highest_frequency():
    scenario = linefield.load_scenario(EXAMPLES / "solved-double-circuit.toml")
    assert max(scenario.observers.frequencies_hz) == 3.7e6
    assert linefield.simulate(scenario.observing(frequencies_hz=[3.7e6])).warnings == ()


@pytest.mark.parametrize("length_m", [900, 3000])
def test_an_open_line_at_1_khz_has_the_resistance_of_its_earthing(length_m):
    """Beside a reactance of thousands of ohms, which single precision would let swamp it."""
    wire = POLE | {"start_ohm": 0, "end_ohm": None}
    field = solve(site([wire], observers={"frequencies_hz": [1e3, 3e4]}, length_m=length_m, earthing_ohm=1))
    assert field.input_impedance_ohm[0, 0, 0].real == pytest.approx(1, abs=0.02)


@pytest.fixture
def scan():
    return site(observers={"frequencies_hz": np.linspace(1e5, 3e5, 60)})


def test_progress_is_reported_on_the_callers_thread(scan, monkeypatch):
    monkeypatch.setattr("linefield.numerics.threads._threads", lambda: 2)  # The tests' environment allows only one.
    threads = set()
    linefield.simulate(scan, progress=lambda _: threads.add(threading.get_ident()))
    assert threads == {threading.get_ident()}


def test_the_algebras_threads_come_back(scan):
    """A solve holds them to one. So do the tests, and this one has to allow more to see a difference."""
    solve(site())  # It loads all the libraries.
    with threadpoolctl.threadpool_limits(2, user_api="blas"):
        before = threadpoolctl.threadpool_info()
        solve(site())
        assert threadpoolctl.threadpool_info() == before
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(solve, [scan, site()]))
        assert threadpoolctl.threadpool_info() == before
