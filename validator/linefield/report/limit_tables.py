"""The evidence against a limit, as tables."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from linefield.assessment.limits.evidence import (
    WITH_A_MARGIN,
    Evidence,
    Measured,
    Outcome,
    Predicted,
    Reason,
    frequencies_with,
)
from linefield.assessment.limits.predicted_remarks import guarded_filter_db, needed_filter_db
from linefield.assessment.limits.remarks import requirement_name
from linefield.assessment.limits.verdict import LimitResult
from linefield.formats.conditions import clock
from linefield.standards.limits import Limit
from linefield.wording import in_english, sentence

_ROLES = dict.fromkeys(WITH_A_MARGIN, "judged") | {
    Reason.CONTRADICTED: "contradicts",
    Reason.AMBIENT_UNSETTLED: "ambient",
    Reason.MUCH_AMBIENT: "ambient",
    Reason.AMBIENT: "ambient",
    Reason.EXCLUDED: "excluded",
    Reason.REMEASURED: "superseded",
    Reason.MADE_UP_FOR: "superseded",
    Reason.REPLACED: "superseded",
}
_OUTCOMES = {reason: outcome for outcome in Outcome for reason in outcome.value}
_ROLE_NAMES = np.array([_ROLES[reason] for reason in Reason], dtype=object)
_OUTCOME_NAMES = np.array([_OUTCOMES[reason].name.lower() for reason in Reason], dtype=object)
_REASON_NAMES = np.array([reason.name.lower() for reason in Reason], dtype=object)


def limit_table(limit: Limit, evidence: Sequence[Evidence]) -> pd.DataFrame:
    """A row for each level and requirement, in the limit's unit: level = reading + correction - fall."""
    if not evidence:
        return pd.DataFrame(columns=["frequency_hz", "level", "limit", "margin_db"])
    runs = [_columns(limit, run) for run in evidence]
    table = pd.DataFrame({name: np.concatenate([run[name] for run in runs]) for name in runs[0]})
    table["time"] = table["time"].map({time_s: clock(time_s) for time_s in table["time"].unique().tolist()}).fillna("")
    return table


def _columns(limit: Limit, run: Evidence) -> dict[str, Any]:
    read = _as_read(limit, run)
    columns = {
        "frequency_hz": run.frequency_hz,
        "distance_m": run.points_m[:, 0],
        "along_m": run.points_m[:, 1],
        "height_m": run.points_m[:, 2],
        **{name: read[name] for name in ("detector", "time", "reading", "reading_unit", "correction_db", "fall_db")},
        "level": run.level_db + limit.offset_db,
        "limit": run.limit_db + limit.offset_db,
        "unit": limit.unit,
        "limit_distance_m": run.requirement.distance_m,
        "margin_db": run.margin_db,
        "uncertainty_db": run.uncertainty_db,
        "role": _ROLE_NAMES[run.reason],
        "evidence": _OUTCOME_NAMES[run.reason],
        "reason": _REASON_NAMES[run.reason],
        "requirement": in_english(requirement_name(run.requirement)),
        **{name: read[name] for name in ("bandwidth_hz", "moved_by", "repeat")},
    }
    if isinstance(run.basis, Predicted):
        columns |= _as_predicted(limit, run, run.basis)
    count = len(run.frequency_hz)
    return {
        name: np.full(count, values, dtype=object) if isinstance(values, str) else np.broadcast_to(values, count)
        for name, values in columns.items()
    }


def _as_predicted(limit: Limit, run: Evidence, basis: Predicted) -> dict[str, Any]:
    """level = source + transfer, and with_uncertainty = ranges_above + other_uncertainty - margin.

    Beside even corona a filter must give more than that, since it does not lower the corona.
    """
    is_rod = np.isnan(basis.loop_db) | (basis.rod_db > basis.loop_db)
    return {
        "antenna": np.where(np.isnan(run.level_db), "", np.where(is_rod, "rod", "loop")).astype(object),
        "source_db": basis.source_db,
        "transfer_db": run.level_db + limit.offset_db - basis.source_db,
        "ranges_above_db": basis.above_db,
        "ranges_below_db": basis.below_db,
        "other_uncertainty_db": basis.expanded_db,
        "filter_attenuation_db": needed_filter_db(run, basis).clip(min=0),
        "with_uncertainty_db": guarded_filter_db(run, basis).clip(min=0),
        "level_without_filter": basis.unfiltered_db + limit.offset_db,
        "corona_alone": basis.corona_db + limit.offset_db,
        "is_finished": basis.is_finished,
        "x_m": basis.plan_m[:, 0],
        "y_m": basis.plan_m[:, 1],
    }


