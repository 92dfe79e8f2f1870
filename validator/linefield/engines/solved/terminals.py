"""Sources, terminations and filters, which enter a solved line through its ports.

The line was solved with a resistance R at each port. If u is the voltage of a port's unit case, the currents up the
leads are I = Y·u + I0, with I0 from the discharges, and the voltage at a foot is V = u - R·I. What stands at a port
gives one more equation for V and I. So a network costs a small system at each frequency, and may resonate as sharply as
it likes.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from linefield.engines.solved.band_solution import BandSetup, Currents
from linefield.engines.solved.excitation import Port
from linefield.model.line import Line
from linefield.model.network_fractions import angle_of_denominator, angle_of_filters_denominator
from linefield.model.networks import Impedance, chain_matrix, impedance_ohm
from linefield.model.scenario import Scenario
from linefield.model.sources import Converter, Corona
from linefield.units import Complexes, Floats, Indices

_HIGHEST_OHM = 1000.0
_FOR_NETWORKS_OHM = 100.0


class Terminated(NamedTuple):
    weights: Complexes
    """Of the unit cases in each source, as [frequency, case, source]. Each discharge is a source."""
    input_ohm: Complexes
    """What the first converter sees beyond `start_ohm`, as [frequency, conductor]; NaN where it drives nothing."""


def _load(line: Line, port: Port) -> Impedance:
    wire = line.conductors[port.conductor]
    load = wire.start_ohm if port.is_start else wire.end_ohm
    assert load is not None
    return load


def bare_wires(line: Line) -> Line:
    """The line without what enters through its ports. Only whether an end has a lead is left of that."""
    conductors = []
    for wire in line.conductors:
        leads = {key: 0.0 for key in ("start_ohm", "end_ohm") if getattr(wire, key) is not None}
        conductors.append(wire.replace(filter=None, **leads))
    return line.replace(conductors=conductors)


def closing_ohm(line: Line, ports: tuple[Port, ...]) -> Floats:
    """Resistances to solve with. Any would do, but those near the true ones lose the fewest digits."""
    loads = [_load(line, port) for port in ports]
    return np.array([min(load, _HIGHEST_OHM) if isinstance(load, float) else _FOR_NETWORKS_OHM for load in loads])


def terminate(setup: BandSetup, currents: Currents, rows: Indices, scenario: Scenario) -> Terminated:
    """At some of the band's frequencies."""
    ports = _Ports(setup, currents, rows, scenario.line)
    frequency_hz = setup.band.frequency_hz[rows]
    excitation = setup.excitation
    count = len(excitation.ports)
    converters = [source for source in scenario.sources if isinstance(source, Converter)]
    discharges = excitation.of_discharges.shape[1]
    weights = np.zeros((len(rows), excitation.count, len(converters) + discharges), dtype=complex)
    for column, converter in enumerate(converters):
        weights[:, :count, column] = ports.driven_by(converter)

    if discharges:
        of_discharges = excitation.of_discharges * _amplitudes_a(scenario, frequency_hz)[:, None]
        weights[:, count:, len(converters) :] = of_discharges
        weights[:, :count, len(converters) :] = ports.answering(currents.at_ports[rows, :, count:]) @ of_discharges

    input_ohm = np.full((len(rows), len(scenario.line.conductors)), np.nan, dtype=complex)
    if converters:
        seen_ohm = ports.seen_ohm(weights[:, :count, 0])
        voltages_v, currents_a = converters[0].drives(scenario.line)
        for name, drive in (voltages_v | currents_a).items():
            if drive:
                input_ohm[:, scenario.line.names.index(name)] = seen_ohm[:, ports.starts[name]]
    return Terminated(weights, input_ohm)


def _amplitudes_a(scenario: Scenario, frequency_hz: Floats) -> Floats:
    """As [frequency, discharge]."""
    amplitudes_a = []
    for source in scenario.placed_sources:
        if isinstance(source, Corona):
            of_each_a = source.current_a * source.gain(frequency_hz)
            count = len(source.positions_on(scenario.line))
            amplitudes_a.append(np.repeat(of_each_a[:, None], count, axis=1))
    return np.hstack(amplitudes_a)


