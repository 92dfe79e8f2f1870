"""`plan`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from linefield.api.display import Reportable
from linefield.formats.text import PathLike
from linefield.model.scenario import Scenario
from linefield.planning.plan import MeasurementPlan, make_plan
from linefield.planning.signals import OF_CORONA
from linefield.progress import Progress, part_of
from linefield.report import records
from linefield.report.coded import coded
from linefield.wording import worded

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from linefield.report.pages import Pages

_UNITS_IN_KEYS = {"V": "v", "A": "a", OF_CORONA: "ua_sqrt_m"}


class Plan(Reportable, MeasurementPlan):
    @property
    def read_paths(self) -> tuple[Path, ...]:
        return self.input_paths

    def summary(self) -> list[str]:
        return list(worded(self.findings))

    def to_frame(self) -> pd.DataFrame:
        """The signal-to-noise ratio at each frequency and reachable distance."""
        from linefield.report.figures.plans import signal_to_noise_table

        return signal_to_noise_table(self)

    def plot(self) -> "Figure":
        from linefield.report.figures import plans, plotting

        return plotting.alone(plans.draw_signal_to_noise, self, "predicted")

    def to_dict(self, folder: Path | None = None) -> dict[str, Any]:
        rows = self.chosen_rows
        content = {
            "distances_m": self.distances_m,
            "frequencies_hz": self.frequency_hz[rows].tolist(),
            "usable_range_m": self.usable_range_m[rows].tolist(),
            f"needed_drive_{_UNITS_IN_KEYS[self.drive_unit]}": self.drive[rows].tolist(),
            "visits": [{"time": time, "distance_m": x} for time, x in self.visits],
            "expected": self.expected._asdict(),
            "at_papers_distances": self.at_papers_distances._asdict(),
            "signal_to_noise": self.to_frame().to_dict("list"),
            "notes": self.summary(),
            "coded_findings": coded(self.findings),
            "inputs": self.inputs,
        }
        return records.document("plan", self.environment, plan=content)

    def pages(self) -> "Pages":
        from linefield.report.pages import plan_pages

        return plan_pages(self)


def plan(scenario: Scenario | PathLike, *, progress: Progress | None = None, **keys: Any) -> Plan:
    """Plans a campaign beside a site. `keys` replace those of the scenario file's `[plan]`.

    `language` and `report` are as for `assess`.

    `write_report` also writes the campaign.toml and the spreadsheet to fill in.
    """
    given = scenario if isinstance(scenario, Scenario) else Path(scenario)
    return Plan.of(make_plan(given, keys, part_of(progress, 0, 1)))
