"""A reading as a sweep of field strength, with all that is known of it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from linefield.campaign.sweeps import Sweep, power_mean_db
from linefield.campaign.transducers import Transducer
from linefield.findings import Finding, note
from linefield.formats.conditions import Antenna, Axis, State
from linefield.formats.trace import Trace
from linefield.units import FREE_SPACE_IMPEDANCE_DB, Floats


class Series(NamedTuple):
    """What readings must share to be repeats, or the axes of one field."""

    distance_m: float
    along_m: float
    height_m: float
    antenna: Antenna
    detector: str = ""
    label: str = ""
    """Its value in the columns that the user splits by."""
    antenna_name: str = ""

    @property
    def place(self) -> tuple[float, float, float]:
        return self.distance_m, self.along_m, self.height_m

    @property
    def channel(self) -> tuple[str, str, str]:
        """Only series of one channel can be compared with each other."""
        return self.antenna, self.detector, self.label

    @property
    def output_offset_db(self) -> float:
        """From the dBµA/m of a campaign's arrays to the unit of its own field."""
        return FREE_SPACE_IMPEDANCE_DB if self.antenna == "rod" else 0.0


@dataclass(frozen=True, eq=False)
class Monitor:
    sweep: Sweep
    noise: Sweep | None


@dataclass(frozen=True, eq=False)
class Measurement:
    series: Series
    axis: Axis
    state: State
    field: Sweep
    trace: Trace
    """As read."""
    chain: tuple[Transducer, ...]
    noise: tuple[Sweep, ...] = ()
    monitor: Monitor | None = None
    ambient: tuple[Sweep, ...] = ()
    """Its position's readings with the source off."""
    from_coordinates: bool = False
    """Whether its distance is."""
    fix_x_m: float | None = None
    """Its own x, if it has coordinates. Its series has the mean of its position's fixes."""
    elevation_m: float | None = None
    """Of the ground at its position."""

    def correction_db(self, frequency_hz: Floats) -> Floats:
        """What the transducers add; NaN where one of them has no value."""
        total_db = np.zeros(len(frequency_hz))
        for transducer in self.chain:
            total_db += transducer.at(frequency_hz)
        return total_db

    @property
    def backgrounds(self) -> tuple[Sweep, ...]:
        """All its sweeps without the source."""
        return self.noise + self.ambient

    def background_db(self, grid_hz: Floats) -> Floats:
        """The level without the source: its position's own, or else the noise sweep's."""
        ambient_db = _mean_on(self.ambient, grid_hz)
        return np.where(np.isnan(ambient_db), _mean_on(self.noise, grid_hz), ambient_db)

    @property
    def antenna_identity(self) -> object:
        factors = tuple(transducer.calibration for transducer in self.chain if transducer.is_antenna)
        return factors, self.series.antenna_name, self.trace.applied_transducer

    @property
    def cable_identity(self) -> object:
        return frozenset(transducer.calibration for transducer in self.chain if not transducer.is_antenna)


def _mean_on(sweeps: Sequence[Sweep], grid_hz: Floats) -> Floats:
    if not sweeps:
        return np.full(len(grid_hz), np.nan)
    return power_mean_db([sweep.on(grid_hz) for sweep in sweeps])


def with_known_detectors(measurements: list[Measurement]) -> list[Measurement]:
    """A reading that names no detector joins the others of its antenna, if those all have the same."""
    detectors_of = defaultdict[str, set[str]](set)
    for m in measurements:
        if m.series.detector:
            detectors_of[m.series.antenna].add(m.series.detector)

    def with_its_detector(m: Measurement) -> Measurement:
        detectors = detectors_of[m.series.antenna]
        if m.series.detector or len(detectors) != 1:
            return m
        (detector,) = detectors
        return replace(m, series=m.series._replace(detector=detector))

    return list(map(with_its_detector, measurements))


def with_ambient(measurements: list[Measurement], findings: list[Finding]) -> list[Measurement]:
    """Gives each reading the readings of its position with the source off."""

    def setup(m: Measurement) -> Series:
        return m.series._replace(label="", antenna_name="")

    off = defaultdict(list)
    for m in measurements:
        if m.state == "off":
            off[setup(m)].append(m)
    if not off:
        return measurements
    only_off = off.keys() - {setup(m) for m in measurements if m.state == "on"}
    if only_off:
        findings.append(note("ambient.alone", distances_m=sorted({series.distance_m for series in only_off})))
    return [replace(m, ambient=_ambient(m, off[setup(m)])) if m.state == "on" else m for m in measurements]


def _ambient(reading: Measurement, off: list[Measurement]) -> tuple[Sweep, ...]:
    off = [m for m in off if m.series == reading.series] or off
    if same_axis := [m.field for m in off if m.axis == reading.axis]:
        return tuple(same_axis)
    if reading.axis != "total":  # Three axes then add up to the total again.
        totals = [m.field for m in off if m.axis == "total"]
        return tuple(replace(total, level_db=total.level_db - 10 * np.log10(3)) for total in totals)
    if not off:
        return ()
    grid_hz = off[0].field.frequency_hz
    axes_db = []
    for axis in {m.axis for m in off}:
        axes_db.append(_mean_on([m.field for m in off if m.axis == axis], grid_hz))
    total_db = power_mean_db(axes_db) + 10 * np.log10(len(axes_db))
    return (replace(off[0].field, level_db=total_db),)
