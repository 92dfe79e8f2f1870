"""Scenarios in words."""

import cmath
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from linefield.findings import note
from linefield.model.ground import Ground, Layer
from linefield.model.line import Line
from linefield.model.network_tables import ImpedanceTable, TwoPortTable
from linefield.model.networks import Filter, Impedance, Network
from linefield.model.scenario import Scenario
from linefield.model.sources import Converter, Corona
from linefield.model.wiring import wiring_of
from linefield.quantities import counted, listed, three_digits
from linefield.units import Floats
from linefield.wording import sentence

_LEAST_BEND_DEG = 1.0
_MOST_BENDS_NAMED = 8
_PREFIXES = ((1e6, "M"), (1e3, "k"), (1, ""), (1e-3, "m"), (1e-6, "µ"), (1e-9, "n"), (1e-12, "p"))
_UNITS_BY_ENDING = (("ohm_m", "Ωm"), ("_m", "m"), ("henry", "H"), ("farad", "F"))
_RANGE_NAMES = {
    "span_m": "span",
    "sag_m": "sag",
    "footing_ohm": "footings",
    "earthing_ohm": "earthing",
    "start_ohm": "termination at the start",
    "end_ohm": "termination at the end",
    "resistivity_ohm_m": "soil",
}


def layers_in_words(layers: Sequence[Layer]) -> str:
    return " over ".join(
        (f"{three_digits(layer.thickness_m)} m of " if layer.thickness_m else "")
        + f"{three_digits(layer.resistivity_ohm_m)} Ωm"
        for layer in layers
    )


def ground_in_words(ground: Ground) -> str:
    if not ground.is_lossy:
        return sentence(note("ground.perfect") if ground.model == "perfect" else note("ground.none"))
    if ground.layers:
        text, fit = sentence(note("ground.layered", layers=layers_in_words(ground.layers))), ground.fitted_to
        if fit is None:
            return text
        return sentence(note("ground.sounding", ground=text, misfit=fit.misfit, array=fit.array, widest_m=fit.widest_m))
    resistivities = [three_digits(soil.resistivity_ohm_m) for soil in ground.soils]
    if ground.model == "image":
        text = sentence(note("ground.image", resistivities=resistivities))
    else:
        permittivity = ground.soils[0].relative_permittivity
        text = sentence(note("ground.sommerfeld", resistivities=resistivities, permittivity=permittivity))
    return f"{text} ({ground.soil})" if ground.soil else text


def line_in_words(line: Line) -> str:
    if not line.is_solved:
        spans = f"supports every {line.span_m:g} m; " if line.sags_m.any() else ""
        return (
            f"{spans}prescribed currents, {line.attenuation_db_per_km:g} dB/km, velocity factor "
            f"{line.velocity_factor:g}, end reflection {line.end_reflection:g}, "
            f"{'with' if line.down_lead else 'no'} down-lead"
        )
    held = "no towers"
    if line.towers:
        footings_ohm = [station.earthing_ohm for station in wiring_of(line).stations[1:-1]]
        footings = _range_in_words(footings_ohm or [line.towers.footing_ohm])
        held = f"towers of radius {line.towers.radius_m:g} m with {footings} Ω footings"
    if line.supports:
        held = f"{route_in_words(line)}; {held}"
    elif line.towers or line.sags_m.any():
        held += f", spans of {line.span_m:g} m"
    ending = "; the line continues" if line.continues else ""
    return f"solved currents; {held}; leads earthed through {line.earthing_ohm:g} Ω{ending}"


def route_in_words(line: Line) -> str:
    route = line.route
    turns_deg = np.degrees(route.turns)
    bends = [
        f"{abs(turns_deg[index]):.0f}° {'right' if turns_deg[index] > 0 else 'left'} at {route.chainage_m[index]:.0f} m"
        for index in np.flatnonzero(np.abs(turns_deg) >= _LEAST_BEND_DEG)
    ]
    shape = counted(len(bends), "bend") + (f" ({', '.join(bends)})" if 0 < len(bends) <= _MOST_BENDS_NAMED else "")
    source = f" from {Path(line.supports_file).name}" if line.supports_file else ""
    spans = _range_in_words(route.lengths_m.round())
    return f"a route of {len(route.corners_m)} supports{source}, with spans of {spans} m and {shape}"


def _range_in_words(values: Sequence[float] | Floats) -> str:
    return " to ".join(f"{value:g}" for value in sorted({min(values), max(values)}))


def conductor_rows(line: Line) -> list[dict[str, str]]:
    """The cells of a table, by their titles."""
    sag_title = f"Sag in {line.span_m:g} m (m)" if line.supports else "Sag (m)"
    rows = []
    for name, wire, sag_m in zip(line.names, line.conductors, line.sags_m, strict=True):
        row = {
            "Conductor": name + " (earthed)" * wire.earthed,
            "x (m)": f"{wire.x_m:g}".replace("-", "−"),
            "Height (m)": f"{wire.height_m:g}",
            sag_title: f"{sag_m:g}",
        }
        if line.is_solved:
            row["Radius (mm)"] = f"{wire.bundle} × " * (wire.bundle > 1) + f"{1000 * (wire.radius_m or 0):g}"
            row["Start"] = _end_in_words(wire.start_ohm)
            row["End"] = _end_in_words(wire.end_ohm)
        else:
            row["Current"] = f"{wire.current_ratio:g} at {wire.phase_deg:g}°"
        if any(other.filter for other in line.conductors):
            row["Filter"] = _filter_in_words(wire.filter) if wire.filter else "none"
        rows.append(row)
    return rows


