"""A scenario file, with the supports, networks, spectra and sounding that it names read in."""

from pathlib import Path
from typing import Any

from linefield.errors import InputError
from linefield.formats.text import PathLike, named_path
from linefield.formats.toml_files import read_toml
from linefield.model.ground import Ground
from linefield.model.line import conductor_name
from linefield.model.scenario import JobTables, Scenario
from linefield.model.sections import parse_document
from linefield.model.sources import EVEN_LEVELS

JOB_KEYS = ("limit", "plan", "report", "title", "uncertainty")
"""What `assess` and `plan` read beside the scenario."""
_FILE_KEYS = ("file", "ambient", "loop_factor", "logo")


def load_scenario(path: PathLike) -> Scenario:
    """Reads a scenario file, or raises InputError with every problem in it."""
    return parse_scenario(read_toml(Path(path)), Path(path))


def is_scenario(content: dict[str, Any]) -> bool:
    """As against a campaign."""
    return "line" in content and "readings" not in content


def parse_scenario(content: dict[str, Any], path: Path) -> Scenario:
    content = dict(content)
    job = {key: content.pop(key) for key in JOB_KEYS if key in content}
    if isinstance(content.get("ground"), dict) and "sounding" in content["ground"]:
        content["ground"] = _with_sounding(content["ground"], path)
    if isinstance(content.get("line"), dict):
        content["line"] = _with_line_files(content["line"], path)
    if isinstance(content.get("sources"), list):
        content["sources"] = [_with_source_files(one, path, n) for n, one in enumerate(content["sources"], start=1)]
    scenario = parse_document(Scenario, content, str(path))
    scenario._job = JobTables(path, job)
    return scenario


def from_working_folder(given: Any, key: str = "") -> Any:
    """Keywords that go with a Scenario object name their files from here, while its own tables do from its file."""
    if isinstance(given, dict):
        return {name: from_working_folder(value, name) for name, value in given.items()}
    if isinstance(given, list | tuple):
        return [from_working_folder(value) for value in given]
    if key in _FILE_KEYS and isinstance(given, str) and Path(given).is_file():
        return str(Path(given).absolute())
    return given


def scenario_paths(scenario: Scenario) -> list[Path]:
    """Its own file, if that is still there, and those that it names."""
    own = scenario.job_tables.path
    paths = named_files(scenario)
    if own and own.is_file():
        paths.insert(0, own)
    return paths


def named_files(scenario: Scenario) -> list[Path]:
    measured = [source.measured for source in scenario.even_sources]
    tables = [scenario.ground.fitted_to, *scenario.all_spectra, *measured, *scenario.line.network_tables]
    names = [*(table.file for table in tables if table), scenario.line.supports_file]
    return [Path(name) for name in dict.fromkeys(names) if name and Path(name).is_file()]


def _with_line_files(line: dict[str, Any], path: Path) -> dict[str, Any]:
    wires = line.get("conductors")
    if not isinstance(wires, list) or not all(isinstance(wire, dict) for wire in wires):
        return line  # The line itself will say what is wrong.
    conductors = []
    for number, wire in enumerate(wires, start=1):
        own = {key: wire[key] for key in ("start_ohm", "end_ohm", "filter") if key in wire}
        conductors.append(wire | _with_networks(own, path, f"line.conductors[{number}]"))
    line = line | {"conductors": conductors}

    given = line.get("supports")
    if not isinstance(given, str | dict):
        return line
    from linefield.formats.routes.reading import SupportsEntry, read_supports

    entry = parse_document(SupportsEntry, _as_table(given), f"{path}: line.supports")
    file = named_path(path.parent, entry.file)
    names = [conductor_name(wire.get("name"), number) for number, wire in enumerate(wires, start=1)]
    return line | {"supports": read_supports(file, entry, names), "supports_file": str(file)}


def _as_table(given: Any) -> dict[str, Any]:
    """A bare name stands for a table with only `file`."""
    return given if isinstance(given, dict) else {"file": given}


def _with_networks(given: Any, path: Path, place: str) -> Any:
    """Impedances nest, and any of them may be a file."""
    if isinstance(given, list):
        return [_with_networks(part, path, f"{place}[{number}]") for number, part in enumerate(given, start=1)]
    if not isinstance(given, dict) or "frequencies_hz" in given:
        return given
    if "file" not in given:
        return {key: _with_networks(part, path, f"{place}.{key}") for key, part in given.items()}
    from linefield.formats.network_files import NetworkEntry, read_impedance, read_two_port

    entry = parse_document(NetworkEntry, given, f"{path}: {place}")
    read = read_two_port if place.endswith(".filter") else read_impedance
    return read(named_path(path.parent, entry.file), entry)


def _with_sounding(ground: dict[str, Any], path: Path) -> dict[str, Any]:
    from linefield.formats.soundings import SoundingEntry, fitted_ground

    ground = dict(ground)
    if given := sorted(ground.keys() & {"layers", "soil", "resistivity_ohm_m"}):
        raise InputError(f"{path}: ground.sounding describes the soil, so {given[0]} would have no effect")
    entry = parse_document(SoundingEntry, _as_table(ground.pop("sounding")), f"{path}: ground.sounding")
    permittivity = ground.pop("relative_permittivity", Ground.model_fields["relative_permittivity"].default)
    return ground | fitted_ground(named_path(path.parent, entry.file), entry, permittivity)


def _with_source_files(source: Any, path: Path, number: int) -> Any:
    if not isinstance(source, dict):
        return source  # The scenario will say what is wrong.
    measured = source.get("measured")
    if isinstance(measured, dict) and "file" in measured and "frequencies_hz" not in measured:
        from linefield.formats.measured_levels import with_levels_read

        source = source | {"measured": with_levels_read(measured, path.parent, f"{path}: sources[{number}].measured")}
    return _with_spectra(source, path, number)


def _with_spectra(source: dict[str, Any], path: Path, number: int) -> dict[str, Any]:
    """`spectrum` is one table for all conductors, one with a column for each, or a table of files by conductor."""
    if "spectrum" in source and "spectra" in source:
        return source  # The model refuses it.
    key = "spectra" if _names_files(source.get("spectra")) else "spectrum"
    given = source.get(key)
    if given is None or (isinstance(given, dict) and "values" in given):
        return source
    from linefield.formats.spectra import SpectrumEntry, has_columns, source_spectrum

    origin = f"{path}: sources[{number}].spectrum"
    source = dict(source)
    del source[key]
    if isinstance(given, dict) and "file" not in given:
        entries = {name: parse_document(SpectrumEntry, keys, f"{origin}.{name}") for name, keys in given.items()}
    else:
        entry = parse_document(SpectrumEntry, given, origin)
        names = _driven_conductors(source)
        if entry.column or not has_columns(entry, path.parent, names):
            is_a_factor = bool(source.keys() & EVEN_LEVELS)
            return source | {"spectrum": source_spectrum(entry, path.parent, is_a_factor)}
        entries = {name: entry.replace(column=name) for name in names}
    return source | {"spectra": {name: source_spectrum(entry, path.parent) for name, entry in entries.items()}}


def _driven_conductors(source: dict[str, Any]) -> list[str]:
    names: list[str] = []
    for key in ("voltages_v", "currents_a"):
        if isinstance(source.get(key), dict):
            names += source[key]
    return names


def _names_files(spectra: Any) -> bool:
    """A scenario that was written out holds their values instead."""
    return isinstance(spectra, dict) and not any(isinstance(one, dict) and "values" in one for one in spectra.values())
