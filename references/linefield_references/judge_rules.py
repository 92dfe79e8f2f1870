"""The built-in distance rules below 30 MHz, each written out, for the plain judge."""

import math

from linefield_references.judge_inputs import Campaign, Position
from linefield_references.precision import LIGHT_M_S


def distance_of(kind: str, campaign: Campaign, position: Position) -> float:
    """In m. A direct distance is NaN without a site."""
    x, _, z = position
    if kind == "direct":
        return min((math.hypot(x - at_x, z - at_z) for at_x, at_z in campaign.conductors_m), default=math.nan)
    if kind == "nearest":
        return min((abs(x - at_x) for at_x, _ in campaign.conductors_m), default=abs(x))
    return abs(x)


def falls_db(campaign: Campaign, position: Position, limit_distance_m: float, hz: float) -> dict[str, float]:
    """The fall from a position to the limit's distance, by each rule that gives one."""
    x, y, z = position
    side = -1 if x < 0 else 1
    outer_m = 0.0
    if campaign.distance_kind == "nearest":
        outer_m = max((side * at_x for at_x, _ in campaign.conductors_m), default=0)
    target = side * (outer_m + limit_distance_m), y, z

    def ends_m(kind: str) -> tuple[float, float]:
        return distance_of(kind, campaign, position), distance_of(kind, campaign, target)

    by_rule = {
        "FCC 15.31(f)(2)": _outward(40, *ends_m("nearest")),
        "FCC 15.31(f)(3)": _outward(40, *ends_m("direct")),
        "CISPR TR 18": _slope(33, *ends_m("direct")) if hz >= 150e3 else math.nan,
        "CISPR TR 18, far": _two_slopes(33, 100, 20, *ends_m("direct")) if hz >= 150e3 else math.nan,
        "EN 50121-2": _slope(_railway_db_per_decade(hz), *ends_m("horizontal")),
        "ANSI C63.10": _two_slopes(40, LIGHT_M_S / hz / (2 * math.pi), 20, *ends_m("horizontal")),
    }
    return {name: fall_db for name, fall_db in by_rule.items() if not math.isnan(fall_db)}


def _slope(db_per_decade: float, from_m: float, to_m: float) -> float:
    return db_per_decade * math.log10(to_m / from_m) if from_m else math.nan


def _outward(db_per_decade: float, from_m: float, to_m: float) -> float:
    return _slope(db_per_decade, from_m, to_m) if to_m >= from_m else math.nan


def _two_slopes(near: float, corner_m: float, far: float, from_m: float, to_m: float) -> float:
    def from_the_corner(distance_m: float) -> float:
        return _slope(near if distance_m < corner_m else far, corner_m, distance_m)

    return from_the_corner(to_m) - from_the_corner(from_m) if from_m else math.nan


def _railway_db_per_decade(hz: float) -> float:
    if hz < 150e3:
        return math.nan
    if hz < 400e3:
        return 20 * 1.8
    return 20 * 1.65 if hz < 1.6e6 else 20 * 1.2
