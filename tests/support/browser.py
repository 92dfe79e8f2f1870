"""Works a report's plots in Chromium as a reader does: by what is on the screen, and not by the script's insides."""

import os
import shutil
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest

from linefield.report.explore.page import explorable_html
from linefield.report.figures import plotting
from linefield.report.pages import Pages

_OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
_HERTZ = {"Hz": 1, "kHz": 1e3, "MHz": 1e6}
_TICKS = """labels => labels.map(label => {
    const box = label.getBoundingClientRect();
    return [label.textContent, box.left + box.width / 2, box.top + box.height / 2];
})"""
_PIXELS = """(canvas, [left, top, width, height]) => {
    const box = canvas.getBoundingClientRect();
    return [...canvas.getContext("2d").getImageData(left - box.left, top - box.top, width, height).data];
}"""


@contextmanager
def chromium():
    """Without one the test is skipped, or fails if LINEFIELD_REQUIRE_BROWSER is set, as it is in CI."""
    give_up = pytest.fail if os.environ.get("LINEFIELD_REQUIRE_BROWSER") else pytest.skip
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        give_up("Chromium is not on the PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        give_up("playwright is not installed; it is in the extra `browser`")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_OFFLINE)
        yield browser
        browser.close()


def write_page(path, draw, provenance=""):
    """A page with one figure, `source`, of which `draw` fills the one panel."""

    def drawing(_):
        figure, (panel,) = plotting.panels(1, 2.7)
        draw(panel)
        panel.set(xscale="log", ylabel="Level")
        return figure, pd.DataFrame()

    picture = plotting.picture(drawing, None, provenance)
    figure = f'<figure id="figure-source"><img src="{picture.uri}"><figcaption></figcaption></figure>'
    html = f'<!DOCTYPE html><html><head><meta charset="utf-8"></head><body>{figure}</body></html>'
    path.write_text(explorable_html(Pages(html, {"source": picture})), encoding="utf-8")
    return path


def number(text):
    return float(text.replace("−", "-").replace(",", "."))


def hertz(text):
    digits, unit = text.split()
    return number(digits) * _HERTZ[unit]


class Plot:
    """A panel of a figure. Places on the screen are worked out from the labels of its axes."""

    def __init__(self, page, name, panel=0):
        self.page = page
        self.figure = page.locator(f"#figure-{name}")
        self.panel = self.figure.locator(".explore-panel").nth(panel)
        self.area = self.panel.locator(".explore-area")

    def labels(self, axis):
        return self.panel.locator(f".explore-{axis} span").all_text_contents()

    def box(self):
        self.area.evaluate("area => area.scrollIntoView({block: 'center'})")
        return self.area.bounding_box()

    def place(self, frequency_hz, value):
        self.box()
        texts, xs, _ = zip(*self.panel.locator(".explore-frequencies span").evaluate_all(_TICKS), strict=True)
        x = _on_line(np.log([hertz(text) for text in texts]), xs, np.log(frequency_hz))
        texts, _, ys = zip(*self.panel.locator(".explore-values span").evaluate_all(_TICKS), strict=True)
        return x, _on_line([number(text) for text in texts], ys, value)

    def point_at(self, frequency_hz, value):
        self.page.mouse.move(*self.place(frequency_hz, value))
        return self.readout()

    def readout(self):
        """The trace's name, and the texts of the point's own rows: its frequency, its value and any details."""
        readout = self.panel.locator(".explore-readout")
        if not readout.is_visible():
            return None
        name = readout.locator(".explore-name").text_content()
        return name, *readout.locator(".explore-own span:last-child").all_text_contents()

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end)
        self.page.mouse.up()

    def zoom_about(self, frequency_hz, value, pixels=10):
        x, y = self.place(frequency_hz, value)
        self.drag((x - pixels, y), (x + pixels, y))

    def press(self, name, **options):
        self.figure.get_by_role("button", name=name, exact=True).click(**options)

    def switches(self, is_on=True):
        return self.figure.locator(".explore-legend").get_by_role("button", pressed=is_on).all_text_contents()

    def is_inked(self, x, y, reach=2):
        """Whether anything but the grey of the grid is drawn that near a place on the screen."""
        square = [round(x) - reach, round(y) - reach, 2 * reach + 1, 2 * reach + 1]
        pixels = np.reshape(self.area.locator("canvas").evaluate(_PIXELS, square), (-1, 4))
        return bool(((pixels[:, 3] > 50) & (pixels[:, :3].min(axis=1) < 120)).any())

    def shows(self, frequency_hz, value):
        return self.is_inked(*self.place(frequency_hz, value))


def _on_line(values, pixels, value):
    return float(pixels[0] + (value - values[0]) * (pixels[-1] - pixels[0]) / (values[-1] - values[0]))
