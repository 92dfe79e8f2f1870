"""A later campaign against the first: what was matched, what has changed, and by how much."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from linefield.assessment.changes import contrasts, spectra
from linefield.assessment.changes.bands import ambient_changes, band_changes
from linefield.assessment.changes.budget import SHAPE_DB, ChangeBudget, change_budget
from linefield.assessment.changes.differences import Differences, differences_of
from linefield.assessment.changes.margins import Margin, margins_of
from linefield.assessment.changes.matching import Channel, Pair, match
from linefield.assessment.changes.observation import Observation
from linefield.assessment.changes.overall import overall_changes, shift_of
from linefield.assessment.changes.peaks import PEAK_DB, Peaks, peaks_of
from linefield.assessment.limits.claims import is_excluded
from linefield.assessment.limits.verdict import LimitResult
from linefield.campaign.loading import Campaign
from linefield.campaign.settings import Exclusion
from linefield.findings import Finding, alert, caution, doubts_among, merged, note
from linefield.units import Floats

_BAND_B_HZ = 150e3
_USUAL_BANDWIDTHS_HZ = 200.0, 9e3
_CORRELATED_CHANNELS = 4
"""Detectors and bands drift together, so more of them than this make a false finding no likelier."""
_NEARLY_ALL = 0.95


@dataclass(frozen=True, eq=False)
class ChannelChange:
    channel: Channel
    differences: Differences
    budget: ChangeBudget
    uncertainty_db: Floats
    """Expanded, of `differences.curve_db`."""
    mean_db: float
    mean_uncertainty_db: float
    observations: tuple[Observation, ...]


@dataclass(frozen=True, eq=False)
class CampaignChange:
    """Of the level at the positions that both campaigns have. Positive is higher than the first."""

    mean_db: float
    """Over the positions and a logarithmic frequency axis. NaN if nothing could be compared."""
    uncertainty_db: float
    """Expanded, of that mean."""
    largest_db: float
    """The largest in size of the positions' mean, with its sign."""
    frequency_hz: float
    """Of the largest."""
    observations: tuple[Observation, ...] = field(repr=False)
    """The changes that stand out from the uncertainty, with the largest first."""
    margins: tuple[Margin, ...] = field(repr=False)
    remarks: tuple[Finding, ...] = field(repr=False)
    """What was not compared, and what limits the comparison."""
    channels: tuple[ChannelChange, ...] = field(repr=False)

    @property
    def headline(self) -> Finding:
        if not self.channels:
            return alert("changes.nothing_shared")
        count = len(self.observations)
        return note(
            "changes.headline",
            mean_db=round(self.mean_db, 1) + 0.0,  # Never -0.0.
            uncertainty_db=self.uncertainty_db,
            largest_db=round(self.largest_db, 1) + 0.0,
            frequency_hz=self.frequency_hz,
            outcome=note("changes.some", count=count) if count else note("changes.none"),
        )

    @property
    def findings(self) -> list[Finding]:
        """All that there is to say, with the most important first."""
        of_the_margin = [note("changes.margin", **margin._asdict()) for margin in self.margins[:1] if margin.has_both]
        return [self.headline, *of_the_margin, *(one.finding for one in self.observations), *self.remarks]


def campaign_change(
    first: Campaign, later: Campaign, first_limit: LimitResult | None, later_limit: LimitResult | None
) -> CampaignChange:
    matching = match(first, later)
    exclusions = (*first.manifest.exclude, *later.manifest.exclude)
    remarks = [*_about_the_campaigns(first, later, first_limit, later_limit), *matching.remarks]
    count = min(len(matching.pairs), _CORRELATED_CHANNELS)
    channels: list[ChannelChange] = []
    with spectra.gaps_allowed():
        for channel, pairs in matching.pairs.items():
            budget = change_budget(first, later, pairs)
            channels += _channel_change(channel, pairs, budget, exclusions, count, remarks)

    observations = [one for channel in channels for one in _named(channel, len(channels) > 1)]
    curves_db = np.concatenate([[np.nan], *(channel.differences.curve_db for channel in channels)])
    grids_hz = np.concatenate([[np.nan], *(channel.differences.frequency_hz for channel in channels)])
    largest = np.nan_to_num(np.abs(curves_db), nan=-1).argmax()
    return CampaignChange(
        mean_db=float(np.mean([channel.mean_db for channel in channels] or np.nan)),
        uncertainty_db=max((channel.mean_uncertainty_db for channel in channels), default=np.nan),
        largest_db=float(curves_db[largest]),
        frequency_hz=float(grids_hz[largest]),
        observations=tuple(
            sorted(observations, key=lambda one: (one.cause == "ambient", one.what != "level", -abs(one.change_db)))
        ),
        margins=tuple(margins_of(first_limit, later_limit)),
        remarks=merged(remarks),
        channels=tuple(channels),
    )