def _as_read(limit: Limit, run: Evidence) -> dict[str, Any]:
    basis = run.basis
    if not isinstance(basis, Measured):
        texts = dict.fromkeys(("detector", "moved_by", "repeat"), "") | {"reading_unit": limit.unit}
        numbers = {"time": np.nan, "bandwidth_hz": np.nan, "correction_db": 0.0, "fall_db": 0.0}
        return texts | numbers | {"reading": run.level_db + limit.offset_db}
    # A receiver's dBµV becomes the limit's unit by the correction. A field is shown in that unit from the start.
    in_reading_db = np.where(basis.from_receiver, 0, limit.offset_db)
    return {
        "detector": basis.settings.detector or "",
        "time": basis.time_s,
        "reading": basis.field_db - basis.correction_db + in_reading_db,
        "reading_unit": np.where(basis.from_receiver, "dBµV", limit.unit).astype(object),
        "correction_db": basis.correction_db + limit.offset_db - in_reading_db,
        "fall_db": basis.fall_db,
        "bandwidth_hz": basis.settings.bandwidth_hz or np.nan,
        "moved_by": basis.moved_by,
        "repeat": basis.repeat,
    }


def worst_table(result: LimitResult) -> pd.DataFrame:
    table = limit_table(result.limit, result.worst)
    if result.worst_by_model_db:
        table["level_by_model"] = np.array(result.worst_by_model_db) + result.limit.offset_db
    return table


class EvidenceRow(NamedTuple):
    """For one place and requirement, at how many frequencies it has each outcome."""

    place: str
    requirement: str
    limit_distance_m: float
    band_hz: list[float]
    exceeds: int
    not_shown: int
    meets: int
    not_judged: int
    margin_db: float

    @property
    def is_all_met(self) -> bool:
        return not (self.exceeds or self.not_shown or self.not_judged)


def evidence_rows(result: LimitResult) -> list[EvidenceRow]:
    alike = defaultdict(list)
    for run in result.evidence:
        if run.frequency_hz.size:
            alike[run.place, run.requirement].append(run)
    return [_evidence_row(runs) for runs in alike.values()]


def _evidence_row(runs: Sequence[Evidence]) -> EvidenceRow:
    frequency_hz = np.unique(np.concatenate([run.frequency_hz for run in runs]))
    # A frequency that several readings speak for counts once, with the first of these that any of them has.
    counts = {}
    uncounted_hz = frequency_hz
    for outcome in (Outcome.EXCEEDS, Outcome.NOT_SHOWN, Outcome.MEETS, Outcome.NOT_JUDGED):
        has_it = np.isin(uncounted_hz, frequencies_with(runs, outcome.value))
        counts[outcome] = int(has_it.sum())
        uncounted_hz = uncounted_hz[~has_it]
    margins_db = np.concatenate([run.margin_db[run.has(WITH_A_MARGIN)] for run in runs])
    return EvidenceRow(
        place=sentence(runs[0].place.name),
        requirement=sentence(requirement_name(runs[0].requirement)),
        limit_distance_m=runs[0].requirement.distance_m,
        band_hz=frequency_hz[[0, -1]].tolist(),
        exceeds=counts[Outcome.EXCEEDS],
        not_shown=counts[Outcome.NOT_SHOWN],
        meets=counts[Outcome.MEETS],
        not_judged=counts[Outcome.NOT_JUDGED],
        margin_db=float(np.fmin.reduce(margins_db, initial=np.nan)),
    )
