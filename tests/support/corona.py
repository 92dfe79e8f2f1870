"""Lines in even corona, for the tests of every layer."""

import linefield

ACSR = {"radius_m": 0.016, "resistance_ohm_km": 0.06}
TWIN = ACSR | {"bundle": 2, "bundle_spacing_m": 0.45}
FLAT = [TWIN | {"name": name, "x_m": x_m, "height_m": 15} for name, x_m in (("a", -10), ("b", 0), ("c", 10))]
POLES = [
    ACSR | {"name": name, "x_m": x_m, "height_m": 18, "bundle": 3, "bundle_spacing_m": 0.45}
    for name, x_m in (("plus", 7), ("minus", -7))
]
FED_POLES = [wire | {"start_ohm": 50, "end_ohm": 400} for wire in POLES]
SOIL = {"model": "sommerfeld", "resistivity_ohm_m": 100}


def three_phase(kv_to_earth, names="abc"):
    return {name: {"magnitude": kv_to_earth, "phase_deg": -120 * number} for number, name in enumerate(names)}


def corona(**keys):
    return {"kind": "corona"} | keys


FAIR = corona(voltages_kv=three_phase(230), weather="fair")
BIPOLE = corona(voltages_kv={"plus": 450, "minus": -450})


def in_corona(*sources, conductors=FLAT, ground=SOIL, observers=None, ranges=None, **line):
    """A line of 1.2 km, with observers abreast of its middle."""
    usual_observers = {"frequencies_hz": [5e5], "distances_m": [30, 100], "along_m": 600, "height_m": 2}
    return linefield.Scenario(
        line={"currents": "solved", "origin": "start", "length_m": 1200, "conductors": conductors} | line,
        ground=ground,
        sources=sources or [corona(excitation_db={"b": 40})],
        observers=usual_observers | (observers or {}),
        ranges=ranges or {},
    )


def on_a_route(scenario, *own_keys):
    """Straight, with a support every 300 m for each of these dicts."""
    supports = [{"x_m": 0, "y_m": 300 * number} | keys for number, keys in enumerate(own_keys)]
    return scenario.replace(line={"currents": "solved", "conductors": scenario.line.conductors, "supports": supports})
