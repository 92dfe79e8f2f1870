"""The impedances of networks and of conductors."""

import math

import numpy as np
from scipy import special

from linefield_references.dense.units import MU0, Table


def network_ohm(network: float | Table, frequency_hz: float) -> complex:
    """A number is a resistance. The keys of a table lie in series, and `series` and `parallel` hold more networks."""
    if not isinstance(network, dict):
        return complex(network)
    unknown = network.keys() - {"ohm", "henry", "farad", "series", "parallel"}
    if unknown:
        raise ValueError(f"a network cannot hold {sorted(unknown)}")
    omega = 2 * math.pi * frequency_hz
    total = complex(network.get("ohm", 0), omega * network.get("henry", 0))
    if "farad" in network:
        total += 1 / (1j * omega * network["farad"])
    for part in network.get("series", []):
        total += network_ohm(part, frequency_hz)
    branches = [network_ohm(part, frequency_hz) for part in network.get("parallel", [])]
    if branches and 0 not in branches:
        total += 1 / sum(1 / branch for branch in branches)
    return total


def internal_ohm_m(direct_ohm_m: float, frequency_hz: float) -> complex:
    """Of a solid round wire with the DC resistance R in Ω/m (Kelvin's solution for the skin effect):

    z = R·(x/2)·I0(x)/I1(x),   x² = jωµ0/(πR)
    """
    if direct_ohm_m == 0:
        return 0j
    x = np.sqrt(np.complex128(2j * frequency_hz * MU0 / direct_ohm_m))
    return complex(direct_ohm_m * x / 2 * special.ive(0, x) / special.ive(1, x))
