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
    over_te, over_tm = 2 / (u0 + te), 2 / (u0 + tm)
    transverse_electric, transverse_magnetic = u0 * over_te, tm * over_tm
    return (
        (transverse_electric + transverse_magnetic) / 2,
        transverse_electric - transverse_magnetic,
        -lam * over_te,
        transverse_magnetic * lam / u0,
    )


def magnetic_kernels() -> Kernels:
    return Kernels(magnetic_spectra, orders=(0, 2, 1, 1), metres=(0, 2, 1, 1))
