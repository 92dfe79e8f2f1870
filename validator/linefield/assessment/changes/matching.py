"""Finds the readings of two campaigns that can be set against each other, and says which cannot."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from linefield.campaign.loading import Campaign
from linefield.campaign.measurements import Measurement
from linefield.campaign.places import Place
from linefield.findings import Finding, alert, caution, note
from linefield.model.observers import Observers
from linefield.standards.receiver import compare_bandwidths

_SHARE_OF_THE_DISTANCE = 0.1
_SAME_ALONG_M = 5.0
SAME_HEIGHT_M = 0.5
_AT_LEAST_M = 0.5
FLAT_WITHIN_M = 10.0
"""Nearer to the line than this, the field hardly changes with the distance."""


class Channel(NamedTuple):
    """Only levels of one channel can be compared. None is not known."""

    antenna: str
    label: str
    detector: str | None
    bandwidth_hz: float | None

    @property
    def name(self) -> Finding:
        parts: list[Finding | str] = [note("name.term", word=self.antenna)]
        if self.label:
            parts.append(self.label)
        if self.detector:
            parts.append(note("name.term", word=self.detector))
        if self.bandwidth_hz:
            parts.append(note("changes.bandwidth", bandwidth_hz=self.bandwidth_hz))
        return note("name.parts", parts=parts)


Stations = dict[Place, list[Measurement]]


class Pair(NamedTuple):
    """One position in both campaigns, with the axes that both have."""

    before: list[Measurement]
    now: list[Measurement]

    @property
    def place(self) -> Place:
        return self.before[0].series.place

    @property
    def distance_ratio(self) -> float:
        """Of the later to the first."""
        return max(abs(self.now[0].series.distance_m), FLAT_WITHIN_M) / max(abs(self.place[0]), FLAT_WITHIN_M)


@dataclass(frozen=True)
class Matching:
    pairs: dict[Channel, list[Pair]]
    """The positions of each channel are in order, from the nearest."""
    remarks: list[Finding]


def match(first: Campaign, later: Campaign) -> Matching:
    before = _by_channel(first)
    now = _by_channel(later)
    unstated = _unstated_coordinates(first) | _unstated_coordinates(later)
    pairs: dict[Channel, list[Pair]] = defaultdict(list)
    remarks = []
    for old, new in _like_channels(list(before), list(now)):
        shared = Channel(old.antenna, old.label, old.detector or new.detector, old.bandwidth_hz or new.bandwidth_hz)
        for old_place, new_place in _like_places(list(before[old]), list(now[new]), unstated):
            if pair := _on_shared_axes(before[old][old_place], now[new][new_place]):
                pairs[shared].append(pair)
        if bool(old.detector) != bool(new.detector) or bool(old.bandwidth_hz) != bool(new.bandwidth_hz):
            remarks.append(caution("changes.settings_assumed", channel=shared.name))

    all_pairs = [pair for found in pairs.values() for pair in found]
    for values in _unmatched(before, {m for pair in all_pairs for m in pair.before}):
        remarks.append(alert("changes.unmatched", whose=note("changes.first"), **values))
    for values in _unmatched(now, {m for pair in all_pairs for m in pair.now}):
        remarks.append(caution("changes.unmatched", whose=note("changes.later"), **values))
    remarks += _differences_within(all_pairs)
    for found in pairs.values():
        found.sort(key=lambda pair: abs(pair.place[0]))
    return Matching(dict(pairs), remarks)


def _by_channel(campaign: Campaign) -> dict[Channel, Stations]:
    """A sweep of several bandwidths is cut into them."""
    channels: dict[Channel, Stations] = defaultdict(lambda: defaultdict(list))
    for m in campaign.measurements:
        bandwidths_hz = np.nan_to_num(m.field.bandwidth_hz)
        for bandwidth_hz in np.unique(bandwidths_hz).tolist():
            channel = Channel(m.series.antenna, m.series.label, m.field.detector, bandwidth_hz or None)
            channels[channel][m.series.place].append(replace(m, field=m.field.part(bandwidths_hz == bandwidth_hz)))
    return channels


def _like_channels(before: list[Channel], now: list[Channel]) -> Iterator[tuple[Channel, Channel]]:
    """An unknown detector is taken for the other campaign's, if that has only one."""
    for old in before:
        for new in now:
            detectors = {one.detector for one in (*before, *now) if one.antenna == old.antenna} - {None}
            is_assumed = None in (old.detector, new.detector) and len(detectors) == 1
            has_its_detector = old.detector == new.detector or is_assumed
            is_of_one_kind = (old.antenna, old.label) == (new.antenna, new.label)
            has_its_bandwidth = compare_bandwidths(old.bandwidth_hz, new.bandwidth_hz) in (0, None)
            if is_of_one_kind and has_its_detector and has_its_bandwidth:
                yield old, new


