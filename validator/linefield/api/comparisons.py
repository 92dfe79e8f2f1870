"""`compare`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from linefield.api.display import Reportable, Result
from linefield.assessment.changes.result import CampaignChange, campaign_change
from linefield.assessment.comparison.analysis import Analysis, analyse, prepare
from linefield.assessment.comparison.conclusions import conclusions
from linefield.assessment.comparison.verdict import Verdict
from linefield.assessment.job import MAX_CAMPAIGNS, Request
from linefield.assessment.limits.variants import worst_of
from linefield.assessment.limits.verdict import LimitVerdict
from linefield.errors import InputError
from linefield.formats.provenance import environment
from linefield.formats.text import PathLike
from linefield.model.scenario import Scenario
from linefield.progress import Progress, part_of
from linefield.report import records
from linefield.report.changes import CampaignOutcome, campaign_change_records, provenance_of_all, summary_of_changes
from linefield.report.printing import plain
from linefield.report.tables import residual_table
from linefield.wording import sentence, worded

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from linefield.report.pages import Pages


class CampaignResult(Result, Analysis):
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
    def worst_verdict(self) -> LimitVerdict:
        """Of that on the model and that against the limit."""
        return worst_of([self.verdict, self.limit.verdict]) if self.limit else self.verdict

    @property
    def bias_db(self) -> float:
        return self.judgement.overall.bias_db

    @property
    def rms_db(self) -> float:
        return self.judgement.overall.rms_db

    @property
    def findings(self) -> list[str]:
        return list(worded(conclusions(self)))

    def summary(self) -> list[str]:
        return [f"{self.title}: {self.verdict}. {sentence(self.judgement.reason)}", *self.findings]

    def to_frame(self) -> pd.DataFrame:
        """The table of `reduce`, with the simulation and each point's outcome."""
        return residual_table(self)

    def to_dict(self) -> dict[str, Any]:
        return dict(plain(records.campaign_record(self, None).model_dump(exclude_unset=True)))

    def plot(self) -> "Figure":
        from linefield.report.figures import agreement, plotting

        return plotting.alone(agreement.draw_profile, self, self.provenance)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Reportable):
    campaigns: tuple[CampaignResult, ...]
    environment: dict[str, Any] = field(default_factory=environment)
    changes: tuple[CampaignChange, ...] = ()
    """Of each later campaign, against the first."""

    @property
    def worst_verdict(self) -> LimitVerdict:
        """Of all campaigns, on the model and against their limits."""
        return worst_of(campaign.worst_verdict for campaign in self.campaigns)

    @property
    def verdict(self) -> Verdict:
        """The worst of the campaigns' verdicts on the model."""
        order: tuple[Verdict, ...] = ("pass", "inconclusive", "fail")
        return max((campaign.verdict for campaign in self.campaigns), key=order.index)

    @property
    def exceeds_limit(self) -> bool:
        return any(campaign.limit and campaign.limit.exceeds for campaign in self.campaigns)

    @property
    def is_inconclusive(self) -> bool:
        """Whether the model's verdict or a limit's is, for any campaign."""
        on_the_model = [campaign.verdict for campaign in self.campaigns]
        against_limits = [campaign.limit.verdict for campaign in self.campaigns if campaign.limit]
        return "inconclusive" in [*on_the_model, *against_limits]

    @property
    def read_paths(self) -> tuple[Path, ...]:
        return tuple(path for campaign in self.campaigns for path in campaign.case.job.paths)

    def summary(self) -> list[str]:
        if len(self.campaigns) == 1:
            return self.campaigns[0].summary()
        return [*self.summary_of_changes(), *(campaign.summary()[0] for campaign in self.campaigns)]

    def summary_of_changes(self) -> list[str]:
        return summary_of_changes(self._outcomes, self.changes, self.worst_verdict)

    @property
    def _outcomes(self) -> list[CampaignOutcome]:
        return [CampaignOutcome(campaign.title, campaign.worst_verdict, campaign.limit) for campaign in self.campaigns]

    def plot(self) -> "Figure":
        from linefield.report.figures import agreement, plotting

        if len(self.campaigns) == 1:
            return self.campaigns[0].plot()
        provenance = provenance_of_all([campaign.provenance for campaign in self.campaigns])
        return plotting.alone(agreement.draw_overlay, self.campaigns, provenance)

    def to_dict(self, folder: Path | None = None) -> dict[str, Any]:
        campaigns = [records.campaign_record(campaign, folder) for campaign in self.campaigns]
        return records.document(
            "comparison",
            self.environment,
            verdict=self.verdict,
            worst_verdict=self.worst_verdict,
            changes=campaign_change_records(self._outcomes, self.changes),
            campaigns=campaigns,
        )

    def pages(self) -> "Pages":
        from linefield.report.pages import comparison_pages

        return comparison_pages(self.campaigns, self.changes, self.worst_verdict, self.environment)


def compare(
    *campaigns: PathLike,
    scenario: Scenario | PathLike | None = None,
    rules: Sequence[PathLike] = (),
    progress: Progress | None = None,
    **keys: Any,
) -> Comparison:
    """Judges each campaign against the model of its site, or of `scenario` if that is given.

    Of several, each later one is also set against the first.
    `rules` names files of further distance rules. `keys` replace keys of the campaign files, as in
    `comparison={"tolerance_db": 2}`. `limit`, `limit_distance`, `rule` and `language` are as for `assess`.
    """
    if not 1 <= len(campaigns) <= MAX_CAMPAIGNS:
        raise InputError(f"{len(campaigns)} campaigns were given; the limit is 1 to {MAX_CAMPAIGNS}")
    cases = []
    problems: list[str] = []
    for campaign in campaigns:
        try:
            cases.append(prepare(Request.of(campaign, scenario, rules, keys)))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    results = []
    for index, case in enumerate(cases):
        results.append(analyse(case, part_of(progress, index / len(cases), (index + 1) / len(cases))))
    first, *others = results
    changes = [campaign_change(first.profile.campaign, one.profile.campaign, first.limit, one.limit) for one in others]
    return Comparison(tuple(map(CampaignResult.of, results)), changes=tuple(changes))
