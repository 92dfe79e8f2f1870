"""Figures. None of them uses pyplot or a backend of the caller's."""

import os
import sys
from contextlib import suppress

if "matplotlib" not in sys.modules and (_backend := os.environ.pop("MPLBACKEND", None)):
    # A notebook hands its backend down to programs that lack it, and matplotlib then refuses to load.
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend
