import json
import warnings
from pathlib import Path

import numpy as np
import pytest

import linefield
from linefield.api.fields import simulate_quietly
from linefield.findings import doubts_among
from linefield.solver.shares import shares_of
from support.corona import BIPOLE, FAIR, FED_POLES, FLAT, POLES, corona, in_corona, on_a_route, three_phase

EXAMPLES = Path(__file__).parents[2] / "examples"
MEASURED = {"distance_m": 30, "frequencies_hz": [3e5, 6e5], "level_dbuv_m": [55, 45]}
SCENARIO = """
sources = [{{ kind = "corona", {keys} }}]
ground = {{ resistivity_ohm_m = 100 }}
observers = {{ frequencies_hz = [3e5, 1e6], distances_m = [30], height_m = 2 }}
[line]
currents = "solved"
length_m = 1000
conductors = [{{ name = "a", height_m = 15, radius_m = 0.016, resistance_ohm_km = 0.06 }}]
"""


def simulated(*sources, **keys):
    return simulate_quietly(in_corona(*sources, **keys))


def from_file(folder, keys, table):
    (folder / "table.csv").write_text(table)
    (folder / "site.toml").write_text(SCENARIO.format(keys=keys))
    return linefield.load_scenario(folder / "site.toml")


def test_the_green_books_bipole_has_its_published_gradient():
    poles = [
        wire | {"x_m": x_m, "height_m": 12.5, "radius_m": 0.01911} for wire, x_m in zip(POLES, (6.5, -6.5), strict=True)
    ]
    table = simulated(corona(voltages_kv={"plus": 500, "minus": -500}), conductors=poles).gradients()
    assert table["name"].tolist() == ["plus", "minus"]
    assert table["gradient_kv_cm"].tolist() == pytest.approx([23.28] * 2, rel=0.005)
    assert table["ratio_to_onset"].tolist() == pytest.approx([23.28 / (25.5 * (1 + 0.301 / 1.911**0.5))] * 2, rel=0.005)


def test_an_ac_gradient_is_held_against_onset_by_its_peak():
    row = simulated(FAIR).gradients().iloc[1]
    assert row["ratio_to_onset"] == pytest.approx(row["gradient_kv_cm"] * 2**0.5 / (25.5 * (1 + 0.301 / 1.6**0.5)))


@pytest.mark.parametrize(
    ("source", "conductors"),
    [
        (FAIR, FLAT),
        (FAIR | {"weather": "heavy rain"}, FLAT),
        (BIPOLE, POLES),
        (BIPOLE | {"method": "Green Book"}, POLES),
    ],
)
def test_the_method_in_use_is_the_level_that_is_simulated(source, conductors):
    levels = simulated(source, conductors=conductors).corona_levels()
    assert len(levels) == 2
    used = levels[levels["is_used"]].squeeze()
    there = simulated(source, conductors=conductors, observers={"distances_m": [used["distance_m"]]})
    assert there.to_frame()["hx_dbua_m"].item() + 51.52 == pytest.approx(used["level_dbuv_m"], abs=0.02)


def test_methods_that_are_further_apart_than_usual_widen_the_uncertainty():
    (close,) = simulated(BIPOLE, conductors=POLES).estimates
    assert close.standard_db == pytest.approx(np.hypot(4.4, 10 / 3**0.5))
    field = simulated(corona(voltages_kv={"plus": 100, "minus": -100}), conductors=POLES)
    spread_db = np.ptp(field.corona_levels()["level_dbuv_m"])
    assert spread_db > 10
    assert field.estimates[0].standard_db == pytest.approx(np.hypot(4.4, spread_db / 3**0.5))


@pytest.mark.parametrize("source", [FAIR, corona(measured=MEASURED), corona(excitation_db={"a": 30})])
def test_every_level_is_marked_as_an_estimate(source):
    field = simulated(source)
    assert field.to_frame()["is_estimate"].all()
    assert "is an estimate" in " ".join(field.summary())
    assert "Towers and ends are left out" in json.dumps(field.to_dict())


def test_a_law_warns_only_outside_its_range():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        linefield.simulate(in_corona(FAIR))
    with pytest.warns(linefield.LinefieldWarning, match="outside its stated range"):
        linefield.simulate(in_corona(FAIR | {"weather": "heavy rain"}))


