"""Seeded campaigns that mix every feature of a verdict against a limit, in the plain judge's terms and as files.

The levels are made up to lie near the limit. They are not those of any line. In a list to choose from, a value that
is repeated is that much more likely.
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
CARRIERS_SHARE = {"total": 1, "x": 0.9, "y": 0.099, "z": 0.001}
SOURCES_SHARE = {"total": 1, "x": 0.3, "y": 0.1, "z": 0.6}
"""Of the power, on each axis."""
ODD_POSITIONS = [(-30, 0, 2), (-60, 0, 2), (30, 10, 2), (30, 40, 2), (30, 0, 4), (60, 10, 2), (0, 0, 2)]


def mixed_campaign(seed):
    rng = random.Random(seed)
    has_site = rng.random() < 0.4
    rules = [None, "EN 50121-2", "FCC 15.31(f)(2)"]
    if has_site:
        rules += ["CISPR TR 18", "CISPR TR 18, far"]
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
            self.campaign.noise_db = self.levels_db(GRIDS_KHZ[0], distance_m=None, axis="total", detector="average")

    def positions(self):
        rng = self.rng
        distances_m = rng.sample([10, 15, 30, 30, 30, 30.5, 33, 36, 60, 150], rng.choice([1, 1, 2, 2, 3]))
        positions = {(x, 0, 2) for x in distances_m}
        if rng.random() < 0.3:
            positions.add(rng.choice(ODD_POSITIONS))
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
        distance_m = max(abs(position[0]), 8) if state == "on" else None
        for axis, repeat in product(axes, range(repeats)):
            own_khz = rng.choice(GRIDS_KHZ) if self.slips() else grid_khz
            detector, bandwidth_hz = self.settings_in_fact(*settings)
            own_khz = self.within_the_band(own_khz, bandwidth_hz=settings[1])
            stray_khz = rng.choice(GRIDS_KHZ[0]) if self.slips() else None
            levels_db = self.levels_db(own_khz, distance_m, axis, detector, stray_khz)
            mode = None
            if detector and bandwidth_hz and self.slips():
                mode = rng.choice(["max hold", "min hold", "average"])
            label = self.label(repeat, repeats)
            self.campaign.sweeps.append(Sweep(position, axis, levels_db, state, detector, bandwidth_hz, mode, label))

    def settings_in_fact(self, detector, bandwidth_hz):
        if self.slips() and self.rng.random() < 0.3:
            other_detector = self.rng.choice(DETECTORS)
            return self.rng.choice([(other_detector, bandwidth_hz), (detector, 10e3), (detector, None)])
        return detector, bandwidth_hz

    def within_the_band(self, grid_khz, bandwidth_hz):
        """Where the limit asks for 200 Hz, that mostly serves up to 150 kHz, and any other bandwidth from there on."""
        if bandwidth_hz == 200 and self.rng.random() < 0.7:
            grid_khz = [khz for khz in grid_khz if khz <= 150]
        elif any(one.bandwidth_hz == 200 for one in self.campaign.requirements()):
            grid_khz = [khz for khz in grid_khz if khz >= 150]
        return grid_khz or [150]

    def label(self, repeat, repeats):
        """At times a train has no label, or that of the first."""
        if repeats == 1 or self.slips():
            return ""
        number = repeat if self.rng.random() < 0.9 else 0
        return f"train {number}"

    def levels_db(self, grid_khz, distance_m, axis, detector, stray_khz=None):
        """By frequency in Hz. Without a distance the source is off. A stray reading is 25 dB too high."""
        levels_db = {}
        for khz in grid_khz:
            level_db = 10 * math.log10(self.power(1e3 * khz, distance_m, axis, detector))
            if khz == stray_khz:
                level_db += 25
            levels_db[1e3 * khz] = round(level_db, 1)
        return levels_db

    def power(self, hz, distance_m, axis, detector):
        """Of the noise, a carrier and the source."""
        rng = self.rng
        power = 10 ** ((LIMIT_DB - 45) / 10)
        if hz in self.carriers_db:
            carrier_db = self.carriers_db[hz] + rng.gauss(0, self.fading_db)
            power += CARRIERS_SHARE[axis] * 10 ** (carrier_db / 10)
        if distance_m:
            source_db = self.source_db + self.lines_db.get(hz, 0) + ABOVE_AVERAGE_DB[detector] + rng.gauss(0, 1)
            fall_db = 30 * math.log10(distance_m / 30)
            power += SOURCES_SHARE[axis] * 10 ** ((source_db - fall_db) / 10)
        return power


def write_mixed_campaign(folder, campaign):
    """A receiver's export for each sweep."""
    readings = [_write_reading(folder / f"{number}.dat", sweep) for number, sweep in enumerate(campaign.sweeps)]
    keys = {
        "provenance": "synthetic",
        "readings": readings,
        "limit": _write_limit(folder / "limit.toml", campaign),
        "exclude": [{"from_hz": low, "to_hz": high, "reason": "beacon"} for low, high in campaign.excluded_hz],
    }
    if campaign.noise_db:
        _write_export(folder / "noise.dat", Sweep(None, "total", campaign.noise_db))
        keys["noise"] = "noise.dat"
    if campaign.conductors_m:
        line = {"length_m": 400, "conductors": [{"x_m": x, "height_m": z} for x, z in campaign.conductors_m]}
        site = {"line": line, "ground": {"model": "perfect"}, "sources": [{"kind": "converter", "current_a": 1}]}
        (folder / "site.toml").write_text(toml_text(site))
        keys["scenario"] = "site.toml"
    (folder / "campaign.toml").write_text(toml_text(keys))
    return folder


def _write_reading(path, sweep):
    """Returns its keys in the campaign."""
    _write_export(path, sweep)
    x, y, z = sweep.position
    return {
        "file": path.name,
        "distance_m": x,
        "along_m": y,
        "height_m": z,
        "axis": sweep.axis,
        "state": sweep.state,
        "repeat": sweep.label or None,
    }


def _write_limit(path, campaign):
    """Returns its keys in the campaign."""
    segments = []
    for one in campaign.segments:
        corners = {"from_hz": one.from_hz, "to_hz": one.to_hz, "level": one.from_db, "to_level": one.to_db}
        segments.append(corners | one.requirement._asdict())
    path.write_text(toml_text({"unit": "dBuA/m", "segments": segments}))
    return {
        "file": path.name,
        "distance_from": "nearest conductor" if campaign.distance_kind == "nearest" else None,
        "axes": campaign.axes,
        "statistic": campaign.statistic,
        "rule": campaign.rule,
        "guard_factor": campaign.guard_factor,
        "min_coverage": campaign.min_coverage,
    }


def _write_export(path, sweep):
    lines = ["Type;Synthetic;", "Version;1.00;", "x-Unit;Hz;", "y-Unit;dBµA/m;"]
    if sweep.bandwidth_hz:
        lines.append(f"RBW;{sweep.bandwidth_hz};Hz")
    lines.append("TRACE;1;")
    if sweep.trace_mode:
        lines.append(f"Trace Mode;{sweep.trace_mode};")
    if sweep.detector:
        lines.append(f"Detector;{sweep.detector};")
    lines.append(f"Values;{len(sweep.levels_db)};")
    lines += [f"{hz};{level_db};" for hz, level_db in sweep.levels_db.items()]
    path.write_text("\n".join([*lines, ""]), encoding="utf-8")
