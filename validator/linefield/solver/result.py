"""The field of a scenario."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from linefield.model.scenario import Scenario
from linefield.units import Complexes, Floats, to_dbua_m

if TYPE_CHECKING:
    import pandas as pd


def attenuation_db(reference_a_m: Floats, field_a_m: Floats) -> Floats:
    """20·log10(|H| at the reference distance / |H|), positive when the field falls."""
    with np.errstate(invalid="ignore"):
        return to_dbua_m(reference_a_m) - to_dbua_m(field_a_m)


@dataclass(frozen=True, eq=False)
class Field:
    """RMS magnetic field. Arrays are [soil, frequency, distance], in the scenario's order."""

    scenario: Scenario
    components_a_m: Floats
    """|Hx|, |Hy| and |Hz| on a last axis."""
    phasors_a_m: Complexes | None
    """Complex Hx, Hy and Hz on a last axis. None for several sources, which have no common phase."""
    reference_a_m: Floats
    """|H| at the reference distance, as [soil, frequency]."""
    relative_error: Floats
    """Estimated numerical error as a share of |H|. It says nothing of how well the model fits a site."""
    warnings: tuple[str, ...] = ()

    @property
    def h_a_m(self) -> Floats:
        return np.asarray(np.linalg.norm(self.components_a_m, axis=-1))

    @property
    def attenuation_db(self) -> Floats:
        return attenuation_db(self.reference_a_m[..., None], self.h_a_m)

    def to_frame(self) -> "pd.DataFrame":
        """A row per soil, frequency and distance."""
        import pandas as pd

        observers = self.scenario.observers
        resistivities = [soil.resistivity_ohm_m for soil in self.scenario.ground.soils]
        soil, frequency, distance = np.meshgrid(
            resistivities, observers.frequencies_hz, observers.distances_m, indexing="ij"
        )
        levels = to_dbua_m(self.components_a_m)
        columns = {
            "resistivity_ohm_m": soil,
            "frequency_hz": frequency,
            "distance_m": distance,
            "h_dbua_m": to_dbua_m(self.h_a_m),
            "hx_dbua_m": levels[..., 0],
            "hy_dbua_m": levels[..., 1],
            "hz_dbua_m": levels[..., 2],
            "attenuation_db": self.attenuation_db,
            "relative_error": self.relative_error,
        }
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()})
