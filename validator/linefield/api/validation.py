"""`validate`, which is also `report`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from linefield.api.display import Reportable
from linefield.formats.text import PathLike
from linefield.progress import Progress
from linefield.report import records
from linefield.report.gate_formats import checks_summary
from linefield.studies.corona_law import LawStudy
from linefield.studies.paper import ALLOWANCE_DB
from linefield.studies.two_sources import TwoSourcesStudy
from linefield.studies.validation_run import ValidationRun, run_validation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from linefield.report.pages import Pages


class Validation(Reportable, ValidationRun):
    def summary(self) -> list[str]:
        failed = [
            f"{c.name}: {c.failure or f'{c.error:.2g} is past {c.tolerance:g}'}" for c in self.checks if not c.passed
        ]
        moved = [f"{name}: the statistics differ from the recorded ones" for name in self.surveys.moved]
        return [f"Verification: {'PASS' if self.passed else 'FAIL'}: {checks_summary(self.checks)}.", *failed, *moved]

    def plot(self) -> "Figure":
        from linefield.report.figures import plotting, validation

        return plotting.alone(validation.draw_overview, self, "")

    def pages(self) -> "Pages":
        from linefield.report.pages import validation_pages

        return validation_pages(self)

    def to_dict(self, folder: Path | None = None) -> dict[str, Any]:
        return records.document(
            "validation",
            self.environment,
            verdicts={"verification": "pass" if self.passed else "fail", "validation": self.published.verdict},
            checks=records.check_records(self.checks),
            paper={"allowance_db": ALLOWANCE_DB, "statements": [asdict(row) for row in self.paper.statements]},
            measurement=self.published.measurement.model_dump()
            | {"spreads": [asdict(row) for row in self.published.spreads]},
            image_ground=[asdict(row) for row in self.ground.ranges],
            effects=[asdict(effect) for effect in self.effects],
            rules=[
                {
                    "name": row.rule.name,
                    "checked": row.rule.checked,
                    "error_db": row.spans_db,
                    "share_within": row.share_within,
                }
                for row in self.rules
            ],
            real_lines=[
                {
                    "name": line.name,
                    "alike_to_hz": line.alike_to_hz,
                    "difference_db": line.difference_db.tolist(),
                    "rises_at_hz": line.rises_at_hz,
                }
                for line in self.real_lines.lines
            ],
            two_sources=_two_sources_record(self.two_sources),
            corona_law=_corona_law_record(self.corona_law),
            surveys={
                "recomputed": self.surveys.points is not None,
                "moved": self.surveys.moved,
                "results": [survey.model_dump() for survey in self.surveys.results],
            },
            benchmarks=asdict(self.benchmarks),
        )


def _two_sources_record(study: TwoSourcesStudy) -> dict[str, Any]:
    """A line's `difference_db` is by reach in m, as [frequency, profile]."""
    return {
        "alike_db": study.alike_db,
        "frequencies_hz": study.frequencies_hz,
        "findings": [asdict(finding) for finding in study.findings],
        "lines": [
            {
                "name": line.name,
                "along_m": line.along_m.tolist(),
                "sides": line.sides.tolist(),
                "difference_db": {str(to_m): line.difference_db(to_m).tolist() for to_m in study.reaches_m},
            }
            for line in study.lines
        ],
    }


def _corona_law_record(study: LawStudy) -> dict[str, Any]:
    """`excess_db` is [soil, distance] at 0.5 MHz, and `holds_to_m` is [soil, frequency]."""
    return {
        "margin_db": study.margin_db,
        "near_m": study.near_m,
        "findings": [asdict(finding) for finding in study.findings],
        "lines": [
            {
                "name": line.name,
                "soils_ohm_m": line.soils_ohm_m,
                "frequencies_hz": line.frequencies_hz,
                "distances_m": study.tabulated_m,
                "excess_db": line.tabulated_db.tolist(),
                "holds_to_m": line.holds_to_m.tolist(),
            }
            for line in study.lines
        ],
    }


def validate(*, surveys: PathLike | None = None, progress: Progress | None = None) -> Validation:
    """Runs the checks, the studies and the benchmarks of the validation report.

    `surveys` is a clone of the public surveys' repository. Without it their recorded statistics are shown.
    """
    return Validation.of(run_validation(progress, None if surveys is None else Path(surveys)))


report = validate
