"""A later campaign against the first: what was matched, what has changed, and by how much."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from linefield.assessment.changes import contrasts, remarks, spectra, statistics
from linefield.assessment.changes.bands import ambient_changes, band_changes
from linefield.assessment.changes.budget import SHAPE_DB, ChangeBudget, change_budget
from linefield.assessment.changes.differences import CampaignDifferences, differences_of
from linefield.assessment.changes.margins import Margin, margins_of
from linefield.assessment.changes.matching import Channel, Pair, match
from linefield.assessment.changes.observation import Observation
from linefield.assessment.changes.overall import overall_changes, shift_of
from linefield.assessment.changes.peaks import PEAK_DB, peaks_of
from linefield.assessment.limits.claims import is_excluded
from linefield.assessment.limits.variants import to_a_tenth
from linefield.assessment.limits.verdict import LimitResult
from linefield.campaign.loading import Campaign
from linefield.campaign.settings import Exclusion
from linefield.findings import Finding, alert, merged, most_severe_first, note
from linefield.units import Floats

_BAND_B_HZ = 150e3
_BAND_A_WIDTH_HZ = 200.0
_BAND_B_WIDTH_HZ = 9e3
"""For sweeps that state no bandwidth. It only sizes the windows."""
_CORRELATED_CHANNELS = 4
"""Detectors and bands drift together, so more of them than this make a false finding no likelier."""


@dataclass(frozen=True, eq=False)
class ChannelChange:
    channel: Channel
    differences: CampaignDifferences
    budget: ChangeBudget
    uncertainty_db: Floats
    """Expanded, of `differences.curve_db`."""
    mean_db: float
    mean_uncertainty_db: float
    observations: tuple[Observation, ...]

    @property
    def largest(self) -> tuple[float, float]:
        """The largest change in size, and its frequency."""
        row = np.nanargmax(np.abs(self.differences.curve_db))
        return float(self.differences.curve_db[row]), float(self.differences.frequency_hz[row])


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
    """The changes that stand out from the uncertainty, with the most important first."""
    margins: tuple[Margin, ...] = field(repr=False)
    remarks: tuple[Finding, ...] = field(repr=False)
    """What was not compared, and what limits the comparison."""
    limit_remarks: tuple[Finding, ...] = field(repr=False)
    """Why the margins may differ by more than the levels."""
    channels: tuple[ChannelChange, ...] = field(repr=False)

    @property
    def headline(self) -> Finding:
        if not self.channels:
            return alert("changes.nothing_shared")
        count = len(self.observations)
        return note(
            "changes.headline",
            mean_db=to_a_tenth(self.mean_db),
            uncertainty_db=self.uncertainty_db,
            largest_db=to_a_tenth(self.largest_db),
            frequency_hz=self.frequency_hz,
            outcome=note("changes.some", count=count) if count else note("changes.none"),
        )

    @property
    def findings(self) -> list[Finding]:
        """All that there is to say, with the most important first."""
        of_the_margin = [note("changes.margin", **margin._asdict()) for margin in self.margins[:1] if margin.has_both]
        return [
            self.headline,
            *of_the_margin,
            *(one.finding for one in self.observations),
            *self.remarks,
            *self.limit_remarks,
        ]


def campaign_change(
    first: Campaign, later: Campaign, first_limit: LimitResult | None, later_limit: LimitResult | None
) -> CampaignChange:
    matching = match(first, later)
    exclusions = (*first.manifest.exclude, *later.manifest.exclude)
    all_remarks = [*remarks.about_the_campaigns(first, later), *matching.remarks]
    tests = min(len(matching.pairs), _CORRELATED_CHANNELS)
    channels = []
    for channel, pairs in matching.pairs.items():
        with statistics.gaps_allowed():
            change, own_remarks = _channel_change(channel, pairs, change_budget(first, later, pairs), exclusions, tests)
        all_remarks += own_remarks
        if change:
            channels.append(change)

    of_each = [one.largest for one in channels]
    largest_db, frequency_hz = max(of_each, key=lambda largest: abs(largest[0]), default=(np.nan, np.nan))
    return CampaignChange(
        mean_db=float(np.mean([one.mean_db for one in channels])) if channels else np.nan,
        uncertainty_db=max((one.mean_uncertainty_db for one in channels), default=np.nan),
        largest_db=largest_db,
        frequency_hz=frequency_hz,
        observations=_in_order(channels),
        margins=tuple(margins_of(first_limit, later_limit)),
        remarks=tuple(most_severe_first(merged(all_remarks))),
        limit_remarks=tuple(remarks.about_the_limits(first_limit, later_limit)),
        channels=tuple(channels),
    )


def _channel_change(
    channel: Channel, pairs: Sequence[Pair], budget: ChangeBudget, exclusions: tuple[Exclusion, ...], tests: int
) -> tuple[ChannelChange | None, list[Finding]]:
    """With its remarks. None if no frequency can be compared."""
    grids = spectra.Grids.of(pairs)
    grid_hz = grids.coarser_hz
    bandwidth_hz = channel.bandwidth_hz or _usual_bandwidth_hz(grid_hz)
    peaks = peaks_of(pairs, grids, bandwidth_hz, tests)
    is_left_out = is_excluded(grid_hz, exclusions)
    for low_hz, high_hz in peaks.carriers_hz:
        first, after = np.searchsorted(grid_hz, [low_hz - bandwidth_hz / 2, high_hz + bandwidth_hz / 2])
        is_left_out[first:after] = True
    found = differences_of(pairs, spectra.spectra_of(pairs, grid_hz, spectra.interpolated), is_left_out)
    own_remarks = list(remarks.about_a_channel(channel, found, grids, peaks))
    if np.isnan(found.curve_db).all():
        return None, own_remarks

    broad = [*overall_changes(found, budget, tests), *band_changes(found, budget, bandwidth_hz, tests)]
    narrow = [one for one in peaks.changed if not is_excluded(np.array([one.frequency_hz]), exclusions)[0]]
    shift = shift_of(found, budget, np.isfinite(found.offset_db))
    of_a_point = contrasts.mean_of(found.change_db, np.hypot(found.scatter_db, SHAPE_DB), shift.standard_db[0])
    change = ChannelChange(
        channel=channel,
        differences=found,
        budget=budget,
        uncertainty_db=budget.coverage_factor * of_a_point.standard_db,
        mean_db=statistics.mean_over_frequency(found.curve_db, grid_hz),
        mean_uncertainty_db=float(budget.coverage_factor * shift.standard_db[0]),
        observations=(*_each_once(broad, narrow), *ambient_changes(found, bandwidth_hz, tests)),
    )
    return change, own_remarks


def _usual_bandwidth_hz(grid_hz: Floats) -> float:
    return _BAND_B_WIDTH_HZ if grid_hz[-1] > _BAND_B_HZ else _BAND_A_WIDTH_HZ


def _each_once(broad: list[Observation], narrow: list[Observation]) -> list[Observation]:
    """The top of a hump is no peak of its own, and a peak on a coarse grid is no band."""

    def holds(outer: Observation, inner: Observation) -> bool:
        return outer.band_hz[0] <= inner.band_hz[0] and inner.band_hz[1] <= outer.band_hz[1]

    def is_its_top(hump: Observation, peak: Observation) -> bool:
        return holds(hump, peak) and abs(peak.change_db - hump.change_db) < PEAK_DB

    bands = [one for one in broad if one.what == "band"]
    doubled = [band for band in bands if any(holds(peak, band) for peak in narrow)]
    humps = [band for band in bands if band not in doubled]
    tops = [peak for peak in narrow if any(is_its_top(hump, peak) for hump in humps)]
    return [one for one in broad if one not in doubled] + [one for one in narrow if one not in tops]


def _in_order(channels: list[ChannelChange]) -> tuple[Observation, ...]:
    """Those of all frequencies first, then by their size, and the ambient's last. Several channels are named."""
    found = []
    for channel in channels:
        for one in channel.observations:
            named = note("changed.in_a_channel", channel=channel.channel.name, change=one.finding)
            found.append(replace(one, finding=named) if len(channels) > 1 else one)
    return tuple(sorted(found, key=lambda one: (one.cause == "ambient", one.what != "level", -abs(one.change_db))))
