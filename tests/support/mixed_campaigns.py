"""Seeded campaigns that mix every feature of a verdict against a limit, in the plain judge's terms and as files.

The levels are made up to lie about the limit. They are not those of any line.
"""

import math
import random
from itertools import product

from linefield_references.judge_inputs import Campaign, Requirement, Segment, Sweep
from support.campaigns import toml_text

GRIDS_KHZ = (
    range(130, 191, 5),
    range(130, 191, 10),
    range(132, 191, 8),
    range(130, 151, 4),
    range(150, 191, 5),
    (130, 135, 140, 145, 150, 170, 175, 180, 185),
    (120, 150, 170, 400),
    (150,),
)
DETECTORS = ("average", "rms", "quasi-peak", "peak", None)
BANDWIDTHS_HZ = (200, 9e3, 10e3, 120e3, None)
ABOVE_AVERAGE_DB = {"average": 0, "rms": 1, "quasi-peak": 3, "peak": 8, None: 3}
LIMIT_DB = 30


def mixed_campaign(seed):
    rng = random.Random(seed)
    has_site = rng.random() < 0.4
    rules = [None, "EN 50121-2", "FCC 15.31(f)(2)", *(["CISPR TR 18", "CISPR TR 18, far"] if has_site else [])]
    campaign = Campaign(
        sweeps=[],
        segments=_segments(rng),
        excluded_hz=[(158e3, 172e3)] if rng.random() < 0.1 else [],
        conductors_m=[(-6, 15), (6, 12)] if has_site else [],
        distance_kind=rng.choice(["horizontal", "horizontal", "nearest"]),
        axes=rng.choice(["total"] * 5 + ["each", "x", "xz"]),
        statistic=rng.choice(["highest"] * 4 + ["mean", "median", "80/80"]),
        rule=rng.choice(rules),
        guard_factor=rng.choice([1, 1, 1, 0.5, 0]),
        min_coverage=rng.choice([0] * 6 + [0.3, 0.9]),
    )
    _Recorder(rng, campaign).record()
    return campaign


def _segments(rng):
    """One band or two that meet at 150 kHz, with steps, slopes, and at times a peak limit beside another."""
    bands = rng.choice([[(125e3, 195e3)], [(125e3, 150e3), (150e3, 195e3)], [(130e3, 150e3), (150e3, 500e3)]])
    detector = rng.choice(["quasi-peak", "quasi-peak", "average", "peak", None])
    names_bandwidth = rng.random() < 0.7
    segments = []
    for from_hz, to_hz in bands:
        if rng.random() < 0.25:
            detector = rng.choice(["quasi-peak", "average", "peak"])
        bandwidth_hz = 200 if to_hz == 150e3 and rng.random() < 0.6 else 9e3
        asked = Requirement(rng.choice([30] * 5 + [10]), detector, bandwidth_hz if names_bandwidth else None)
        level_db = LIMIT_DB + rng.choice([0, 0, -4, 6])
        segments.append(Segment(from_hz, to_hz, level_db, level_db - rng.choice([0, 0, 5]), asked))
        if to_hz == 195e3 and rng.random() < 0.1:
            segments.append(Segment(176e3, 178e3, level_db - 25, level_db - 25, asked))
        if detector in ("average", "quasi-peak") and rng.random() < 0.3:
            segments.append(Segment(from_hz, to_hz, level_db + 12, level_db + 12, asked._replace(detector="peak")))
    return segments


