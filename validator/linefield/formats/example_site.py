"""Recognises the example values of the site that `init` writes, so that they are never taken for a real line's."""

import tomllib
from contextlib import suppress
from functools import cache

from linefield.bundled import bundled
from linefield.errors import InputError
from linefield.formats.text import read_text
from linefield.model.scenario import Scenario

CONDUCTORS = "conductors"
_MARK = "These are example values"
_OF_THE_LINE = (CONDUCTORS, "length_m", "attenuation_db_per_km")


@cache
def _example() -> Scenario:
    return Scenario(**tomllib.loads((bundled("templates") / "init" / "site.toml").read_text(encoding="utf-8")))


def _values(site: Scenario) -> dict[str, object]:
    line = site.line
    return {
        CONDUCTORS: line.conductors,
        "length_m": line.length_m,
        "attenuation_db_per_km": line.attenuation_db_per_km,
        "resistivity_ohm_m": site.ground.resistivity_ohm_m,
        "along_m": site.observers.along_m,
    }


def example_keys(site: Scenario) -> list[str]:
    """Those that still have the example's value. A few may be true, unless the file still calls them examples."""
    example = _values(_example())
    keys = [key for key, value in _values(site).items() if value == example[key]]
    has_the_whole_line = set(_OF_THE_LINE) <= set(keys)
    if has_the_whole_line or (keys and _says_so(site)):
        return keys
    return []


def _says_so(site: Scenario) -> bool:
    with suppress(InputError):
        return site.job_tables.path is not None and _MARK in read_text(site.job_tables.path)
    return False
