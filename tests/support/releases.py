"""Compares today's results with those that a release stored."""

from pathlib import Path

import pandas as pd

RELEASE_0_2 = Path(__file__).parents[1] / "stored" / "release-0.2.0"


def assert_holds(table, stored, tolerance):
    """New columns may follow the released ones."""
    expected = pd.read_csv(stored).drop(columns="relative_error", errors="ignore")
    table = table.drop(columns="relative_error", errors="ignore")
    assert list(table.columns[: len(expected.columns)]) == list(expected.columns)
    pd.testing.assert_frame_equal(table[expected.columns], expected, check_dtype=False, rtol=0, atol=tolerance)


def keys(value, prefix=""):
    """Every path of keys in a JSON document."""
    paths = set()
    if isinstance(value, dict):
        for key, item in value.items():
            path = f"{prefix}.{key}"
            paths |= {path} | keys(item, path)
    elif isinstance(value, list):
        for item in value:
            paths |= keys(item, prefix)
    return paths
