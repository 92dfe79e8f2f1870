"""Small synthetic jobs that between them reach every kind of page, and what a reader sees of a report.

All of the user's own text is in Greek letters, so that a test can tell it from ours.
"""

import re
from html.parser import HTMLParser

import numpy as np
from matplotlib.text import Text
from PIL import Image

import linefield
from support.campaigns import FREQUENCIES_HZ, site_text, true_levels_db

REPORT = """
[report]
identifier = "Α-17"
laboratory = "Λαβ"
customer = "Πελ"
logo = "λ.png"
dates = 2026-05-03
tested_by = "Τεσ"
equipment = [{ item = "Βρ", serial = "47", calibrated = 2024-03-01, due = 2026-03-01 }]
photographs = [{ file = "λ.png", caption = "Φω" }]
"""
LIMIT = """
[limit]
file = "ο.csv"
distance_m = 22.5
"""
BIPOLE = """
title = "Σχ"
[line]
currents = "solved"
supports = [{ x_m = 0, y_m = 0 }, { x_m = 0, y_m = 120.5 }, { x_m = 30, y_m = 240 }]
span_m = 120
sag_m = 2.5
towers = { radius_m = 0.5, footing_ohm = 10 }
[[line.conductors]]
name = "π"
x_m = 4.5
height_m = 20
radius_m = 0.0155
start_ohm = 50
end_ohm = { series = [350, { henry = 1.5e-6 }] }
filter = [{ series = { henry = 2.5e-4 } }, { shunt = { farad = 1.5e-9 } }]
[[line.conductors]]
height_m = 26
radius_m = 0.009
earthed = true
[ground]
soil = "wet ground"
[[sources]]
kind = "converter"
voltages_v = { "π" = 0.5 }
spectrum = { file = "φ.csv" }
[[sources]]
kind = "corona"
voltages_kv = { "π" = 300 }
weather = "fair"
[ranges]
footing_ohm = [7.5, 12.5]
"""
STRAIGHT = """
title = "Σχ"
line = { length_m = 600, end_reflection = 0.5, conductors = [{ height_m = 12.5 }] }
ground = { layers = [{ resistivity_ohm_m = 30.5, thickness_m = 2.5 }, { resistivity_ohm_m = 300 }] }
sources = [{ kind = "converter", current_a = 0.015 }]
observers = { frequencies_hz = [520e3, 800.5e3, 1.25e6] }
plan = { reachable_m = [30, 62.5, 300], positions = 3, frequencies = 3, ambient = "rural" }
"""


def _folder(parent, name):
    folder = parent / name
    folder.mkdir()
    Image.new("RGB", (60, 20), "green").save(folder / "λ.png")
    (folder / "ο.csv").write_text("f (kHz),QP (dBuA/m),AV (dBuA/m)\n500,62.5,52.5\n1500,62.5,52.5\n", encoding="utf-8")
    return folder


def campaign(parent, name="κ", shift_db=0.0):
    """Two sides, two detectors, a reading with the source off, and a position that is 9 dB off."""
    folder = _folder(parent, name)
    levels_db = true_levels_db()[:, :4] + np.array([0, 0, 9, 0]) + shift_db
    rows = ["Frequency (Hz),Distance (m),Detector,State,Time,H (dBuA/m)"]
    for distance_m, column in zip((30, -60, 100, 200), levels_db.T, strict=True):
        for frequency_hz, level_db in zip(FREQUENCIES_HZ, column, strict=True):
            rows.append(f"{frequency_hz},{distance_m},peak,on,2026-05-03 10:15,{level_db:.2f}")
            rows.append(f"{frequency_hz},{distance_m},average,on,2026-05-03 10:15,{level_db - 8:.2f}")
            rows.append(f"{frequency_hz},{distance_m},peak,off,2026-05-03 10:45,{level_db - 25:.2f}")
    (folder / "μ.csv").write_text("\n".join(rows), encoding="utf-8")
    (folder / "τ.toml").write_text(site_text(), encoding="utf-8")
    top = 'title = "Τιτ"\nprovenance = "synthetic"\nscenario = "τ.toml"\nreadings = ["μ.csv"]\n'
    top += 'exclude = [{ from_hz = 590e3, to_hz = 610e3, reason = "Αι" }]\n'
    (folder / "campaign.toml").write_text(top + LIMIT + 'rule = "CISPR TR 18, far"\n' + REPORT, encoding="utf-8")
    return folder


def scenario(parent, text, name="σ"):
    folder = _folder(parent, name)
    (folder / "φ.csv").write_text("f (kHz),Voltage (dBuV)\n500,120\n1500,110\n", encoding="utf-8")
    (folder / "σ.toml").write_text(text + LIMIT + REPORT, encoding="utf-8")
    return folder / "σ.toml"


def _two_designs(parent, **keys):
    higher = STRAIGHT.replace("12.5", "14.5")
    return linefield.assess(scenario(parent, STRAIGHT), scenario(parent, higher, "ρ"), **keys)


JOBS = {
    "limit": lambda parent, **keys: linefield.assess(campaign(parent), **keys),
    "limits": lambda parent, **keys: linefield.assess(campaign(parent), campaign(parent, "ν", 6), **keys),
    "comparison": lambda parent, **keys: linefield.compare(campaign(parent), **keys),
    "comparisons": lambda parent, **keys: linefield.compare(campaign(parent), campaign(parent, "ν", 6), **keys),
    "design": lambda parent, **keys: linefield.assess(scenario(parent, BIPOLE), **keys),
    "designs": _two_designs,
    "plan": lambda parent, **keys: linefield.plan(scenario(parent, STRAIGHT), **keys),
}


class _Reader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.texts = []
        self._is_hidden = False

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        # A key of a scenario and its value are shown as they are typed.
        self._is_hidden = tag in ("style", "script") or "typed" in attributes.get("class", "")
        self.texts += [attributes.get(name, "") for name in ("alt", "title", "data-head", "data-report", "data-mark")]

    def handle_data(self, data):
        if self.lasttag == "style":
            self.texts += re.findall(r'content: "([^"]*)"', data)
        elif not self._is_hidden:
            self.texts.append(data)


def texts_of(html):
    reader = _Reader()
    reader.feed(html)
    return [" ".join(text.split()) for text in reader.texts if text.strip()]


def labels_of(figure):
    """Call it in the language of the figure, since its ticks are worded as it is drawn."""
    figure.draw_without_rendering()
    return [text.get_text() for text in figure.findobj(Text) if text.get_visible() and text.get_text()]
