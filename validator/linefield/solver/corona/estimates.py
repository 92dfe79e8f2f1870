"""The level of even corona by each published method, and how uncertain the level in use is."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from linefield.engines.even.scan import COARSE
from linefield.engines.even.source import EvenSource
from linefield.engines.kept import Solutions
from linefield.ground.selection import surfaces_of
from linefield.model import corona_laws as laws
from linefield.model.corona_spans import loudest_section
from linefield.model.corona_strength import law_of, strength_by
from linefield.model.endless_line import CrossSection, extreme_sections
from linefield.model.scenario import Scenario
from linefield.model.sources import Corona
from linefield.numerics.arrays import spread_evenly
from linefield.solver.corona.ranges import limits_passed
from linefield.units import FREE_SPACE_IMPEDANCE_DB, Floats

LEAST_SPREAD_DB = 10.0
"""Published methods commonly differ by more than this, so two that agree on one line do so by chance."""
_SCATTER_DB = {"fair": 4.4, "heavy rain": 1.7}
"""RMS, of the best methods after calibration. From the abstract of Olsen, Schennum and Chartier, 1992."""
RAIN_OVER_FAIR_DB = 21.0
"""For AC. It is the middle of the 17 to 25 dB that are usually quoted, and from memory."""
_SPECTRUM_DB = 3.0
"""Our own assumption, for carrying a few measured levels to other frequencies by the published spectrum."""
SPOT_FREQUENCIES = 3
_BESIDE_THE_LINE_M = (10, 30, 100, 300)
"""From the outer conductor."""
_RECTANGULAR = math.sqrt(3)
"""The half width of a rectangular distribution over its standard deviation."""


class Method(NamedTuple):
    """Levels are in dBµV/m at 0.5 MHz, as a loop reads them at the laws' reference point."""

    law: laws.Law
    level_db: float
    in_the_weather_db: float
    """Brought to the source's weather."""
    outside: tuple[str, ...]
    """The stated limits that the line is beyond."""
    point_m: Floats


@dataclass(frozen=True, eq=False)
class Estimate:
    """Of one source, over the scenario's first soil."""

    label: str
    source: Corona
    methods: tuple[Method, ...]
    terms_db: dict[str, float]
    """Standard uncertainties. An excitation function of the user's own has none."""
    loudest: CrossSection | None
    """The span on which it is loudest. Only voltages tell that."""

    @property
    def standard_db(self) -> float:
        return math.hypot(*self.terms_db.values())

    @property
    def used(self) -> Method | None:
        """The method that sets the level, if one does."""
        if self.source.measured or not self.methods:
            return None
        return next(method for method in self.methods if method.law == law_of(self.source))

    @property
    def spread_db(self) -> float:
        return _spread_db(self.methods)


def estimates_of(scenario: Scenario) -> tuple[Estimate, ...]:
    kept = Solutions()
    return tuple(_estimate(scenario, source, kept) for source in scenario.even_sources)


def _estimate(scenario: Scenario, source: Corona, kept: Solutions) -> Estimate:
    even = EvenSource.of(scenario, source, surfaces_of(scenario.ground)[0], COARSE, kept)
    loudest = None
    methods: tuple[Method, ...] = ()
    if source.voltages_kv:
        loudest = loudest_section(scenario.line, source)
        methods = tuple(_method(scenario, even, law, loudest) for law in laws.laws_for(source.is_dc))

    if source.measured:
        terms_db = _of_a_measured_level(scenario, even)
    elif methods:
        spread_db = max(_spread_db(methods), LEAST_SPREAD_DB)
        terms_db = {"scatter": _SCATTER_DB[law_of(source).weather], "methods": spread_db / _RECTANGULAR}
    else:
        terms_db = {}
    return Estimate(label=scenario.label_of(source), source=source, methods=methods, terms_db=terms_db, loudest=loudest)


def largest_standard_db(estimates: tuple[Estimate, ...]) -> float:
    return max((estimate.standard_db for estimate in estimates), default=0.0)


def _spread_db(methods: tuple[Method, ...]) -> float:
    return float(np.ptp([method.in_the_weather_db for method in methods]))


def _method(scenario: Scenario, even: EvenSource, law: laws.Law, loudest: CrossSection) -> Method:
    source = even.source.model_copy(update={"measured": None, "spectrum": None})
    strength = strength_by(law, scenario.line, source)
    assert strength.anchor
    by_the_law = replace(even, source=source, strength=strength)
    power = by_the_law.power(np.array([laws.REFERENCE_HZ]), strength.anchor.point_m[None])
    horizontal_dbua_m = float(10 * np.log10(power[0, 0, 0])) + 120
    level_db = horizontal_dbua_m + FREE_SPACE_IMPEDANCE_DB
    rain_db = {"fair": 0.0, "heavy rain": RAIN_OVER_FAIR_DB}
    return Method(
        law=law,
        level_db=level_db,
        in_the_weather_db=level_db - rain_db[law.weather] + rain_db[law_of(source).weather],
        outside=limits_passed(scenario.line, even.source, law, loudest),
        point_m=strength.anchor.point_m,
    )


def _of_a_measured_level(scenario: Scenario, even: EvenSource) -> dict[str, float]:
    source = even.source
    assert source.measured
    frequency_hz = np.array(source.measured.frequencies_hz)
    frequency_hz = np.sort(frequency_hz[spread_evenly(np.log(frequency_hz), SPOT_FREQUENCIES)])
    terms_db = {"measured": source.measured.uncertainty_db}
    if source.measured.is_an_outline and not source.spectrum:
        terms_db["spectrum"] = _SPECTRUM_DB
    if sections := extreme_sections(scenario.line):
        hanging = [even.per_unit_at_the_anchor(frequency_hz, section) for section in sections]
        terms_db["span"] = _largest_db(np.array(hanging) / even.per_unit_at_the_anchor(frequency_hz)) / _RECTANGULAR
    if not (source.excitation_db or source.voltages_kv) and len(scenario.line.live_names) > 1:
        terms_db["sharing"] = _of_unknown_sharing_db(even, frequency_hz) / _RECTANGULAR
    return terms_db


def _of_unknown_sharing_db(even: EvenSource, frequency_hz: Floats) -> float:
    """How much the field changes, on either side of the line, if one conductor alone gave the reading."""
    anchor = even.strength.anchor
    assert anchor
    outward_m = np.abs(even.section.places_m[:, 0]).max() + np.array(_BESIDE_THE_LINE_M)
    offsets_m = [anchor.point_m[0], *outward_m, *-outward_m]
    points_m = np.array([(offset_m, anchor.point_m[1]) for offset_m in offsets_m])

    def per_reading(excitation_db: Floats) -> Floats:
        alone = replace(even, strength=replace(even.strength, excitation_db=excitation_db))
        power = alone.per_unit(frequency_hz, points_m)
        return np.asarray(power[..., :3].sum(axis=-1) / power[:, :1, anchor.components].sum(axis=-1))

    shared_db = even.strength.excitation_db
    each_alone_db = np.where(np.eye(len(shared_db), dtype=bool), 0, -np.inf)[np.isfinite(shared_db)]
    return _largest_db(np.array([per_reading(alone_db) for alone_db in each_alone_db]) / per_reading(shared_db))


def _largest_db(power_ratio: Floats) -> float:
    return float(np.abs(10 * np.log10(power_ratio)).max())
