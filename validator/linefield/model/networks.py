"""What ends a conductor: impedances, and filters as two-ports. Time goes as exp(+jωt)."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from linefield.model.network_tables import ImpedanceTable, NetworkTable, TwoPortTable
from linefield.model.sections import Accepts, Keys, Number, Section, default
from linefield.units import Complexes, Floats

MAX_PARTS = 100
_NEARLY_ZERO = 1e-12
"""In Ω or in S. It keeps a short in parallel, and a resonance without loss, from dividing by zero."""


def _form(value: object) -> str:
    if isinstance(value, ImpedanceTable) or (isinstance(value, Mapping) and "file" in value):
        return "<table>"
    return "<network>" if isinstance(value, Mapping | Network) else "<number>"


class Network(Section):
    """The parts that are given lie in series. `parallel` stands alone."""

    ohm: Annotated[Number, Field(ge=0, le=1e9)] | None = None
    henry: Annotated[Number, Field(ge=0, le=1e3)] | None = None
    farad: Annotated[Number, Field(ge=1e-18, le=1e3)] | None = None
    series: Accepts["_Parts | None", Sequence[Any] | None] = default(None)
    parallel: Accepts["_Parts | None", Sequence[Any] | None] = default(None)

    @model_validator(mode="after")
    def _is_one_circuit(self) -> Self:
        given = [key for key, value in self if value is not None]
        if not given:
            raise ValueError("a network needs ohm, henry, farad, series, parallel or file")
        if self.parallel and len(given) > 1:
            raise ValueError(
                f"it is open whether {given[0]} lies in series or in parallel; "
                f"put it into the parallel list, or write series = [{{ parallel = [...] }}] beside it"
            )
        return self


Impedance = Annotated[
    Annotated[Number, Field(ge=0, le=1e9), Tag("<number>")]
    | Annotated[Network, Tag("<network>")]
    | Annotated[ImpedanceTable, Tag("<table>")],
    Discriminator(_form),
]
_Parts = Annotated[tuple[Impedance, ...], Field(min_length=1, max_length=MAX_PARTS)]
Network.model_rebuild()  # Its parts are impedances, which are known only now.
ImpedanceLike = float | Network | ImpedanceTable | Keys


class Rung(Section):
    """One part of a filter's ladder."""

    series: Accepts[Impedance | None, ImpedanceLike | None] = default(None)
    shunt: Accepts[Impedance | None, ImpedanceLike | None] = default(None)

    @model_validator(mode="after")
    def _is_one_part(self) -> Self:
        if (self.series is None) == (self.shunt is None):
            raise ValueError("each part of a filter is either { series = Z } or { shunt = Z }")
        return self


Filter = Annotated[
    Annotated[tuple[Rung, ...], Field(min_length=1, max_length=MAX_PARTS), Tag("<ladder>")]
    | Annotated[TwoPortTable, Tag("<table>")],
    Discriminator(lambda value: "<table>" if isinstance(value, Mapping | TwoPortTable) else "<ladder>"),
]


def impedance_ohm(impedance: Impedance, frequency_hz: Floats) -> Complexes:
    """Z = R + jωL + 1/(jωC) + ΣZ in series, and 1/Z = Σ1/Z in parallel."""
    if isinstance(impedance, ImpedanceTable):
        return impedance.at(frequency_hz)
    if not isinstance(impedance, Network):
        return np.full(len(frequency_hz), impedance, dtype=complex)
    if impedance.parallel:
        admittance = sum(_inverse(impedance_ohm(branch, frequency_hz)) for branch in impedance.parallel)
        return _inverse(np.asarray(admittance))
    j_omega = 2j * np.pi * frequency_hz
    total = np.zeros(len(frequency_hz), dtype=complex)
    if impedance.ohm is not None:
        total += impedance.ohm
    if impedance.henry is not None:
        total += j_omega * impedance.henry
    if impedance.farad is not None:
        total += 1 / (j_omega * impedance.farad)
    for part in impedance.series or ():
        total += impedance_ohm(part, frequency_hz)
    return np.asarray(total)


def _inverse(values: Complexes) -> Complexes:
    return 1 / (values + _NEARLY_ZERO)


def chain_matrix(two_port: Filter | None, frequency_hz: Floats) -> Complexes:
    """[[A, B], [C, D]] at each frequency, with V1 = A·V2 + B·I2 and I1 = C·V2 + D·I2.

    Port 1 is at the converter, and both currents flow toward the line. B is in Ω and C in S.
    """
    if isinstance(two_port, TwoPortTable):
        return two_port.at(frequency_hz)
    through = np.tile(np.eye(2, dtype=complex), (len(frequency_hz), 1, 1))
    total = through
    for rung in two_port or ():
        part = through.copy()
        if rung.series is not None:
            part[:, 0, 1] = impedance_ohm(rung.series, frequency_hz)
        if rung.shunt is not None:
            part[:, 1, 0] = _inverse(impedance_ohm(rung.shunt, frequency_hz))
        total = total @ part
    return total


def parts_of(whole: object) -> Iterator[Network | NetworkTable]:
    """The networks and the tables in impedances or filters, each followed by those within it."""
    if isinstance(whole, Network | NetworkTable):
        yield whole
    if isinstance(whole, Network | Rung):
        for _, value in whole:
            yield from parts_of(value)
    elif isinstance(whole, tuple):
        for value in whole:
            yield from parts_of(value)
