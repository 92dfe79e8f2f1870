"""The files of a campaign's readings, each with its places and its settings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from linefield.campaign.loading import Campaign
from linefield.campaign.measurements import Measurement
from linefield.campaign.sweeps import Sweep
from linefield.formats.conditions import clock

_ROLES = ("reading", "source off", "noise", "monitor")


class FileRow(NamedTuple):
    """One file in one role. Each list has every value that occurs."""

    file: str
    role: str
    distances_m: list[float]
    along_m: list[float]
    heights_m: list[float]
    antennas: list[str]
    axes: list[str]
    detectors: list[str]
    bandwidths_hz: list[float]
    band_hz: list[float]
    points: int
    time: str | None
    last_time: str | None
    """The earliest and the latest of its points."""
    transducers: list[str]


class _Use(NamedTuple):
    """A sweep, and the reading that it is or that it serves."""

    role: str
    sweep: Sweep
    reading: Measurement


def file_rows(campaign: Campaign) -> tuple[FileRow, ...]:
    """A row for each file and role."""
    by_file = defaultdict(list)
    for reading in campaign.measurements + campaign.off_measurements:
        for use in _uses(reading):
            by_file[use.sweep.origin, use.role].append(use)
    rows = [_row(file, role, uses) for (file, role), uses in by_file.items()]
    return tuple(sorted(rows, key=lambda row: _ROLES.index(row.role)))


def _uses(reading: Measurement) -> Iterator[_Use]:
    yield _Use("reading" if reading.state == "on" else "source off", reading.field, reading)
    for sweep in reading.noise:
        yield _Use("noise", sweep, reading)
    if reading.monitor:
        yield _Use("monitor", reading.monitor.sweep, reading)
        if reading.monitor.noise:
            yield _Use("noise", reading.monitor.noise, reading)


def _row(file: str, role: str, uses: Sequence[_Use]) -> FileRow:
    sweeps = list({id(use.sweep): use.sweep for use in uses}.values())
    frequency_hz = np.concatenate([sweep.frequency_hz for sweep in sweeps])
    times_s = _known(np.concatenate([sweep.time_s for sweep in sweeps]))
    # A noise sweep or a monitor is not at the place of the reading that it serves.
    own = [use.reading for use in uses if use.sweep is use.reading.field]
    return FileRow(
        file=file,
        role=role,
        distances_m=_known([reading.series.distance_m for reading in own]),
        along_m=_known([reading.series.along_m for reading in own]),
        heights_m=_known([reading.series.height_m for reading in own]),
        antennas=_distinct(reading.series.antenna for reading in own),
        axes=_distinct(reading.axis for reading in own),
        detectors=_distinct(sweep.detector for sweep in sweeps),
        bandwidths_hz=_known(np.concatenate([sweep.bandwidth_hz for sweep in sweeps])),
        band_hz=[float(frequency_hz.min()), float(frequency_hz.max())],
        points=len(frequency_hz),
        time=clock(times_s[0]) if times_s else None,
        last_time=clock(times_s[-1]) if times_s else None,
        transducers=_distinct(name for reading in own for name in _transducers_of(reading)),
    )


def _transducers_of(reading: Measurement) -> list[str | None]:
    return [reading.trace.applied_transducer, *(transducer.origin for transducer in reading.chain)]


def _known(values: ArrayLike) -> list[float]:
    """Ascending, and each once."""
    distinct = np.unique(np.asarray(values, dtype=float))
    return list(distinct[np.isfinite(distinct)].tolist())


def _distinct(texts: Iterable[str | None]) -> list[str]:
    return [text for text in dict.fromkeys(texts) if text]