class _Recorder:
    """An engineer who is careful, or slips now and then."""

    def __init__(self, rng, campaign):
        self.rng = rng
        self.campaign = campaign
        self.slip = rng.choice([0, 0, 0.05, 0.3])
        self.source_db = LIMIT_DB + rng.choice([-30, -30, -20, -12, -6])
        self.lines_db = {1e3 * rng.choice(GRIDS_KHZ[0]): rng.choice([8, 15, 30])} if rng.random() < 0.4 else {}
        carriers = rng.choice([0, 0, 1, 1, 2, 6])
        self.carriers_db = {1e3 * rng.choice(GRIDS_KHZ[0]): LIMIT_DB + rng.uniform(-8, 25) for _ in range(carriers)}
        self.fading_db = rng.choice([0.1, 0.1, 1, 4])
        self.grid_khz = rng.choice(GRIDS_KHZ[:3] * 2 + GRIDS_KHZ)
        self.axes = rng.choice([["total"], ["x", "y", "z"]] if campaign.axes == "total" else [["x", "y", "z"]])
        self.repeats = rng.choice([3, 3, 4, 2] if campaign.statistic != "highest" else [1, 1, 2])

    def slips(self):
        return self.rng.random() < self.slip

    def record(self):
        rng = self.rng
        off_chance = rng.choice([0, 0.6, 1, 1])
        for position, settings in product(self.positions(), self.settings()):
            if self.campaign.sweeps and self.slips():
                continue
            axes = rng.choice([["total"], ["x", "y", "z"], ["y"], ["x", "z"]]) if self.slips() else self.axes
            self.read(position, settings, "on", axes, self.repeats)
            if rng.random() < off_chance:
                off_axes = rng.choice([["total"], ["x", "y", "z"], ["x"]]) if self.slips() else axes
                self.read(position, settings, "off", off_axes, rng.choice([1, 1, 2]))
        if rng.random() < 0.15:
            self.campaign.noise_db = {1e3 * khz: self.level_db(1e3 * khz, None, "total", {}) for khz in GRIDS_KHZ[0]}

    def positions(self):
        rng = self.rng
        distances_m = rng.sample([10, 15, 30, 30, 30, 30.5, 33, 36, 60, 150], rng.choice([1, 1, 2, 2, 3]))
        positions = {(x, 0, 2) for x in distances_m}
        if rng.random() < 0.3:
            positions.add(
                rng.choice([(-30, 0, 2), (-60, 0, 2), (30, 10, 2), (30, 40, 2), (30, 0, 4), (60, 10, 2), (0, 0, 2)])
            )
        return sorted(positions)

    def settings(self):
        """Those of each requirement, and at times others as well or instead."""
        rng = self.rng
        own = [(one.detector, one.bandwidth_hz) for one in self.campaign.requirements()]
        other = [(rng.choice(DETECTORS), rng.choice(BANDWIDTHS_HZ))]
        prescan = [("peak", own[-1][1])]
        return list(dict.fromkeys(rng.choice([own, own, own, own + other, own + prescan, prescan, other])))

    def read(self, position, settings, state, axes, repeats):
        rng = self.rng
        grid_khz = rng.choice(GRIDS_KHZ) if rng.random() < 0.25 else self.grid_khz
        for axis, repeat in product(axes, range(repeats)):
            own_khz = rng.choice(GRIDS_KHZ) if self.slips() else grid_khz
            detector, bandwidth_hz = settings
            if self.slips() and rng.random() < 0.3:
                detector, bandwidth_hz = rng.choice(
                    [(rng.choice(DETECTORS), bandwidth_hz), (detector, 10e3), (detector, None)]
                )
            if settings[1] == 200 and rng.random() < 0.7:
                own_khz = [khz for khz in own_khz if khz <= 150]
            elif any(one.bandwidth_hz == 200 for one in self.campaign.requirements()):
                own_khz = [khz for khz in own_khz if khz >= 150]
            at_x = max(abs(position[0]), 8) if state == "on" else None
            stray_db = {1e3 * rng.choice(GRIDS_KHZ[0]): 25} if self.slips() else {}
            levels_db = {
                1e3 * khz: self.level_db(1e3 * khz, at_x, axis, stray_db, detector) for khz in own_khz or [150]
            }
            mode = (
                rng.choice(["max hold", "min hold", "average"]) if detector and bandwidth_hz and self.slips() else None
            )
            label = f"train {repeat if rng.random() < 0.9 else 0}" if repeats > 1 and not self.slips() else ""
            self.campaign.sweeps.append(Sweep(position, axis, levels_db, state, detector, bandwidth_hz, mode, label))

    def level_db(self, hz, distance_m, axis, stray_db, detector="average"):
        rng = self.rng
        power = 10 ** ((LIMIT_DB - 45) / 10)
        if hz in self.carriers_db:
            share = {"total": 1, "x": 0.9, "y": 0.099, "z": 0.001}[axis]
            power += share * 10 ** ((self.carriers_db[hz] + rng.gauss(0, self.fading_db)) / 10)
        if distance_m:
            source_db = self.source_db + self.lines_db.get(hz, 0) + ABOVE_AVERAGE_DB[detector] + rng.gauss(0, 1)
            share = {"total": 1, "x": 0.3, "y": 0.1, "z": 0.6}[axis]
            power += share * 10 ** ((source_db - 30 * math.log10(distance_m / 30)) / 10)
        return round(10 * math.log10(power) + stray_db.get(hz, 0), 1)


def write_mixed_campaign(folder, campaign):
    """A receiver's export for each sweep."""
    readings = []
    for number, sweep in enumerate(campaign.sweeps):
        x, y, z = sweep.position
        keys = {"file": f"{number}.dat", "distance_m": x, "along_m": y, "height_m": z, "axis": sweep.axis}
        readings.append(keys | {"state": sweep.state, "repeat": sweep.label or None})
        (folder / keys["file"]).write_text(_export(sweep), encoding="utf-8")
    segments = [
        {"from_hz": one.from_hz, "to_hz": one.to_hz, "level": one.from_db, "to_level": one.to_db}
        | one.requirement._asdict()
        for one in campaign.segments
    ]
    _write_toml(folder / "limit.toml", {"unit": "dBuA/m", "segments": segments})
    limit = {
        "file": "limit.toml",
        "distance_from": "nearest conductor" if campaign.distance_kind == "nearest" else None,
        **{key: getattr(campaign, key) for key in ("axes", "statistic", "rule", "guard_factor", "min_coverage")},
    }
    excluded = [{"from_hz": low, "to_hz": high, "reason": "beacon"} for low, high in campaign.excluded_hz]
    keys = {"provenance": "synthetic", "readings": readings, "limit": limit, "exclude": excluded}
    if campaign.noise_db:
        (folder / "noise.dat").write_text(_export(Sweep(None, "total", campaign.noise_db)), encoding="utf-8")
        keys["noise"] = "noise.dat"
    if campaign.conductors_m:
        line = {"length_m": 400, "conductors": [{"x_m": x, "height_m": z} for x, z in campaign.conductors_m]}
        sources = [{"kind": "converter", "current_a": 1}]
        _write_toml(folder / "site.toml", {"line": line, "ground": {"model": "perfect"}, "sources": sources})
        keys["scenario"] = "site.toml"
    _write_toml(folder / "campaign.toml", keys)
    return folder


def _export(sweep):
    head = {"Type": "Synthetic", "Version": "1.00", "x-Unit": "Hz", "y-Unit": "dBµA/m", "RBW": sweep.bandwidth_hz}
    trace = {"TRACE": 1, "Trace Mode": sweep.trace_mode, "Detector": sweep.detector, "Values": len(sweep.levels_db)}
    rows = [*(head | trace).items(), *sweep.levels_db.items()]
    return "".join(f"{name};{value};{'Hz' if name == 'RBW' else ''}\n" for name, value in rows if value is not None)


def _write_toml(path, keys):
    path.write_text(toml_text(keys))
