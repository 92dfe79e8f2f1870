"""How converters and discharges drive a chain.

Each source is a weighted sum of a few unit cases: 1 V on one function, or 1 A impressed on one. Only those are
solved, so hundreds of discharges about a few towers cost little.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from linefield.currents.chain import Chain
from linefield.currents.mesh import Part, Piece, Shape
from linefield.currents.samples import shapes
from linefield.model.sources import Converter, Corona
from linefield.units import FREE_SPACE_IMPEDANCE_OHM, Complexes, Flags, Floats, Indices, wavenumber


class _Discharge(NamedTuple):
    source: Corona
    place: int
    """Of its piece in the chain."""
    segment: int
    share: float
    """How far along the segment it sits."""


@dataclass(frozen=True, eq=False)
class Excitation:
    chain: Chain
    """With the functions that the discharges impress."""
    converters: tuple[Converter, ...]
    ports: dict[str, int]
    """The unit case of each driven conductor's gap."""
    discharges: tuple[_Discharge, ...]
    functions: Indices
    is_impressed: Flags
    """For each unit case: the function that it acts on, and whether by a current."""
    terms: tuple[tuple[int, int, Shape, float], ...]
    """Discharge, unit case, and the shape and the factor that give its weight."""

    @property
    def sources(self) -> int:
        return len(self.converters) + len(self.discharges)

    def weights(self, frequency_hz: Floats, port_currents: Complexes) -> Complexes:
        """As [frequency, unit case, source]. `port_currents` are as [frequency, port, unit case]."""
        weights = np.zeros((len(frequency_hz), len(self.functions), self.sources), dtype=complex)
        for column, converter in enumerate(self.converters):
            voltages, currents = converter.drives(self.chain.line)
            for name, value in voltages.items():
                weights[:, self.ports[name], column] = value * converter.gain(frequency_hz, name)
            if forced := [self.ports[name] for name in currents]:
                wanted = np.array([value * converter.gain(frequency_hz, name) for name, value in currents.items()]).T
                lacking = wanted[..., None] - port_currents[:, forced] @ weights[:, :, column, None]
                weights[:, forced, column] = np.linalg.solve(port_currents[:, forced][:, :, forced], lacking)[..., 0]
        k = wavenumber(frequency_hz)
        for number, case, shape, factor in self.terms:
            source, place, segment, share = self.discharges[number]
            weight = factor * source.current_a * source.gain(frequency_hz)
            if source.coupling == "series":
                length_m = self.chain.pieces[place][0].length_m[segment : segment + 1]
                weight = weight * shapes(k, length_m, np.array([share]))[0][:, 0, shape, 0]
            weights[:, case, len(self.converters) + number] += weight
        return weights


def excite(chain: Chain, sources: Sequence[Converter | Corona]) -> Excitation:
    line, converters = chain.line, tuple(source for source in sources if isinstance(source, Converter))
    discharges = tuple(found for source in sources if isinstance(source, Corona) for found in _located(chain, source))
    impressed: dict[Piece, dict[Part, int]] = defaultdict(dict)
    for discharge in discharges:
        piece = chain.pieces[discharge.place][0]
        for part, _ in _injection(piece, discharge) if discharge.source.coupling == "shunt" else ():
            impressed[piece].setdefault(part, piece.unknowns + len(impressed[piece]))
    bare = chain
    chain = chain.with_pieces(
        *(
            replace(p, functions=(*p.functions, *((part,) for part in impressed[p])))
            for p in (bare.head, bare.bay, bare.tail)
        )
    )

    driven = dict.fromkeys(name for converter in converters for drives in converter.drives(line) for name in drives)
    gaps = {line.names[chain.head.conductor[foot.segment]]: foot.function for foot in chain.head.feet}
    cases, terms = {(gaps[name], False): case for case, name in enumerate(driven)}, []
    for number, discharge in enumerate(discharges):
        piece = bare.pieces[discharge.place][0]
        if discharge.source.coupling == "shunt":
            for part, weight in _injection(piece, discharge):
                key = chain.offsets[discharge.place] + impressed[piece][part], True
                terms.append((number, cases.setdefault(key, len(cases)), part.shape, weight))
        else:
            # The voltage 2·Zc·I launches I both ways, with Zc that of the wire alone over a perfect ground.
            height_m, radius_m = piece.starts_m[discharge.segment, 2], piece.radius_m[discharge.segment]
            twice_surge_ohm = FREE_SPACE_IMPEDANCE_OHM / np.pi * np.log(2 * height_m / radius_m)
            for function, shape, sign in _functions_on(chain, discharge):
                terms.append((number, cases.setdefault((function, False), len(cases)), shape, sign * twice_surge_ohm))
    functions, is_impressed = map(np.array, zip(*cases, strict=True))
    ports = {name: case for case, name in enumerate(driven)}
    return Excitation(chain, converters, ports, discharges, functions, is_impressed, tuple(terms))


def _located(chain: Chain, source: Corona) -> Iterator[_Discharge]:
    index, spans = source.conductor_on(chain.line), []
    for place, (piece, shift_m) in enumerate(chain.pieces):
        own = np.flatnonzero(piece.on_span & (piece.conductor == index))
        spans.append(
            np.column_stack([0 * own + place, own, piece.starts_m[own, 1] + shift_m, piece.ends_m[own, 1] + shift_m])
        )
    table, y = np.concatenate(spans), source.positions_on(chain.line)
    places, segments, starts_m, ends_m = table[np.searchsorted(table[:-1, 3], y)].T
    for place, segment, share in zip(places, segments, ((y - starts_m) / (ends_m - starts_m)).clip(0, 1), strict=True):
        yield _Discharge(source, int(place), int(segment), float(share))


def _injection(piece: Piece, discharge: _Discharge) -> list[tuple[Part, float]]:
    """1 A that enters the wire, shared between two nodes. The tilt restores the first moment of the step."""
    segment, share = discharge.segment, discharge.share
    follows = segment + 1 < len(piece.on_span) and (piece.starts_m[segment + 1] == piece.ends_m[segment]).all()
    return [
        (Part(segment, Shape.FALLING), 1 - share),
        (Part(segment + 1, Shape.FALLING) if follows else Part(segment, Shape.RISING, -1.0), share),
        (Part(segment, Shape.TILTED), 6 * share * (1 - share)),
    ]


def _functions_on(chain: Chain, discharge: _Discharge) -> Iterator[tuple[int, Shape, float]]:
    """The unknowns that have a part on a discharge's segment, which a neighbouring piece may share."""
    piece, shift_m = chain.pieces[discharge.place]
    middle = (piece.starts_m + piece.ends_m)[discharge.segment] / 2 + [0, shift_m, 0]
    for place in range(max(discharge.place - 1, 0), min(discharge.place + 2, len(chain.pieces))):
        (other, shift_m), unknowns = chain.pieces[place], chain.unknowns_of(place)
        function, segment, shape, sign = other.parts
        same = np.abs((other.starts_m + other.ends_m) / 2 + [0, shift_m, 0] - middle).max(axis=1) < 1e-5
        for part in np.flatnonzero(same[segment] & (function >= unknowns.start) & (function < unknowns.stop)):
            yield chain.offsets[place] + int(function[part]), Shape(shape[part]), float(sign[part])
