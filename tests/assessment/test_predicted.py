"""Over a perfect ground, a long lossless wire has a field that Biot and Savart give."""

import json
from pathlib import Path

import numpy as np
import pytest

import linefield
from support.campaigns import edited

SCENARIO = """
line = { length_m = 20000, attenuation_db_per_km = 0, conductors = [{ x_m = 5, height_m = 10 }] }
ground = { model = "perfect" }
sources = [{ kind = "converter", spectrum = { file = "s.csv", bandwidth_hz = 9000 } }]
observers = { frequencies_hz = [1e5, 1e6], along_m = [-10, 10], height_m = 0 }
limit = { file = "l.csv", distance_m = 30, bandwidth_hz = 9000 }
"""
DB_PER_AMPERE = 20 * np.log10(10 / (np.pi * (25**2 + 10**2))) + 120
"""On the nearer side."""
DISCRETE = ('s.csv", ', 's.csv", discrete = true, ')
REFLECTING = ("attenuation_db", "end_reflection = 1, attenuation_db")


@pytest.fixture
def design(tmp_path):
    """Writes the scenario, with changes to its text, and its spectrum and its limit."""

    def write(*changes, spectrum="f (kHz),Current (mA)\n100,1\n333,10\n1000,1\n", limit_db=20):
        (tmp_path / "s.csv").write_text(spectrum, encoding="utf-8")
        (tmp_path / "l.csv").write_text(f"f (kHz),Limit (dBuA/m)\n100,{limit_db}\n1000,{limit_db}\n")
        (tmp_path / "design.toml").write_text(edited(SCENARIO, changes))
        return tmp_path / "design.toml"

    return write


def test_a_line_of_the_spectrum_between_the_observers_frequencies_is_found(cli, design, without_rendering):
    assert cli("assess", design(), "-o", "out").status == 1
    record = json.loads(Path("out/results.json").read_text(encoding="utf-8"))["assessment"]
    over_db = DB_PER_AMPERE - 40 - 20
    assert (record["verdict"], record["frequency_hz"], record["predicted"]) == ("fail", 333e3, True)
    assert record["margin_db"] == pytest.approx(-over_db, abs=0.02)
    needed_db = {row["frequency_hz"]: row["filter_attenuation_db"] for row in record["filter"]}
    assert [needed_db[hz] for hz in (1e5, 333e3, 1e6)] == pytest.approx([0, over_db, 0], abs=0.02)
    assert {row["distance_m"] for row in record["filter"]} == {30}
    assert "filter_attenuation_db" in Path("out/figure-filter.csv").read_text(encoding="utf-8")
    assert "PREDICTED LEVELS" in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("start_m", [0, 17, 41, 63])
def test_the_crest_of_a_standing_wave_is_found(design, start_m):
    path = design(REFLECTING, ("[-10, 10]", f"[{start_m}, 700]"))
    levels = linefield.assess(path).filter_needed().set_index("frequency_hz")["level"][[1e5, 333e3, 1e6]]
    assert levels.to_numpy() == pytest.approx(DB_PER_AMPERE + 6.02 + np.array([-60, -40, -60]), abs=0.15)


def test_the_ranges_decide_between_pass_and_conditional_pass(design):
    sagging = ("attenuation_db", "sag_m = 3, attenuation_db")
    limit_db = 20 - linefield.assess(design(sagging)).margin_db + 2 * 3 + 0.5
    assert linefield.assess(design(sagging, limit_db=limit_db)).verdict == "pass"
    ranged = design(sagging, ("limit =", "ranges = { sag_m = [0, 4] }\nlimit ="), limit_db=limit_db)
    assert linefield.assess(ranged).verdict == "conditional pass"


def test_given_frequencies_only_bound_the_band(design):
    result = linefield.assess(design(REFLECTING, ("[1e5, 1e6]", "[2e5, 2.345e5, 8e5]")))
    assert result.limit.coverage == pytest.approx(np.log10(4))
    assert {2e5, 2.345e5, 333e3, 8e5} < set(result.to_frame()["frequency_hz"])


