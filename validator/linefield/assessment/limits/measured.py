"""Judges a campaign's readings against a limit. `assess` and `compare --limit` both come here."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from linefield.assessment.job import Job
from linefield.assessment.limits.doubts import blocking_doubts
from linefield.assessment.limits.moving import Mover
from linefield.assessment.limits.points import Role, limit_points
from linefield.assessment.limits.readings import read_levels
from linefield.assessment.limits.verdict import LimitResult, judged_rows, worst_rows
from linefield.assessment.site import settle_site
from linefield.assessment.uncertainty import level_budget
from linefield.campaign.loading import Campaign
from linefield.campaign.measurements import Measurement
from linefield.campaign.settings import LimitSettings
from linefield.errors import InputError
from linefield.findings import Finding, alert, caution, note, without_doubts
from linefield.standards.limits import Limit, is_ranked
from linefield.standards.rules import Rule, rule_named

MAX_AMBIENT_SHARE = 0.25
"""Beyond this the ambient is no longer a few carriers, and too much is hidden for a pass."""


def judge_readings(job: Job) -> LimitResult | None:
    campaign, limit, rules = job.campaign, job.limit, job.rules
    if limit is None:
        return None
    settings = campaign.manifest.limit or LimitSettings()
    terms, mover = limit.terms, _mover(campaign, limit, rules)
    # A rod's reading is an electric field, which only a limit in V/m can be meant for.
    antennas = {terms.antenna} if terms.antenna else {"loop", "rod"} if limit.electric else {"loop"}
    measurements = [m for m in campaign.measurements if m.series.antenna in antennas]
    points = limit_points(read_levels(measurements, terms), limit, mover, campaign.manifest.exclude)
    by_model = mover.by_model and len(points) > 0 and bool(points["moved"].any())
    budget = level_budget(campaign.manifest.uncertainty, by_model)
    if len(points):
        points["margin_db"] = (points["limit_db"] - points["level_db"]).round(9)
        points["uncertainty_db"] = np.where(points["moved"], budget.expanded_db, budget.unmoved_db)
    return LimitResult(
        limit,
        settings,
        points,
        _with_model_beside(worst_rows(points), mover),
        budget,
        mover.rule,
        (*_obstacles(points), *_unconverted(campaign, measurements, limit)),
        (
            *_set_aside(campaign, points),
            *_left_out(campaign, measurements, limit),
            *_conditions(points, limit, mover),
            *without_doubts(limit.findings),
        ),
        blocking_doubts(campaign, limit, points),
    )


def _mover(campaign: Campaign, limit: Limit, rules: tuple[Rule, ...]) -> Mover:
    name, site = limit.terms.rule, settle_site(campaign.site) if campaign.site else None
    rule = rule_named(name, rules) if name else None
    by_model = bool(name) and rule is None
    if site is None and (by_model or "direct" in (rule and rule.distance, limit.distance_kind)):
        raise InputError(
            f"{campaign.path}: {'the model' if by_model else 'a direct distance to the conductors'} needs the site, "
            "and no line is ever assumed against a limit; give one with --scenario"
        )
    axes = limit.terms.axes
    return Mover(site, rules, rule, by_model, "xyz" if axes in (None, "total", "each") else str(axes))


def _with_model_beside(worst: pd.DataFrame, mover: Mover) -> pd.DataFrame:
    """Adds the level that the site's model gives for each moved reading."""
    if worst.empty:
        return worst
    worst["model_db"] = np.nan
    for _, rows in worst[worst["moved"]].groupby(["distance_m", "along_m", "height_m", "to_m", "rod"]):
        x, y, z, to_m, rod = rows.iloc[0][["distance_m", "along_m", "height_m", "to_m", "rod"]]
        fall_db = mover.by_the_model(rows["frequency_hz"].to_numpy(), np.array([x, y, z]), np.array([to_m, y, z]), rod)
        worst.loc[rows.index, "model_db"] = rows["level_db"] + rows["fall_db"] - fall_db
    return worst


def _extent(rows: pd.DataFrame) -> dict[str, Any]:
    frequency_hz = rows["frequency_hz"]
    return {
        "count": frequency_hz.nunique(),
        "band": (frequency_hz.min(), frequency_hz.max()),
        "distances_m": sorted(set(rows["distance_m"])),
        "over_db": -rows["margin_db"].min(),
    }


def _unproven(points: pd.DataFrame) -> pd.DataFrame:
    """Readings that may be too low, at a position and frequency that no adequate reading covers."""
    rows, found = points[points["role"] == Role.JUDGED], []
    for _, here in (
        points.groupby(["distance_m", "along_m", "height_m", "rod", "label"]) if rows["reads_low"].any() else ()
    ):
        low = here[here["reads_low"] & (here["role"] == Role.JUDGED)]
        for _, good in here[~here["reads_low"]].groupby("run"):
            known, wanted = good["frequency_hz"].to_numpy(), low["frequency_hz"].to_numpy()
            below = (np.searchsorted(known, wanted, side="right") - 1).clip(min=0)
            between = good["joins_next"].to_numpy()[below] & (wanted > known[0]) & (wanted < known[-1])
            low = low[~(between | np.isclose(known[below], wanted, rtol=1e-5))]
        found.append(low)
    return pd.concat(found) if found else rows.iloc[:0]


