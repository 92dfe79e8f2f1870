"""Scenarios in words."""

from collections.abc import Sequence
from pathlib import Path

from linefield.findings import note
from linefield.model.ground import Ground, Layer
from linefield.model.line import Conductor, Line
from linefield.model.sources import Converter, Corona
from linefield.units import counted
from linefield.wording import sentence, three_digits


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
    if line.is_solved:
        towers = line.towers
        held = (
            f"towers of radius {towers.radius_m:g} m with {towers.footing_ohm:g} Ω footings" if towers else "no towers"
        )
        spans = f", spans of {line.span_m:g} m" if towers or any(path.sag_m for path in line.paths) else ""
        ending = "; the line continues" if line.continues else ""
        return f"solved currents; {held}{spans}; leads earthed through {line.earthing_ohm:g} Ω{ending}"
    spans = f"supports every {line.span_m:g} m; " if any(path.sag_m for path in line.paths) else ""
    return (
        f"{spans}prescribed currents, {line.attenuation_db_per_km:g} dB/km, velocity factor {line.velocity_factor:g}, "
        f"end reflection {line.end_reflection:g}, {'with' if line.down_lead else 'no'} down-lead"
    )


def conductors_in_words(line: Line) -> str:
    return "; ".join(
        f"x = {wire.x_m:g} m, {wire.height_m:g} m high, {f'{path.sag_m:g} m of sag' if path.sag_m else 'no sag'}, "
        + (_wire_in_words(wire) if line.is_solved else f"current {wire.current_ratio:g} at {wire.phase_deg:g}°")
        for wire, path in zip(line.conductors, line.paths, strict=True)
    )


def _wire_in_words(wire: Conductor) -> str:
    ends = " and ".join("open" if ohm is None else f"{ohm:g} Ω" for ohm in (wire.start_ohm, wire.end_ohm))
    name = f" ({wire.name})" if wire.name else ""
    return f"{wire.bundle} of radius {1000 * (wire.radius_m or 0):g} mm, {'earthed, ' * wire.earthed}ends {ends}{name}"


def source_in_words(source: Converter | Corona) -> str:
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
