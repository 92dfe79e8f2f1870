"""A catenary with two return rails, a limit at 10 m, and readings beside it. All values are made up."""

SITE = """
ground = { soil = "wet ground" }
sources = [{ kind = "converter", current_a = 0.05 }]

[line]
length_m = 2000
attenuation_db_per_km = 5
span_m = 60
conductors = [
    { height_m = 5.8, sag_m = 0.2 },
    { x_m = -0.75, height_m = 0.3, current_ratio = 0.3, phase_deg = 180 },
    { x_m = 0.75, height_m = 0.3, current_ratio = 0.3, phase_deg = 180 },
]

[observers]
frequencies_hz = [9e3, 150e3, 1e6, 10e6]
distances_m = [5, 10, 20, 30, 50, 100]
height_m = 1.5
reference_distance_m = 10
"""
LIMIT_AT_10_M = "Frequency (kHz);Limit (dBuA/m)\n9;75\n150;50\n150;65\n30000;10\n"
"""It is 57.8 dBµA/m at 300 kHz, and 45.3 dBµA/m at 1 MHz."""
ONE_LOUD_TRAIN = """Time;Frequency (kHz);Distance (m);H (dBuA/m);Detector
10:00;300;10;60;PK
10:05;300;10;45;PK
10:10;300;10;44;PK
10:15;300;10;46;PK
10:20;300;10;45;PK
10:25;300;10;44;PK
10:30;300;10;45;PK
10:35;300;10;46;PK
"""
QUIET_ON_ONE_AXIS = """Frequency (kHz);Distance (m);H (dBuA/m);Axis;Detector
200;10;20;x;PK
500;10;15;x;PK
1000;10;8;x;PK
"""


def write_railway(folder, readings):
    (folder / "railway.toml").write_text(SITE)
    (folder / "limit.csv").write_text(LIMIT_AT_10_M)
    (folder / "readings.csv").write_text(readings)