@pytest.mark.parametrize(
    ("tables", "spare_db", "verdict"),
    [
        ("", 5.9, "conditional pass"),
        ("", 6.1, "pass"),
        ("uncertainty = { model_db = 1 }\n", 2.1, "pass"),
        ("uncertainty = { model_db = 1 }\n", 1.9, "conditional pass"),
    ],
)
def test_the_models_own_uncertainty_counts_twice_its_standard_size(design, tables, spare_db, verdict):
    path = design(("limit =", f"{tables}limit ="), limit_db=DB_PER_AMPERE - 40 + spare_db)
    assert linefield.assess(path).verdict == verdict


def test_discrete_lines_are_judged_at_their_lines_alone(design):
    """The limit dips between two lines, where a continuous spectrum would exceed it."""
    path = design(DISCRETE)
    (path.parent / "l.csv").write_text("f (kHz),Limit (dBuA/m)\n100,60\n500,60\n550,-20\n600,60\n1000,60\n")
    result = linefield.assess(path)
    assert (result.verdict, result.limit.coverage) == ("pass", 1)
    assert result.to_frame()["frequency_hz"].tolist() == [1e5, 333e3, 1e6]
    assert result.margin_db == pytest.approx(60 - DB_PER_AMPERE + 40, abs=0.02)


def test_a_continuous_source_counts_between_the_lines_of_a_discrete_one_and_adds_on_them(design):
    second = ("9000 } }]", '9000 } }, { kind = "converter", current_a = 0.01 }]')
    table = linefield.assess(design(DISCRETE, second)).filter_needed()
    level_db = table.set_index("frequency_hz")["level"] - (DB_PER_AMPERE - 40)
    assert level_db[333e3] == pytest.approx(3.01, abs=0.02)
    assert level_db[340e3:990e3].to_numpy() == pytest.approx(0, abs=0.05)


def test_lines_that_a_receiver_would_sum_give_no_pass(design):
    unstated = ('s.csv", bandwidth_hz = 9000', 's.csv", discrete = true')
    result = linefield.assess(design(unstated, spectrum="f (kHz),I (mA)\n100,1\n102,1\n1000,1\n", limit_db=90))
    assert result.verdict == "inconclusive"
    assert any("reads their sum" in note for note in result.notes)


def test_simulate_warns_between_discrete_lines(design):
    site = linefield.load_scenario(design(DISCRETE))
    with pytest.warns(linefield.LinefieldWarning, match=r"1 frequency \(200 kHz\) between them"):
        linefield.simulate(site.observing(frequencies_hz=[1e5, 2e5], distances_m=[30]))


def test_a_hole_in_a_scanned_spectrum_is_not_covered(design):
    rows = [f"{khz},1" for khz in (*range(100, 201), *range(500, 1001))]
    result = linefield.assess(design(spectrum="\n".join(["f (kHz),I (mA)", *rows])))
    assert result.limit.coverage == pytest.approx(np.log10(2 * 2))


def test_a_narrow_spike_in_a_long_spectrum_is_found(design):
    rows = [f"{hz},{10 if hz == 654_300 else 1}" for hz in range(100_000, 1_000_001, 100)]
    result = linefield.assess(design(spectrum="\n".join(["f (Hz),I (mA)", *rows])))
    assert (result.frequency_hz, result.margin_db) == (654_300, pytest.approx(60 - DB_PER_AMPERE, abs=0.02))


def test_prescribed_currents_cannot_pass_a_limit_that_may_be_for_a_rod(design):
    path = design()
    (path.parent / "l.csv").write_text("f (kHz),Limit (dBuV/m)\n100,140\n1000,140\n")
    assert linefield.assess(path).verdict == "inconclusive"
    assert linefield.assess(path, limit={"file": "l.csv", "distance_m": 30, "antenna": "loop"}).verdict == "pass"


