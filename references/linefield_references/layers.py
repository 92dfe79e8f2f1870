"""An element over flat layers: `half_space`'s plane waves, with reflection coefficients summed layer by layer."""

from typing import Any

from linefield_references import frozen, half_space
from linefield_references.precision import Vector, mp, wavenumbers

Layers = list[list[float]]
"""Resistivity, relative permittivity and thickness of each, from the top. The last thickness is not used."""


def reflection(u0: Any, squares: list[Any], thicknesses_m: list[float], m: Any = mp) -> list[Any]:
    """R_TE and R_TM, by R = (r + R'·e)/(1 + r·R'·e) at each boundary. `squares` are k², from the air down."""
    u = [u0, *(m.sqrt(u0 * u0 + squares[0] - square) for square in squares[1:])]
    coefficients = []
    for values in (u, [root / square for root, square in zip(u, squares, strict=True)]):
        below = 0
        for index in range(len(u) - 2, -1, -1):
            own = (values[index] - values[index + 1]) / (values[index] + values[index + 1])
            below *= m.exp(-2 * u[index + 1] * thicknesses_m[index])
            below = (own + below) / (1 + own * below)
        coefficients.append(below)
    return coefficients


def element(frequency_hz: float, layers: Layers, height_m: float, observer_m: list[float]) -> Vector:
    """H in A/m of a unit element at (0, 0, height): three components along y, then three along z."""
    pairs = [wavenumbers(mp, frequency_hz, *layer[:2]) for layer in layers]
    k = pairs[0][0]
    x, y, z = map(mp.mpf, observer_m)
    s = mp.hypot(x, y)
    squares = [k * k, *(own * own for _, own in pairs)]

    def waves(lam: Any, u0: Any) -> Vector:
        te, tm = reflection(u0, squares, [layer[2] for layer in layers])
        j0, j1, j2 = (mp.besselj(order, lam * s) for order in range(3))
        return [(te - tm) * j0 * lam, (te + tm) * j2 * lam, te * j1 * lam**2 / u0, tm * j1 * lam**2 / u0]

    slowest = min((own for _, own in pairs), key=lambda own: abs(own.imag))
    integrals = [value / (4 * mp.pi) for value in half_space.over_real_axis(waves, k, slowest, s, z + height_m, 3)]
    return half_space.both_elements(k, x, y, z - height_m, integrals)


def table() -> None:
    entries = []
    for frequency_hz, layers in (
        (9e3, [[1000, 8, 15], [20, 25, 0]]),
        (1e6, [[30, 20, 1], [2000, 5, 12], [100, 10, 0]]),
        (1e7, [[300, 10, 0.7], [50, 30, 1], [1000, 6, 2], [10, 40, 0.5], [500, 10, 0]]),
    ):
        case: dict[str, Any] = {
            "frequency_hz": frequency_hz,
            "layers": layers,
            "height_m": 20,
            "observer_m": [60, -45, 2],
        }
        values = [[mp.nstr(mp.re(h), 12), mp.nstr(mp.im(h), 12)] for h in element(**case)]
        entries.append({"inputs": case, "values": values})
    frozen.save("layers", {"unit": "A/m", "command": "python -m linefield_references layers"}, entries)
