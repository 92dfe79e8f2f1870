"""Scenarios in words."""

import cmath
import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from linefield.catalogue import term
from linefield.model.ground import Ground, Layer
from linefield.model.line import Line
from linefield.model.range_axes import Axis
from linefield.model.scenario import Scenario
from linefield.model.sources import Converter, Corona
from linefield.model.spectrum import Spectrum
from linefield.model.wiring import wiring_of
from linefield.quantities import format_number, format_span, in_a_row, three_digits
from linefield.report.network_words import with_prefix
from linefield.units import Floats
from linefield.wording import say

_LEAST_BEND_DEG = 1.0
_MOST_BENDS_NAMED = 8
_UNITS_BY_ENDING = (("ohm_m", "Ωm"), ("_m", "m"), ("henry", "H"), ("farad", "F"))


def layers_in_words(layers: Sequence[Layer]) -> str:
    top, *below = layers
    if not below:
        return f"{three_digits(top.resistivity_ohm_m)} Ωm"
    rest = layers_in_words(below)
    return say("description.layer", thickness_m=top.thickness_m, resistivity=top.resistivity_ohm_m, below=rest)


def ground_in_words(ground: Ground) -> str:
    if not ground.is_lossy:
        return say("ground.perfect") if ground.model == "perfect" else say("ground.none")
    if ground.layers:
        text = say("ground.layered", layers=layers_in_words(ground.layers))
        if fit := ground.fitted_to:
            return say("ground.sounding", ground=text, misfit=fit.misfit, array=fit.array, widest_m=fit.widest_m)
        return text
    resistivities = [three_digits(soil.resistivity_ohm_m) for soil in ground.soils]
    if ground.model == "image":
        text = say("ground.image", resistivities=resistivities)
    else:
        permittivity = ground.soils[0].relative_permittivity
        text = say("ground.sommerfeld", resistivities=resistivities, permittivity=permittivity)
    return f"{text} ({term(ground.soil)})" if ground.soil else text


def line_in_words(line: Line) -> str:
    return "; ".join(_of_a_solved_line(line) if line.is_solved else _of_a_prescribed_line(line))


def _of_a_prescribed_line(line: Line) -> Iterator[str]:
    if line.sags_m.any():
        yield say("description.supports_every", span_m=line.span_m)
    yield say(
        "description.prescribed",
        attenuation=line.attenuation_db_per_km,
        velocity=line.velocity_factor,
        reflection=line.end_reflection,
        lead=say("description.down_lead") if line.down_lead else say("description.no_down_lead"),
    )


def _of_a_solved_line(line: Line) -> Iterator[str]:
    yield say("description.solved")
    if line.supports:
        yield route_in_words(line)
    towers = _towers_in_words(line)
    if not line.supports and (line.towers or line.sags_m.any()):
        towers = say("description.with_spans", towers=towers, span_m=line.span_m)
    yield towers
    yield say("description.leads", earthing_ohm=line.earthing_ohm)
    if line.continues:
        yield say("description.continues")


def _towers_in_words(line: Line) -> str:
    if not line.towers:
        return say("description.no_towers")
    footings_ohm = [station.earthing_ohm for station in wiring_of(line).stations[1:-1]]
    footings = _least_to_most(footings_ohm or [line.towers.footing_ohm])
    return say("description.towers", radius_m=line.towers.radius_m, footings=footings)


def route_in_words(line: Line) -> str:
    route = line.route
    turns_deg = np.degrees(route.turns)
    bends = [
        _bend_in_words(turns_deg[index], route.chainage_m[index])
        for index in np.flatnonzero(np.abs(turns_deg) >= _LEAST_BEND_DEG)
    ]
    shape = say("description.bends", count=len(bends))
    if 0 < len(bends) <= _MOST_BENDS_NAMED:
        shape += f" ({', '.join(bends)})"
    values = {"count": len(route.corners_m), "spans": _least_to_most(route.lengths_m.round()), "bends": shape}
    if line.supports_file:
        return say("description.route_from", file=Path(line.supports_file).name, **values)
    return say("description.route", **values)


def _bend_in_words(turn_deg: float, chainage_m: float) -> str:
    values = {"turn_deg": abs(turn_deg), "chainage_m": chainage_m}
    return say("description.right", **values) if turn_deg > 0 else say("description.left", **values)


