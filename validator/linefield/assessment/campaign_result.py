"""The outcome of comparing campaigns with the model. It feeds the terminal, the JSON and the report."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from linefield.assessment import cells
from linefield.assessment.budget import Budget
from linefield.assessment.emission_limit import LimitResult
from linefield.assessment.findings import findings
from linefield.assessment.patterns import Pattern
from linefield.assessment.rule_review import Review
from linefield.assessment.site import Site
from linefield.assessment.soil_fit import SoilFit
from linefield.assessment.verdict import Judgement, Outcome, Statistics, Verdict, balanced_statistics, evidence
from linefield.campaign.profile import Profile, Status
from linefield.formats import provenance
from linefield.model.ground import Soil
from linefield.standards.rules import Rule
from linefield.units import Floats


def baseline_record(profile: Profile, judgement: Judgement, arguments: dict[str, Any]) -> dict[str, Any]:
    """What every results file keeps of a campaign, so that it can serve as a baseline."""
    return {
        "title": profile.campaign.title,
        "provenance": profile.campaign.provenance,
        "verdict": judgement.verdict,
        "bias_db": judgement.overall.bias_db,
        "rms_db": judgement.overall.rms_db,
        "arguments": arguments,
    }


@dataclass(frozen=True, eq=False)
class CampaignResult:
    profile: Profile
    site: Site
    simulated_db: Floats
    ground_db: dict[str, Floats]
    """The attenuation over image and exact ground, both on `ground_soil`."""
    ground_soil: Soil
    budget: Budget
    judgement: Judgement
    soil_fit: SoilFit
    patterns: tuple[Pattern, ...]
    rules: tuple[Rule, ...]
    reviews: tuple[Review, ...]
    site_slopes: dict[str, float]
    limit: LimitResult | None
    model_warnings: tuple[str, ...]
    inputs: list[dict[str, str]]
    arguments: dict[str, Any]
    """What `compare` was called with, so that a baseline can repeat it."""

    @property
    def title(self) -> str:
        return self.profile.campaign.title

    @property
    def provenance(self) -> str:
        return self.profile.campaign.provenance

    @property
    def verdict(self) -> Verdict:
        return self.judgement.verdict

    @property
    def bias_db(self) -> float:
        return self.judgement.overall.bias_db

    @property
    def rms_db(self) -> float:
        return self.judgement.overall.rms_db

    @cached_property
    def findings(self) -> list[str]:
        return list(findings(self))

    @cached_property
    def ground_statistics(self) -> dict[str, Statistics]:
        measured = evidence(self.profile, self.profile.attenuation_db)
        return {model: balanced_statistics(self.profile, values - measured) for model, values in self.ground_db.items()}

    @property
    def budget_rows(self) -> list[dict[str, Any]]:
        """Each standard uncertainty's median and maximum over the usable points; U comes last."""
        usable = np.isfinite(self.judgement.residual_db)
        parts = [(part.name, part.basis, part.standard_db) for part in self.budget.contributions]
        parts.append(("U", f"root-sum-square, times k = {self.budget.coverage_factor:g}", self.budget.expanded_db))
        rows = [(name, basis, values[usable] if usable.any() else np.array([np.nan])) for name, basis, values in parts]
        return [{"name": n, "basis": b, "median_db": float(np.median(v)), "max_db": float(v.max())} for n, b, v in rows]

    @property
    def reference_levels(self) -> list[dict[str, Any]]:
        """The measured field at the reference distance, by band."""
        profile, column, rows = self.profile, self.profile.reference_column, []
        for band, inside in cells.bands(profile.frequency_hz):
            if (usable := np.flatnonzero(inside & profile.levels.usable[:, column])).size:
                levels = profile.levels.h_dbua_m[usable, column]
                peak = usable[levels.argmax()]
                rows.append(
                    {
                        "band": band,
                        "median_dbua_m": float(np.median(levels)),
                        "highest_dbua_m": float(levels.max()),
                        "highest_at_hz": float(profile.frequency_hz[peak]),
                        "uncertainty_db": float(self.budget.coverage_factor * self.budget.level_db[peak, column]),
                    }
                )
        return rows

    @property
    def status_counts(self) -> list[dict[str, Any]]:
        return [
            {"distance_m": float(distance)} | {kind.name.lower(): int((status == kind).sum()) for kind in Status}
            for distance, status in zip(self.profile.distance_m, self.profile.levels.status.T, strict=True)
        ]

    def to_frame(self) -> pd.DataFrame:
        """The table of `reduce`, with the simulation and each point's outcome."""
        measured = self.profile.levels.status != Status.NOT_MEASURED
        return self.profile.to_frame().assign(
            simulated_db=self.simulated_db[measured],
            residual_db=self.judgement.residual_db[measured],
            uncertainty_db=self.budget.expanded_db[measured],
            tolerance_db=self.judgement.tolerance_db[measured],
            outcome=np.array([outcome.name.lower() for outcome in Outcome])[self.judgement.outcome[measured]],
        )

    def to_dict(self) -> dict[str, Any]:
        judgement, fit, limit = self.judgement, self.soil_fit, self.limit
        limit_keys = "name", "verdict", "decision_rule", "summary", "margin_db", "notes"
        return baseline_record(self.profile, judgement, self.arguments) | {
            "reason": judgement.reason,
            "scatter_db": judgement.overall.scatter_db,
            "usable_points": judgement.overall.points,
            "outcomes": {kind.name.lower(): int((judgement.outcome == kind).sum()) for kind in Outcome if kind},
            "decision_rule": judgement.rule,
            "findings": self.findings,
            "site_assumed": self.site.assumed,
            "site": self.site.scenario.model_dump(exclude_unset=True),
            "soil_range_ohm_m": self.site.soil_range_ohm_m,
            "reference_distance_m": self.profile.campaign.reference_distance_m,
            "reference_levels": self.reference_levels,
            "by_distance": [{"distance_m": key, **asdict(value)} for key, value in judgement.by_distance.items()],
            "by_band": [{"band": key, **asdict(value)} for key, value in judgement.by_band.items()],
            "cells": [asdict(cell) for cell in judgement.cells],
            "ground_models": {model: asdict(value) for model, value in self.ground_statistics.items()},
            "soil_fit": {
                "resistivity_ohm_m": fit.resistivity_ohm_m,
                "interval_ohm_m": fit.interval_ohm_m,
                "determined": fit.determined,
                "within_budget": fit.within_budget,
                "reduced_chi_square": fit.reduced_chi_square,
                "summary": fit.summary,
            },
            "patterns": [asdict(pattern) for pattern in self.patterns],
            "rules": [{k: v for k, v in vars(review).items() if k != "attenuation_db"} for review in self.reviews],
            "site_slopes_db_per_decade": self.site_slopes,
            "limit": limit and {key: getattr(limit, key) for key in limit_keys},
            "budget": self.budget_rows,
            "points_by_status": self.status_counts,
            "notes": [*self.profile.notes, *self.model_warnings],
            "report": self.profile.campaign.manifest.report.model_dump(exclude_none=True),
            "inputs": self.inputs,
        }


