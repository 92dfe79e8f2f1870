"""Limits, transducers and spectra as tables. All values are synthetic."""

import pytest

import linefield
from linefield import InputError
from support.tables import against, spectrum, through, written

pytestmark = pytest.mark.usefixtures("in_scratch")


@pytest.mark.parametrize(
    ("text", "margin_db"),
    [
        ("Frequency (kHz),Level (dBuA/m),Limit (dBuA/m)\n150,40,20\n1000,40,20", -10),
        ("Frequency up to (MHz),Limit (dBuA/m)\n0.15,46\n0.6,20\n1,6", -10),
        ("Frequenz bis [kHz];Grenzwert [dBµA/m]\n1000;6\n600;20\n150;46", -10),
        ("Frequency from (MHz),Limit (dBuA/m)\n0.15,20\n0.6,46", -10),
        ("From (kHz),To,Limit (dBuA/m)\n150,490,46\n490,1000,20", -10),
        ("Frequency (kHz),Band,Limit (dBuA/m)\n9,A,60\n150,A,60\n150,B,20\n1000,B,20", -10),
    ],
)
def test_limits(text, margin_db):
    assert against(text).margin_db == pytest.approx(margin_db)


@pytest.mark.parametrize("label", ["Class", "Voltage class", "Comment"])
@pytest.mark.parametrize("order", [(0, 1, 2, 3), (0, 2, 1, 3)])
def test_two_classes_are_not_joined(label, order):
    rows = ["0.15,A,46", "0.15,B,36", "1,A,46", "1,B,36"]
    text = "\n".join([f"Frequency (MHz),{label},Limit (dBuA/m)", *(rows[index] for index in order)])
    with pytest.raises(InputError, match=r"'A', 'B'.*--limit-select"):
        against(text)
    assert against(text, select={label: "B"}).margin_db == pytest.approx(6)


def test_two_columns_of_limits_are_chosen_from_the_command_line(cli, without_reports):
    written("r.csv", "Frequency (kHz),Distance (m),Level (dBuA/m)\n500,30,30")
    written("l.csv", "f (MHz),Class A (dBuA/m),Class B (dBuA/m)\n0.15,46,36\n1,46,36")
    command = "assess", "r.csv", "--limit", "l.csv", "--limit-distance", 30
    assert "both hold limits" in cli(*command).err
    assert "margin is +6.0 dB" in cli(*command, "--limit-column", "Class A=ignore").out


@pytest.mark.parametrize(
    ("header", "value", "entry", "verdict", "level"),
    [
        ("Transmission (dB)", -10, {}, "pass", 10),
        ("Transmission loss (dB)", 10, {}, "pass", 10),
        ("Transmission (dB)", 10, {"subtract": True}, "pass", -10),
        ("RG 214 (dB)", 3, {}, "pass", 3),
        ("Correction (dB)", -10, {}, "pass", -10),
        ("Attenuation (dB)", -10, {}, "inconclusive", -10),
        ("Cable (dB)", -10, {}, "inconclusive", -10),
        ("Gain (dB)", -10, {}, "inconclusive", -10),
        ("Loss (dB)", 10, {"subtract": True}, "inconclusive", -10),
        ("Attenuation (dB)", -10, {"subtract": True}, "pass", 10),
        ("Cable (dB)", -10, {"subtract": False}, "pass", -10),
        ("Magnitude (dB)", -10, {}, "inconclusive", -10),
        ("Gain (dB)", 10, {"columns": {"Gain": "subtract"}}, "pass", -10),
        ("Loss per 100 m (dB)", 3, {}, "inconclusive", 3),
        ("K-Wert mystery (dB)", 3, {"columns": {"column 2": "correction"}}, "pass", 3),
    ],
)
def test_the_sign_of_a_transducer(header, value, entry, verdict, level):
    result = through(f"Frequency (kHz),{header}\n100,{value}\n1000,{value}", **entry)
    assert (result.verdict, 20 - result.margin_db) == (verdict, level)


def test_a_positive_transmission_needs_its_sign_stated():
    with pytest.raises(InputError, match="subtract = true"):
        through("Frequency (kHz),Transmission (dB)\n100,10\n1000,10")


