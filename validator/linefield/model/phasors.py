"""Complex values, in the forms that a TOML file allows."""

import cmath
import math
from collections.abc import Mapping, Sequence
from numbers import Complex, Real
from typing import Annotated

from pydantic import PlainSerializer, PlainValidator

_FORMS = "should be a number, [real, imaginary], or { magnitude = 1, phase_deg = 120 }"
PhasorLike = complex | str | Sequence[float] | Mapping[str, float]


def _read(value: object) -> complex:
    if isinstance(value, str):
        return complex(value.replace(" ", ""))
    if isinstance(value, Complex) and not isinstance(value, bool):
        return complex(value)
    if isinstance(value, Mapping):
        for size in ("magnitude", "rms", "abs"):
            if set(value) == {size, "phase_deg"}:
                return cmath.rect(value[size], math.radians(value["phase_deg"]))
        for real, imaginary in (("re", "im"), ("real", "imag")):
            if set(value) == {real, imaginary}:
                return complex(value[real], value[imaginary])
    if isinstance(value, Sequence) and len(value) == 2:
        return complex(*value)
    raise ValueError(_FORMS)


def _validated(value: object) -> complex:
    try:
        number = _read(value)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(_FORMS) from None
    if not abs(number) <= 1e9:
        raise ValueError("should be finite, and at most 1e9")
    return number


Phasor = Annotated[
    complex, PlainValidator(_validated), PlainSerializer(lambda z: [z.real, z.imag] if z.imag else z.real)
]


def _plain_or_phasor(value: object) -> complex:
    if isinstance(value, str) and "j" not in value:
        raise ValueError("should be a number, written without quotes or unit")
    number = _validated(value)
    return number.real if isinstance(value, Real) else number


PlainOrPhasor = Annotated[
    complex,
    PlainValidator(_plain_or_phasor),
    PlainSerializer(lambda z: z if isinstance(z, float) else [z.real, z.imag]),
]
"""A plain number stays a float, which tells DC from AC with a phase of 0."""
