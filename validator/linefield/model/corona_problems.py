"""What a source of even corona must hold."""

from collections.abc import Iterator

import numpy as np

from linefield.model import corona_laws as laws
from linefield.model.ground import Ground
from linefield.model.line import Line
from linefield.model.sections import nearest_hint
from linefield.model.sources import Corona
from linefield.quantities import format_band, format_frequency
from linefield.units import Floats

_KV_TO_EARTH = (0.1, 1500)
_SAME_SIZE = 0.05
"""A plain number within this share of an AC voltage's size is the phase at 0°, and not DC."""
_NO_VALUE = 1e-29
"""A spectrum gives less than this where its table has 0."""


def problems(line: Line, ground: Ground, source: Corona) -> Iterator[str]:
    """Each begins with the key that it is about."""
    given = {"excitation_db": source.excitation_db, "voltages_kv": source.voltages_kv, "measured": source.measured}
    key = next(key for key, value in given.items() if value)
    for name in source.excitation_db or source.voltages_kv or ():
        if name not in line.names:
            yield f"{key}.{name}: no conductor has this name; {nearest_hint(name, line.names)}"
    if key == "measured" and not line.live_names:
        yield "measured: every conductor is earthed; say with excitation_db which are in corona"
    if ground.model == "perfect" and not all(wire.resistance_ohm_km for wire in line.conductors):
        yield (
            f"{key}: over perfect ground, even corona needs resistance_ohm_km on every conductor, "
            "since the level on an endless line without loss has no bound"
        )
    if source.voltages_kv:
        yield from _of_the_voltages(line, source, source.voltages_kv)
    if source.spectrum:
        yield from _of_the_spectrum(source)


def _of_the_voltages(line: Line, source: Corona, voltages_kv: dict[str, complex]) -> Iterator[str]:
    low_kv, high_kv = _KV_TO_EARTH
    ac_sizes_kv = [abs(voltage) for voltage in voltages_kv.values() if not isinstance(voltage, float)]
    for name, voltage in voltages_kv.items():
        if voltage == 0:
            continue
        if not low_kv <= abs(voltage) <= high_kv:
            yield f"voltages_kv.{name}: {abs(voltage):g} kV to earth is not between {low_kv:g} and {high_kv:g} kV"
        elif name in line.names and name not in line.live_names:
            yield f"voltages_kv.{name}: this conductor has earthed = true, so it is at 0 kV"
        elif isinstance(voltage, float) and ac_sizes_kv and not np.isclose(voltage, ac_sizes_kv, _SAME_SIZE).any():
            yield (
                f"voltages_kv.{name}: a plain number is DC, and the published laws do not cover AC and DC together; "
                "for AC write { magnitude = 230, phase_deg = 0 }, "
                "and for a hybrid line give excitation_db or measured in place of voltages_kv"
            )
    if not any(voltages_kv.values()):
        yield "voltages_kv: every voltage is 0, so there is no corona"
    elif source.is_dc and not any(voltage.real > 0 for voltage in voltages_kv.values()):
        yield (
            "voltages_kv: the published laws for DC are for a positive pole, and there is none; "
            "give excitation_db or measured in its place"
        )
    if source.method == "Green Book" and not source.is_dc:
        yield "method = 'Green Book': its formula is for DC, and these voltages are AC"
    if source.phases == "standard" and source.is_dc:
        yield "phases = 'standard': that rule is for AC, and these voltages are DC"


def _of_the_spectrum(source: Corona) -> Iterator[str]:
    assert source.spectrum
    measured = source.measured
    if source.spectrum.discrete:
        yield "spectrum: corona is noise, so its spectrum cannot be discrete"
    elif measured and len(measured.frequencies_hz) > 1:
        yield "spectrum: levels that are measured at several frequencies are a spectrum already; give one of the two"
    elif (measured or source.voltages_kv) and _has_another_receiver(source):
        yield (
            "spectrum: it gives only the shape of the level, so it must have that level's detector and one bandwidth, "
            "or state none; the laws hold for a quasi-peak receiver in 9 kHz"
        )
    elif measured or source.voltages_kv:
        known_hz = np.array([measured.frequencies_hz[0] if measured else laws.REFERENCE_HZ])
        if not source.spectrum.covers(known_hz).all() or source.spectrum.at(known_hz).item() < _NO_VALUE:
            yield f"spectrum: it needs a value at {format_frequency(known_hz.item())}, where the level is known"


def _has_another_receiver(source: Corona) -> bool:
    assert source.spectrum
    detector, bandwidth_hz = source.receiver
    detectors = {detector, source.spectrum.detector} - {None}
    bandwidths_hz = {bandwidth_hz, *source.spectrum.bandwidths_hz} - {None}
    return len(detectors) > 1 or len(bandwidths_hz) > 1


def beyond_the_spectrum(source: Corona, frequency_hz: Floats) -> list[str]:
    spectrum = source.field_spectrum
    if spectrum is None:
        return []
    outside_hz = frequency_hz[~spectrum.covers(frequency_hz)]
    if not outside_hz.size:
        return []
    band = format_band(spectrum.frequencies_hz[0], spectrum.frequencies_hz[-1])
    return [
        f"{spectrum.file} spans {band}, and is not extrapolated to {format_frequency(outside_hz[0])}; "
        "keep within that band, or give the source a spectrum of its own"
    ]
