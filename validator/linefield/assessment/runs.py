"""Unbroken runs of neighbouring points."""

import numpy as np

from linefield.units import Flags


def runs_of(flags: Flags) -> list[slice]:
    """Each stretch in which all flags are set."""
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [slice(first, after) for first, after in changes.reshape(-1, 2).tolist()]
