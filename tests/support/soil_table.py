"""The solver's levels as a smooth function of the soil, which makes hundreds of fits affordable."""

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from linefield.solver.simulation import solve


def levels_by_soil(scenario):
    """A function of resistivity and permittivity that gives levels in dB, as [frequency, distance]."""
    resistivities = np.geomspace(0.1, 1e5, 19)
    permittivities = np.geomspace(1, 100, 4)
    grounds = [{"resistivity_ohm_m": resistivities, "relative_permittivity": value} for value in permittivities]
    levels = 20 * np.log10([solve(scenario.replace(ground=ground), draft=True).h_a_m for ground in grounds])
    grid = np.log(permittivities), np.log(resistivities)
    spline = RegularGridInterpolator(grid, levels, method="cubic", bounds_error=False, fill_value=None)
    return lambda resistivity, permittivity: spline(np.log([permittivity, resistivity]))[0]
