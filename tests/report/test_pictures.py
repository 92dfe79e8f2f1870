import io

from PIL import Image

import linefield
from linefield.formats.photographs import read_photograph


def test_a_transparent_picture_is_printed_on_white(tmp_path):
    Image.new("RGBA", (20, 20), (0, 0, 0, 0)).save(tmp_path / "sketch.png")
    assert Image.open(io.BytesIO(read_photograph(tmp_path / "sketch.png"))).getpixel((5, 5)) == (255, 255, 255)


def test_a_long_title_stays_within_its_figure():
    layers = [{"resistivity_ohm_m": 310 + n, "thickness_m": 1.25 + n} for n in range(4)] + [{"resistivity_ohm_m": 74}]
    scenario = linefield.Scenario(
        line={"length_m": 300, "conductors": [{"height_m": 30}]},
        ground={"layers": layers, "fitted_to": {"file": "wenner.csv", "misfit": 0.01, "widest_m": 32}},
        sources=[{"kind": "converter", "current_a": 1}],
        observers={"frequencies_hz": [150e3], "distances_m": [30, 100]},
    )
    figure = linefield.simulate(scenario).plot()
    figure.draw_without_rendering()
    (title,) = figure.texts
    assert title.get_window_extent().x1 <= figure.bbox.x1
