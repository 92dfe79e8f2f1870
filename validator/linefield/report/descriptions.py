"""Scenarios in words."""

from collections.abc import Sequence

from linefield.findings import note
from linefield.model.ground import Ground, Layer
from linefield.model.line import Line
from linefield.model.sources import Converter, Corona
from linefield.report.wording import sentence, three_digits
from linefield.units import counted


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
        return sentence(note("ground.layered", layers=layers_in_words(ground.layers)))
    resistivities = [three_digits(soil.resistivity_ohm_m) for soil in ground.soils]
    if ground.model == "image":
        text = sentence(note("ground.image", resistivities=resistivities))
    else:
        permittivity = ground.soils[0].relative_permittivity
        text = sentence(note("ground.sommerfeld", resistivities=resistivities, permittivity=permittivity))
    return f"{text} ({ground.soil})" if ground.soil else text


def line_in_words(line: Line) -> str:
    spans = f"supports every {line.span_m:g} m; " if any(path.sag_m for path in line.paths) else ""
    return (
        f"{spans}prescribed currents, {line.attenuation_db_per_km:g} dB/km, velocity factor {line.velocity_factor:g}, "
        f"end reflection {line.end_reflection:g}, {'with' if line.down_lead else 'no'} down-lead"
    )


def conductors_in_words(line: Line) -> str:
    return "; ".join(
        f"x = {wire.x_m:g} m, {wire.height_m:g} m high, {f'{path.sag_m:g} m of sag' if path.sag_m else 'no sag'}, "
        f"current {wire.current_ratio:g} at {wire.phase_deg:g}°"
        for wire, path in zip(line.conductors, line.paths, strict=True)
    )


def source_in_words(source: Converter | Corona) -> str:
    if isinstance(source, Converter):
        return f"converter, {source.current_a:g} A"
    count = len(source.positions_m) if source.positions_m else source.count
    return f"corona, {counted(count, 'discharge')} of {source.current_a:g} A in {source.coupling}"
