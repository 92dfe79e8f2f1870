"""Scenarios in words."""

from linefield.findings import note
from linefield.model.ground import Ground
from linefield.wording import sentence, three_digits


def ground_in_words(ground: Ground) -> str:
    if not ground.is_lossy:
        return sentence(note("ground.perfect") if ground.model == "perfect" else note("ground.none"))
    resistivities = [three_digits(soil.resistivity_ohm_m) for soil in ground.soils]
    if ground.model == "image":
        text = sentence(note("ground.image", resistivities=resistivities))
    else:
        permittivity = ground.soils[0].relative_permittivity
        text = sentence(note("ground.sommerfeld", resistivities=resistivities, permittivity=permittivity))
    return f"{text} ({ground.soil})" if ground.soil else text
