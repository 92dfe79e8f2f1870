import numpy as np
import pandas as pd
import pytest

import linefield
from linefield.standards.paper_line import CONVERTER, paper_scenario
from linefield.verification.checks.probes import reference_input
from linefield_references import plain

SCENARIO = paper_scenario("image", CONVERTER, 10, [1e4, 123456.7], [30, 100, 300])


@pytest.fixture
def table():
    """Another solver's numbers: the paper's sum."""
    rows = [
        (f, x, 20 * np.log10(h) + 120)
        for f in SCENARIO.observers.frequencies_hz
        for x, h in zip(
            (30, 100, 300), plain.paper_sum(reference_input(SCENARIO), f, np.array([30.0, 100, 300])), strict=True
        )
    ]
    return pd.DataFrame(rows, columns=["frequency_hz", "distance_m", "h_dbua_m"])


def test_a_shuffled_german_file_with_five_digits_passes(table, tmp_path):
    table.columns = ["Frequenz [Hz]", "Abstand (m)", "H / dBµA/m"]
    table[::-1].to_csv(
        tmp_path / "theirs.csv", sep=";", decimal=",", index=False, float_format="%.5g", encoding="cp1252"
    )
    assert linefield.check_results(SCENARIO, tmp_path / "theirs.csv").worst_db < 1e-3


def test_the_worst_point_is_named_and_the_tolerance_is_settable(table):
    table.loc[4, "h_dbua_m"] += 0.11
    with pytest.raises(AssertionError, match=r"1 of 6 points.*\n123.4567 kHz.*100 m.*\+0.110 dB"):
        linefield.assert_results_match(SCENARIO, table)
    linefield.assert_results_match(SCENARIO, table, tolerance_db=0.12)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda table: table.drop(2),
        lambda table: table.assign(h_dbua_m=table["h_dbua_m"].where(table.index != 2)),
        lambda table: table.assign(h_dbua_m=np.nan),
        lambda table: pd.concat([table.head(1).assign(h_dbua_m=0), table]),
    ],
)
def test_a_missing_nan_or_contradicting_point_fails(table, tmp_path, spoil):
    spoil(table).to_csv(tmp_path / "theirs.csv", index=False, na_rep="NaN")
    assert not linefield.check_results(SCENARIO, tmp_path / "theirs.csv", tolerance_db=5).passed


@pytest.mark.parametrize(
    ("offset_db", "cause"), [(3.01, "peak against RMS"), (51.5, "dBµV/m"), (-120, "A/m against µA/m")]
)
def test_usual_offsets_are_recognised_and_still_fail(table, offset_db, cause):
    agreement = linefield.check_results(SCENARIO, table.assign(h_dbua_m=table["h_dbua_m"] + offset_db))
    assert not agreement.passed
    assert cause in agreement.messages()[1]


def test_several_soils_are_told_apart(table, tmp_path):
    scenario = SCENARIO.replace(ground={"resistivity_ohm_m": [10, 1000]})
    with pytest.raises(linefield.InputError, match="resistivity_ohm_m"):
        linefield.check_results(scenario, table)
    own = linefield.simulate(scenario).to_frame()
    own.to_csv(tmp_path / "own.csv", index=False)
    assert linefield.check_results(scenario, tmp_path / "own.csv").passed
    assert not linefield.check_results(
        scenario, own.assign(resistivity_ohm_m=own["resistivity_ohm_m"].to_numpy()[::-1])
    ).passed


@pytest.mark.parametrize("rows", ["NaN,30,NaN", "NaN,NaN,NaN", "5e6,30,NaN"])
def test_rows_of_nan_are_never_dropped(table, tmp_path, rows):
    (tmp_path / "theirs.csv").write_text(f"{table.to_csv(index=False)}{rows}\nERROR: solver diverged\n")
    with pytest.raises((AssertionError, linefield.InputError), match=r"NaN"):
        linefield.assert_results_match(SCENARIO, tmp_path / "theirs.csv")


@pytest.mark.parametrize("frequency", ["FREQUENCY : 1.0000E-02 MHz", "FREQUENCY= 1.0000E-02 MHZ"])
@pytest.mark.parametrize("peak_column", ["", "   9.9999E-01"])
def test_nec_output_is_read_at_its_own_points(tmp_path, frequency, peak_column):
    points = [(30, 0, 2), (-100, -250, 5)]
    document = reference_input(SCENARIO)
    rows = []
    for x, y, z in points:
        h = np.abs(plain.line_integral(document | {"observers": {"along_m": y, "height_m": z}}, 1e4, x)[0])
        rows.append(f"{x:9.4f}{y:9.4f}{z:9.4f}" + "".join(f"{part:13.4E}{-90:8.2f}" for part in h) + peak_column)
    rows.append("   0.0000   0.0000  29.0000" + "   0.0000E+00    0.00" * 3)  # NEC gives zero on a wire.
    head = [
        "NUMERICAL ELECTROMAGNETICS CODE",
        frequency,
        "- - - NEAR MAGNETIC FIELDS - - -",
        "",
        "- LOCATION -",
        "METERS",
    ]
    (tmp_path / "run.out").write_text(
        "\n".join([*head, *rows, "", "- - NEAR ELECTRIC FIELDS - -", rows[0].replace("E-0", "E+0"), ""])
    )
    scenario = SCENARIO.observing(frequencies_hz=[1e4], points_m=points)
    assert linefield.check_results(scenario, tmp_path / "run.out").worst_db < 1e-3


@pytest.mark.parametrize(("card", "advice"), [("NH", "add an XQ card"), ("EX", "add an NH card")])
def test_nec_output_without_a_field_names_the_missing_card(tmp_path, card, advice):
    (tmp_path / "run.out").write_text(f"NUMERICAL ELECTROMAGNETICS CODE\n  DATA CARD No:   6 {card}   0     3\n")
    with pytest.raises(linefield.InputError, match=advice):
        linefield.check_results(SCENARIO, tmp_path / "run.out")


def test_a_zero_field_at_a_point_of_the_scenario_fails(table, tmp_path):
    linear = table.assign(h_a_m=10 ** (table.pop("h_dbua_m") / 20 - 6))
    linear.loc[2, "h_a_m"] = 0
    linear.to_csv(tmp_path / "theirs.csv", index=False)
    assert not linefield.check_results(SCENARIO, tmp_path / "theirs.csv", tolerance_db=50).passed
