"""Everything that the validation report shows."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from linefield.bundled import bundled
from linefield.formats import provenance
from linefield.progress import Progress, part_of
from linefield.standards.paper_line import CORONA
from linefield.studies.benchmarks import Benchmarks, run_benchmarks
from linefield.studies.corona_law import LawStudy, study_corona_law
from linefield.studies.earthing import Impedances, study_earthing
from linefield.studies.paper import PaperStudy, study_paper
from linefield.studies.paper_line_studies import Effect, GroundStudy, study_effects, study_ground
from linefield.studies.published import PublishedComparison, compare_published
from linefield.studies.real_lines import RealLinesStudy, study_real_lines
from linefield.studies.rule_studies import RuleComparison, study_rules
from linefield.studies.surveys import SurveyStudy, study_surveys
from linefield.studies.two_sources import TwoSourcesStudy, study_two_sources
from linefield.verification.checks import CheckResult, limits, run_checks
from linefield_references import frozen


@dataclass(frozen=True, eq=False, repr=False)
class ValidationRun:
    checks: tuple[CheckResult, ...]
    limit_errors: dict[str, list[float]]
    dipole_sum_errors: list[float]
    paper: PaperStudy
    ground: GroundStudy
    published: PublishedComparison
    effects: tuple[Effect, ...]
    rules: tuple[RuleComparison, ...]
    real_lines: RealLinesStudy
    earthing: tuple[Impedances, ...]
    surveys: SurveyStudy
    benchmarks: Benchmarks
    environment: dict[str, Any]
    two_sources: TwoSourcesStudy
    corona_law: LawStudy

    @property
    def passed(self) -> bool:
        """A statement that is not reproduced, or a survey that fails, is a finding. It does not fail the run."""
        return all(check.passed for check in self.checks) and not self.surveys.moved

    @property
    def verdicts(self) -> dict[str, str]:
        """A measurement can contradict the model. None that we have could confirm it for an overhead line."""
        is_contradicted = self.published.verdict == "contradicted" or bool(self.surveys.contradicting)
        return {
            "verification": "pass" if self.passed else "fail",
            "validation": "contradicted" if is_contradicted else "inconclusive",
        }


def run_validation(progress: Progress | None = None, surveys: Path | None = None) -> ValidationRun:
    """Runs the checks, the studies and the benchmarks of the validation report."""
    advance = part_of(progress, 0, 1)
    measured = study_surveys(surveys, part_of(progress, 0, 0.2))
    checks = run_checks(progress=part_of(progress, 0.2, 0.4))
    paper = study_paper()
    advance(0.5)
    ground = study_ground()
    real_lines = study_real_lines(part_of(progress, 0.55, 0.7))
    two_sources = study_two_sources(part_of(progress, 0.7, 0.85))
    corona_law = study_corona_law(part_of(progress, 0.85, 0.9))
    run = ValidationRun(
        checks=tuple(checks),
        limit_errors={case.title: case.errors() for case in limits.LIMITING_CASES},
        dipole_sum_errors=limits.dipole_sum_errors(),
        paper=paper,
        ground=ground,
        published=compare_published(ground.image, ground.exact),
        effects=study_effects(),
        rules=study_rules(real_lines),
        real_lines=real_lines,
        earthing=study_earthing(),
        surveys=measured,
        benchmarks=run_benchmarks(),
        environment=provenance.environment() | {"inputs": _hashes_of_inputs(), "seed": CORONA["seed"]},
        two_sources=two_sources,
        corona_law=corona_law,
    )
    advance(1)
    return run


def _hashes_of_inputs() -> list[dict[str, str]]:
    measurements = bundled("measurements")
    of_measurements = provenance.hashes(sorted(measurements.iterdir()), measurements.parent)
    of_tables = provenance.hashes(sorted(frozen.TABLES.glob("*.json")), frozen.TABLES.parent)
    return of_measurements + of_tables