def _channel_change(
    channel: Channel,
    pairs: Sequence[Pair],
    budget: ChangeBudget,
    exclusions: tuple[Exclusion, ...],
    channels: int,
    remarks: list[Finding],
) -> Iterator[ChannelChange]:
    """Nothing if no frequency can be compared."""
    grids_hz = spectra.own_grids(pairs)
    grid_hz = spectra.coarser_grid(*grids_hz)
    bandwidth_hz = channel.bandwidth_hz or _USUAL_BANDWIDTHS_HZ[bool(grid_hz[-1] > _BAND_B_HZ)]
    peaks = peaks_of(pairs, grids_hz, bandwidth_hz, channels)
    is_left_out = is_excluded(grid_hz, exclusions)
    for low_hz, high_hz in peaks.carriers_hz:
        is_left_out[slice(*np.searchsorted(grid_hz, [low_hz - bandwidth_hz / 2, high_hz + bandwidth_hz / 2]))] = True
    found = differences_of(pairs, spectra.spectra_of(pairs, grid_hz, spectra.interpolated), is_left_out)
    remarks += _not_compared(channel, found, grids_hz, peaks)
    if np.isnan(found.curve_db).all():
        return

    broad = [*overall_changes(found, budget, channels), *band_changes(found, budget, bandwidth_hz, channels)]
    narrow = [one for one in peaks.changed if not is_excluded(np.array([one.frequency_hz]), exclusions)[0]]
    shift = shift_of(found, budget, np.isfinite(found.offset_db))
    of_a_point = contrasts.mean_of(found.change_db, np.hypot(found.scatter_db, SHAPE_DB), shift.standard_db[0])
    yield ChannelChange(
        channel=channel,
        differences=found,
        budget=budget,
        uncertainty_db=budget.coverage_factor * of_a_point.standard_db,
        mean_db=spectra.mean_over_frequency(found.curve_db, grid_hz),
        mean_uncertainty_db=float(budget.coverage_factor * shift.standard_db[0]),
        observations=(*_each_once(broad, narrow), *ambient_changes(found, bandwidth_hz, channels)),
    )


def _each_once(broad: list[Observation], narrow: list[Observation]) -> list[Observation]:
    """The top of a hump is no peak of its own, and a peak on a coarse grid is no band."""

    def holds(outer: Observation, inner: Observation) -> bool:
        return outer.band_hz[0] <= inner.band_hz[0] and inner.band_hz[1] <= outer.band_hz[1]

    bands = [one for one in broad if one.what == "band"]
    doubled = [band for band in bands if any(holds(peak, band) for peak in narrow)]
    humps = [band for band in bands if band not in doubled]
    tops = [
        peak
        for peak in narrow
        if any(holds(one, peak) and abs(peak.change_db - one.change_db) < PEAK_DB for one in humps)
    ]
    return [one for one in broad if one not in doubled] + [one for one in narrow if one not in tops]


def _named(channel: ChannelChange, has_others: bool) -> Iterator[Observation]:
    for one in channel.observations:
        yield (
            replace(one, finding=note("changed.in_a_channel", channel=channel.channel.name, change=one.finding))
            if has_others
            else one
        )


def _not_compared(
    channel: Channel, found: Differences, grids_hz: tuple[Floats, Floats], peaks: Peaks
) -> Iterator[Finding]:
    grid_hz = found.frequency_hz
    low_hz = min(own_hz[0] for own_hz in grids_hz)
    high_hz = max(own_hz[-1] for own_hz in grids_hz)
    if low_hz < _NEARLY_ALL * grid_hz[0] or grid_hz[-1] < _NEARLY_ALL * high_hz:
        yield caution("changes.other_band", channel=channel.name, shared=grid_hz[[0, -1]], whole=(low_hz, high_hz))
    if (is_lost := np.isnan(found.curve_db)).any():
        values = {"channel": channel.name, "count": int(is_lost.sum()), "total": len(grid_hz)}
        yield (
            caution("changes.hidden", **values)
            if is_lost.mean() > 1 - _NEARLY_ALL
            else note("changes.hidden", **values)
        )
    if (is_hidden := np.isnan(found.offset_db)).any() and not is_hidden.all():
        yield caution("changes.hidden_positions", channel=channel.name, distances_m=found.distance_m[is_hidden])
    if peaks.unseen_hz:
        yield caution("changes.stepped_over", count=len(peaks.unseen_hz), frequency_hz=min(peaks.unseen_hz))
    if np.isnan(found.as_read.background_before_db + found.as_read.background_now_db).all():
        yield caution("changes.no_background")


def _about_the_campaigns(
    first: Campaign, later: Campaign, first_limit: LimitResult | None, later_limit: LimitResult | None
) -> Iterator[Finding]:
    for whose, campaign in ((note("changes.first"), first), (note("changes.later"), later)):
        if doubts := doubts_among(campaign.findings):
            yield alert("changes.doubt", whose=whose, doubt=doubts[0])
    if first.real_site and later.real_site and first.real_site.line != later.real_site.line:
        yield caution("changes.other_line")
    if first_limit and later_limit and first_limit.limit.segments != later_limit.limit.segments:
        yield caution("variants.other_limit")
    if bool(first_limit) != bool(later_limit):
        yield caution("changes.one_limit")
