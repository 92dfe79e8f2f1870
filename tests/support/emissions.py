"""Synthetic scans at several positions and with several detectors, judged against a made-up limit."""

import numpy as np
import pandas as pd

import linefield

SCAN_HZ = np.geomspace(150e3, 30e6, 120).round(-1)
LIMITS_DB = {"quasi-peak": 40, "average": 30}


def scan(level_db, detector, distance_m=30, along_m=0, state="on", frequency_hz=SCAN_HZ):
    columns = {
        "Frequency (Hz)": frequency_hz,
        "Level (dBuA/m)": level_db,
        "Distance (m)": distance_m,
        "Along (m)": along_m,
        "Detector": detector,
        "State": state,
    }
    return pd.DataFrame(columns)


def assess_scans(folder, scans, detectors=("quasi-peak",), top=""):
    """The limit is flat, and holds at 30 m. `top` is TOML before the readings."""
    folder.mkdir(exist_ok=True)
    pd.concat(scans).to_csv(folder / "scans.csv", index=False)
    segments = [
        f'{{ from_hz = 150e3, to_hz = 30e6, level = {LIMITS_DB[name]}, distance_m = 30, detector = "{name}" }}'
        for name in detectors
    ]
    limit = ['name = "Made up"', 'unit = "dBuA/m"', f"segments = [{', '.join(segments)}]"]
    (folder / "limit.toml").write_text("\n".join(limit))
    campaign = ['provenance = "synthetic"', top, 'readings = [{ file = "scans.csv", axis = "total" }]']
    (folder / "campaign.toml").write_text("\n".join(campaign))
    return linefield.assess(folder, limit=folder / "limit.toml")
