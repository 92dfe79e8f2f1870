"""Fields of straight lines that need no sum along the line. All are in A/m for 1 A in +y."""

from typing import Any

from linefield_references.precision import Vector, mp, wavenumbers


def around_wire(h_phi: Any, x: Any, z: Any) -> Vector:
    """Hx, Hy, Hz of a field that circles the wire, at the offset (x, z) from it."""
    distance = mp.sqrt(x * x + z * z)
    return [h_phi * z / distance, mp.mpf(0), -h_phi * x / distance]


def finite_line(frequency_hz: float, x: Any, z: Any, first_u: Any, last_u: Any) -> Vector:
    """A lossless line at the speed of light, current exp(-jku), with u from the observer's y.

    Hφ = [(u/r - 1) exp(-jk(r + u))]/(4πD) between the ends. z may be complex, for the image.
    """
    k = wavenumbers(mp, frequency_hz)[0]
    squared = mp.mpmathify(x) ** 2 + mp.mpmathify(z) ** 2

    def at_end(u: Any) -> Any:
        r = mp.sqrt(squared + u * u)
        return (u / r - 1) * mp.exp(-1j * k * (r + u))

    return around_wire((at_end(mp.mpf(last_u)) - at_end(mp.mpf(first_u))) / (4 * mp.pi * mp.sqrt(squared)), x, z)


def finite_line_over_image(
    frequency_hz: float, resistivity_ohm_m: float, height_m: float, x: float, z: float, first_u: float, last_u: float
) -> Vector:
    """The same with an opposite line at the depth h + (1 - j)δ, δ = sqrt(2ρ/(ωµ0))."""
    delta = mp.sqrt(2 * resistivity_ohm_m / (2 * mp.pi * frequency_hz * 4 * mp.pi / 10**7))
    wire = finite_line(frequency_hz, x, mp.mpf(z) - height_m, first_u, last_u)
    image = finite_line(frequency_hz, x, mp.mpf(z) + height_m + (1 - 1j) * delta, first_u, last_u)
    return [a - b for a, b in zip(wire, image, strict=True)]


def biot_savart(x: float, z: float) -> Vector:
    """An infinite line at the speed of light: Hφ = 1/(2πD) at every frequency."""
    return around_wire(1 / (2 * mp.pi * mp.hypot(x, z)), x, z)


def slow_wave(frequency_hz: float, velocity_factor: float, x: float, z: float) -> Vector:
    """An infinite line with current exp(-jβu): Hφ = κ K1(κD)/(2π), κ² = β² - k²."""
    kappa = wavenumbers(mp, frequency_hz)[0] * mp.sqrt(1 / mp.mpf(velocity_factor) ** 2 - 1)
    return around_wire(kappa * mp.besselk(1, kappa * mp.hypot(x, z)) / (2 * mp.pi), x, z)


def uniform_current(frequency_hz: float, x: float, z: float) -> Vector:
    """An infinite line with uniform current: Hφ = -jk H1⁽²⁾(kD)/4."""
    k = wavenumbers(mp, frequency_hz)[0]
    return around_wire(-1j * k * mp.hankel2(1, k * mp.hypot(x, z)) / 4, x, z)


def carson(frequency_hz: float, resistivity_ohm_m: float, height_m: float, x: float, z: float) -> Vector:
    """Carson's quasi-static line: the wire, its perfect image, and the earth-return integral

    A = (1/π) ∫ exp(-λ(z + h)) cos(λx)/(λ + sqrt(λ² + jωµ0/ρ)) dλ.
    """
    soil = 8j * mp.pi**2 * frequency_hz / 10**7 / resistivity_ohm_m  # jωµ0/ρ
    total = mp.mpf(z) + height_m
    cuts = [0, *(mp.mpf(4) ** n / total for n in range(-6, 0)), *mp.linspace(1 / total, 70 / total, 12)]

    def weight(lam: Any) -> Any:
        return lam * mp.exp(-lam * total) / (lam + mp.sqrt(lam * lam + soil)) / mp.pi

    earth = [
        mp.quad(lambda lam: weight(lam) * mp.cos(lam * x), cuts, method="gauss-legendre", maxdegree=4),
        0,
        -mp.quad(lambda lam: weight(lam) * mp.sin(lam * x), cuts, method="gauss-legendre", maxdegree=4),
    ]
    parts = zip(biot_savart(x, z - height_m), biot_savart(x, total), earth, strict=True)
    return [wire - image + returning for wire, image, returning in parts]
