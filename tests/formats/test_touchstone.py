import pytest

import linefield
from linefield import InputError

ROWS = "0.1 -30 0 20 0 -40 0 -30 0\n1 -30 0 19 0 -40 0 -30 0\n"
VERSION_2 = (
    "[Version] 2.0\n# MHz S DB R 50\n[Number of Ports] 2\n[Two-Port Data Order] 21_12\n[Number of Frequencies] 2\n"
)
HALF = "[Network Data]\n0.1 -30 0 20 0 -35 0\n1 -30 0 19 0 -35 0\n[End]\n"
VALID = {
    "no options": "#\n0.0001 0 0 10 0 0.01 0 0 0\n0.001 0 0 8.912509381 0 0.01 0 0 0\n",
    "an exponent": f"# MHz S DB R 5.000000e+01\n{ROWS}",
    "another order": f"# R 50 DB S MHz\n{ROWS}",
    "noise": f"# MHz S DB R 50\n{ROWS}! noise\n0.1 2.5 0.3 40 0.4\n1 2.6 0.3 45 0.4\n",
    "a reference": f"{VERSION_2}[Reference]\n50 50\n[Network Data]\n{ROWS}[End]\n",
    "wrapped": f"{VERSION_2}[Network Data]\n{ROWS}[End]\n".replace(" -40", "\n -40"),
    "S12 first": VERSION_2.replace("21_12", "12_21")
    + "[Network Data]\n0.1 -30 0 -40 0 20 0 -30 0\n1 -30 0 -40 0 19 0 -30 0\n[End]\n",
    "upper": f"{VERSION_2}[Matrix Format] Upper\n{HALF}",
    "lower": f"{VERSION_2}[Matrix Format] Lower\n{HALF}",
}


def inspected(folder, text, name="network.s2p"):
    (folder / name).write_text(text)
    return linefield.inspect(folder / name)


@pytest.mark.parametrize("name", ["network.s2p", "network.txt"])
@pytest.mark.parametrize("form", VALID)
def test_every_valid_form_gives_s21(tmp_path, form, name):
    recording = inspected(tmp_path, VALID[form], name)
    (trace,) = recording.traces
    assert list(trace.frequency_hz) == [1e5, 1e6]
    assert trace.level == pytest.approx([20, 19], abs=1e-8)
    assert not recording.notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{VERSION_2}[Network Data]\n{ROWS.splitlines()[0]}\n", "declares 2 frequencies but has 1"),
        (f"# MHz S DB R 50\n{ROWS}10 -30 0 18 0\n", "cut off"),
        (f"# MHz S DB R 50\n{ROWS}0.5 -30 0 5 0 -40 0 -30 0\n", "do not ascend"),
        (f"# MHz S DB R 50\n{ROWS.replace('19', 'nan')}", "no finite number"),
        ("# MHz S DB R 50\n0.1 -30 0\n1 -30 0\n10 -30 0\n", "reflection"),
        (f"# MHz Z RI R 50\n{ROWS}", "other parameters"),
    ],
)
def test_what_is_not_a_whole_s21_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        inspected(tmp_path, text)


def test_another_impedance_is_said(tmp_path):
    assert "75 Ω" in inspected(tmp_path, f"# MHz S DB R 75\n{ROWS}").notes[0]