def _least_to_most(values: Sequence[float] | Floats) -> str:
    least = format_number(min(values))
    most = format_number(max(values))
    return least if least == most else format_span(least, most)


def ranges_in_words(scenario: Scenario) -> str:
    """Those that have an effect."""
    return "; ".join(_range_in_words(axis, scenario.line) for axis in scenario.axes_of_ranges)


def _range_in_words(axis: Axis, line: Line) -> str:
    names = {
        "span_m": say("description.span"),
        "sag_m": say("description.sag"),
        "footing_ohm": say("description.footings"),
        "earthing_ohm": say("description.earthing"),
        "start_ohm": say("description.start"),
        "end_ohm": say("description.end"),
        "resistivity_ohm_m": say("description.soil"),
    }
    name = names.get(axis.path, axis.path)
    if axis.conductors:
        name = say("description.of", name=name, conductors=[line.names[index] for index in axis.conductors])

    unit = next((unit for ending, unit in _UNITS_BY_ENDING if axis.path.endswith(ending)), "Ω")
    if unit in ("H", "F"):
        ends = [with_prefix(end, unit) for end in (axis.low, axis.high)]
    else:
        ends = [f"{format_number(end)} {unit}" for end in (axis.low, axis.high)]
    return f"{name}, {format_span(*ends)}"


def source_in_words(source: Converter | Corona) -> str:
    if isinstance(source, Converter):
        parts = list(_of_a_converter(source))
    elif source.is_even:
        parts = list(_of_even_corona(source))
    else:
        parts = list(_of_placed_corona(source))
    words = ", ".join(parts)
    return words if source.name in (None, source.kind) else f"{source.name}: {words}"


def _of_a_converter(source: Converter) -> Iterator[str]:
    yield say("description.converter")
    for unit, drives in (("V", source.voltages_v), ("A", source.currents_a)):
        for name, value in (drives or {}).items():
            size = format_number(value if value.imag else value.real, ".4g")
            yield say("description.on", what=f"{size} {unit}", conductor=name)
    if not source.voltages_v and not source.currents_a:
        yield f"{format_number(source.current_a)} A"
    yield from _times_the_spectra(source.all_spectra)


def _of_placed_corona(source: Corona) -> Iterator[str]:
    count = len(source.positions_m) if source.positions_m else source.count
    if source.coupling == "shunt":
        yield say("description.discharges_in_shunt", count=count, current_a=source.current_a)
    else:
        yield say("description.discharges_in_series", count=count, current_a=source.current_a)
    yield from _times_the_spectra(source.all_spectra)
    if source.conductor:
        yield say("description.on_conductor", conductor=source.conductor)


def _of_even_corona(source: Corona) -> Iterator[str]:
    yield say("description.even_corona")
    if measured := source.measured:
        values = {"antenna": measured.antenna, "distance_m": measured.distance_m}
        if measured.file:
            yield say("description.measured_in", file=Path(measured.file).name, **values)
        else:
            yield say("description.measured", **values)
    for name, excitation_db in (source.excitation_db or {}).items():
        yield say("description.on", what=f"Γ = {format_number(excitation_db)} dB", conductor=name)
    for name, voltage_kv in (source.voltages_kv or {}).items():
        yield say("description.on", what=_voltage_in_words(voltage_kv, source.is_dc), conductor=name)
    if source.voltages_kv:
        yield say("description.weather", weather=source.weather or "not stated", altitude_m=source.altitude_m)
    if source.phases == "standard":
        yield say("description.standard_phases")
    if source.spectrum:
        yield say("description.with_spectrum", file=_file_of(source.spectrum))


def _voltage_in_words(voltage_kv: complex, is_dc: bool) -> str:
    if is_dc:
        return f"{format_number(voltage_kv.real, '+g')} kV"
    return say("description.phasor", size_kv=abs(voltage_kv), phase_deg=math.degrees(cmath.phase(voltage_kv)))


def _times_the_spectra(spectra: Sequence[Spectrum]) -> Iterator[str]:
    if spectra:
        yield say("description.times_spectrum", files=in_a_row(map(_file_of, spectra)))


def _file_of(spectrum: Spectrum) -> str:
    return Path(spectrum.file).name if spectrum.file else say("description.a_table")
