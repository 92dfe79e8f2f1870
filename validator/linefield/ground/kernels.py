"""What a soil adds to the field of a perfect mirror, as factors F of `sommerfeld`'s integrals ⟨F⟩n.

They follow from Sommerfeld's half-space solution, with the reflection coefficients of `strata`, and
are written so that nothing cancels on a good conductor.
"""

from linefield.ground.sommerfeld import Kernels
from linefield.ground.strata import PlaneWaves
from linefield.units import Complexes


def magnetic_spectra(waves: PlaneWaves) -> tuple[Complexes, ...]:
    """P, Q, T and V, which give H in A/m for an element of 1 A·m at the offset (x, y):

    P = ⟨1 + R_TE - (R_TE + R_TM)/2⟩0       Q = ⟨R_TE + R_TM⟩2
    T = -⟨(1 + R_TE) λ/u0⟩1                 V = -⟨(R_TM - 1) λ/u0⟩1

    along y:  H = (P + (y² - x²) Q/2,  -xy Q,  x T)        along z:  H = (y V,  -x V,  0)
    """
    lam, _, u0, te, tm = waves
    over_te = 2 / (u0 + te)
    over_tm = 2 / (u0 + tm)
    transverse_electric = u0 * over_te  # 1 + R_TE
    transverse_magnetic = tm * over_tm  # 1 - R_TM
    return (
        (transverse_electric + transverse_magnetic) / 2,
        transverse_electric - transverse_magnetic,
        -lam * over_te,
        transverse_magnetic * lam / u0,
    )


def magnetic_kernels() -> Kernels:
    return Kernels(magnetic_spectra, orders=(0, 2, 1, 1), metres=(0, 2, 1, 1))


def potential_spectra(waves: PlaneWaves) -> tuple[Complexes, ...]:
    """U, X and Φ in 1/m, and W, of the mixed potentials in `engines.solved.potentials`. All are of order 0:

    U = ⟨(1 + R_TE)/u0⟩               W = ⟨(R_TE + R_TM)/λ²⟩
    Φ = U - ⟨u0 (R_TE + R_TM)/λ²⟩     X = ⟨(R_TM - 1)/u0⟩ + Φ - U
    """
    lam, k, u0, te, tm = waves
    over_te = 2 / (u0 + te)
    over_tm = 2 / (u0 + tm)
    common = over_te * over_tm / 2
    excess = (k * k + te * tm) / (lam * lam)

    level = over_te  # U
    mixed = common * (1 - excess)  # W
    scalar = common * (tm + u0 * excess)  # Φ
    upright = -tm * over_tm / u0 - u0 * mixed  # X
    return level, upright, scalar, mixed


def potential_kernels() -> Kernels:
    return Kernels(potential_spectra, orders=(0, 0, 0, 0), metres=(1, 1, 1, 0))


def field_spectra(waves: PlaneWaves) -> tuple[Complexes, ...]:
    """The four of `magnetic_spectra`, and then for E: U, X - ∂W/∂z, (∂W/∂s)/s, (∂Φ/∂s)/s and k²W + ∂Φ/∂z."""
    lam, k, u0, _, _ = waves
    level, upright, scalar, mixed = potential_spectra(waves)
    electric = level, upright + u0 * mixed, -lam * mixed, -lam * scalar, k * k * mixed - u0 * scalar
    return (*magnetic_spectra(waves), *electric)


def field_kernels() -> Kernels:
    return Kernels(field_spectra, orders=(0, 2, 1, 1, 0, 0, 1, 1, 0), metres=(0, 2, 1, 1, -1, -1, 0, 1, 0))
