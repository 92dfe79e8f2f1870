"""The order of visits, and the files that `compare` reads once the levels are filled in."""

import pandas as pd
import tomli_w

from linefield.campaign.settings import UncertaintySettings
from linefield.model.scenario import Scenario
from linefield.units import Floats

SHEET = "readings.csv"
_FIRST_VISIT_MINUTES = 9 * 60


def order_of_visits(reference_m: float, others_m: list[float], visits: int) -> list[float]:
    """Far and near positions take turns, so that drift cannot look like a fall with distance.

    The reference opens and closes the day, and is visited between as often as the time allows.
    """
    waiting = sorted(others_m, key=abs)
    order = [waiting.pop(0 if turn % 2 else -1) for turn in range(len(waiting))]
    between = min(visits - len(order) - 2, len(order) - 1)
    for number in range(between, 0, -1):
        order.insert(round(number * len(others_m) / (between + 1)), reference_m)
    return [reference_m, *order, reference_m]


def planned_time(visit: int, minutes_per_visit: float) -> str:
    minutes = round(_FIRST_VISIT_MINUTES + visit * minutes_per_visit)
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}"


def campaign_files(
    site: Scenario,
    uncertainty: UncertaintySettings,
    visits_m: list[float],
    frequency_hz: Floats,
    minutes_per_visit: float,
) -> dict[str, str]:
    rows = [
        (planned_time(visit, minutes_per_visit), distance_m, f"{frequency:.10g}", axis, "", "")
        for visit, distance_m in enumerate(visits_m)
        for axis in "xyz"
        for frequency in frequency_hz
    ]
    titles = ["Time", "Distance (m)", "Frequency (Hz)", "Axis", "Level (dBuA/m)", "Noise (dBuA/m)"]
    campaign = {
        "scenario": "site.toml",
        "readings": [{"file": SHEET}],
        "uncertainty": uncertainty.model_dump(exclude_unset=True, exclude_none=True),
    }
    hint = f'# Fill in {SHEET}, add provenance = "measured" here, and run linefield compare on this folder.\n'
    return {
        "campaign.toml": hint + tomli_w.dumps(campaign),
        "site.toml": tomli_w.dumps(site.model_dump(exclude_unset=True, exclude_none=True)),
        SHEET: pd.DataFrame(rows, columns=titles).to_csv(index=False, lineterminator="\n"),
    }
