"""Several designs side by side: how each differs from the first, as records."""

from collections.abc import Sequence
from typing import Any

from linefield.assessment.limits.assessment import LimitAssessment
from linefield.assessment.limits.variants import DesignChange
from linefield.formats.results import ChangeRecord, Row
from linefield.report.coded import coded
from linefield.wording import say, worded

_MOST_NUMBERS_SHOWN = 4


def change_records(results: Sequence[LimitAssessment], changes: Sequence[DesignChange]) -> list[ChangeRecord]:
    first, *others = results
    records = []
    for later, change in zip(others, changes, strict=True):
        content = {
            "name": later.title,
            "against": first.title,
            "before": first.limit.verdict,
            "now": later.limit.verdict,
            "fails": later.limit.exceeds,
            "cause": " ".join(worded(change.findings)),
            "mean_db": change.mean_db,
            "largest_db": change.largest_db,
            "frequency_hz": change.frequency_hz,
            "margin_before_db": first.limit.margin_db,
            "margin_now_db": later.limit.margin_db,
            "keys": key_rows(change),
            "coded_findings": coded(change.findings),
        }
        records.append(ChangeRecord.model_validate(content))
    return records


def key_rows(change: DesignChange) -> list[Row]:
    return [{"key": key, "before": _shown(before), "now": _shown(now)} for key, before, now in change.keys]


def _shown(value: Any) -> str:
    """As it is typed in a scenario, whatever the language."""
    if value is None:
        return say("overview.not_given")
    if isinstance(value, float):
        return f"{value:.7g}"
    if not isinstance(value, list):
        return str(value)
    shown = [_shown(item) for item in value[:_MOST_NUMBERS_SHOWN]]
    if len(value) > _MOST_NUMBERS_SHOWN:
        shown.append(say("overview.values", count=len(value)))
    return f"[{', '.join(shown)}]"
