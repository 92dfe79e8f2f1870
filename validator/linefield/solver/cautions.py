"""What a user must be told about a computed field."""

from collections.abc import Iterator

import numpy as np

from linefield.model.ground import Soil
from linefield.solver.bands import TARGET_ERROR
from linefield.solver.element import soil_wavenumber
from linefield.solver.field import solve
from linefield.solver.result import Field
from linefield.units import Floats, Indices, format_frequency, to_dbua_m, wavenumber

IMAGE_TOLERANCE_DB = 1.0
IMAGE_MAX_IMPEDANCE = 0.05
"""|k/k1| past which the soil is too poor a conductor for the complex image."""
_SPOT_FREQUENCIES = 6
_SPOT_DISTANCES = 10


def cautions(field: Field) -> tuple[str, ...]:
    return (*_numerical(field), *_image_range(field))


def _numerical(field: Field) -> Iterator[str]:
    scenario = field.scenario
    if not field.reference_a_m.all():
        yield "The field is zero at the reference distance, so attenuation against it has no meaning."
    # The dipole sum is chosen for being the paper's, so only a visible error is worth a warning.
    target = TARGET_ERROR[scenario.ground.model] if scenario.solver.method == "integral" else 1e-2
    missed = ~(field.relative_error <= target)
    if missed.any():
        worst = np.unravel_index(np.argmax(field.relative_error), missed.shape)
        yield (
            f"The estimated numerical error is above the target of {target:.0e} of |H| at {missed.sum():,} of "
            f"{missed.size:,} points. It is {field.relative_error[worst]:.1e} at "
            f"{format_frequency(scenario.observers.frequencies_hz[worst[1]])} and "
            f"{scenario.observers.distances_m[worst[2]]:g} m; see the column relative_error."
        )


def _image_range(field: Field) -> Iterator[str]:
    if field.scenario.ground.model != "image":
        return
    for index, soil in enumerate(field.scenario.ground.soils):
        reason = _poor_conductor(field, soil) or _spot_check(field, index, soil)
        if reason:
            yield (
                f"The image ground is outside the range where it holds on {soil.resistivity_ohm_m:g} Ωm: "
                f'{reason}. Use model = "sommerfeld".'
            )


def _poor_conductor(field: Field, soil: Soil) -> str | None:
    top = np.array(max(field.scenario.observers.frequencies_hz))
    impedance = float(np.abs(wavenumber(top) / soil_wavenumber(top, soil)))
    if impedance <= IMAGE_MAX_IMPEDANCE:
        return None
    return (
        f"it needs a good conductor, |k/k1| below {IMAGE_MAX_IMPEDANCE}, and at {format_frequency(float(top))} "
        f"this soil has {impedance:.2f}; the error can exceed 10 dB"
    )


def _spot_check(field: Field, index: int, soil: Soil) -> str | None:
    """Compares a sample of the points with the exact ground."""
    observers = field.scenario.observers
    frequency_hz, x_m = np.array(observers.frequencies_hz), np.array(observers.distances_m)
    rows, columns = (_spread(np.log(frequency_hz), _SPOT_FREQUENCIES), _spread(np.arcsinh(x_m), _SPOT_DISTANCES))
    sample = field.scenario.observing(frequencies_hz=frequency_hz[rows], distances_m=x_m[columns])
    exact = solve(sample.replace(ground={"model": "sommerfeld", **soil._asdict()}, solver={}))
    with np.errstate(invalid="ignore"):
        level = to_dbua_m(field.h_a_m[index][np.ix_(rows, columns)]) - to_dbua_m(exact.h_a_m[0])
        attenuation = field.attenuation_db[index][np.ix_(rows, columns)] - exact.attenuation_db[0]
    error_db = np.nan_to_num(np.fmax(np.abs(level), np.abs(attenuation)), posinf=np.inf)
    if error_db.max() <= IMAGE_TOLERANCE_DB:
        return None
    row, column = np.unravel_index(error_db.argmax(), error_db.shape)
    return (
        f"it differs from the exact ground by {error_db.max():.1f} dB at "
        f"{format_frequency(float(frequency_hz[rows[row]]))} and {x_m[columns[column]]:g} m"
    )


def _spread(values: Floats, count: int) -> Indices:
    """Indices of at most `count` values that span all of them."""
    if len(values) <= count:
        return np.arange(len(values))
    return np.unique([np.abs(values - aim).argmin() for aim in np.linspace(values.min(), values.max(), count)])
