"""Freezes the dense solutions, each with a measure of its own accuracy."""

from collections.abc import Callable, Sequence

from linefield_references import frozen
from linefield_references.dense.lines import LINES
from linefield_references.dense.random_routes import routes
from linefield_references.dense.scenario import solve
from linefield_references.dense.units import Reals, Table


def entry(name: str, scenario: Table, frequency_hz: float, fineness: float) -> Table:
    """The solution at this fineness, and how far it lies from that at half of it."""
    fine = solve(scenario, frequency_hz, fineness)
    coarse = solve(scenario, frequency_hz, fineness / 2)
    observers = {"frequencies_hz": [frequency_hz]} | scenario["observers"]
    inputs = {
        "name": name,
        "scenario": scenario | {"observers": observers},
        "moved": {"h": _shares(coarse.h_a_m, fine.h_a_m), "e": _shares(coarse.e_v_m, fine.e_v_m)},
    }
    return {"inputs": inputs, "values": [[f"{value.real:.6g}", f"{value.imag:.6g}"] for value in fine.rows.ravel()]}


def _shares(coarse: Reals, fine: Reals) -> list[float]:
    return [float(f"{share:.2g}") for share in abs(coarse / fine - 1)]


def _freeze(table: str, cases: Sequence[tuple[str, Table, float]], fineness: float) -> None:
    header = {
        "unit": "A/m and V/m",
        "layout": "Hx, Hy, Hz, Ex, Ey, Ez of one point after another; for several discharges, their RMS magnitudes",
        "fineness": fineness,
        "moved": "the share by which |H| and |E| at each point differ at half the fineness",
        "command": f"python -m linefield_references {table}",
    }
    frozen.save(
        table, header, [entry(name, scenario, frequency_hz, fineness) for name, scenario, frequency_hz in cases]
    )


COMMANDS: dict[str, Callable[[], None]] = {
    "dense_lines": lambda: _freeze("dense_lines", LINES, fineness=4),
    "dense_routes": lambda: _freeze("dense_routes", routes(), fineness=2.5),
}
