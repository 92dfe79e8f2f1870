"""What a scenario must hold for its currents to be solved, and what it must not hold if they are prescribed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from linefield.model import contacts, corona_problems
from linefield.model.ground import Ground
from linefield.model.line import Line
from linefield.model.sections import nearest_hint
from linefield.model.sources import EVEN_LEVELS, Converter, Corona
from linefield.model.spectrum import Spectrum
from linefield.model.wiring import TOWER, radius_m, thickest_m
from linefield.quantities import format_frequency
from linefield.units import SPEED_OF_LIGHT_M_S, Floats

SOLVED_RANGE_HZ = (1e3, 30e6)
_THIN_IN_WAVELENGTHS = 0.1
_THIN_IN_HEIGHTS = 0.25
"""The largest radius of a thin wire, as a share of the wavelength and of its height."""
_MOST_CONTACTS = 12


def problems(line: Line, ground: Ground, sources: Sequence[Converter | Corona]) -> list[str]:
    if twice := [name for name, count in Counter(line.names).items() if count > 1]:
        return [f"line.conductors: two conductors have the name {twice[0]!r}"]
    if wrong := list(_of_names(sources)):
        return wrong
    if wrong := list(_of_spectra(line, sources)):
        return wrong
    if not line.is_solved:
        return list(_of_prescribed_sources(sources))
    if wrong := list(_of_supports(line)):
        return wrong
    found = _of_the_geometry(line)
    if ground.model not in ("perfect", "sommerfeld"):
        found.append(f"ground.model = '{ground.model}': solved currents need 'sommerfeld' or 'perfect'")
    for number, source in enumerate(sources, start=1):
        found += (f"sources[{number}].{problem}" for problem in _of_source(line, ground, source))
    return found


def _of_prescribed_sources(sources: Sequence[Converter | Corona]) -> Iterator[str]:
    for number, source in enumerate(sources, start=1):
        for key in ("voltages_v", "currents_a", "conductor", *EVEN_LEVELS):
            if getattr(source, key, None):
                yield f'sources[{number}].{key} needs currents = "solved" in [line]; prescribed currents take current_a'


def _of_the_geometry(line: Line) -> list[str]:
    """Each kind of problem can be looked for only once those before it are mended."""
    if found := list(_of_wires(line)):
        return found
    if found := list(contacts.too_low(line, 1 / _THIN_IN_HEIGHTS)):
        return found
    first_contacts = islice(contacts.contacts(line), _MOST_CONTACTS)
    return [f"line: {contact}" for contact in dict.fromkeys(first_contacts)]


def _of_names(sources: Sequence[Converter | Corona]) -> Iterator[str]:
    names = [source.name for source in sources]
    for number, name in enumerate(names, start=1):
        if name in ("lowest", "highest"):
            yield f"sources[{number}].name = {name!r}: the column h_{name}_dbua_m belongs to the ranges; choose another"
        elif name and name in names[: number - 1]:
            yield f"sources[{number}].name = {name!r}: another source has this name"


def _of_spectra(line: Line, sources: Sequence[Converter | Corona]) -> Iterator[str]:
    for number, source in enumerate(sources, start=1):
        units = _units_of_the_drives(line, source)
        if isinstance(source, Converter) and source.spectra:
            for problem in _of_a_spectrum_for_each(line, source.spectra, units):
                yield f"sources[{number}].spectra: {problem}"
        elif source.spectrum:
            for unit in dict.fromkeys(units.values() or ["A"]):
                if source.spectrum.unit != unit:
                    yield f"sources[{number}].spectrum: {_wrong_unit(source.spectrum, unit)}"


def _units_of_the_drives(line: Line, source: Converter | Corona) -> dict[str, str]:
    """By the name of each conductor that a converter drives."""
    if not isinstance(source, Converter):
        return {}
    voltages, currents = source.drives(line)
    return dict.fromkeys(currents, "A") | dict.fromkeys(voltages, "V")


def _of_a_spectrum_for_each(line: Line, spectra: dict[str, Spectrum], units: dict[str, str]) -> Iterator[str]:
    if not line.is_solved:
        yield 'one for each conductor needs currents = "solved" in [line]; prescribed currents take one spectrum'
        return
    if not units:
        yield "they multiply the drive of each conductor, so give that too, as voltages_v = { name = 1 } or currents_a"
        return
    if spectra.keys() != units.keys():
        yield f"give one for all conductors, or one for each of the driven ones: {', '.join(units)}"
        return
    lines = {spectrum.frequencies_hz if spectrum.discrete else None for spectrum in spectra.values()}
    if len(lines) > 1:
        yield "if one conductor's is discrete, all must be, with the same lines; write 0 V or 0 A for a silent one"
    for name, unit in units.items():
        if spectra[name].unit != unit:
            yield f"for {name!r} {_wrong_unit(spectra[name], unit)}"


def _wrong_unit(spectrum: Spectrum, unit: str) -> str:
    quantity = "voltage" if unit == "V" else "current"
    return f"it is in {spectrum.unit}, but would multiply a {quantity}"


def _of_supports(line: Line) -> Iterator[str]:
    for number, support in enumerate(line.supports or (), start=1):
        for name in support.attachments_m or ():
            if name not in line.names:
                hint = nearest_hint(name, line.names)
                yield f"line.supports[{number}].attachments_m.{name}: no conductor has this name; {hint}"
    if line.supports:
        source = f" in {line.supports_file}" if line.supports_file else ""
        yield from (f"line.supports{source}: {fault}" for fault in contacts.faults_of_route(line))


def _of_wires(line: Line) -> Iterator[str]:
    for number, wire in enumerate(line.conductors, start=1):
        key = f"line.conductors[{number}]"
        if wire.radius_m is None:
            yield f"{key}.radius_m: solved currents need this key"
        elif wire.bundle > 1 and (wire.bundle_spacing_m or 0) <= 2 * wire.radius_m:
            yield f"{key}.bundle_spacing_m: a bundle needs a spacing of more than twice radius_m"
        if wire.filter and wire.start_ohm is None:
            yield f"{key}.filter: it lies between start_ohm and the lead, so it needs start_ohm"
    if line.towers:
        top_m = max((wire.height_m for wire in line.conductors if wire.earthed), default=0)
        if not top_m:
            yield "line.towers: a tower reaches to the highest conductor with earthed = true, and there is none"
        elif line.towers.radius_m > _THIN_IN_HEIGHTS * min(top_m, line.span_m):
            yield f"line.towers.radius_m = {line.towers.radius_m:g}: too thick for the method, on a mast of {top_m:g} m"


def _of_source(line: Line, ground: Ground, source: Converter | Corona) -> Iterator[str]:
    if isinstance(source, Converter):
        yield from _of_a_converter(line, source)
    elif source.is_even:
        yield from corona_problems.problems(line, ground, source)
    elif source.conductor_on(line) is None:
        if source.conductor is None:
            yield f"conductor: name the one that has the discharges; there are {', '.join(line.names)}"
        else:
            yield f"conductor = {source.conductor!r}: no such conductor; {nearest_hint(source.conductor, line.names)}"


def _of_a_converter(line: Line, source: Converter) -> Iterator[str]:
    voltages, currents = source.drives(line)
    if not voltages and not currents:
        yield "current_a: say which conductors are driven, as currents_a = { name = amperes } or voltages_v"
    for key, drives in (("voltages_v", voltages), ("currents_a", currents)):
        for name in drives:
            if name not in line.names:
                yield f"{key}.{name}: no conductor has this name; {nearest_hint(name, line.names)}"
            elif line.conductors[line.names.index(name)].start_ohm is None:
                yield f"{key}.{name}: the converter drives the lead of this conductor, so that needs start_ohm"


def problems_at(line: Line, frequency_hz: Floats) -> Iterator[str]:
    """Frequencies that solved currents cannot be trusted at."""
    low_hz, high_hz = SOLVED_RANGE_HZ
    outside_hz = frequency_hz[(frequency_hz < low_hz) | (frequency_hz > high_hz)]
    if outside_hz.size:
        yield f"{format_frequency(outside_hz[0])} is outside the range of solved currents, 1 kHz to 30 MHz"
    for table in line.network_tables:
        yield from table.problems_at(frequency_hz)
    if not len(frequency_hz):
        return
    top_hz = highest_solvable_hz(line)
    if top_hz < high_hz and frequency_hz.max() > top_hz:
        thickest = max(range(TOWER, len(line.conductors)), key=lambda index: radius_m(line, index))
        key = "towers" if thickest == TOWER else f"conductors[{thickest + 1}]"
        yield (
            f"line.{key}.radius_m is too thick for the method above {format_frequency(top_hz)}, "
            "where it is a tenth of the wavelength"
        )


def highest_solvable_hz(line: Line) -> float:
    return min(SOLVED_RANGE_HZ[1], _THIN_IN_WAVELENGTHS * SPEED_OF_LIGHT_M_S / thickest_m(line))
