"""A scenario file, with the spectra and the sounding that it names read in."""

from pathlib import Path
from typing import Any

from linefield.errors import InputError
from linefield.formats.text import PathLike, named_path
from linefield.formats.toml_files import read_toml
from linefield.model.ground import Ground
from linefield.model.scenario import Scenario
from linefield.model.sections import parse_document

JOB_TABLES = ("limit", "plan", "report", "uncertainty")
"""Tables that `assess` and `plan` read beside the scenario."""


def load_scenario(path: PathLike) -> Scenario:
    """Reads a scenario file, or raises InputError with every problem in it."""
    path = Path(path)
    content = {key: value for key, value in read_toml(path).items() if key not in JOB_TABLES}
    if isinstance(content.get("ground"), dict) and "sounding" in content["ground"]:
        content["ground"] = _with_sounding(content["ground"], path)
    if isinstance(content.get("sources"), list):
        content["sources"] = [_with_spectra(source, path, n) for n, source in enumerate(content["sources"], start=1)]
    scenario = parse_document(Scenario, content, str(path))
    scenario._origin = str(path)
    return scenario


def job_tables(path: Path) -> dict[str, Any]:
    return {key: value for key, value in read_toml(path).items() if key in JOB_TABLES}


def named_files(scenario: Scenario) -> list[Path]:
    tables = [scenario.ground.fitted_to, *(one for source in scenario.sources for one in source.all_spectra)]
    return [Path(table.file) for table in tables if table and table.file and Path(table.file).is_file()]


def _with_sounding(ground: dict[str, Any], path: Path) -> dict[str, Any]:
    from linefield.formats.soundings import SoundingEntry, fitted_ground

    ground = dict(ground)
    if given := sorted(ground.keys() & {"layers", "soil", "resistivity_ohm_m"}):
        raise InputError(f"{path}: ground.sounding describes the soil, so {given[0]} would have no effect")
    keys = ground.pop("sounding")
    entry = parse_document(
        SoundingEntry, keys if isinstance(keys, dict) else {"file": keys}, f"{path}: ground.sounding"
    )
    permittivity = ground.pop("relative_permittivity", Ground.model_fields["relative_permittivity"].default)
    return ground | fitted_ground(named_path(path.parent, entry.file), entry, permittivity)


def _with_spectra(source: Any, path: Path, number: int) -> Any:
    """`spectrum` is one table for all conductors, one with a column for each, or a table of files by conductor."""
    given = source.get("spectrum") if isinstance(source, dict) else None
    if given is None or (isinstance(given, dict) and "values" in given):
        return source
    from linefield.formats.spectra import TableEntry, has_columns, source_spectrum

    origin, source = f"{path}: sources[{number}].spectrum", {k: v for k, v in source.items() if k != "spectrum"}
    names = [name for key in ("voltages_v", "currents_a") if isinstance(source.get(key), dict) for name in source[key]]
    if isinstance(given, dict) and "file" not in given:
        entries = {name: parse_document(TableEntry, keys, f"{origin}.{name}") for name, keys in given.items()}
    else:
        entry = parse_document(TableEntry, given, origin)
        if entry.column or not has_columns(entry, path.parent, names):
            return source | {"spectrum": source_spectrum(entry, path.parent)}
        entries = {name: entry.replace(column=name) for name in names}
    return source | {"spectra": {name: source_spectrum(entry, path.parent) for name, entry in entries.items()}}
