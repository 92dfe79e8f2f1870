"""Run with: python3 run.py test tests/benchmarks --benchmark-only -n0 -s"""

import time

import numpy as np
import pytest

from linefield.report.figures.plotting import draw_spectrum
from support.browser import chromium, write_page

ROUNDS = 5
PAINTED = "() => new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


def scan(count):
    level_db = np.random.default_rng(0).normal(20, 2, count)
    return lambda panel: draw_spectrum(panel, np.linspace(150e3, 30e6, count), level_db, label="Scan")


def test_opening_half_a_million_points(benchmark, tmp_path):
    """From the request until the plot is painted, against the same page with 500 points."""
    few = write_page(tmp_path / "few.html", scan(500))
    many = write_page(tmp_path / "many.html", scan(500_000))
    seconds = {few: [], many: []}

    def open_both(page):
        for path in (few, many):
            page.goto("about:blank")
            start = time.perf_counter()
            page.goto(path.as_uri())
            page.wait_for_selector("html.explore-done figure.explored")
            page.evaluate(PAINTED)
            seconds[path].append(time.perf_counter() - start)

    with chromium() as browser:
        page = browser.new_page()
        benchmark.pedantic(open_both, (page,), rounds=ROUNDS)
        page.locator(".explore-area").hover()
        assert float(page.locator(".explore-own span").last.inner_text()) == pytest.approx(20, abs=5)
    ratio = min(seconds[many]) / min(seconds[few])
    benchmark.extra_info["ratio"] = ratio
    print(
        f"\n{many.stat().st_size / 1e6:.1f} MB in {min(seconds[many]):.2f} s, {ratio:.1f} times as long as 500 points"
    )