def port_answers(setup: BandSetup, currents: Currents, rows: Indices, scenario: Scenario) -> Complexes:
    """u for a unit drive at each port in turn, as [frequency, drive, port].

    Every resonance that the terminations take part in shows here in full, however weakly the sources excite it. Each
    drive has the phase that clears its equation of fractions, for the reason that `network_fractions` gives.
    """
    ports = _Ports(setup, currents, rows, scenario.line)
    # A current source opens its port, so each choice of such ports has resonances of its own.
    choices = {_fed_with_a_current(source, scenario.line) for source in scenario.placed_sources}
    answers = []
    for names in sorted(choices):
        equations = ports.equations(names) * np.exp(1j * ports.denominator_angles(names))[..., None]
        answers.append(np.linalg.inv(equations).swapaxes(1, 2))
    return np.concatenate(answers, axis=1)


def _fed_with_a_current(source: Converter | Corona, line: Line) -> tuple[str, ...]:
    if not isinstance(source, Converter):
        return ()
    _, currents_a = source.drives(line)
    return tuple(currents_a)


class _Ports:
    """V1 and I1, on the far side of each port's filter, as matrices [frequency, port, unit case of a port]."""

    def __init__(self, setup: BandSetup, currents: Currents, rows: Indices, line: Line) -> None:
        ports = setup.excitation.ports
        self._ports = ports
        self._line = line
        self._frequency_hz = setup.band.frequency_hz[rows]
        self.starts = {line.names[port.conductor]: index for index, port in enumerate(ports) if port.is_start}

        self._load_ohm = np.zeros((len(rows), len(ports), 1), dtype=complex)
        chain = np.zeros((len(rows), len(ports), 2, 2), dtype=complex)
        for index, port in enumerate(ports):
            self._load_ohm[:, index, 0] = impedance_ohm(_load(line, port), self._frequency_hz)
            own_filter = line.conductors[port.conductor].filter if port.is_start else None
            chain[:, index] = chain_matrix(own_filter, self._frequency_hz)
        # With V = u - R·I at the foot, V1 = A·u + (B - A·R)·I and I1 = C·u + (D - C·R)·I.
        of_u = chain[..., 0]
        self._of_current = chain[..., 1] - of_u * setup.port_ohm[:, None]

        admittance = currents.at_ports[rows, :, : len(ports)]
        own_port = np.eye(len(ports))
        self._voltage = of_u[..., :1] * own_port + self._of_current[..., :1] * admittance
        self._current = of_u[..., 1:] * own_port + self._of_current[..., 1:] * admittance
        self._source_voltage = self._voltage + self._load_ohm * self._current

    def driven_by(self, converter: Converter) -> Complexes:
        """u, as [frequency, port]. A source sets V1 + Z·I1, or I1."""
        voltages, currents = converter.drives(self._line)
        matrix = self.equations(currents)
        wanted = np.zeros((*matrix.shape[:2], 1), dtype=complex)
        for name, value in (voltages | currents).items():
            wanted[:, self.starts[name], 0] = value * converter.gain(self._frequency_hz, name)
        return np.linalg.solve(matrix, wanted)[..., 0]

    def equations(self, fed_with_a_current: Iterable[str]) -> Complexes:
        """Each port's V1 + Z·I1, or for the conductors that are named I1."""
        matrix = self._source_voltage.copy()
        for name in fed_with_a_current:
            matrix[:, self.starts[name]] = self._current[:, self.starts[name]]
        return matrix

    def denominator_angles(self, fed_with_a_current: Iterable[str]) -> Floats:
        """Of each of those equations, as [frequency, port]."""
        without_load = [self.starts[name] for name in fed_with_a_current]
        angles = np.zeros((len(self._frequency_hz), len(self._ports)))
        for index, port in enumerate(self._ports):
            if port.is_start:
                own_filter = self._line.conductors[port.conductor].filter
                angles[:, index] += angle_of_filters_denominator(own_filter, self._frequency_hz)
            if index not in without_load:
                angles[:, index] += angle_of_denominator(_load(self._line, port), self._frequency_hz)
        return angles

    def answering(self, port_currents: Complexes) -> Complexes:
        """u, as [frequency, port, case], with which the passive terminations answer these I0."""
        of_current = self._of_current[..., :1] + self._load_ohm * self._of_current[..., 1:]
        return -np.linalg.solve(self._source_voltage, of_current * port_currents)

    def seen_ohm(self, voltages: Complexes) -> Complexes:
        """V1/I1 at each port, for u as [frequency, port]."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray((self._voltage @ voltages[..., None]) / (self._current @ voltages[..., None]))[..., 0]
