"""A scan of corona at one place, which sets the level of an even source."""

from pathlib import Path
from typing import Any

import numpy as np

from linefield.errors import InputError
from linefield.formats.kinds import FIELD_BOOK
from linefield.formats.quantities import detector_name
from linefield.formats.spectra import TableEntry, read_table
from linefield.model.sections import parse_document
from linefield.units import FREE_SPACE_IMPEDANCE_DB


def with_levels_read(given: dict[str, Any], folder: Path, origin: str) -> dict[str, Any]:
    """The keys of a `MeasuredLevel`, from those of a table that names a file."""
    of_the_file = {key: value for key, value in given.items() if key in TableEntry.model_fields}
    stated = {key: value for key, value in given.items() if key not in of_the_file}
    entry = parse_document(TableEntry, of_the_file, origin)
    path = entry.path(folder)
    if twice := sorted(stated.keys() & {"level_dbua_m", "level_dbuv_m"}):
        raise InputError(f"{origin}: the file holds the levels, so {twice[0]} would have no effect")
    frequency_hz, level_db, trace = read_table(entry, folder, FIELD_BOOK, ("field",), "dBµA/m or dBµV/m")

    for key, value in trace.conditions.stated().items():
        if key in ("distance_m", "height_m", "axis", "antenna") and stated.setdefault(key, value) != value:
            raise InputError(f"{path}: its {key} is {value}, but {key} = {stated[key]} was stated")
    for titled_m in trace.titled_distances_m:
        if stated.get("distance_m", titled_m) not in (titled_m, -titled_m):
            raise InputError(f"{path}: a title says {titled_m:g} m, but distance_m = {stated['distance_m']} was stated")
    if trace.from_conductor:
        raise InputError(f"{path}: its distance counts from a conductor, and distance_m counts from the line's axis")
    bandwidths_hz = np.unique(trace.bandwidth_hz)
    if len(bandwidths_hz) > 1:
        raise InputError(f"{path}: its bandwidth changes with the frequency; keep the rows of one bandwidth")

    if trace.unit and trace.unit.electric:
        stated["level_dbuv_m"] = (level_db + FREE_SPACE_IMPEDANCE_DB).tolist()
    else:
        stated["level_dbua_m"] = level_db.tolist()
    return stated | {
        "frequencies_hz": frequency_hz.tolist(),
        "detector": trace.detector or detector_name(entry.detector),
        "bandwidth_hz": bandwidths_hz.item() if np.isfinite(bandwidths_hz).all() else None,
        "file": str(path),
    }