def gradients_in_cells(scenario: Scenario) -> list[dict[str, str]]:
    """As `conductor_rows`, for each source of corona that has voltages."""
    from linefield.solver.corona.tables import gradient_rows

    return [
        {
            "Source": scenario.label_of(source),
            "Conductor": row.name,
            "To earth (kV)": f"{row.voltage_kv:g}".replace("-", "−"),
            "Gradient (kV/cm)": f"{row.gradient_kv_cm:.1f}",
            "Onset (kV/cm)": f"{row.onset_kv_cm:.1f}",
            "Ratio": f"{row.ratio_to_onset:.2f}",
        }
        for source in scenario.even_sources
        if source.voltages_kv
        for row in gradient_rows(scenario.line, source)
    ]


def _end_in_words(end: Impedance | None) -> str:
    return "open" if end is None else impedance_in_words(end)


def impedance_in_words(impedance: Impedance) -> str:
    """With + for parts in series, and ‖ for parts in parallel."""
    if isinstance(impedance, ImpedanceTable):
        return f"the impedance in {Path(impedance.file).name}"
    if not isinstance(impedance, Network):
        return f"{impedance:g} Ω"
    if impedance.parallel:
        return f"({' ‖ '.join(map(impedance_in_words, impedance.parallel))})"
    values = {"Ω": impedance.ohm, "H": impedance.henry, "F": impedance.farad}
    parts = [_with_prefix(value, unit) for unit, value in values.items() if value is not None]
    parts += map(impedance_in_words, impedance.series or ())
    return parts[0] if len(parts) == 1 else f"({' + '.join(parts)})"


def _with_prefix(value: float, unit: str) -> str:
    scale, prefix = next(((scale, prefix) for scale, prefix in _PREFIXES if value >= scale), (1, ""))
    return f"{value / scale:g} {prefix}{unit}"


def _filter_in_words(two_port: Filter) -> str:
    if isinstance(two_port, TwoPortTable):
        return Path(two_port.file).name
    parts = [(way, value) for rung in two_port for way, value in rung if value is not None]
    return ", ".join(f"{impedance_in_words(value)} in {way}" for way, value in parts)


def ranges_in_words(scenario: Scenario) -> str:
    """Those that have an effect."""
    texts = []
    for axis in scenario.axes_of_ranges:
        last_key = axis.path.rpartition(".")[2]
        unit = next((unit for ending, unit in _UNITS_BY_ENDING if last_key.endswith(ending)), "Ω")
        ends = [_with_prefix(end, unit) if unit in "HF" else f"{end:g} {unit}" for end in (axis.low, axis.high)]
        owners = listed(scenario.line.names[index] for index in axis.conductors)
        name = _RANGE_NAMES.get(axis.path, axis.path) + (owners and f" of {owners}")
        texts.append(f"{name}, {' to '.join(ends)}")
    return "; ".join(texts)


def source_in_words(source: Converter | Corona) -> str:
    words = _even_corona_in_words(source) if isinstance(source, Corona) and source.is_even else _placed_in_words(source)
    return f"{source.name}: {words}" if source.name not in (None, source.kind) else words


def _even_corona_in_words(source: Corona) -> str:
    parts = ["even corona on an endless line (an estimate)"]
    if measured := source.measured:
        file = f" in {Path(measured.file).name}" if measured.file else ""
        parts.append(f"from the level{file} that a {measured.antenna} read at x = {measured.distance_m:g} m")
    parts += [f"Γ = {value:g} dB on {name}" for name, value in (source.excitation_db or {}).items()]
    for name, kv in (source.voltages_kv or {}).items():
        voltage = f"{kv.real:+g} kV" if source.is_dc else f"{abs(kv):g} kV at {math.degrees(cmath.phase(kv)):.0f}°"
        parts.append(f"{voltage} on {name}")
    if source.voltages_kv:
        parts.append(f"weather {source.weather or 'not stated'}, {source.altitude_m:g} m above the sea")
    if source.phases == "standard":
        parts.append("phases added by the standard's rule")
    if source.spectrum:
        parts.append(f"with the spectrum in {Path(source.spectrum.file or 'a table').name}")
    return ", ".join(parts)


def _placed_in_words(source: Converter | Corona) -> str:
    files = ", ".join(Path(spectrum.file or "a table").name for spectrum in source.all_spectra)
    times = f", times the spectrum in {files}" if files else ""
    if isinstance(source, Converter):
        drives = [
            f"{value if value.imag else value.real:.4g} {unit} on {name}"
            for unit, values in (("V", source.voltages_v), ("A", source.currents_a))
            for name, value in (values or {}).items()
        ]
        return f"converter, {', '.join(drives) or f'{source.current_a:g} A'}{times}"
    times += f", on {source.conductor}" if source.conductor else ""
    count = len(source.positions_m) if source.positions_m else source.count
    return f"corona, {counted(count, 'discharge')} of {source.current_a:g} A in {source.coupling}{times}"
