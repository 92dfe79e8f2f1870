"""A doubt of the reader blocks a pass of either verdict, and leaves a fail alone."""

import numpy as np
import pytest

import linefield
from support.campaigns import DISTANCES_M, FREQUENCIES_HZ, site, true_levels_db

pytestmark = pytest.mark.usefixtures("site_solved_once")


def field_book(folder, extra_rows="", offset_db=0):
    levels = true_levels_db() + np.where(np.array(DISTANCES_M) > 60, offset_db, 0)
    rows = [
        f"{FREQUENCIES_HZ[row]:.0f},{DISTANCES_M[column]},{level:.2f}\n"
        for (row, column), level in np.ndenumerate(levels)
    ]
    path = folder / "r.csv"
    path.write_text(f"Synthetic\nFrequency (Hz),Distance (m),Level (dBuA/m)\n{''.join(rows)}{extra_rows}")
    return path


@pytest.mark.parametrize(
    ("extra_rows", "offset_db", "verdict"),
    [("", 0, "pass"), ("600001,60,inf\n", 0, "inconclusive"), ("600001,60,inf\n", 15, "fail")],
)
def test_the_models_verdict(tmp_path, extra_rows, offset_db, verdict):
    result = linefield.compare(field_book(tmp_path, extra_rows, offset_db), scenario=site())
    assert result.verdict == verdict
    doubts = result.to_dict()["campaigns"][0]["doubts"]
    assert ["is infinite" in text for text in doubts] == [True] * len(extra_rows.splitlines())
