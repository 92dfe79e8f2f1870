"""The wires of a scenario's line: spans, leads, masts and arms."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from linefield_references.dense.impedances import internal_ohm_m, network_ohm
from linefield_references.dense.units import Reals, Table
from linefield_references.dense.wires import Point, Wire


@dataclass(frozen=True)
class Support:
    keys: Table
    plan_m: Reals
    arm: Reals
    """A unit vector in plan, to the right of the line."""
    chainage_m: float

    def point(self, across_m: float, height_m: float) -> Point:
        x, y = self.plan_m + across_m * self.arm
        return float(x), float(y), height_m

    def attachment_m(self, conductor: Table) -> tuple[float, float]:
        """Where a conductor hangs: along the arm, and above the ground."""
        usual = conductor.get("x_m", 0), conductor["height_m"] + self.keys.get("raise_m", 0)
        across_m, height_m = self.keys.get("attachments_m", {}).get(conductor.get("name"), usual)
        return across_m, height_m


def supports_of(line: Table) -> list[Support]:
    """The arms are square to the line, and lie on the bisector at a bend."""
    tables = line["supports"] if "supports" in line else _straight(line)
    plan_m = np.array([[table.get("x_m", 0), table["y_m"]] for table in tables], dtype=float)
    steps_m = np.diff(plan_m, axis=0)
    spans_m = np.linalg.norm(steps_m, axis=1)
    headings = steps_m / spans_m[:, None]
    supports = []
    for index, table in enumerate(tables):
        x, y = headings[max(index - 1, 0) : index + 1].sum(axis=0)
        arm = np.array([y, -x]) / math.hypot(x, y)
        supports.append(Support(table, plan_m[index], arm, chainage_m=float(spans_m[:index].sum())))
    return supports


def _straight(line: Table) -> list[Table]:
    span_m = line.get("span_m", 300)
    count = round(line["length_m"] / span_m)
    if line.get("origin") != "start" or not math.isclose(count * span_m, line["length_m"]):
        raise ValueError('a line without supports needs origin = "start" and a whole number of spans')
    return [{"y_m": index * span_m} for index in range(count + 1)]


def radius_m(conductor: Table) -> float:
    """A bundle of n wires of radius r on a circle of radius R is one wire of radius (n·r·R^(n-1))^(1/n)."""
    count = conductor.get("bundle", 1)
    if count == 1:
        return float(conductor["radius_m"])
    circle_m = conductor["bundle_spacing_m"] / (2 * math.sin(math.pi / count))
    return float((count * conductor["radius_m"] * circle_m ** (count - 1)) ** (1 / count))


def _wire(conductor: Table, start_m: Point, stop_m: Point, frequency_hz: float) -> Wire:
    one_ohm_m = internal_ohm_m(conductor.get("resistance_ohm_km", 0) / 1000, frequency_hz)
    return Wire(start_m, stop_m, radius_m(conductor), internal_ohm_m=one_ohm_m / conductor.get("bundle", 1))


def span(line: Table, conductor: Table, near: Support, far: Support, frequency_hz: float) -> Wire:
    """Unless the near support gives the sag, it goes with the square of the span's length in plan."""
    start_m = near.point(*near.attachment_m(conductor))
    stop_m = far.point(*far.attachment_m(conductor))
    stretch = (far.chainage_m - near.chainage_m) / line.get("span_m", 300)
    usual_m = conductor.get("sag_m", line.get("sag_m", 0)) * stretch**2
    return replace(_wire(conductor, start_m, stop_m, frequency_hz), sag_m=near.keys.get("sag_m", usual_m))


def lead(line: Table, conductor: Table, end: Support, network: float | Table, frequency_hz: float) -> list[Wire]:
    """The lead from the ground up, and then the level jumper of one that was moved aside."""
    across_m, height_m = end.attachment_m(conductor)
    aside_m = conductor.get("lead_x_m", across_m)
    top_m = end.point(aside_m, height_m)
    bare = _wire(conductor, end.point(aside_m, 0), top_m, frequency_hz)
    wires = [replace(bare, load_ohm=network_ohm(network, frequency_hz), earthing_ohm=line.get("earthing_ohm", 1))]
    if aside_m != across_m:
        wires.append(_wire(conductor, top_m, end.point(across_m, height_m), frequency_hz))
    return wires


def tower(line: Table, support: Support) -> list[Wire]:
    """A mast up to the highest earthed conductor, and a level arm to each that hangs beside it."""
    towers = line["towers"]
    mast_m = towers.get("x_m", 0)
    footing_ohm = support.keys.get("footing_ohm", towers["footing_ohm"])
    held = [support.attachment_m(conductor) for conductor in line["conductors"] if conductor.get("earthed")]
    levels_m = sorted({height_m for _, height_m in held})
    wires = []
    for below_m, level_m in pairwise([0, *levels_m]):
        ends = support.point(mast_m, below_m), support.point(mast_m, level_m)
        wires.append(Wire(*ends, towers["radius_m"], earthing_ohm=footing_ohm))
        joints_m = {mast_m} | {across_m for across_m, height_m in held if height_m == level_m}
        for left_m, right_m in pairwise(sorted(joints_m)):
            wires.append(Wire(support.point(left_m, level_m), support.point(right_m, level_m), towers["radius_m"]))
    return wires
