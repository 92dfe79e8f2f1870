"""`inspect` and `reduce`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from linefield.api.display import Result
from linefield.campaign.loading import load_campaign
from linefield.campaign.profile import Profile
from linefield.campaign.reduction import reduce_campaign
from linefield.findings import doubts_among
from linefield.formats.hints import FileHints
from linefield.formats.inspection import inspect_file
from linefield.formats.text import PathLike
from linefield.formats.trace import Recording
from linefield.model.sections import parse_document
from linefield.progress import Progress
from linefield.quantities import counted, format_distances
from linefield.report.coded import coded
from linefield.report.printing import plain
from linefield.report.tables import profile_table, readings_table
from linefield.wording import worded

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class InspectedFile(Result, Recording):
    @property
    def notes(self) -> tuple[str, ...]:
        return worded(self.findings)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Those of the notes that can block a pass."""
        return worded(doubts_among(self.findings))

    def summary(self) -> list[str]:
        return [f"{self.path.name}: {self.format}, {counted(len(self.traces), 'trace')}", *self.notes]

    def plot(self) -> "Figure":
        from linefield.report.figures.plotting import alone
        from linefield.report.figures.readings import draw_recording

        return alone(draw_recording, self, "synthetic" if self.synthetic else "")

    def to_dict(self) -> dict[str, Any]:
        traces = [trace.summary() for trace in self.traces]
        columns = [{"header": use.title, "use": use.use, "stated": bool(use.stated_name)} for use in self.columns]
        return {
            "format": self.format,
            "kind": self.kind,
            "synthetic": self.synthetic,
            "traces": traces,
            "columns": columns,
            "notes": list(self.notes),
            "doubts": list(self.doubts),
            "coded_findings": list(coded(self.findings)),
        }


class ReducedCampaign(Result, Profile):
    @property
    def notes(self) -> tuple[str, ...]:
        return worded(self.findings)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Those of the notes that can block a pass."""
        return worded(doubts_among(self.findings))

    def to_frame(self) -> pd.DataFrame:
        """The cleaned profile: a row per measured frequency and position."""
        return profile_table(self)

    def readings(self) -> pd.DataFrame:
        """Every reading as it was read."""
        return readings_table(self.campaign)

    def summary(self) -> list[str]:
        places = format_distances(sorted(set(self.distance_m.tolist())))
        return [f"{self.campaign.title}: {counted(len(self.frequency_hz), 'frequency')} at {places}", *self.notes]

    def plot(self) -> "Figure":
        from linefield.report.figures import plotting, readings

        return plotting.alone(readings.draw_spectra, self, self.campaign.provenance)

    def to_dict(self) -> dict[str, Any]:
        content = {
            "title": self.campaign.title,
            "provenance": self.campaign.provenance,
            "notes": self.notes,
            "doubts": self.doubts,
            "coded_findings": coded(self.findings),
            "table": self.to_frame().to_dict("list"),
        }
        return dict(plain(content))


def inspect(path: PathLike, *, kind: str | None = None, **stated: Any) -> InspectedFile:
    """Reads an instrument export or a table.

    Where the file leaves them open, state `unit`, `frequency_unit`, `distance_unit`, `decimal`, `sheet` or `columns`.
    `kind` is what a table is read as: readings, limit, transducer, spectrum, sounding, results or log.
    """
    return InspectedFile.of(inspect_file(Path(path), parse_document(FileHints, stated, str(path)), kind))


def reduce(campaign: PathLike, *, progress: Progress | None = None, **keys: Any) -> ReducedCampaign:
    """The lateral profile of a campaign.toml, its folder, or one spreadsheet.

    `keys` replace keys of the campaign file, such as `unit` or `reference_distance_m`. Raises one
    InputError with all problems. What was left out or assumed is in the result's `notes`.
    """
    return ReducedCampaign.of(reduce_campaign(load_campaign(campaign, keys, progress=progress)))