def _obstacles(points: pd.DataFrame) -> Iterator[Finding]:
    if points.empty:
        return
    role, unproven = points["role"], _unproven(points)
    immovable, partial = unproven["immovable"], unproven["lacks_axes"]
    if partial.any():
        yield alert("limit.lacks_axes", **_extent(unproven[partial]))
    if immovable.any():
        yield alert("limit.immovable", **_extent(unproven[immovable]))
    if len(rest := unproven[~partial & ~immovable]):
        yield alert("limit.reads_low", **_extent(rest))
    if (role == Role.CONTRADICTS).any():
        yield alert("limit.contradicted", **_extent(points[role == Role.CONTRADICTS]))
    if (role == Role.AMBIENT).sum() > MAX_AMBIENT_SHARE * role.isin([Role.AMBIENT, Role.JUDGED]).sum():
        yield alert("limit.much_ambient", share=MAX_AMBIENT_SHARE)
    judged = judged_rows(points)
    if (doubtful := (judged["margin_db"] < 0) & (judged["lenient_db"] <= judged["limit_db"])).any():
        yield alert("limit.rules_disagree", **_extent(judged[doubtful]))


def _unconverted(campaign: Campaign, measurements: list[Measurement], limit: Limit) -> Iterator[Finding]:
    """Readings within the limit's band whose level is not known. Any of them could be above it."""
    frequency_hz = np.unique(
        np.concatenate(
            [[], *(m.trace.frequency_hz[np.isnan(m.correction_db(m.trace.frequency_hz))] for m in measurements)]
        )
    )
    for band in campaign.manifest.exclude:
        frequency_hz = frequency_hz[~band.contains(frequency_hz)]
    if (frequency_hz := frequency_hz[limit.covers(frequency_hz)]).size:
        yield alert("limit.unconverted", count=len(frequency_hz), band=(frequency_hz[0], frequency_hz[-1]))


def _set_aside(campaign: Campaign, points: pd.DataFrame) -> Iterator[Finding]:
    if points.empty:
        return
    role, over = points["role"], points["margin_db"] < 0
    if (role == Role.AMBIENT).any():
        yield caution("limit.ambient", **_extent(points[role == Role.AMBIENT]))
    for band in campaign.manifest.exclude:
        if len(rows := points[band.contains(points["frequency_hz"].to_numpy())]):
            yield caution("limit.excluded", reason=band.reason, margin_db=rows["margin_db"].min(), **_extent(rows))
    if (remeasured := (role == Role.SUPERSEDED) & over & points["reads_high"]).any():
        yield caution("limit.remeasured", **_extent(points[remeasured]))
    if (role == Role.SUPERSEDED).any():
        yield note("limit.superseded", **_extent(points[role == Role.SUPERSEDED]))
    if (high := (role == Role.JUDGED) & over & points["reads_high"]).any():
        yield alert("limit.reads_high", **_extent(points[high]))


def _left_out(campaign: Campaign, measurements: list[Measurement], limit: Limit) -> Iterator[Finding]:
    if others := {m.series.antenna for m in campaign.measurements} - {m.series.antenna for m in measurements}:
        yield caution("limit.other_antenna", antenna=min(others))
    axes = limit.terms.axes
    if axes not in (None, "total", "each") and (unasked := {m.axis for m in measurements} - {"total", *str(axes)}):
        yield caution("limit.other_axes", axes=sorted(unasked), wanted=list(str(axes)))
    frequency_hz = np.unique(np.concatenate([[], *(m.field.frequency_hz for m in measurements)]))
    if outside := int((~limit.covers(frequency_hz)).sum()):
        yield caution("limit.outside", count=outside, band=limit.band_hz)
    if limit.terms.statistic in ("mean", "median"):
        yield caution("limit.statistic", statistic=limit.terms.statistic)


def _conditions(points: pd.DataFrame, limit: Limit, mover: Mover) -> Iterator[Finding]:
    rows = judged_rows(points)
    if rows.empty:
        return
    moved = rows[rows["moved"]]
    if len(each := moved[moved["by_each_rule"]]):
        yield caution("limit.moved_by_each", **_extent(each))
    if len(named := moved[~moved["by_each_rule"]]):
        if mover.rule:
            yield caution("limit.moved_by_rule", rule=mover.rule.name, checked=mover.rule.checked, **_extent(named))
        else:
            yield caution("limit.moved_by_model", **_extent(named))
    if mover.site is None and limit.distance_kind == "nearest":
        yield caution("limit.no_site")
    if not all(map(is_ranked, set(rows["detector"]))):
        yield caution("limit.unknown_detector")
    if not all(is_ranked(segment.detector) for segment in limit.segments):
        yield caution("limit.no_detector", detectors=sorted({name or "unknown" for name in rows["detector"]}))
    if rows["bandwidth_hz"].isna().any() and any(segment.bandwidth_hz for segment in limit.segments):
        yield caution("limit.unknown_bandwidth")
    steps = rows.groupby("run")["frequency_hz"].diff()
    if (steps > 1.01 * rows["bandwidth_hz"]).mean() > 0.5:
        yield caution("limit.wide_steps")
