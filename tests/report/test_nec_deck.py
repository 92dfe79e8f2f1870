import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import tomli_w

import linefield
from support.routes import EARTH, POLE, TOWERS, on_route

pytestmark = pytest.mark.usefixtures("in_scratch")
needs_nec = pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")


def run_nec(deck):
    Path("line.nec").write_text(deck, encoding="ascii")
    subprocess.run(["nec2c", "-i", "line.nec", "-o", "line.out"], check=True)
    output = Path("line.out").read_text()
    assert "ERROR" not in output
    return output


def near_fields(output, kind):
    rows = re.findall(rf"NEAR {kind} FIELDS.*?DEGREES\s*\n(.*?)\n", output, re.DOTALL)
    return np.array([np.linalg.norm([float(part) for part in row.split()[3::2]]) for row in rows])


@needs_nec
def test_nec2c_finds_our_field_from_the_deck():
    """With equal radii over a perfect ground, where NEC-2 can be trusted."""
    pole = POLE | {"resistance_ohm_km": 20, "filter": [{"series": {"henry": 5e-5}}, {"shunt": {"farad": 1e-9}}]}
    other = POLE | {"name": "b", "x_m": -6, "end_ohm": {"ohm": 200, "farad": 2e-9}}
    site = on_route(
        [(4e5, 5e6), (4e5, 5e6 + 200), (4e5 + 100, 5e6 + 350)],
        [pole, other, EARTH | {"radius_m": 0.02}],
        source={"kind": "converter", "voltages_v": {"a": 1, "b": 0}},
        observers={"frequencies_hz": [1e5, 6e5], "distances_m": [40, -60], "along_m": 280},
        towers=TOWERS | {"radius_m": 0.02},
        sag_m=8,
    )
    field = linefield.simulate(site)
    output = run_nec(field.nec_deck())
    assert near_fields(output, "MAGNETIC") == pytest.approx(field.h_a_m.ravel(), rel=0.05)
    assert near_fields(output, "ELECTRIC") == pytest.approx(field.e_v_m.ravel(), rel=0.05)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"ground": {"layers": [{"resistivity_ohm_m": 30, "thickness_m": 2}, {"resistivity_ohm_m": 9}]}},
            "one uniform soil",
        ),
        ({"continues": True, "conductors": [POLE | {"end_ohm": None}]}, "cannot hold a line that continues"),
        ({"source": {"kind": "corona", "current_a": 1, "positions_m": [9]}}, "cannot hold discharges"),
        ({"source": {"kind": "converter", "currents_a": {"a": 1}}}, "no current source"),
        ({"conductors": [POLE, POLE | {"name": "Süd\nEN", "x_m": 0}]}, "a bundle is one wire"),
    ],
)
def test_the_command_and_the_deck_say_what_nec_cannot_hold(cli, changes, words):
    site = on_route(**changes).model_dump(exclude_unset=True, exclude_none=True)
    Path("site.toml").write_text(tomli_w.dumps(site), encoding="utf-8")
    run = cli("simulate", "site.toml", "--nec", "line.nec")
    deck = Path("line.nec").read_text(encoding="ascii")
    assert run.status == 0
    assert words in " ".join(run.err.split())
    assert words in deck.replace("\nCM", "")
    assert deck.split("\n").count("EN") == 1
    if shutil.which("nec2c"):
        assert "TOTAL RUN TIME" in run_nec(deck)


def test_prescribed_currents_have_no_deck(cli):
    run = cli("simulate", Path(__file__).parents[2] / "examples" / "paper.toml", "--nec", "line.nec")
    assert (run.status, Path("line.nec").exists()) == (2, False)