def test_a_narrower_bandwidth_cannot_pass(design):
    narrower = ('csv", bandwidth_hz = 9000', 'csv", bandwidth_hz = 200')
    assert linefield.assess(design(narrower, limit_db=90)).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("spectrum", "words"),
    [
        ("f (kHz),I (mA)\n100,1\n900,1\n", "not extrapolated to 1 MHz"),
        ("f (kHz),Level (dBuV)\n100,1\n1000,1\n", "in V, but would multiply a current"),
        ("f (kHz),I (mA)\n100,1\n333,\n1000,1\n", "no level at 333 kHz"),
        ("f (kHz),I (dBuA)\n100,1\n333,inf\n1000,1\n", "infinite in 1 row, first in line 3"),
    ],
)
def test_refusals(design, spectrum, words):
    with pytest.raises(linefield.InputError, match=words):
        linefield.assess(design(spectrum=spectrum))


def test_a_spectrums_column_may_end_early(design):
    (source,) = linefield.load_scenario(design(spectrum="f (kHz),I (mA)\n100,1\n333,2\n1000,1\n2000,\n")).sources
    assert source.spectrum.values == pytest.approx((1e-3, 2e-3, 1e-3))


def test_simulate_never_writes_over_a_spectrum(cli, design):
    assert cli("simulate", design(("height_m = 0", "distances_m = [40]")), "--csv", "s.csv").status == 2
    assert Path("s.csv").read_text().startswith("f (kHz)")


def test_one_table_holds_a_spectrum_for_each_conductor(tmp_path):
    wires = ", ".join(
        f'{{ name = "{n}", x_m = {x}, height_m = 9, radius_m = 0.01, start_ohm = 50 }}'
        for n, x in (("plus", 3), ("minus", -3))
    )
    (tmp_path / "s.csv").write_text("Frequenz [kHz];plus [dBV];minus [V]\n100;20;0,5\n200;20;0,5\n")
    (tmp_path / "d.toml").write_text(
        f'line = {{ currents = "solved", length_m = 200, conductors = [{wires}] }}\nground = {{ model = "perfect" }}\n'
        'sources = [{ kind = "converter", voltages_v = { plus = 1, minus = -2 }, spectrum = "s.csv" }]\n'
        "observers = { frequencies_hz = [150e3], distances_m = [40] }\n"
    )
    scenario = linefield.load_scenario(tmp_path / "d.toml")
    plain = scenario.replace(sources=[linefield.Converter(voltages_v={"plus": 10, "minus": -1})])
    assert linefield.simulate(scenario).h_a_m == pytest.approx(linefield.simulate(plain).h_a_m)


def test_a_loaded_scenario_is_the_same_job_as_its_file(design):
    tables = 'title = "Bay 2"\nuncertainty = { terms = [{ name = "own", value_db = 2, distribution = "normal" }] }\n'
    path = design(("limit =", f"{tables}limit ="))
    from_file = linefield.assess(path).to_dict()["assessment"]
    loaded = linefield.assess(linefield.load_scenario(path).replace(ranges={})).to_dict()["assessment"]
    assert loaded | {"arguments": None} == from_file | {"arguments": None}
    assert (loaded["title"], loaded["uncertainty_db"]) == ("Bay 2", pytest.approx(2 * np.hypot(2, 3), abs=0.01))


def test_a_keyword_beside_a_loaded_scenario_names_its_file_from_the_working_folder(design, monkeypatch):
    path = design()
    (path.parent / "work").mkdir()
    monkeypatch.chdir(path.parent / "work")
    Path("l.csv").write_text("f (kHz),Limit (dBuA/m)\n100,50\n1000,50\n")
    result = linefield.assess(linefield.load_scenario(path), limit={"file": "l.csv", "distance_m": 30})
    assert result.margin_db == pytest.approx(50 - DB_PER_AMPERE + 40, abs=0.02)