@dataclass(frozen=True, eq=False)
class Comparison:
    campaigns: tuple[CampaignResult, ...]
    input_paths: tuple[Path, ...]
    environment: dict[str, Any] = field(default_factory=provenance.environment)

    @property
    def verdict(self) -> Verdict:
        """The worst of the campaigns'."""
        order: tuple[Verdict, ...] = ("pass", "inconclusive", "fail")
        return max((campaign.verdict for campaign in self.campaigns), key=order.index)

    @property
    def title(self) -> str:
        return self.campaigns[0].title if len(self.campaigns) == 1 else f"Comparison of {len(self.campaigns)} campaigns"

    @property
    def running_head(self) -> str:
        identifiers = (campaign.profile.campaign.manifest.report.identifier for campaign in self.campaigns)
        return " · ".join(dict.fromkeys(filter(None, (*identifiers, self.title))))

    @property
    def has_synthetic_data(self) -> bool:
        return any(campaign.provenance == "synthetic" for campaign in self.campaigns)

    @property
    def findings(self) -> list[str]:
        """The first of each campaign, then the second, and so on; campaigns that did not pass lead."""
        ranked = [
            (rank, campaign.verdict == "pass", f"Campaign {number}: {finding}")
            for number, campaign in enumerate(self.campaigns, start=1)
            for rank, finding in enumerate(campaign.findings)
        ]
        return [text for *_, text in sorted(ranked, key=lambda entry: entry[:2])]

    @property
    def exceeds_limit(self) -> bool:
        return any(campaign.limit and campaign.limit.verdict.endswith("fail") for campaign in self.campaigns)

    def to_dict(self) -> dict[str, Any]:
        campaigns = [campaign.to_dict() for campaign in self.campaigns]
        return provenance.document("comparison", self.environment, verdict=self.verdict, campaigns=campaigns)