@pytest.mark.parametrize(
    ("source", "conductors", "words"),
    [
        (FAIR | {"voltages_kv": three_phase(130), "weather": "heavy rain"}, FLAT, "more than 4 subconductors"),
        (FAIR | {"voltages_kv": three_phase(290)}, FLAT, "12 to 20 kV/cm"),
        (FAIR | {"voltages_kv": three_phase(230) | {"b": three_phase(230)["c"]}}, FLAT, "do not add up to nothing"),
        (FAIR | {"voltages_kv": {"a": [230, 0], "b": [230, -120], "c": [230, 120]}}, FLAT, "real, imaginary"),
        (corona(voltages_kv={"plus": 0.5, "minus": -0.5}), POLES, "The published methods for corona differ by"),
        (FAIR | {"voltages_kv": three_phase(420)}, [wire | {"bundle": 4} for wire in FLAT], "up to 500 kV"),
        (FAIR | {"voltages_kv": three_phase(400)}, FLAT, "not between phases"),
        (corona(voltages_kv=three_phase(230)), FLAT, "No weather is stated"),
        (corona(voltages_kv={"plus": 450, "minus": 0}), POLES, "for a DC bipole"),
        (FAIR | {"voltages_kv": three_phase(260, "a")}, FLAT, "leaves out b and c"),
    ],
)
def test_a_law_that_is_not_known_to_hold_warns(source, conductors, words):
    field = simulated(source, conductors=conductors)
    assert words in " ".join(field.warnings)
    assert doubts_among(field.cautions)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (FAIR | {"weather": "heavy rain"}, "more than 4 subconductors"),
        (FAIR | {"voltages_kv": three_phase(130)}, "lower ones"),
    ],
)
def test_a_law_outside_its_range_only_warns_where_something_else_bounds_the_level(source, words):
    field = simulated(source)
    assert words in " ".join(field.warnings)
    assert not doubts_among(field.cautions)


def test_a_span_between_two_kinds_is_not_taken_for_the_usual_one():
    route = on_a_route(in_corona(), *[{}] * 5, *[{"raise_m": 30}] * 4)
    beside_plain = simulate_quietly(route)
    assert beside_plain.h_a_m == pytest.approx(simulated().h_a_m, rel=1e-9, abs=0)
    assert not beside_plain.warnings
    assert "unlike the usual one" in " ".join(simulate_quietly(route.observing(along_m=2000)).warnings)


@pytest.mark.parametrize(
    ("title", "message"), [("Distance: 100 m", "a title says 100 m"), ("Axis: z", "its axis is z")]
)
def test_a_scans_title_cannot_contradict_its_keys(tmp_path, title, message):
    keys = 'measured = { file = "table.csv", distance_m = 30, axis = "x" }'
    with pytest.raises(linefield.InputError, match=message):
        from_file(tmp_path, keys, f"{title}\nFrequency (kHz),Level (dBuA/m)\n300,45\n1000,35\n")


def test_honest_lines_raise_no_doubt():
    assert not doubts_among(simulated(FAIR).cautions)
    assert not doubts_among(simulated(BIPOLE, conductors=POLES).cautions)


def test_dc_in_rain_has_the_level_of_fair_weather_and_says_so():
    in_rain = simulated(BIPOLE | {"weather": "heavy rain"}, conductors=POLES)
    assert in_rain.h_a_m == pytest.approx(simulated(BIPOLE, conductors=POLES).h_a_m, rel=1e-12, abs=0)
    assert "no law for DC in rain" in " ".join(in_rain.warnings)


def test_what_a_measured_level_leaves_open_counts_in_its_uncertainty():
    def terms_db(measured=MEASURED, **keys):
        return simulated(corona(measured=measured, **keys)).estimates[0].terms_db

    assert terms_db(excitation_db={"a": 0}) == {"measured": 3}
    assert terms_db()["sharing"] > 1
    assert "spectrum" in terms_db(MEASURED | {"frequencies_hz": 5e5, "level_dbuv_m": 50})


def test_a_level_that_was_measured_somewhere_along_a_span_has_the_spread_of_a_wire_and_its_image():
    def across_db(height_m):
        return 20 * np.log10(sum(above_m / (30**2 + above_m**2) for above_m in (height_m - 2, height_m + 2)))

    source = corona(measured=MEASURED | {"frequencies_hz": [1e4, 2e4]})
    observers = {"frequencies_hz": [1e4]}
    field = simulated(source, conductors=FLAT[1:2], ground={"model": "perfect"}, observers=observers, sag_m=6)
    half_width_db = max(abs(across_db(height_m) - across_db(11)) for height_m in (9, 15))
    assert field.estimates[0].terms_db["span"] == pytest.approx(half_width_db / 3**0.5, abs=0.01)


def test_two_levels_far_apart_are_joined_by_the_published_shape():
    frequency_hz = np.array([150e3, 775e3, 4e6])
    on_the_shape_db = 50 - 10 * np.log10(frequency_hz / 1e5) ** 2
    measured = {"distance_m": 30, "frequencies_hz": frequency_hz[::2], "level_dbua_m": on_the_shape_db[::2]}
    field = simulated(corona(measured=measured), observers={"frequencies_hz": frequency_hz, "distances_m": [30]})
    assert field.to_frame()["hx_dbua_m"].tolist() == pytest.approx(on_the_shape_db, abs=0.01)
    assert "spectrum" in field.estimates[0].terms_db


