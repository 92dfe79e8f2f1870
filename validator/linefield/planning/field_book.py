"""The order of visits, and the files that `compare` reads once the levels are filled in."""

from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from linefield.campaign.settings import UncertaintySettings
from linefield.model.scenario import Scenario
from linefield.planning.settings import PlanSettings, loop_table
from linefield.units import Floats

SHEET = "readings.csv"
_FACTOR = "loop-factor.csv"
_STEM = "V{repeat}_{distance_m}m_{axis}_{state}"
_HINT = (
    f"# Fill in {SHEET} with the receiver's readings, or save its exports here as the field sheet names them.\n"
    '# Then add provenance = "measured" to this file, and run linefield compare on this folder.\n'
)
_FIRST_VISIT_MINUTES = 9 * 60


def order_of_visits(reference_m: float, others_m: list[float], visits: int) -> list[float]:
    """Far and near positions take turns, so that drift cannot look like a fall with distance.

    The reference opens and closes the day, and is visited between as often as the time allows.
    """
    waiting = sorted(others_m, key=abs)
    order = []
    while waiting:
        order.append(waiting.pop())
        if waiting:
            order.append(waiting.pop(0))

    spare_visits = visits - len(order) - 2
    returns = min(spare_visits, len(order) - 1)
    for number in range(returns, 0, -1):  # From the back, so that each leaves the earlier ones their place.
        order.insert(round(number * len(others_m) / (returns + 1)), reference_m)
    return [reference_m, *order, reference_m]


def planned_time(visit: int, minutes_per_visit: float) -> str:
    hours, minutes = divmod(round(_FIRST_VISIT_MINUTES + visit * minutes_per_visit), 60)
    return f"{hours % 24:02}:{minutes:02}"


def file_stem(visit: int, distance_m: float, axis: str, state: str) -> str:
    """What an export is to be called, before its suffix. Visits count from 1."""
    return _STEM.format(repeat=visit, distance_m=f"{distance_m:g}", axis=axis.upper(), state=state)


def campaign_files(
    site: Scenario,
    uncertainty: UncertaintySettings,
    visits_m: list[float],
    frequency_hz: Floats,
    settings: PlanSettings,
    folder: Path,
) -> dict[str, str]:
    """`folder` has the files that `settings` name."""
    files = {
        "site.toml": tomli_w.dumps(site.model_dump(exclude_unset=True, exclude_none=True)),
        SHEET: _blank_sheet(visits_m, frequency_hz, settings.minutes_per_visit),
    }
    factor: dict[str, Any] = {"db": settings.loop_factor_db_s_m, "unit": "dB(S/m)"}
    if settings.loop_factor:
        table_hz, table_db = loop_table(settings.loop_factor, folder)
        files[_FACTOR] = _csv(pd.DataFrame({"Frequency (Hz)": table_hz, "Antenna factor (dB(S/m))": table_db}))
        factor = {"file": _FACTOR}
    elif "loop_factor_db_s_m" not in settings.model_fields_set:
        factor["assumed"] = True
    campaign = {
        "scenario": "site.toml",
        "reference_distance_m": visits_m[0],
        "transducers": [factor | {"if_needed": True}],
        "readings": [{"file": SHEET, "optional": True}, {"files": f"{_STEM}.*", "optional": True}],
        "uncertainty": uncertainty.model_dump(exclude_unset=True, exclude_none=True),
    }
    return {"campaign.toml": _HINT + tomli_w.dumps(campaign)} | files


def _blank_sheet(visits_m: list[float], frequency_hz: Floats, minutes_per_visit: float) -> str:
    rows = []
    for visit, distance_m in enumerate(visits_m):
        time = planned_time(visit, minutes_per_visit)
        for axis, frequency in product("xyz", frequency_hz):
            rows.append((time, distance_m, f"{frequency:.10g}", axis, "", ""))
    titles = ["Time", "Distance (m)", "Frequency (Hz)", "Axis", "Level (dBuV)", "Noise (dBuV)"]
    return _csv(pd.DataFrame(rows, columns=titles))


def _csv(table: pd.DataFrame) -> str:
    return table.to_csv(index=False, lineterminator="\n")
