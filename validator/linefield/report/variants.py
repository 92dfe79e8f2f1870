"""Several designs side by side: how each differs from the first, as records."""

from collections.abc import Sequence
from typing import Any

from linefield.assessment.limits.assessment import LimitAssessment
from linefield.assessment.limits.variants import DesignChange
from linefield.formats.results import ChangeRecord
from linefield.wording import worded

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
            "keys": [{"key": key, "before": _shown(before), "now": _shown(now)} for key, before, now in change.keys],
        }
        records.append(ChangeRecord.model_validate(content))
    return records


def _shown(value: Any) -> str:
    if value is None:
        return "not given"
    if not isinstance(value, list):
        return f"{value:.7g}" if isinstance(value, float) else str(value)
    shown = ", ".join(map(_shown, value[:_MOST_NUMBERS_SHOWN]))
    return f"[{shown}, … ({len(value)} values)]" if len(value) > _MOST_NUMBERS_SHOWN else f"[{shown}]"
