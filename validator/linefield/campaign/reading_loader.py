"""Turns each entry of a campaign's readings into measurements."""

from collections import Counter
from dataclasses import replace

import numpy as np

from linefield.campaign.entries.resolving import Entry
from linefield.campaign.manifest import FileEntry, Manifest, MonitorEntry, TransducerEntry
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
from linefield.formats.conditions import Antenna, Conditions
from linefield.formats.example_site import CONDUCTORS, example_keys
from linefield.formats.hints import FileHints
from linefield.formats.kinds import BACKGROUND, FIELD_BOOK
from linefield.formats.quantities import detector_name, is_known_detector
from linefield.formats.recording import BlankFile
from linefield.formats.trace import Trace
from linefield.model.scenario import Scenario

Chain = tuple[Transducer, ...]


def load_chain(entries: tuple[TransducerEntry, ...], files: CampaignFiles) -> Chain | None:
    """None if a table cannot be read. Problems are collected in `files`."""
    chain = []
    for entry in entries:
        with files.collecting():
            is_table = bool(entry.file)
            chain.append(
                to_transducer(files.transducer(entry), entry, entry.file, files.findings)
                if is_table
                else constant_transducer(entry)
            )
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
    if chain is None or trace.unit is None or trace.unit.kind != "field":
        return chain
    return tuple(transducer for transducer in chain if not (transducer.is_antenna and transducer.if_needed))


