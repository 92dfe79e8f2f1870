"""The ground under the line."""

from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from linefield.model.ranges import expand
from linefield.model.sections import Accepts, Keys, Number, NumbersLike, Section, default, nearest_hint

MAX_SOILS = 100
MAX_LAYERS = 5
Resistivity = Annotated[Number, Field(gt=0, le=1e30)]
Permittivity = Annotated[Number, Field(ge=1, le=1000)]
GroundModel = Literal["none", "perfect", "image", "sommerfeld"]


class Soil(NamedTuple):
    resistivity_ohm_m: float
    relative_permittivity: float


# ITU-R P.368, taken from two implementations of it and not checked against its text.
SOIL_CLASSES = {
    "sea water": Soil(1 / 5, 70),
    "fresh water": Soil(1 / 0.003, 80),
    "very wet ground": Soil(1 / 0.03, 40),
    "wet ground": Soil(1 / 0.01, 30),
    "land": Soil(1 / 0.003, 22),
    "medium dry ground": Soil(1 / 0.001, 15),
    "dry ground": Soil(1 / 0.0003, 7),
    "very dry ground": Soil(1 / 0.0001, 3),
}


class Layer(Section):
    resistivity_ohm_m: Resistivity
    relative_permittivity: Permittivity = 10.0
    thickness_m: Annotated[Number, Field(ge=0.001, le=100_000)] | None = None
    """The last layer has none."""

    @property
    def soil(self) -> Soil:
        return Soil(self.resistivity_ohm_m, self.relative_permittivity)


class Sounding(Section):
    """The sounding that a ground's layers were fitted to."""

    file: str
    misfit: Number
    widest_m: Number
    """The spacing a of Wenner's array, or AB/2 of Schlumberger's."""
    array: Literal["Wenner", "Schlumberger"] = "Wenner"


class Ground(Section):
    """A flat ground, uniform or in layers. Several resistivities give one result each."""

    model: GroundModel = "sommerfeld"
    resistivity_ohm_m: Accepts[tuple[Resistivity, ...], NumbersLike] = default(())
    relative_permittivity: Permittivity = 10.0
    soil: str | None = None
    layers: Accepts[Annotated[tuple[Layer, ...], Field(max_length=MAX_LAYERS)], Sequence[Layer | Keys]] = default(())
    """From the top."""
    fitted_to: Sounding | None = None

    @field_validator("resistivity_ohm_m", mode="before")
    @classmethod
    def _as_list(cls, value: object) -> object:
        return expand(value, MAX_SOILS)

    @field_validator("soil")
    @classmethod
    def _known_class(cls, value: str | None) -> str | None:
        if value is None:
            return None
        name = " ".join(value.lower().replace("_", " ").replace("-", " ").split())
        if name not in SOIL_CLASSES:
            raise ValueError(f"unknown soil class; {nearest_hint(name, SOIL_CLASSES)}")
        return name

    def superseded_keys(self) -> tuple[str, ...]:
        if self.layers:
            return "resistivity_ohm_m", "relative_permittivity", "soil"
        return ("resistivity_ohm_m", "relative_permittivity") if self.soil else ()

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        if self.soil and (self.resistivity_ohm_m or "relative_permittivity" in self.model_fields_set):
            raise ValueError(
                f"soil = '{self.soil}' sets resistivity_ohm_m and relative_permittivity; give one or the other"
            )
        if self.is_lossy and not (self.soil or self.resistivity_ohm_m or self.layers):
            raise ValueError(f"model = '{self.model}' needs resistivity_ohm_m or soil")
        if self.layers and (given := self.given_superseded_keys()):
            raise ValueError(f"layers describes the soil, so {given} would have no effect")
        if self.layers and self.model != "sommerfeld":
            raise ValueError(f"layers needs model = 'sommerfeld', not '{self.model}'")
        if self.layers:
            *upper, last = self.layers
            if last.thickness_m is not None or any(layer.thickness_m is None for layer in upper):
                raise ValueError("layers: every layer needs thickness_m but the last, which goes down for ever")
        return self

    @property
    def is_lossy(self) -> bool:
        return self.model in ("image", "sommerfeld")

    @property
    def soils(self) -> tuple[Soil, ...]:
        """One entry per result; of layers, the top one. A ground that needs no soil may have none."""
        if self.layers:
            return (self.layers[0].soil,)
        if self.soil:
            return (SOIL_CLASSES[self.soil],)
        return tuple(Soil(rho, self.relative_permittivity) for rho in self.resistivity_ohm_m)

    def with_top_soil(self, resistivity_ohm_m: float) -> "Ground":
        """With one result, for this resistivity of the soil or of its top layer."""
        if self.layers:
            top, *lower = self.layers
            return self.replace(layers=(top.replace(resistivity_ohm_m=resistivity_ohm_m), *lower))
        permittivity = self.soils[0].relative_permittivity
        return Ground(model=self.model, resistivity_ohm_m=resistivity_ohm_m, relative_permittivity=permittivity)