def test_a_file_that_is_named_as_a_cable_may_not_gain():
    assert through("Frequency (kHz),Value (dB)\n100,-3\n1000,-3", name="Kabel 20m.csv").verdict == "inconclusive"


def test_a_cable_loss_beside_an_antenna_factor():
    """55 dBµV - 40 dB(S/m) + 12 dB is 27 dBµA/m."""
    readings = written("r.csv", "Frequency (kHz),Distance (m),Level (dBuV)\n500,30,55")
    table = written("af.csv", "Frequency (kHz),AF (dB(S/m)),Cable loss (dB)\n100,-40,12\n1000,-40,12")
    limit = {"file": written("l.csv", "f (kHz),Limit (dBuA/m)\n150,21\n1000,21"), "distance_m": 30}
    assert linefield.assess(readings, limit=limit, transducers=[table]).verdict == "inconclusive"
    stated = {"file": table, "columns": {"Cable loss": "correction"}}
    assert linefield.assess(readings, limit=limit, transducers=[stated]).margin_db == pytest.approx(-6)


def test_a_chosen_column_of_a_spectrum_keeps_the_tables_settings():
    text = "Frequency (kHz),Detector,RBW (kHz),plus (dBuA),minus (dBuA)\n100,AV,9,60,80\n2000,AV,9,60,80"
    chosen = spectrum(text, ', column = "minus"')
    assert (chosen.detector, chosen.bandwidths_hz) == ("average", (9000, 9000))
    assert chosen.values == pytest.approx((0.01, 0.01))


@pytest.mark.parametrize("header", ["Time (s)", "t [µs]", "Zeit"])
def test_a_waveform_is_no_spectrum(header):
    with pytest.raises(InputError, match="waveform"):
        spectrum(f"{header},Icm (A)\n0.001,25\n0.002,50")


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("f (kHz),30 m (dBuA/m)\n150,40", "table of readings"),
        ("f (kHz),Limit (dBuA/m)\n150,40", "limit table"),
        ("f (kHz),Antenna factor (dB/m)\n150,20", "transducer table"),
        ("a (m),R (Ohm)\n1,16\n2,8\n4,4", "sounding"),
    ],
)
def test_inspect_finds_the_kind_and_accounts_for_each_column(text, kind):
    shown = linefield.inspect(written("t.csv", text)).to_dict()
    assert (shown["kind"], shown["doubts"]) == (kind, [])
    assert [column["header"] for column in shown["columns"]] == text.splitlines()[0].split(",")


@pytest.mark.parametrize(("ohms", "doubts"), [(2.0, 0), (3.0, 1)])
def test_a_value_that_is_given_twice(ohms, doubts):
    path = written("t.csv", f"f (kHz),Transfer impedance (Ohms),Transfer impedance (dBOhm)\n150,{ohms},6.02")
    assert len(linefield.inspect(path).doubts) == doubts


@pytest.mark.parametrize("title", ["Cable S21", "S21", "Kabel RG214 Durchgangsdämpfung"])
def test_a_title_tells_of_a_transducers_sign_too(title):
    assert through(f"{title}\nFrequency (kHz),Value (dB)\n100,-10\n1000,-10").verdict == "inconclusive"


@pytest.mark.parametrize(
    ("title", "terms", "words"),
    [
        ("Limit at 10 m", {}, "distance_m = 10"),
        ("Messabstand: 10 m", {}, "distance_m = 10"),
        ("Peak limit", {"detector": "average"}, "detector = 'peak'"),
    ],
)
def test_a_limits_title_holds(title, terms, words):
    with pytest.raises(InputError, match=words):
        against(f"{title}\nf (kHz),Max. permitted level (dBuA/m)\n150,40\n1000,40", **terms)


def test_a_spectrums_header():
    assert spectrum("f (kHz),DC side current (mA)\n100,2\n2000,2").values == pytest.approx((0.002, 0.002))
    with pytest.raises(InputError, match="'pk pk' is not understood"):
        spectrum("f (kHz),Current pk-pk (mA)\n100,2\n2000,2")


def test_inspect_names_the_damage_in_a_sounding():
    with pytest.raises(InputError, match="line 3: the AB/2 is 'about 2'"):
        linefield.inspect(written("t.csv", "AB/2 (m),Resistivity (Ohm m)\n1,100\nabout 2,100\n4,100\n8,100"))