def test_the_table_of_the_worst_lists_each_peak_once(design):
    spectrum = "f (kHz),I (mA)\n100,1\n200,10\n400,1\n600,5\n1000,1\n"
    worst = linefield.assess(design(spectrum=spectrum)).to_dict()["assessment"]["worst"]
    assert [row["frequency_hz"] for row in worst] == [2e5, 6e5]


def test_the_filter_by_band_is_the_most_that_any_frequency_of_the_band_needs(design):
    record = linefield.assess(design(spectrum="f (kHz),I (mA)\n100,100\n1000,10\n")).to_dict()["assessment"]
    from_hz = np.array([1e5, 1.5e5, 5e5])
    expected_db = DB_PER_AMPERE + 20 * np.log10(1e4 / from_hz) + 2 * 3 - 20
    assert [row["from_hz"] for row in record["filter_by_band"]] == from_hz.tolist()
    assert [row["with_uncertainty_db"] for row in record["filter_by_band"]] == pytest.approx(expected_db, abs=0.3)


def with_a_second_source(tmp_path, rows, keys=""):
    (tmp_path / "second.csv").write_text(f"f (kHz),I (mA)\n{rows}\n")
    second = f'{{ kind = "converter", spectrum = {{ file = "second.csv"{keys} }} }}'
    return ("9000 } }]", f"9000 }} }}, {second}]"), ("frequencies_hz = [1e5, 1e6], ", "")


@pytest.mark.parametrize("keys", ["", "discrete = true, "])
def test_a_short_second_spectrum_hides_no_excess_and_gives_no_pass(design, tmp_path, keys):
    changes = *with_a_second_source(tmp_path, "100,0.001\n200,0.001"), ('s.csv", ', f's.csv", {keys}')
    failing = linefield.assess(design(*changes))
    assert (failing.verdict, failing.frequency_hz) == ("fail", 333e3)
    assert failing.margin_db == pytest.approx(20 - (DB_PER_AMPERE - 40), abs=0.3)
    unknown = linefield.assess(design(*changes, limit_db=90))
    assert unknown.verdict == "inconclusive"
    assert any("second.csv spans only" in note for note in unknown.notes)


@pytest.mark.parametrize(("line_khz", "verdict"), [(334, "inconclusive"), (333, "pass"), (350, "pass")])
def test_close_lines_of_two_sources_give_no_pass(design, tmp_path, line_khz, verdict):
    changes = with_a_second_source(tmp_path, f"{line_khz},1\n900,1", ", discrete = true, bandwidth_hz = 9000")
    assert linefield.assess(design(*changes, DISCRETE, limit_db=90)).verdict == verdict


def test_conductors_with_different_lines_are_refused():
    wires = [
        {"name": name, "x_m": x_m, "height_m": 9, "radius_m": 0.01, "start_ohm": 50} for x_m, name in enumerate("ab")
    ]
    lines = {"a": [1e5, 2e5, 3e5], "b": [1e5, 3e5]}
    spectra = {
        name: {"frequencies_hz": hz, "values": [1] * len(hz), "unit": "V", "discrete": True}
        for name, hz in lines.items()
    }
    with pytest.raises(ValueError, match="with the same lines"):
        linefield.Scenario(
            line={"currents": "solved", "length_m": 200, "conductors": wires},
            ground={"model": "perfect"},
            sources=[{"kind": "converter", "voltages_v": {"a": 1, "b": -1}, "spectra": spectra}],
        )


@pytest.mark.parametrize(("along_m", "verdict"), [("[10500, 10600]", "inconclusive"), ("[9900, 10600]", "pass")])
def test_places_beyond_the_end_of_the_line_alone_give_no_pass(design, along_m, verdict):
    assert linefield.assess(design(("[-10, 10]", along_m), limit_db=90)).verdict == verdict


