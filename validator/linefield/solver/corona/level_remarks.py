"""What a user must be told of the level of even corona. A doubt warns in a simulation, and blocks a pass."""

from collections.abc import Iterator, Sequence

import numpy as np

from linefield.findings import Finding, caution, doubt, note
from linefield.model import corona_laws as laws
from linefield.model.corona_spans import possible_rise_db
from linefield.model.corona_strength import voltages_on
from linefield.model.line import Line
from linefield.solver.corona.estimates import LEAST_SPREAD_DB, RAIN_OVER_FAIR_DB, Estimate, Method
from linefield.solver.corona.ranges import BOUNDED
from linefield.solver.corona.tables import gradient_rows
from linefield.units import Complexes

UNUSUAL_DB = 1.0
"""A span that changes the level by more than this is told of."""
_WILD_SPREAD_DB = 30.0
_BALANCED_WITHIN = 0.1
"""As a share of the largest voltage, or in radians."""
_RAILWAY_KV = 50.0
"""Up to this, several conductors in one phase may be a railway's."""
_FAINT_DB = -20.0
"""A spectrum that never rises above this was probably meant in another unit."""
_MAKES_UP_DB = 100.0
"""An excitation function above this is there to make up for a spectrum in microamperes."""


def on_the_levels(line: Line, estimates: Sequence[Estimate]) -> Iterator[Finding]:
    for estimate in estimates:
        if estimate.source.measured:
            terms = [_term(name, value) for name, value in estimate.terms_db.items()]
            yield note("corona.measured", source=estimate.label, standard_db=estimate.standard_db, terms=terms)
        elif estimate.used:
            yield from _on_a_law(estimate, estimate.used)
        else:
            yield from _on_an_excitation_function(estimate)
        if estimate.source.voltages_kv:
            yield from _on_the_voltages(line, estimate)


def _on_a_law(estimate: Estimate, used: Method) -> Iterator[Finding]:
    source = estimate.source
    label = estimate.label
    law = used.law
    yield note(
        "corona.estimate", source=label, method=law.method, weather=law.weather, standard_db=estimate.standard_db
    )
    yield note(
        "corona.methods",
        levels=[_level_by(method, used) for method in estimate.methods],
        distance_m=float(used.point_m[0]),
        spread_db=estimate.spread_db,
        least_db=LEAST_SPREAD_DB,
    )
    if law.is_dc:
        yield note("corona.second_hand_dc")
    else:
        yield note("corona.second_hand_ac", rain_db=RAIN_OVER_FAIR_DB)
    if source.altitude_m:
        yield note("corona.altitude", metres=laws.METRES_PER_DB)
    if law.is_dc and source.weather == "heavy rain":
        yield caution("corona.dc_in_rain")
    if not law.is_dc and source.weather is None:
        yield doubt("corona.no_weather", source=label, rain_db=RAIN_OVER_FAIR_DB)
    yield from _on_the_range(estimate, used)


def _on_the_range(estimate: Estimate, used: Method) -> Iterator[Finding]:
    """The spread to a method that is within its range counts in the uncertainty, so such a one can carry a pass."""
    within = [method for method in estimate.methods if not method.outside]
    for limit in used.outside:
        outside = caution("corona.outside", source=estimate.label, limit=_stated(limit))
        if within or limit in BOUNDED:
            yield outside
        else:
            yield doubt("corona.unsupported", outside=outside)
    if len(within) > 1 and estimate.spread_db > _WILD_SPREAD_DB:
        yield doubt("corona.disagree", source=estimate.label, spread_db=estimate.spread_db)


def _level_by(method: Method, used: Method) -> Finding:
    level = note("corona.level", method=method.law.method, weather=method.law.weather, level_db=method.level_db)
    if method.law.weather != used.law.weather:
        level = note("corona.brought", level=level, level_db=method.in_the_weather_db, weather=used.law.weather)
    return note("corona.level_outside", level=level) if method.outside else level


