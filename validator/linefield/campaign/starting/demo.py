"""The synthetic example: a campaign, and the folder of a later one in which the source has changed."""

import numpy as np

from linefield.campaign import synthetic
from linefield.campaign.starting.campaign_text import campaign_text, toml
from linefield.campaign.synthetic import FOLDER, Disturbances
from linefield.model.scenario import Scenario

DEMO_HZ = np.geomspace(150e3, 5e6, 120).round(-2)
LATER = "later"
_LATER = Disturbances(shift_db=3, hump_db=6, hump_hz=1.2e6, scatter_seed=1)


def synthetic_campaign(scenario: Scenario, disturbances: Disturbances | None = None) -> dict[str, str]:
    """The files of a synthetic campaign by name, at the scenario's frequencies and distances."""
    observers = scenario.observers
    sweeps = synthetic.synthetic_sweeps(scenario, disturbances or Disturbances())
    files = {f"{FOLDER}/{name}": synthetic.receiver_export(observers.frequencies_hz, db) for name, db in sweeps.items()}
    readings = []
    for distance_m in observers.distances_m:
        monitor = f"{FOLDER}/{synthetic.sweep_name(distance_m, 'monitor')}"
        for axis in "xyz":
            file = f"{FOLDER}/{synthetic.sweep_name(distance_m, axis)}"
            readings.append(toml({"file": file, "distance_m": distance_m, "axis": axis, "monitor": monitor}) + ",")
    keys = {
        "title": "Synthetic example, not a measurement",
        "provenance": "synthetic",
        "scenario": "site.toml",
        "reference_distance_m": 30,
        "transducers": [f"{FOLDER}/loop.csv"],
        "noise": f"{FOLDER}/noise.dat",
    }
    return files | {f"{FOLDER}/loop.csv": synthetic.loop_table(), "campaign.toml": campaign_text(keys, readings)}


def later_exports(scenario: Scenario) -> dict[str, str]:
    """As a laboratory would leave them: exports, a factor and a log. The source drifts through the day as it did."""
    sweeps = synthetic.synthetic_sweeps(scenario, _LATER)
    levels = {"Noise_BandB.dat": sweeps["noise.dat"]}
    log = [
        "Synthetic log: no such visit took place",
        "Position;Distance (m);Time;Elevation (m);Weather",
        "Tower;0;;212;",
    ]
    for number, distance_m in enumerate(scenario.observers.distances_m, start=1):
        levels[f"Monitor_MP{number}_BandB.dat"] = sweeps[synthetic.sweep_name(distance_m, "monitor")]
        for axis in "xyz":
            name = f"MP{number}_{distance_m:g}m_{axis.upper()}_on_BandB.dat"
            levels[name] = sweeps[synthetic.sweep_name(distance_m, axis)]
        log.append(f"MP{number};{distance_m:g};{8 + number}:00;{212 - distance_m / 100:.1f};dry")
    files = {name: synthetic.receiver_export(scenario.observers.frequencies_hz, db) for name, db in levels.items()}
    files |= {"loop.csv": synthetic.loop_table(), "log.csv": "\n".join([*log, ""])}
    return {f"{FOLDER}/{name}": text for name, text in files.items()}
