"""What limits a comparison. An alert says that a rise could have gone unseen, and fails the gate."""

from collections.abc import Iterator

import numpy as np

from linefield.assessment.changes.differences import CampaignDifferences
from linefield.assessment.changes.matching import Channel
from linefield.assessment.changes.peaks import Peaks
from linefield.assessment.changes.spectra import Grids
from linefield.assessment.limits.verdict import LimitResult
from linefield.campaign.loading import Campaign
from linefield.findings import Finding, alert, caution, doubts_among, note
from linefield.units import Floats

_SAME_EDGE = 1.05
"""Two bands whose ends are within this ratio are the same."""
_FEW_SHARE = 0.05
_MANY_SHARE = 0.25
"""Of the frequencies."""
_LOUDER_DB = 3.0


def about_the_campaigns(first: Campaign, later: Campaign) -> Iterator[Finding]:
    for whose, campaign in ((note("changes.first"), first), (note("changes.later"), later)):
        if doubts := doubts_among(campaign.findings):
            yield alert("changes.doubt", whose=whose, doubt=doubts[0])
    if first.real_site and later.real_site and first.real_site.line != later.real_site.line:
        yield caution("changes.other_line")
    for band in later.manifest.exclude:
        if not any(old.from_hz <= band.from_hz and band.to_hz <= old.to_hz for old in first.manifest.exclude):
            yield alert("changes.newly_excluded", reason=band.reason)


def about_the_limits(first: LimitResult | None, later: LimitResult | None) -> Iterator[Finding]:
    """Each of these makes the margins differ by more than the levels."""
    if first and later:
        if first.limit.segments != later.limit.segments:
            yield caution("variants.other_limit")
        if later.coverage < first.coverage - _FEW_SHARE:
            yield caution("changes.less_covered", before=first.coverage, now=later.coverage)
    elif first or later:
        yield caution("changes.one_limit")


def about_a_channel(channel: Channel, found: CampaignDifferences, grids: Grids, peaks: Peaks) -> Iterator[Finding]:
    yield from _about_the_bands(channel, found, grids)
    yield from _about_hidden_frequencies(channel, found)
    is_hidden = np.isnan(found.offset_db)
    if is_hidden.any() and not is_hidden.all():
        distances_m = found.distance_m[is_hidden].tolist()
        yield caution("changes.hidden_positions", channel=channel.name, distances_m=distances_m)
    if peaks.unseen:
        values = {"count": len(peaks.unseen), "frequency_hz": min(peak.band_hz[0] for peak in peaks.unseen)}
        may_be_new = any(peak.is_a_rise for peak in peaks.unseen)
        yield alert("changes.stepped_over", **values) if may_be_new else caution("changes.stepped_over", **values)
    if np.isnan(found.as_read.before.background_db + found.as_read.now.background_db).all():
        yield caution("changes.no_background")


def _about_the_bands(channel: Channel, found: CampaignDifferences, grids: Grids) -> Iterator[Finding]:
    def reaches_beyond(own_hz: Floats, other_hz: Floats) -> bool:
        return bool(own_hz[0] * _SAME_EDGE < other_hz[0] or other_hz[-1] * _SAME_EDGE < own_hz[-1])

    whole_hz = min(own_hz[0] for own_hz in grids), max(own_hz[-1] for own_hz in grids)
    values = {"channel": channel.name, "shared": found.frequency_hz[[0, -1]].tolist(), "whole": whole_hz}
    if reaches_beyond(grids.before_hz, grids.now_hz):
        yield alert("changes.other_band", **values)
    elif reaches_beyond(grids.now_hz, grids.before_hz):
        yield caution("changes.other_band", **values)


def _about_hidden_frequencies(channel: Channel, found: CampaignDifferences) -> Iterator[Finding]:
    """Where the source is under an unchanged background, it has not risen above that. A louder one may hide a rise."""
    as_read = found.as_read
    is_hidden = np.isnan(found.curve_db)
    is_louder = (as_read.now.background_db - as_read.before.background_db > _LOUDER_DB).any(axis=1)
    is_unread = np.isnan(as_read.now.on_db).all(axis=1)
    values = {"channel": channel.name, "count": int(is_hidden.sum()), "total": len(is_hidden)}
    if (is_hidden & (is_louder | is_unread)).mean() > _MANY_SHARE:
        yield alert("changes.hidden", **values)
    elif is_hidden.mean() > _FEW_SHARE:
        yield caution("changes.hidden", **values)
    elif is_hidden.any():
        yield note("changes.hidden", **values)
