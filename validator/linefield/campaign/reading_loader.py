"""Turns each entry of a campaign's readings into measurements."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from linefield.campaign.entries.resolving import Entry
from linefield.campaign.manifest import FileEntry, Manifest, MonitorEntry, Reading, TransducerEntry
from linefield.campaign.measurements import Measurement, Monitor, Series
from linefield.campaign.named_files import CampaignFiles
from linefield.campaign.places import from_the_centre_m, place_of
from linefield.campaign.sweeps import Sweep, bandwidths_differ, to_sweep
from linefield.campaign.transducers import (
    Transducer,
    check_chain,
    constant_transducer,
    through,
    to_transducer,
    with_applied_table,
)
from linefield.errors import InputError
from linefield.findings import doubt, note
from linefield.formats.conditions import Antenna, Axis, Conditions
from linefield.formats.example_site import CONDUCTORS, example_keys
from linefield.formats.hints import FileHints
from linefield.formats.kinds import BACKGROUND, FIELD_BOOK
from linefield.formats.quantities import detector_name, is_known_detector
from linefield.formats.recording import BlankFile
from linefield.formats.trace import Trace
from linefield.model.scenario import Scenario

Chain = tuple[Transducer, ...]


class _Detectors(NamedTuple):
    """What chooses the trace of a noise sweep or a monitor."""

    of_the_reading: str | None
    stated: str | None


def _load_chain(entries: tuple[TransducerEntry, ...], files: CampaignFiles) -> Chain | None:
    """None if a table cannot be read. Problems are collected in `files`."""
    chain = []
    for entry in entries:
        with files.collecting():
            if entry.file:
                chain.append(to_transducer(files.transducer(entry), entry, entry.file, files.findings))
            else:
                chain.append(constant_transducer(entry))
    paths = Counter(files.path(entry.file) for entry in entries if entry.file)
    antennas = [transducer.origin for transducer in chain if transducer.is_antenna]
    if repeated := [path for path, count in paths.items() if count > 1]:
        files.problems.append(f"{repeated[0]}: is listed twice among the transducers, so it would be applied twice")
    elif len(antennas) > 1:
        files.problems.append(
            f"{antennas[0]} and {antennas[1]}: both are antenna factors, so one would be applied twice"
        )
    return tuple(chain) if len(chain) == len(entries) else None


def _with_logged_detectors(traces: list[Trace], entry: Entry) -> list[Trace]:
    """A log names the detector of an export that has none, and may not contradict one that has."""
    own = {trace.detector for trace in traces if trace.detector}
    logged = set(filter(is_known_detector, entry.detectors))
    if own and logged and not own & logged and all(map(is_known_detector, own)):
        raise InputError(
            f"{entry.log_line}: the detector is {' and '.join(sorted(logged))}, but {entry.reading.file} says "
            f"{' and '.join(sorted(own))}; correct the log"
        )
    if own or len(logged) != 1 or entry.reading.detector:
        return traces
    return [replace(trace, detector=min(logged)) for trace in traces]


def _needed_by(trace: Trace, chain: Chain | None) -> Chain | None:
    """Levels that are fields already skip an antenna factor that is marked `if_needed`."""
    if chain is None or trace.unit is None or trace.unit.kind != "field":
        return chain
    return tuple(transducer for transducer in chain if not (transducer.is_antenna and transducer.if_needed))


def _require_the_same_bandwidth(entry: Entry, trace: Trace, stated_hz: float) -> None:
    in_file_hz = np.atleast_1d(trace.bandwidth_hz)
    other_hz = in_file_hz[bandwidths_differ(in_file_hz, np.array(stated_hz))]
    if not other_hz.size:
        return
    file = entry.reading.file
    if "bandwidth_hz" in entry.logged:
        raise InputError(f"{entry.statement('bandwidth_hz')} = {stated_hz:g}, but {file} says {other_hz[0]:g}")
    raise InputError(f"{file}: bandwidth_hz = {stated_hz:g} was stated, but the file says {other_hz[0]:g}")


class ReadingLoader:
    """Problems and findings are collected in `files`."""

    def __init__(self, manifest: Manifest, files: CampaignFiles, site: Scenario | None) -> None:
        self._manifest = manifest
        self._files = files
        self._site = site
        self._chains: dict[tuple[TransducerEntry, ...], Chain | None] = {}
        self._shared: dict[tuple[object, ...], Sweep] = {}

    def load(self, entry: Entry) -> list[Measurement]:
        reading = entry.reading
        chain = self._chain(self._manifest.transducers if reading.transducers is None else reading.transducers)
        kind = BACKGROUND if reading.state == "off" else FIELD_BOOK
        traces = []
        with self._files.collecting():
            try:
                offered = self._files.traces(reading, kind, self._manifest, side_by_side=True)
            except BlankFile:
                if reading.optional:
                    return []
                raise
            traces = _with_logged_detectors(offered, entry)

        stated = detector_name(reading.detector or self._manifest.detector)
        by_detector: dict[str | None, list[Trace]] = {}
        for trace in traces:
            detector = trace.detector or stated
            by_detector.setdefault(detector, []).append(replace(trace, detector=detector))
        if not traces:  # The other files are still read, for their problems.
            by_detector[stated] = []
        measurements = []
        for detector, own_traces in by_detector.items():
            measurements += self._of_one_detector(entry, own_traces, _Detectors(detector, stated), chain)
        return measurements

    def _of_one_detector(
        self, entry: Entry, traces: list[Trace], detectors: _Detectors, chain: Chain | None
    ) -> list[Measurement]:
        noise = self._noise(entry.reading, detectors, chain)
        monitor = None
        if entry.reading.monitor:
            with self._files.collecting():
                monitor = self._monitor(entry.reading.monitor, detectors)
        measurements = []
        with self._files.collecting():
            for trace in traces:
                measurement = self._measurement(entry, trace, chain)
                measurements.append(replace(measurement, noise=measurement.noise or noise, monitor=monitor))
        return measurements

    def _noise(self, reading: Reading, detectors: _Detectors, chain: Chain | None) -> tuple[Sweep, ...]:
        """Of several noise sweeps, each serves the readings with its detector."""
        sweeps = []
        for entry in self._manifest.noise_of(reading):
            with self._files.collecting():
                sweeps.append(self._companion(entry, detectors, chain))
        fitting = [sweep for sweep in sweeps if sweep.detector in (detectors.of_the_reading, None)]
        return tuple(fitting or sweeps)

    def _chain(self, entries: tuple[TransducerEntry, ...]) -> Chain | None:
        if entries not in self._chains:
            self._chains[entries] = _load_chain(entries, self._files)
        return self._chains[entries]

    def _measurement(self, entry: Entry, trace: Trace, chain: Chain | None) -> Measurement:
        reading = entry.reading
        trace = self._with_statements(entry, trace)
        trace = with_applied_table(trace, self._applied_unit(reading), reading.file)
        chain = _needed_by(trace, chain)
        conditions = self._conditions(entry, trace, chain or ())
        antenna = self._antenna(conditions, trace, chain or (), reading.file)
        axis = self._axis(entry, trace, conditions, antenna)
        try:
            x, y, z = place_of(conditions, self._site)
        except ValueError as error:
            raise InputError(f"{reading.file}: {error}") from None
        name = conditions.antenna_name if conditions.antenna_name != antenna else None
        series = Series(
            distance_m=x + 0.0,  # Turns -0.0 into 0.0.
            along_m=y,
            height_m=z,
            antenna=antenna,
            detector=trace.detector or "",
            label=conditions.series or "",
            antenna_name=name or "",
        )
        field = self._field(reading, trace, chain)
        own_noise: tuple[Sweep, ...] = ()
        if trace.noise is not None:
            own_noise = (self._field(reading, replace(trace, level=trace.noise), chain),)
        return Measurement(
            series=series,
            axis=axis,
            state=conditions.state or "on",
            field=field,
            trace=trace,
            chain=chain or (),
            noise=own_noise,
            from_coordinates=conditions.distance_m is None,
            fix_x_m=x if conditions.latitude_deg is not None else None,
            elevation_m=reading.elevation_m,
        )

    def _axis(self, entry: Entry, trace: Trace, conditions: Conditions, antenna: Antenna) -> Axis:
        """Only a table with places of its own may leave it open."""
        if conditions.axis:
            return conditions.axis
        if antenna == "rod":
            return "z"
        file = entry.reading.file
        if not trace.conditions.is_placed:
            raise InputError(f"{entry.place} ({file}): axis must be filled in: x, y, z or total")
        self._files.findings.append(note("reading.no_axis").about(file))
        return "total"

    def _with_statements(self, entry: Entry, trace: Trace) -> Trace:
        reading = entry.reading
        if reading.from_conductor:
            trace = replace(trace, from_conductor=True)
        has_own_times = "time" in entry.logged and np.isfinite(trace.time_s).any()
        if reading.time is not None and not has_own_times:
            trace = replace(trace, time_s=reading.time)
        if reading.repeat:
            trace = replace(trace, repeat=reading.repeat)
        if stated_hz := reading.bandwidth_hz or self._manifest.bandwidth_hz:
            _require_the_same_bandwidth(entry, trace, stated_hz)
            trace = replace(trace, bandwidth_hz=stated_hz)
        return trace

    def _conditions(self, entry: Entry, trace: Trace, chain: Chain) -> Conditions:
        reading = entry.reading
        given = reading.conditions.stated()
        found = trace.conditions.stated()
        for key in given.keys() & found.keys():
            if given[key] != found[key]:
                raise InputError(
                    f"{entry.statement(key)} = {given[key]!r}, but {reading.file} has a trace for {found[key]!r}"
                )
        conditions = Conditions(**given | found)
        if reading.side == "left" and reading.distance_m is None and (conditions.distance_m or 0) > 0:
            raise InputError(f"{entry.statement('side')} = 'left', but {reading.file} has distances on the right")
        if not conditions.is_placed:
            if self._files.path(reading.file) == self._files.origin:
                raise InputError(f"{self._files.origin}: has no distances; a single sweep belongs in a campaign.toml")
            has_its_axis = conditions.axis or self._named_antenna(conditions, chain) == "rod"
            missing = "distance_m" if has_its_axis else "distance_m and axis"
            raise InputError(f"{entry.place} ({reading.file}): {missing} must be filled in")
        if trace.from_conductor and conditions.distance_m is not None:
            return self._counted_from_the_centre(conditions, reading.file)
        return conditions

    def _counted_from_the_centre(self, conditions: Conditions, file: str) -> Conditions:
        if self._site is None or CONDUCTORS in example_keys(self._site):
            self._files.findings.append(doubt("doubt.from_conductor").about(file))
            return conditions
        self._files.findings.append(note("reading.from_conductor").about(file))
        return conditions._replace(distance_m=from_the_centre_m(conditions, self._site))

    def _antenna(self, conditions: Conditions, trace: Trace, chain: Chain, file: str) -> Antenna:
        """A level in dBµV/m is a loop's, in equivalent units, unless something says rod."""
        antenna = self._named_antenna(conditions, chain)
        units = [trace.unit, *(transducer.unit for transducer in chain)]
        unit = next((unit for unit in units if unit and unit.kind in ("field", "factor")), None)
        if unit is None:
            return antenna or "loop"
        if antenna == "rod" and not unit.electric:
            raise InputError(f"{file}: a rod measures the electric field, but {unit.name} is magnetic")
        if antenna is None and unit.electric:
            if conditions.antenna_name:
                raise InputError(
                    f"{file}: is the antenna {conditions.antenna_name!r} a loop or a rod? Add that word to its name"
                )
            self._files.findings.append(note("reading.equivalent", unit=unit.name).about(file))
        return antenna or "loop"

    def _named_antenna(self, conditions: Conditions, chain: Chain) -> Antenna | None:
        """By the reading, by the campaign, or by the name of its factor."""
        by_factor: Antenna | None = "rod" if any(transducer.is_rod for transducer in chain) else None
        return conditions.antenna or self._manifest.antenna or by_factor

    def _applied_unit(self, entry: FileEntry) -> str | None:
        return entry.applied_unit or self._manifest.applied_unit

    def _field(self, entry: FileEntry, trace: Trace, chain: Chain | None) -> Sweep:
        findings = self._files.findings
        sweep = to_sweep(trace, entry.file, findings)
        if chain is None:
            return sweep
        check_chain(entry.file, trace, chain, self._applied_unit(entry))
        if trace.applied_transducer and chain:
            findings.append(note("transducer.applied", name=trace.applied_transducer).about(entry.file))
        return through(chain, sweep, findings)

    def _trace_beside(self, entry: FileEntry, detectors: _Detectors) -> Trace:
        """The trace of a noise sweep or a monitor that goes with a reading's detector."""
        hints = FileHints(**self._manifest.statements()).replace(
            detector=detectors.stated, select=None, split_by=None, repeats=None, skip_lines=None
        )
        offered = self._files.traces(entry, BACKGROUND, hints, side_by_side=True)
        fitting = [trace for trace in offered if trace.detector == detectors.of_the_reading]
        trace = self._files.the_only_one(fitting or offered, entry)
        return replace(trace, detector=trace.detector or detector_name(entry.detector) or detectors.stated)

    def _companion(self, entry: FileEntry, detectors: _Detectors, chain: Chain | None) -> Sweep:
        """Many readings name the same noise sweep or monitor, so each is made once."""
        key = entry, detectors, chain
        if key not in self._shared:
            trace = self._trace_beside(entry, detectors)
            if chain is not None:
                trace = with_applied_table(trace, self._applied_unit(entry), entry.file)
            self._shared[key] = self._field(entry, trace, _needed_by(trace, chain))
        return self._shared[key]

    def _monitor(self, entry: MonitorEntry, detectors: _Detectors) -> Monitor:
        chain = self._chain(entry.transducers) or ()
        has_a_current_probe = any(transducer.unit.kind == "impedance" for transducer in chain)

        def sweep_of(file: FileEntry) -> Sweep:
            raw = self._companion(file, detectors, chain=None)
            if has_a_current_probe:
                raw = replace(raw, kind="current")
            return through(chain, raw, self._files.findings)

        return Monitor(sweep_of(entry), noise=sweep_of(entry.noise) if entry.noise else None)
