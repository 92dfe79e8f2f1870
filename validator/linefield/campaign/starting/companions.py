"""Gives each reading its monitor and its noise sweeps, by what their names and bands share with it."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from linefield.campaign.entries.logged import DEFAULT_KEYS, Keys
from linefield.campaign.starting.drafts import Draft
from linefield.findings import caution
from linefield.formats.file_names import name_parts, position_name

_WHERE = ("distance_m", "side", "along_m")
_OF_A_PLACE = ("position", *_WHERE)
_OF_ANY_COMPANION = (*_OF_A_PLACE, "repeat", "axis")


class Companions:
    """Sweeps of one purpose, each of which serves the readings that have all of its keys."""

    def __init__(self, with_keys: Iterable[tuple[Draft, Keys]]) -> None:
        self._at: dict[object, list[tuple[Draft, Keys]]] = defaultdict(list)
        for draft, keys in with_keys:
            self._at[keys.get("position", keys.get("distance_m"))].append((draft, keys))

    def of(self, reading: Draft) -> list[Draft]:
        """Of those that fit, the ones whose names say most."""
        own = _comparable(DEFAULT_KEYS | reading.known)
        places = {own.get("position"), own.get("distance_m"), None}
        fitting = [(draft, keys) for place in places for draft, keys in self._at.get(place, [])]
        fitting = [(draft, keys) for draft, keys in fitting if keys.items() <= own.items() and _suits(draft, reading)]
        most = max((_says(keys) for _, keys in fitting), default=None)
        return sorted((draft for draft, keys in fitting if _says(keys) == most), key=lambda draft: draft.export.file)


def _says(keys: Keys) -> tuple[bool, int]:
    """A place says more than any number of other keys."""
    return not keys.keys().isdisjoint(_OF_A_PLACE), len(keys)


def _suits(companion: Draft, reading: Draft) -> bool:
    detectors = companion.export.detectors
    has_its_detector = not detectors or not reading.export.detectors or bool(detectors & reading.export.detectors)
    return (
        has_its_detector
        and companion.export.may_serve(reading.export)
        and reading.export.share_within(companion.export) > 0
    )


def _comparable(keys: Keys) -> Keys:
    found: dict[str, Any] = dict(keys)
    if keys.get("distance_m", 0) < 0:
        found |= {"distance_m": -keys["distance_m"], "side": "left"}
    for key in keys.keys() & {"position", "repeat"}:
        found[key] = position_name(keys[key])
    return found


def give_monitors(readings: list[Draft], monitors: list[Draft]) -> None:
    """A monitor with the source off is that monitor's noise."""
    has_one_axis = len({monitor.keys.get("axis") for monitor in monitors}) == 1
    positions = {position_name(reading.keys["position"]) for reading in readings if "position" in reading.keys}
    with_keys = [(monitor, _keys_of_a_monitor(monitor, positions, has_one_axis)) for monitor in monitors]
    source_on = Companions(pair for pair in with_keys if pair[0].known.get("state") != "off")
    source_off = Companions(pair for pair in with_keys if pair[0].known.get("state") == "off")
    for reading in readings:
        if reading.known.get("state") == "off" or "monitor" in reading.logged:
            continue
        found = source_on.of(reading)
        if len(found) > 1:
            reading.questions.append(caution("ask.monitor", files=[draft.export.file for draft in found]))
        elif found:
            reading.monitor = found[0].export
            reading.monitor_noise = next((draft.export for draft in source_off.of(reading)), None)


def _keys_of_a_monitor(monitor: Draft, positions: set[tuple[str, ...]], has_one_axis: bool) -> Keys:
    """Beside a position, a distance may be the monitor's own. So may an axis that all monitors have."""
    keys = _comparable({key: value for key, value in monitor.keys.items() if key in _OF_ANY_COMPANION})
    if has_one_axis:
        keys.pop("axis", None)
    if "position" in keys:
        return {key: value for key, value in keys.items() if key not in _WHERE}
    # In 'monitor_100' the number can only be of a position, or of a distance that a reading has.
    numbers = [part for part in name_parts(monitor.export.name.rest) if part.isdigit()]
    if "distance_m" in keys or len(numbers) != 1:
        return keys
    return keys | ({"position": (numbers[0],)} if (numbers[0],) in positions else {"distance_m": float(numbers[0])})


def give_noise(readings: list[Draft], sweeps: list[Draft]) -> None:
    def keys_of(sweep: Draft) -> Keys:
        return _comparable(
            {key: value for key, value in sweep.keys.items() if key in (*_OF_A_PLACE, "axis", "antenna")}
        )

    noise = Companions((sweep, keys_of(sweep)) for sweep in sweeps)
    for reading in readings:
        if "noise" not in reading.logged:
            reading.noise = [sweep.export for sweep in noise.of(reading)]
