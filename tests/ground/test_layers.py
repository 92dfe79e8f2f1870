import numpy as np
import pandas as pd
import pytest

import linefield
from linefield.numerics.sounding import Electrodes, apparent_resistivity

SPACINGS_M = np.array([1, 2, 3, 5, 8, 12, 20, 30, 50, 80, 120.0])
SITE = """
line = { length_m = 500, conductors = [{ height_m = 10 }] }
ground = { sounding = "wenner.csv" }
sources = [{ kind = "converter", current_a = 1 }]
"""


def two_layers(top, below, depth_m, near_m=SPACINGS_M, far_m=2 * SPACINGS_M):
    """By Tagg's series of images, for a potential electrode at each distance from a current electrode."""
    order = np.arange(1, 5000)[:, None]
    reflection = (below - top) / (below + top)

    def potential(r):
        return top * (1 / r + 2 * (reflection**order / np.hypot(r, 2 * order * depth_m)).sum(axis=0))

    return (potential(near_m) - potential(far_m)) / (1 / near_m - 1 / far_m)


def sounded(folder, text):
    (folder / "wenner.csv").write_text(text, encoding="utf-8")
    (folder / "site.toml").write_text(SITE)
    return linefield.load_scenario(folder / "site.toml")


def test_independently_computed_layers(test_data):
    field = linefield.simulate(linefield.load_scenario(test_data / "cases" / "layers-wet-below.toml"))
    expected = pd.read_csv(test_data / "cases" / "layers-wet-below.csv")
    assert field.h_a_m.ravel() == pytest.approx(expected["h_a_m"], rel=1e-4)


@pytest.mark.parametrize("soil", [(500, 20, 6), (30, 3000, 2)])
@pytest.mark.parametrize("ratio", [2, 1.2, 1.001, 5])
def test_apparent_resistivity(soil, ratio):
    electrodes = Electrodes(SPACINGS_M, ratio * SPACINGS_M)
    expected = two_layers(*soil, far_m=ratio * SPACINGS_M)
    assert apparent_resistivity(electrodes, np.array(soil[:2]), np.array(soil[2:])) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Spacing (m),Apparent resistivity (Ohm m)", lambda a, rho: f"{a},{rho:.2f}"),
        ("a [m];Widerstand R [Ω]", lambda a, rho: f"{a};{rho / (2 * np.pi * a):.5f}".replace(".", ",")),
        ("Sondenabstand (ft)\tρa (kΩm)\tR (Ω)", lambda a, rho: f"{a / 0.3048:.2f}\t{rho / 1000:.5f}\t1"),
    ],
)
def test_a_sounding_gives_its_layers(tmp_path, header, row):
    scenario = sounded(tmp_path, "\n".join([header, *map(row, SPACINGS_M, two_layers(500, 20, 6)), ""]))
    top, below = scenario.ground.layers
    assert (top.resistivity_ohm_m, below.resistivity_ohm_m, top.thickness_m) == pytest.approx((500, 20, 6), rel=0.01)
    assert linefield.Scenario(**scenario.model_dump()).ground == scenario.ground


def test_a_sounding_that_no_layers_explain_warns(tmp_path):
    rows = [f"{a},{(50, 400)[n % 2]}" for n, a in enumerate(SPACINGS_M)]
    scenario = sounded(tmp_path, "\n".join(["Spacing (m),Resistivity (Ohm m)", *rows, ""]))
    with pytest.warns(linefield.LinefieldWarning, match="explain this sounding poorly"):
        linefield.simulate(scenario.observing(frequencies_hz=[1e4], distances_m=[50]))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Spacing (m),Value\n1,5\n2,6\n3,7\n", "needs the columns"),
        ("Spacing,R (Ohm)\n1,5\n2,6\n3,7\n", "has no unit"),
        ("Spacing (m),R (Ohm)\n1,5\n2,-6\n3,7\n", "line 3.*positive"),
        ("Spacing (m),Apparent resistivity (Ohm)\n1,5\n2,6\n3,7\n", "has the unit of a resistance"),
        ("AB/2 (m),Resistivity (Ohm m)\n1,5\n2,6\n3,7\n", "does not name its array"),
        ("Schlumberger\nSpacing (m),R (Ohm)\n1,5\n2,6\n3,7\n", "spacing is unclear"),
        ("Schlumberger\nAB/2 (m),R (Ohm)\n1,5\n2,6\n3,7\n", "need a column 'MN/2"),
        ("Dipole-dipole\nSpacing (m),R (Ohm)\n1,5\n2,6\n3,7\n", "only Wenner's and Schlumberger's"),
        ("Spacing (m),K (m),R (Ohm)\n1,18.8,5\n2,37.7,6\n3,56.5,7\n", "not the geometric factor"),
        ("SPACING (M),R (MOHM)\n1,5\n2,6\n3,7\n", "has no unit"),
    ],
)
def test_bad_soundings(tmp_path, text, words):
    with pytest.raises(linefield.InputError, match=words):
        sounded(tmp_path, text)


HALF_AB_M = 1.5 * SPACINGS_M
HALF_MN_M = np.repeat([0.25, 1.0, 5.0], [4, 4, 3])
SCHLUMBERGER_OHM_M = two_layers(500, 20, 6, HALF_AB_M - HALF_MN_M, HALF_AB_M + HALF_MN_M)
SCHLUMBERGER_OHM = SCHLUMBERGER_OHM_M * 8 * HALF_MN_M / (np.pi * ((2 * HALF_AB_M) ** 2 - (2 * HALF_MN_M) ** 2))


@pytest.mark.parametrize(
    ("head", "columns", "array"),
    [
        ("AB/2 (m),MN/2 (m),R (Ohm)", [HALF_AB_M, HALF_MN_M, SCHLUMBERGER_OHM], "Schlumberger"),
        ("AB (m),MN (m),R (mΩ)", [2 * HALF_AB_M, 2 * HALF_MN_M, 1000 * SCHLUMBERGER_OHM], "Schlumberger"),
        ("AB/2 (m),MN (m),Rho_a (Ohm.m)", [HALF_AB_M, 2 * HALF_MN_M, SCHLUMBERGER_OHM_M], "Schlumberger"),
        (
            "Schlumberger\nAB/2 (m),App. Res. (Ohm m)",
            [HALF_AB_M, two_layers(500, 20, 6, 0.999 * HALF_AB_M, 1.001 * HALF_AB_M)],
            "Schlumberger",
        ),
        ("Wenner array\nAB/2 (m),Resistivity (Ohm m)", [HALF_AB_M, two_layers(500, 20, 6)], "Wenner"),
        ("AB/2 (m),MN (m),Resistivity (Ohm m)", [HALF_AB_M, SPACINGS_M, two_layers(500, 20, 6)], "Wenner"),
    ],
)
def test_either_array_gives_the_same_layers(tmp_path, head, columns, array):
    rows = [",".join(f"{value:.6e}" for value in row) for row in zip(*columns, strict=True)]
    ground = sounded(tmp_path, "\n".join([head, *rows, ""])).ground
    top, below = ground.layers
    assert (top.resistivity_ohm_m, below.resistivity_ohm_m, top.thickness_m) == pytest.approx((500, 20, 6), rel=0.002)
    assert ground.fitted_to.array == array
