"""Terminations and filters in words."""

from pathlib import Path

from linefield.model.network_tables import ImpedanceTable, TwoPortTable
from linefield.model.networks import Filter, Impedance, Network
from linefield.quantities import format_number, in_a_row
from linefield.wording import say

_PREFIXES = ((1e6, "M"), (1e3, "k"), (1, ""), (1e-3, "m"), (1e-6, "µ"), (1e-9, "n"), (1e-12, "p"))


def impedance_in_words(impedance: Impedance | None) -> str:
    """With + for parts in series, and ‖ for parts in parallel."""
    if impedance is None:
        return say("description.open")
    if isinstance(impedance, ImpedanceTable):
        return say("description.impedance_in", file=Path(impedance.file).name)
    if not isinstance(impedance, Network):
        return f"{format_number(impedance)} Ω"
    if impedance.parallel:
        return f"({' ‖ '.join(map(impedance_in_words, impedance.parallel))})"
    values = {"Ω": impedance.ohm, "H": impedance.henry, "F": impedance.farad}
    parts = [with_prefix(value, unit) for unit, value in values.items() if value is not None]
    parts += map(impedance_in_words, impedance.series or ())
    return parts[0] if len(parts) == 1 else f"({' + '.join(parts)})"


def filter_in_words(two_port: Filter | None) -> str:
    if not two_port:
        return say("description.no_filter")
    if isinstance(two_port, TwoPortTable):
        return Path(two_port.file).name
    parts = []
    for rung in two_port:
        if rung.series is not None:
            parts.append(say("description.in_series", impedance=impedance_in_words(rung.series)))
        if rung.shunt is not None:
            parts.append(say("description.in_shunt", impedance=impedance_in_words(rung.shunt)))
    return in_a_row(parts)


def with_prefix(value: float, unit: str) -> str:
    for scale, prefix in _PREFIXES:
        if value >= scale:
            return f"{format_number(value / scale)} {prefix}{unit}"
    return f"{format_number(value)} {unit}"