def test_an_excess_in_a_hole_is_only_a_conditional_fail(design, tmp_path):
    rows = [f"{khz},1" for khz in (*range(100, 201, 2), *range(700, 1001, 2))]
    path = design(spectrum="\n".join(["f (kHz),I (mA)", *rows]), limit_db=90)
    assert "spot" not in linefield.assess(path).summary()[0]
    (tmp_path / "l.csv").write_text("f (kHz),Limit (dBuA/m)\n100,90\n300,90\n400,-20\n500,90\n1000,90\n")
    assert linefield.assess(path).verdict == "conditional fail"


def test_simple_acceptance_does_not_discount_the_ranges(design):
    sagging = ("length_m", "sag_m = 2, length_m"), ("distance_m = 30", 'distance_m = 30, decision_rule = "simple"')
    limit_db = 20 - linefield.assess(design(*sagging)).margin_db + 0.2
    assert linefield.assess(design(*sagging, limit_db=limit_db)).verdict == "pass"
    ranged = design(*sagging, ("limit =", "ranges = { sag_m = [0, 4] }\nlimit ="), limit_db=limit_db)
    assert linefield.assess(ranged).verdict == "conditional pass"


def test_a_report_is_written_although_nothing_was_searched(design, tmp_path):
    path = design(("limit =", "solver = { search_minutes = 1e-6 }\nlimit ="))
    result = linefield.assess(path, path)
    assert result.verdict == "inconclusive"
    assert "none at the same frequency" in result.summary()[2]
    assert "search not finished" in result.pages().html


@pytest.mark.parametrize("key", ["spectra", "spectrum"])
def test_each_conductor_may_name_a_file_of_its_own(tmp_path, key):
    for name, volts in (("a", 1), ("b", 2)):
        (tmp_path / f"{name}.csv").write_text(f"f (kHz),Voltage (V)\n100,{volts}\n1000,{volts}\n")
    (tmp_path / "site.toml").write_text(f"""
ground = {{ model = "perfect" }}
[[sources]]
kind = "converter"
voltages_v = {{ a = 1, b = 1 }}
{key} = {{ a = "a.csv", b = {{ file = "b.csv" }} }}
[line]
currents = "solved"
length_m = 200
conductors = [
    {{ name = "a", height_m = 9, radius_m = 0.01, start_ohm = 50 }},
    {{ name = "b", x_m = 5, height_m = 9, radius_m = 0.01, start_ohm = 50 }},
]
""")
    (source,) = linefield.load_scenario(tmp_path / "site.toml").sources
    assert [source.spectra[name].values[0] for name in "ab"] == pytest.approx([1, 2])


def test_settings_that_change_with_frequency_are_given_by_band(design):
    spectrum = "f (kHz),RBW (Hz),I (mA)\n100,200,1\n149,200,1\n150,9000,1\n1000,9000,1\n"
    notes = linefield.assess(design(('csv", bandwidth_hz = 9000', 'csv"'), spectrum=spectrum)).notes
    assert any(note.startswith("Within 100 kHz to 149") and "200 Hz, differs" in note for note in notes)
    assert any("to 1 MHz: The spectrum's bandwidth is the limit's" in note for note in notes)


def test_a_level_that_rises_to_the_end_of_a_requirement_is_judged_there(design, tmp_path):
    path = design(('file = "l.csv", distance_m = 30, bandwidth_hz = 9000', 'file = "l.toml"'))
    (tmp_path / "l.toml").write_text("""
name = "Two bandwidths"
unit = "dBuA/m"
segments = [
    { from_hz = 100e3, to_hz = 300e3, level = 20, distance_m = 30, bandwidth_hz = 200 },
    { from_hz = 300e3, to_hz = 1e6, level = 90, distance_m = 30, bandwidth_hz = 9e3 },
]
""")
    result = linefield.assess(path)
    assert result.frequency_hz == pytest.approx(300e3, rel=1e-4)
    assert result.limit.coverage == 1
