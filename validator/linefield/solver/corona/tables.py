"""The gradients and the published levels of a scenario's corona, as columns of tables."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from linefield.model.corona_strength import bundles_on, voltages_on
from linefield.model.endless_line import CrossSection
from linefield.model.gradients import onset_kv_cm
from linefield.model.line import Line
from linefield.model.sources import Corona
from linefield.solver.corona.estimates import Estimate, Method


class GradientRow(NamedTuple):
    """Values for AC are RMS."""

    name: str
    voltage_kv: float
    gradient_kv_cm: float
    onset_kv_cm: float
    ratio_to_onset: float


def gradient_rows(line: Line, source: Corona, section: CrossSection | None = None) -> list[GradientRow]:
    """On the usual span, unless another is given."""
    voltages_kv = voltages_on(line, source)
    bundles = bundles_on(line, source, section)
    onsets_kv_cm = onset_kv_cm(bundles.radius_cm, source.altitude_m)
    if source.is_dc:
        sizes_kv = voltages_kv.real
    else:
        sizes_kv = np.abs(voltages_kv)
        onsets_kv_cm = onsets_kv_cm / np.sqrt(2)  # Peek's law gives a peak value.
    values = np.column_stack([sizes_kv, bundles.gradient_kv_cm, onsets_kv_cm, bundles.gradient_kv_cm / onsets_kv_cm])
    return [GradientRow(name, *row) for name, row in zip(line.names, values.tolist(), strict=True)]


GRADIENT_COLUMNS = (*GradientRow._fields, "source")


def gradients_of(line: Line, estimates: Sequence[Estimate]) -> list[tuple[Any, ...]]:
    """Rows of `GRADIENT_COLUMNS`, for the sources that have voltages."""
    rows = []
    for estimate in estimates:
        if estimate.source.voltages_kv:
            rows += [(*row, estimate.label) for row in gradient_rows(line, estimate.source)]
    return rows


class LevelRow(NamedTuple):
    method: str
    weather: str
    level_dbuv_m: float
    in_the_weather_dbuv_m: float
    is_used: bool
    is_in_range: bool
    distance_m: float
    height_m: float
    checked_against: str
    source: str


def levels_of(estimates: Sequence[Estimate]) -> list[LevelRow]:
    rows = []
    for estimate in estimates:
        rows += [_level_row(estimate, method) for method in estimate.methods]
    return rows


def _level_row(estimate: Estimate, method: Method) -> LevelRow:
    return LevelRow(
        method=method.law.method,
        weather=method.law.weather,
        level_dbuv_m=method.level_db,
        in_the_weather_dbuv_m=method.in_the_weather_db,
        is_used=method is estimate.used,
        is_in_range=not method.outside,
        distance_m=float(method.point_m[0]),
        height_m=float(method.point_m[1]),
        checked_against=method.law.checked_against,
        source=estimate.label,
    )