def _stated(limit: str) -> Finding:
    """For a name that `limits_passed` gives."""
    match limit:
        case "low_gradient":
            return note("corona_range.low_gradient", gradients=laws.FAIR_GRADIENTS_KV_CM)
        case "high_gradient":
            return note("corona_range.high_gradient", gradients=laws.FAIR_GRADIENTS_KV_CM)
        case "highest_voltage":
            return note("corona_range.highest_voltage", voltage_kv=laws.FAIR_HIGHEST_KV)
        case "voltage":
            return note("corona_range.voltage", voltage_kv=laws.FAIR_HIGHEST_KV)
        case "subconductors":
            return note("corona_range.subconductors", subconductors=laws.RAIN_FEWEST_SUBCONDUCTORS - 1)
        case "bipole":
            return note("corona_range.bipole")
    raise KeyError(limit)


def _term(name: str, value_db: float) -> Finding:
    """For a term of a measured level's uncertainty."""
    match name:
        case "measured":
            return note("corona_term.measured", value_db=value_db)
        case "spectrum":
            return note("corona_term.spectrum", value_db=value_db)
        case "span":
            return note("corona_term.span", value_db=value_db)
        case "sharing":
            return note("corona_term.sharing", value_db=value_db)
    raise KeyError(name)


def _on_an_excitation_function(estimate: Estimate) -> Iterator[Finding]:
    source = estimate.source
    yield note("corona.given", source=estimate.label)
    if source.spectrum and source.excitation_db:
        gain_db = 20 * np.log10(max(*source.spectrum.values, 1e-30))
        if gain_db < _FAINT_DB and max(source.excitation_db.values()) < _MAKES_UP_DB:
            yield doubt("corona.faint", source=estimate.label, less_db=-float(gain_db))


def _on_the_voltages(line: Line, estimate: Estimate) -> Iterator[Finding]:
    source = estimate.source
    yield _on_the_gradient(line, estimate)
    rise_db = possible_rise_db(line, source, estimate.loudest)
    if rise_db > UNUSUAL_DB:
        yield caution("corona.may_be_louder", source=estimate.label, rise_db=rise_db)
    if not source.is_dc and _is_unbalanced(voltages_on(line, source)):
        yield doubt("corona.unbalanced", source=estimate.label)
    yield from _on_those_left_out(line, estimate)


def _on_the_gradient(line: Line, estimate: Estimate) -> Finding:
    """Of the conductor that is nearest to the onset. A measured level does not rest on it, so it is no doubt there."""
    rows = gradient_rows(line, estimate.source, estimate.loudest)
    nearest = max(rows, key=lambda row: row.ratio_to_onset)
    values = nearest._asdict() | {"source": estimate.label}
    if nearest.ratio_to_onset <= 1:
        return note("corona.gradient", **values)
    if estimate.source.measured:
        return caution("corona.above_onset", **values)
    return doubt("corona.above_onset", **values)


def _is_unbalanced(voltages_kv: Complexes) -> bool:
    """Three phases add up to nothing. A railway has one phase, or two opposite ones."""
    live_kv = voltages_kv[voltages_kv != 0]
    largest_kv = np.abs(live_kv).max()
    is_on_one_axis = np.abs(np.sin(np.angle(live_kv / live_kv[0]))).max() < _BALANCED_WITHIN
    if len(live_kv) < 3 or (is_on_one_axis and largest_kv <= _RAILWAY_KV):
        return False
    return bool(abs(live_kv.sum()) > _BALANCED_WITHIN * largest_kv)


def _on_those_left_out(line: Line, estimate: Estimate) -> Iterator[Finding]:
    """One that is built like a conductor with a voltage may be a forgotten phase."""
    stated = estimate.source.voltages_kv or {}
    builds = {name: (wire.radius_m, wire.bundle) for name, wire in zip(line.names, line.conductors, strict=True)}
    left_out = [name for name in line.live_names if name not in stated]
    if {builds[name] for name in left_out} & {builds[name] for name in stated}:
        yield doubt("corona.no_voltage", source=estimate.label, names=left_out)
    elif left_out:
        yield caution("corona.no_voltage", source=estimate.label, names=left_out)
