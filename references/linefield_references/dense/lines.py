"""Five small lines that between them use every part of the model. Each is solved at two frequencies."""

from linefield_references.dense.units import Table

_POLE = {"radius_m": 0.016, "bundle": 4, "bundle_spacing_m": 0.45, "resistance_ohm_km": 0.05}
_EARTH_WIRE = {"radius_m": 0.009, "resistance_ohm_km": 0.3, "earthed": True}
_PHASE = {"radius_m": 0.015, "resistance_ohm_km": 0.07}
_GANTRY = {"plus": [9, 18], "minus": [-9, 18], "shield": [0, 25]}


def _soil(resistivity_ohm_m: float, relative_permittivity: float) -> Table:
    return {
        "model": "sommerfeld",
        "resistivity_ohm_m": resistivity_ohm_m,
        "relative_permittivity": relative_permittivity,
    }


_BEND = {
    "line": {
        "currents": "solved",
        "span_m": 300,
        "sag_m": 9,
        "towers": {"radius_m": 0.6, "footing_ohm": 10},
        "supports": [
            {"x_m": 0, "y_m": 0, "sag_m": 3, "attachments_m": _GANTRY},
            {"x_m": 0, "y_m": 110},
            {"x_m": 0, "y_m": 420, "raise_m": 4, "footing_ohm": 25},
            {"x_m": 120, "y_m": 620},
        ],
        "conductors": [
            {"name": "plus", "x_m": 7, "height_m": 32, **_POLE, "start_ohm": 50, "end_ohm": 350},
            {"name": "minus", "x_m": -7, "height_m": 32, **_POLE, "start_ohm": 50, "end_ohm": 350},
            {"name": "shield", "height_m": 44, "sag_m": 7, **_EARTH_WIRE, "start_ohm": 5, "end_ohm": 5},
        ],
    },
    "ground": _soil(100, 10),
    "sources": [{"kind": "converter", "voltages_v": {"plus": 1, "minus": 0.3}}],
    "observers": {"points_m": [[30, 260, 2], [-100, 430, 2], [300, 300, 2], [-40, -30, 2], [-900, 700, 10]]},
}

_POOR_SOIL = {
    "line": {
        "currents": "solved",
        "origin": "start",
        "length_m": 500,
        "span_m": 250,
        "sag_m": 7,
        "earthing_ohm": 30,
        "towers": {"radius_m": 0.4, "footing_ohm": 150},
        "conductors": [
            {"name": "phase", "x_m": 9, "height_m": 22, **_PHASE, "start_ohm": 50, "end_ohm": 400},
            {"name": "left", "x_m": -5, "height_m": 30, "sag_m": 5, **_EARTH_WIRE, "start_ohm": 2, "end_ohm": 2},
            {"name": "right", "x_m": 5, "height_m": 30, "sag_m": 5, **_EARTH_WIRE, "start_ohm": 2},
        ],
    },
    "ground": _soil(3000, 6),
    "sources": [{"kind": "converter", "voltages_v": {"phase": 1}}],
    "observers": {"points_m": [[30, 130, 2], [-25, 250, 2], [100, 380, 2], [-300, 100, 2], [1000, 300, 2]]},
}

_TRAP = {"ohm": 20, "series": [{"parallel": [{"henry": 1e-3}, {"farad": 4e-10}, {"ohm": 20e3}]}]}
_TUNED = {"ohm": 2, "henry": 1e-4, "farad": 1e-10}
_DAMPED = {"parallel": [450, {"series": [{"henry": 5e-5}, {"ohm": 30, "farad": 2e-9}]}]}
_BLOCKED = {"ohm": 400, "farad": 5e-9}
_NETWORKS = {
    "line": {
        "currents": "solved",
        "sag_m": 6,
        "supports": [{"x_m": 0, "y_m": 0}, {"x_m": 0, "y_m": 280}, {"x_m": 0, "y_m": 500}],
        "conductors": [
            {"name": "a", "x_m": 4, "height_m": 20, **_PHASE, "start_ohm": _TRAP, "end_ohm": _BLOCKED},
            {"name": "b", "x_m": -4, "height_m": 20, **_PHASE, "start_ohm": _TUNED, "end_ohm": _DAMPED},
        ],
    },
    "ground": _soil(30, 20),
    "sources": [{"kind": "converter", "voltages_v": {"a": 1, "b": [0, 0.5]}}],
    "observers": {"points_m": [[0, 140, 2], [30, 300, 2], [-100, 200, 2], [300, 400, 2], [60, 700, 2]]},
}

