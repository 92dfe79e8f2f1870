"""The gradients and the published levels of a scenario's corona, as columns of tables."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from linefield.model.corona_strength import bundles_on, voltages_on
from linefield.model.gradients import onset_kv_cm
from linefield.model.line import Line
from linefield.model.sources import Corona
from linefield.solver.corona.estimates import Estimate


class GradientRow(NamedTuple):
    """Values for AC are RMS."""

    name: str
    voltage_kv: float
    gradient_kv_cm: float
    onset_kv_cm: float
    ratio_to_onset: float


def gradient_rows(line: Line, source: Corona) -> list[GradientRow]:
    voltages_kv = voltages_on(line, source)
    bundles = bundles_on(line, source)
    onsets_kv_cm = onset_kv_cm(bundles.radius_cm, source.altitude_m) / (1 if source.is_dc else np.sqrt(2))
    sizes_kv = voltages_kv.real if source.is_dc else np.abs(voltages_kv)
    values = np.column_stack([sizes_kv, bundles.gradient_kv_cm, onsets_kv_cm, bundles.gradient_kv_cm / onsets_kv_cm])
    return [GradientRow(name, *row) for name, row in zip(line.names, values.tolist(), strict=True)]


GRADIENT_COLUMNS = (*GradientRow._fields, "source")
LEVEL_COLUMNS = (
    *("method", "weather", "level_dbuv_m", "in_the_weather_dbuv_m", "is_used", "is_in_range"),
    *("distance_m", "height_m", "checked_against", "source"),
)


def gradients_of(line: Line, estimates: Sequence[Estimate]) -> list[tuple[Any, ...]]:
    """Rows of `GRADIENT_COLUMNS`, for the sources that have voltages."""
    return [(*row, one.label) for one in estimates if one.methods for row in gradient_rows(line, one.source)]


def levels_of(estimates: Sequence[Estimate]) -> list[tuple[Any, ...]]:
    """Rows of `LEVEL_COLUMNS`."""
    return [
        (
            *(method.law.method, method.law.weather, method.level_db, method.in_the_weather_db),
            *(method is estimate.used, not method.outside),
            *(*method.point_m.tolist(), method.law.checked_against, estimate.label),
        )
        for estimate in estimates
        for method in estimate.methods
    ]