def _unstated_coordinates(campaign: Campaign) -> set[int]:
    """The indices of y and z, if a campaign without a site has only their defaults. They then match any."""
    if campaign.site is not None:
        return set()
    unstated = set()
    for index, default in ((1, Observers().along_m), (2, Observers().height_m)):
        if {m.series.place[index] for m in campaign.measurements} == {default}:
            unstated.add(index)
    return unstated


def _like_places(before: list[Place], now: list[Place], unstated: set[int]) -> Iterator[tuple[Place, Place]]:
    """Each place at most once, and the closest first."""
    same = set(before) & set(now)
    yield from ((place, place) for place in before if place in same)
    free = [place for place in now if place not in same]
    candidates = []
    for old in (place for place in before if place not in same):
        allowed_m = np.array([max(_SHARE_OF_THE_DISTANCE * abs(old[0]), _AT_LEAST_M), _SAME_ALONG_M, SAME_HEIGHT_M])
        allowed_m[list(unstated)] = math.inf
        shares = (np.abs(np.reshape(free, (-1, 3)) - old) / allowed_m).max(axis=1)
        candidates += [(shares[index], old, free[index]) for index in np.flatnonzero(shares <= 1)]
    taken_before = set()
    taken_now = set()
    for _, old, new in sorted(candidates):
        if old not in taken_before and new not in taken_now:
            taken_before.add(old)
            taken_now.add(new)
            yield old, new


def _on_shared_axes(before: list[Measurement], now: list[Measurement]) -> Pair | None:
    """A total goes with a total, or with all three axes."""
    old_axes: set[str] = {m.axis for m in before}
    new_axes: set[str] = {m.axis for m in now}
    three = {"x", "y", "z"}
    shared = old_axes & new_axes
    if shared >= three:
        old_axes = new_axes = three
    elif "total" in shared:
        old_axes = new_axes = {"total"}
    elif "total" in old_axes and new_axes >= three:
        old_axes = {"total"}
    elif "total" in new_axes and old_axes >= three:
        new_axes = {"total"}
    else:
        old_axes = new_axes = shared
    pair = Pair([m for m in before if m.axis in old_axes], [m for m in now if m.axis in new_axes])
    return pair if pair.before and _bands_overlap(pair) else None


def _bands_overlap(pair: Pair) -> bool:
    low_hz = max(min(m.field.frequency_hz[0] for m in one) for one in pair)
    high_hz = min(max(m.field.frequency_hz[-1] for m in one) for one in pair)
    return bool(low_hz <= high_hz)


def _unmatched(channels: dict[Channel, Stations], used: set[Measurement]) -> Iterator[dict[str, Any]]:
    """As the values of a sentence."""
    for channel, stations in channels.items():
        places = defaultdict(list)
        for place, measurements in sorted(stations.items()):
            if axes := sorted({m.axis for m in measurements if m not in used}):
                places[tuple(axes)].append(note("changes.place", x=place[0], y=place[1], z=place[2]))
        for axes_left, found in places.items():
            yield {"places": found, "axes": axes_left, "channel": channel.name}


def _differences_within(pairs: list[Pair]) -> Iterator[Finding]:
    moved = {pair.place[0]: pair.now[0].series.distance_m for pair in pairs if pair.distance_ratio != 1}
    if moved:
        yield note("changes.moved", before_m=list(moved), now_m=list(moved.values()))
    modes = {(pair.before[0].field.trace_mode, pair.now[0].field.trace_mode) for pair in pairs}
    differing = [(old, new) for old, new in modes if old and new and old != new]
    for old, new in sorted(differing):
        yield caution("changes.trace_modes", before=old, now=new)