_RAIL = {"height_m": 0.3, "radius_m": 0.05, "resistance_ohm_km": 0.03, "sag_m": 0, "start_ohm": 1, "end_ohm": 1}
_CATENARY = {"radius_m": 0.006, "resistance_ohm_km": 0.18, "start_ohm": 50, "end_ohm": 400}
_RAILWAY = {
    "line": {
        "currents": "solved",
        "origin": "start",
        "length_m": 180,
        "span_m": 60,
        "sag_m": 0.6,
        "earthing_ohm": 5,
        "towers": {"radius_m": 0.15, "footing_ohm": 30, "x_m": 3.5},
        "conductors": [
            {"name": "contact", "height_m": 5.5, "sag_m": 0.05, **_CATENARY},
            {"name": "messenger", "height_m": 6.9, "lead_x_m": -2, **_CATENARY},
            {"name": "rail", "x_m": 0.75, **_RAIL},
            {"name": "earth", "x_m": 2.7, "height_m": 7.5, **_EARTH_WIRE, "start_ohm": 1, "end_ohm": 1},
        ],
    },
    "ground": _soil(200, 12),
    "sources": [{"kind": "converter", "voltages_v": {"contact": 1, "messenger": 1}}],
    "observers": {"points_m": [[-5, 90, 1.5], [10, 70, 2], [-10, 5, 2], [30, 130, 2], [100, 90, 2]]},
}

# The conductor with the series discharges is level, so that its surge impedance has one meaning.
_CORONA = {
    "line": {
        "currents": "solved",
        "sag_m": 8,
        "towers": {"radius_m": 0.5, "footing_ohm": 15},
        "supports": [{"x_m": 0, "y_m": 0}, {"x_m": 0, "y_m": 260}, {"x_m": -75, "y_m": 440}],
        "conductors": [
            {"name": "sagging", "x_m": 6, "height_m": 26, **_POLE, "start_ohm": 300, "end_ohm": 300},
            {"name": "level", "x_m": -6, "height_m": 22, "sag_m": 0, **_PHASE, "start_ohm": 450},
            {"name": "shield", "height_m": 35, "sag_m": 6, **_EARTH_WIRE, "start_ohm": 5, "end_ohm": 5},
        ],
    },
    "ground": _soil(300, 10),
    "observers": {"points_m": [[30, 150, 2], [-30, 250, 2], [100, 330, 2], [-300, 100, 2], [800, 500, 2]]},
}
_DISCHARGES = {"kind": "corona", "current_a": 0.001}
_SHUNT = _DISCHARGES | {"coupling": "shunt", "conductor": "sagging", "positions_m": [140, 252, 300]}
_SERIES = _DISCHARGES | {"coupling": "series", "conductor": "level", "positions_m": [90, 271]}

LINES: list[tuple[str, Table, float]] = [
    ("bend", _BEND, 9e3),
    ("bend", _BEND, 1.3e6),
    ("poor soil", _POOR_SOIL, 150e3),
    ("poor soil", _POOR_SOIL, 2.2e6),
    ("networks", _NETWORKS, 245e3),
    ("networks", _NETWORKS, 1.59e6),
    ("railway", _RAILWAY, 30e3),
    ("railway", _RAILWAY, 5e6),
    ("shunt discharges", _CORONA | {"sources": [_SHUNT]}, 500e3),
    ("series discharges", _CORONA | {"sources": [_SERIES]}, 1e6),
]
"""A name, a scenario without frequencies, and the frequency in Hz."""
