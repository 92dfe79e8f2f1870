import re

import pytest

import linefield
from linefield import InputError
from support import exports


def test_the_example_runs_and_says_that_it_is_synthetic(tmp_path):
    written = linefield.init(tmp_path / "new")
    before = [path.read_bytes() for path in written]
    unmarked = {path.name for path in written if b"synthetic" not in path.read_bytes().lower()}
    assert unmarked <= {"site.toml"}
    table = linefield.reduce(tmp_path / "new", provenance="measured").to_frame()
    assert set(table["provenance"]) == {"synthetic"}
    assert set(table["status"]) == {"valid", "noise_corrected", "below_noise", "ambient"}
    assert linefield.simulate(linefield.load_scenario(tmp_path / "new" / "site.toml")).h_a_m.all()
    with pytest.raises(InputError, match="already exists"):
        linefield.init(tmp_path / "new")
    assert [path.read_bytes() for path in written] == before


def test_the_commented_options_are_valid(tmp_path):
    linefield.init(tmp_path)
    head, options = (tmp_path / "campaign.toml").read_text(encoding="utf-8").split("# Bands to leave out")
    (tmp_path / "campaign.toml").write_text(head + "#" + re.sub(r"(?m)^# (?=\[|\w+ =)", "", options), encoding="utf-8")
    assert linefield.reduce(tmp_path).campaign.manifest.uncertainty.soil_range_ohm_m == (150, 600)


def test_exports_are_listed_to_be_filled_in(tmp_path):
    (tmp_path / "Mast {1} ä.DAT").write_text("\n".join([*exports.rs_ascii([(1e6, -50)]), ""]))
    (tmp_path / "loop.csv").write_text("Frequency (MHz),AF (dB(S/m))\n0.1,-30\n10,-30\n")
    (tmp_path / "notes.txt").write_text("It rained.\n")
    linefield.init(tmp_path)
    with pytest.raises(InputError, match=r"readings\[1\].distance_m = '\?'"):
        linefield.reduce(tmp_path)
    manifest = tmp_path / "campaign.toml"
    text = manifest.read_text(encoding="utf-8")
    assert "notes.txt" in text
    manifest.write_text(text.replace('distance_m = "?", axis = "?"', 'distance_m = 30, axis = "x"'), encoding="utf-8")
    assert linefield.reduce(tmp_path).to_frame()["h_dbua_m"].item() == pytest.approx(26.99, abs=0.005)
