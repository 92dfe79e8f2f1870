"""`validate`, which is also `report`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from linefield.api.display import Reportable
from linefield.findings import Finding
from linefield.formats.text import PathLike
from linefield.progress import Progress
from linefield.report import records
from linefield.report.gate_formats import checks_summary
from linefield.studies.conclusions import MAIN_TOPICS, Conclusion, conclusions_of
from linefield.studies.corona_law import LawStudy
from linefield.studies.earthing import Impedances
from linefield.studies.paper import ALLOWANCE_DB
from linefield.studies.real_lines import RealLine
from linefield.studies.rule_studies import RuleComparison, RuleStudy
from linefield.studies.two_sources import TwoSourcesStudy
from linefield.studies.validation_run import ValidationRun, run_validation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from linefield.report.pages import Pages


class Validation(Reportable, ValidationRun):
    def summary(self) -> list[str]:
        conclusions = conclusions_of(self)
        verdicts = self.verdicts
        return [
            f"Verification: {verdicts['verification'].upper()}: {checks_summary(self.checks)}.",
            *conclusions["failures"].sentences,
            f"Validation: {verdicts['validation'].upper()}: {conclusions['validation'].text}",
            f"The paper: {conclusions['paper'].text}",
            *(conclusions[topic].headline for topic in MAIN_TOPICS),
        ]

    def plot(self) -> "Figure":
        from linefield.report.figures import plotting, validation

        return plotting.alone(validation.draw_overview, self, "")

    def pages(self) -> "Pages":
        from linefield.report.validation_pages import validation_pages

        return validation_pages(self)

    def to_dict(self, folder: Path | None = None) -> dict[str, Any]:
        return records.document(
            "validation",
            self.environment,
            verdicts=self.verdicts,
            conclusions={topic: _conclusion_records(one) for topic, one in conclusions_of(self).items()},
            checks=records.check_records(self.checks),
            convergence={"to_limits": self.limit_errors, "of_dipole_sum": self.dipole_sum_errors},
            earthing=[_earthing_record(row) for row in self.earthing],
            paper={"allowance_db": ALLOWANCE_DB, "statements": [asdict(row) for row in self.paper.statements]},
            measurement=self.published.measurement.model_dump()
            | {"verdict": self.published.verdict, "spreads": [asdict(row) for row in self.published.spreads]},
            image_ground=[asdict(row) for row in self.ground.ranges],
            effects=[asdict(effect) for effect in self.effects],
            rules=[_rule_record(comparison) for comparison in self.rules],
            real_lines=[_real_line_record(line) for line in self.real_lines.lines],
            two_sources=_two_sources_record(self.two_sources),
            corona_law=_corona_law_record(self.corona_law),
            surveys={
                "recomputed": self.surveys.is_recomputed,
                "moved": self.surveys.moved,
                "results": [survey.model_dump() for survey in self.surveys.results],
            },
            benchmarks=asdict(self.benchmarks),
        )


def _conclusion_records(conclusion: Conclusion) -> list[dict[str, Any]]:
    pairs = zip(conclusion.findings, conclusion.sentences, strict=True)
    return [_as_data(finding) | {"text": text} for finding, text in pairs]


def _as_data(value: Any) -> Any:
    """A finding's values can hold further findings."""
    if isinstance(value, Finding):
        return {"code": value.code, "values": {name: _as_data(own) for name, own in value.values.items()}}
    if isinstance(value, list | tuple):
        return [_as_data(item) for item in value]
    return value


def _earthing_record(row: Impedances) -> dict[str, Any]:
    return asdict(row) | {
        "nec_5_ohm": [row.nec_5_ohm.real, row.nec_5_ohm.imag],
        "ours_ohm": [row.ours_ohm.real, row.ours_ohm.imag],
        "difference": row.difference,
    }


def _rule_record(comparison: RuleComparison) -> dict[str, Any]:
    """Its own errors are those with prescribed currents."""

    def errors(study: RuleStudy) -> dict[str, Any]:
        return {"error_db": study.spans_db, "share_within": study.share_within}

    rule = comparison.rule
    return {
        "name": rule.name,
        "checked": rule.checked,
        **errors(comparison.prescribed),
        "solved": errors(comparison.solved),
    }


def _real_line_record(line: RealLine) -> dict[str, Any]:
    return {
        "name": line.name,
        "alike_to_hz": line.alike_to_hz,
        "difference_db": line.difference_db.tolist(),
        "rises_at_hz": line.rises_at_hz,
    }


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