class ReadingLoader:
    """Problems and findings are collected in `files`."""

    def __init__(self, manifest: Manifest, files: CampaignFiles, site: Scenario | None) -> None:
        self._manifest, self._files, self._site = manifest, files, site
        self._chains: dict[tuple[TransducerEntry, ...], Chain | None] = {}
        self._shared: dict[tuple[object, ...], Sweep] = {}

    def load(self, listed: Entry) -> list[Measurement]:
        files, manifest = self._files, self._manifest
        reading = listed.reading
        chain = self._chain(manifest.transducers if reading.transducers is None else reading.transducers)
        traces, measurements = [], []
        kind = BACKGROUND if reading.state == "off" else FIELD_BOOK
        with files.collecting():
            try:
                traces = _with_logged_detectors(files.traces(reading, kind, manifest, side_by_side=True), listed)
            except BlankFile:
                if reading.optional:
                    return []
                raise
        stated = detector_name(reading.detector or manifest.detector)
        # With no trace, the other files are still read for their problems.
        for detector in dict.fromkeys(trace.detector or stated for trace in traces) or [stated]:
            noise, monitor = [], None
            for entry in manifest.noise_of(reading):
                with files.collecting():
                    noise.append(self._companion(entry, detector, stated, chain))
            with files.collecting():
                monitor = self._monitor(reading.monitor, detector, stated) if reading.monitor else None
            # Of several noise sweeps, each serves the readings with its detector.
            noise = [sweep for sweep in noise if sweep.detector in (detector, None)] or noise
            with files.collecting():
                for trace in (trace for trace in traces if (trace.detector or stated) == detector):
                    measurement = self._measurement(listed, replace(trace, detector=detector), chain)
                    measurements.append(replace(measurement, noise=measurement.noise or tuple(noise), monitor=monitor))
        return measurements

    def _chain(self, entries: tuple[TransducerEntry, ...]) -> Chain | None:
        if entries not in self._chains:
            self._chains[entries] = load_chain(entries, self._files)
        return self._chains[entries]

    def _measurement(self, entry: Entry, trace: Trace, chain: Chain | None) -> Measurement:
        reading = entry.reading
        trace = self._with_statements(entry, trace)
        trace = with_applied_table(trace, self._applied_unit(reading), reading.file)
        chain = _needed_by(trace, chain)
        conditions = self._conditions(entry, trace, chain or ())
        antenna = self._antenna(conditions, trace, chain or (), reading.file)
        axis = conditions.axis or ("z" if antenna == "rod" else None)
        if axis is None and not trace.conditions.is_placed:
            raise InputError(f"{entry.place} ({reading.file}): axis must be filled in: x, y, z or total")
        if axis is None:
            self._files.findings.append(note("reading.no_axis").about(reading.file))
        try:
            x, y, z = place_of(conditions, self._site)
        except ValueError as error:
            raise InputError(f"{reading.file}: {error}") from None
        name = conditions.antenna_name if conditions.antenna_name != antenna else None
        return Measurement(
            Series(x + 0.0, y, z, antenna, trace.detector or "", conditions.series or "", name or ""),
            axis or "total",
            conditions.state or "on",
            self._field(reading, trace, chain),
            trace,
            chain or (),
            () if trace.noise is None else (self._field(reading, replace(trace, level=trace.noise), chain),),
            from_coordinates=conditions.distance_m is None,
            fix_x_m=x if conditions.latitude_deg is not None else None,
            elevation_m=reading.elevation_m,
        )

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
            in_file_hz = np.atleast_1d(trace.bandwidth_hz)
            other_hz = in_file_hz[bandwidths_differ(in_file_hz, np.array(stated_hz))]
            if other_hz.size and "bandwidth_hz" in entry.logged:
                raise InputError(
                    f"{entry.statement('bandwidth_hz')} = {stated_hz:g}, but {reading.file} says {other_hz[0]:g}"
                )
            if other_hz.size:
                raise InputError(
                    f"{reading.file}: bandwidth_hz = {stated_hz:g} was stated, but the file says {other_hz[0]:g}"
                )
            trace = replace(trace, bandwidth_hz=stated_hz)
        return trace

    def _conditions(self, entry: Entry, trace: Trace, chain: Chain) -> Conditions:
        reading = entry.reading
        given, found = reading.conditions.stated(), trace.conditions.stated()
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
            if self._site is None or CONDUCTORS in example_keys(self._site):
                self._files.findings.append(doubt("doubt.from_conductor").about(reading.file))
            else:
                self._files.findings.append(note("reading.from_conductor").about(reading.file))
                return conditions._replace(distance_m=from_the_centre_m(conditions, self._site))
        return conditions

    def _antenna(self, conditions: Conditions, trace: Trace, chain: Chain, file: str) -> Antenna:
        """A level in dBµV/m is a loop's, in equivalent units, unless something says rod."""
        units = [unit for unit in (trace.unit, *(t.unit for t in chain)) if unit and unit.kind in ("field", "factor")]
        electric = not units or units[0].electric
        antenna = self._named_antenna(conditions, chain)
        if antenna == "rod" and not electric:
            raise InputError(f"{file}: a rod measures the electric field, but {units[0].name} is magnetic")
        if antenna is None and electric and units:
            if conditions.antenna_name:
                raise InputError(
                    f"{file}: is the antenna {conditions.antenna_name!r} a loop or a rod? Add that word to its name"
                )
            self._files.findings.append(note("reading.equivalent", unit=units[0].name).about(file))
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

    def _trace_beside(self, entry: FileEntry, detector: str | None, stated: str | None) -> Trace:
        """The trace of a noise sweep or a monitor that goes with a reading's detector."""
        hints = FileHints(**self._manifest.statements()).replace(
            detector=stated, select=None, split_by=None, repeats=None, skip_lines=None
        )
        offered = self._files.traces(entry, BACKGROUND, hints, side_by_side=True)
        traces = [trace for trace in offered if trace.detector == detector] or offered
        if len(traces) > 1:
            raise InputError(
                f"{self._files.path(entry.file)}: holds {len(traces)} sweeps, where a single one is expected"
            )
        return replace(traces[0], detector=traces[0].detector or detector_name(entry.detector) or stated)

    def _companion(self, entry: FileEntry, detector: str | None, stated: str | None, chain: Chain | None) -> Sweep:
        """Many readings name the same noise sweep or monitor, so each is made once."""
        key = entry, detector, stated, chain
        if key not in self._shared:
            trace = self._trace_beside(entry, detector, stated)
            if chain is not None:
                trace = with_applied_table(trace, self._applied_unit(entry), entry.file)
            self._shared[key] = self._field(entry, trace, _needed_by(trace, chain))
        return self._shared[key]

    def _monitor(self, entry: MonitorEntry, detector: str | None, stated: str | None) -> Monitor:
        chain = self._chain(entry.transducers) or ()

        def sweep(entry: FileEntry) -> Sweep:
            raw = self._companion(entry, detector, stated, None)
            if any(transducer.unit.kind == "impedance" for transducer in chain):
                raw = replace(raw, kind="current")
            return through(chain, raw, self._files.findings)

        return Monitor(sweep(entry), sweep(entry.noise) if entry.noise else None)