def test_a_reading_under_the_line_cannot_tell_which_conductor_is_in_corona():
    def at_40_m(**keys):
        return simulated(corona(measured=MEASURED | {"distance_m": 0}, **keys), observers={"distances_m": [40]})

    shared = at_40_m()
    changes_db = [20 * np.log10(at_40_m(excitation_db={name: 0}).h_a_m / shared.h_a_m).item() for name in "abc"]
    assert 3**0.5 * shared.estimates[0].terms_db["sharing"] > np.abs(changes_db).max() - 0.2


def test_the_level_does_not_jump_when_another_conductor_becomes_the_outermost():
    def level_db(middle_x_m):
        places_m = zip((7, middle_x_m, 7), (12, 22, 31), strict=True)
        wires = [wire | {"x_m": x_m, "height_m": z_m} for wire, (x_m, z_m) in zip(FLAT, places_m, strict=True)]
        return 20 * np.log10(simulated(FAIR, conductors=wires).h_a_m)

    assert level_db(7.01) == pytest.approx(level_db(6.99), abs=0.05)


def test_a_spectrum_for_another_receiver_than_the_laws_is_refused():
    spectrum = {"frequencies_hz": [1e4, 1e6], "values": [1, 1], "unit": "A", "bandwidths_hz": [200]}
    with pytest.raises(ValueError, match="must have that level's detector and one bandwidth"):
        in_corona(FAIR | {"spectrum": spectrum})


def test_sag_is_the_mean_height_and_its_effect_is_stated():
    sagging = simulated(sag_m=6)
    level = simulated(conductors=[wire | {"height_m": 11} for wire in FLAT])
    assert sagging.h_a_m == pytest.approx(level.h_a_m, rel=1e-9, abs=0)
    assert "Abreast of a tower or a mid-span" in " ".join(sagging.notes)


def test_a_spectrum_in_decibels_is_a_factor(tmp_path):
    keys = 'excitation_db = { a = 40 }, spectrum = "table.csv"'
    scenario = from_file(tmp_path, keys, "Frequency (kHz),Level (dB)\n300,0\n1000,-20\n")
    flat = scenario.replace(sources=[corona(excitation_db={"a": 40})])
    assert (simulate_quietly(scenario).h_a_m / simulate_quietly(flat).h_a_m).ravel() == pytest.approx([1, 0.1])


def test_a_spectrum_in_microamperes_that_silences_the_source_is_a_doubt(tmp_path):
    keys = 'excitation_db = { a = 40 }, spectrum = "table.csv"'
    field = simulate_quietly(from_file(tmp_path, keys, "Frequency (kHz),Level (dBuA)\n300,65\n1000,65\n"))
    assert [found.code for found in doubts_among(field.cautions)] == ["corona.faint"]


@pytest.mark.parametrize(("unit", "offset_db"), [("dBuA/m", 0), ("dBuV/m", 51.52)])
def test_a_measured_scan_is_read_from_its_file(tmp_path, unit, offset_db):
    keys = 'measured = { file = "table.csv", distance_m = 30, detector = "QP" }'
    scenario = from_file(tmp_path, keys, f"Frequency (kHz),Level ({unit})\n300,45\n1000,35\n")
    level_db = simulate_quietly(scenario).to_frame()["hx_dbua_m"] + offset_db
    assert level_db.tolist() == pytest.approx([45, 35], abs=0.01)
    assert scenario.all_spectra[0].detector == "quasi-peak"
    assert linefield.Scenario(**scenario.model_dump()).sources == scenario.sources


def test_a_receivers_voltage_is_no_measured_field(tmp_path):
    with pytest.raises(linefield.InputError, match="dBµA/m or dBµV/m"):
        from_file(
            tmp_path, 'measured = { file = "table.csv", distance_m = 30 }', "f (kHz),Level (dBuV)\n300,45\n400,4\n"
        )


@pytest.mark.parametrize(("volts", "surely_strongest"), [(100, "converter"), (1e-6, "corona"), (0.02, None)])
def test_the_strongest_source_is_sure_only_beyond_the_uncertainty(volts, surely_strongest):
    converter = {"kind": "converter", "voltages_v": {"plus": volts}}
    shares = shares_of(simulated(converter, BIPOLE, conductors=FED_POLES))
    assert shares.names == ["converter", "corona"]
    if surely_strongest:
        assert shares.is_sure.all()
        assert (shares.strongest == shares.names.index(surely_strongest)).all()
    else:
        assert not shares.is_sure.any()


def test_the_examples_give_their_tables_and_the_figure_of_the_sources(cli):
    result = cli("simulate", EXAMPLES / "corona-380kv.toml")
    assert result.status == 0
    assert "Gradient (kV/cm)" in result.out
    assert "is an estimate" in result.err
    result = cli("simulate", EXAMPLES / "corona-bipole.toml", "--plot-sources", "sources.svg", "--csv", "-")
    assert "h_converter_dbua_m,h_corona_dbua_m,strongest_source" in result.out
    assert "corona (estimate)" in Path("sources.svg").read_text()
    assert "need a corona source with voltages_kv" in cli("simulate", EXAMPLES / "paper.toml", "--gradients", "-").err
