"""Gives each reading its monitor and its noise sweeps, by what their names and bands share with it."""

from collections import defaultdict
from collections.abc import Iterable

from linefield.campaign.entries.logged import DEFAULT_KEYS, Keys, with_side
from linefield.campaign.starting.drafts import Draft
from linefield.findings import caution
from linefield.formats.file_names import numbers_in, position_name

_WHERE = ("distance_m", "side", "along_m")
_OF_A_PLACE = ("position", *_WHERE)
_OF_A_MONITOR = (*_OF_A_PLACE, "repeat", "axis")
_OF_A_NOISE_SWEEP = (*_OF_A_PLACE, "axis", "antenna")


class Companions:
    """Sweeps of one purpose, each of which serves the readings that have all of its keys."""

    def __init__(self, with_keys: Iterable[tuple[Draft, Keys]]) -> None:
        self._at: dict[object, list[tuple[Draft, Keys]]] = defaultdict(list)
        for draft, keys in with_keys:
            place = keys.get("position", keys.get("distance_m"))
            self._at[place].append((draft, keys))

    def of(self, reading: Draft) -> list[Draft]:
        """Of those that fit, the ones whose names say most."""
        own = _comparable(DEFAULT_KEYS | reading.known)
        by_how_much_it_says = defaultdict(list)
        for place in {own.get("position"), own.get("distance_m"), None}:
            for draft, keys in self._at.get(place, []):
                if keys.items() <= own.items() and _suits(draft, reading):
                    by_how_much_it_says[_says(keys)].append(draft)
        if not by_how_much_it_says:
            return []
        return sorted(by_how_much_it_says[max(by_how_much_it_says)], key=lambda draft: draft.export.file)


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
    found = dict(with_side(keys))
    for key in keys.keys() & {"position", "repeat"}:
        found[key] = position_name(keys[key])
    return found


def give_monitors(readings: list[Draft], monitors: list[Draft]) -> None:
    """A monitor with the source off is that monitor's noise."""
    has_one_axis = len({monitor.keys.get("axis") for monitor in monitors}) == 1
    positions = {position_name(reading.keys["position"]) for reading in readings if "position" in reading.keys}
    with_keys = [(monitor, _keys_of_a_monitor(monitor, positions, has_one_axis)) for monitor in monitors]
    source_on = Companions((monitor, keys) for monitor, keys in with_keys if not monitor.is_off)
    source_off = Companions((monitor, keys) for monitor, keys in with_keys if monitor.is_off)
    for reading in readings:
        if reading.is_off or "monitor" in reading.logged:
            continue
        found = source_on.of(reading)
        if len(found) > 1:
            reading.questions.append(caution("ask.monitor", files=[draft.export.file for draft in found]))
        elif found:
            reading.monitor = found[0].export
            reading.monitor_noise = next((draft.export for draft in source_off.of(reading)), None)


def _keys_of_a_monitor(monitor: Draft, positions: set[tuple[str, ...]], has_one_axis: bool) -> Keys:
    """Beside a position, a distance may be the monitor's own. So may an axis that all monitors have."""
    keys = _comparable({key: value for key, value in monitor.keys.items() if key in _OF_A_MONITOR})
    if has_one_axis:
        keys.pop("axis", None)
    if "position" in keys:
        return {key: value for key, value in keys.items() if key not in _WHERE}
    # In 'monitor_100' the number can only be of a position, or of a distance that a reading has.
    numbers = numbers_in(monitor.export.name.rest)
    if "distance_m" in keys or len(numbers) != 1:
        return keys
    if numbers in positions:
        return keys | {"position": numbers}
    return keys | {"distance_m": float(numbers[0])}


def give_noise(readings: list[Draft], sweeps: list[Draft]) -> None:
    def keys_of(sweep: Draft) -> Keys:
        return _comparable({key: value for key, value in sweep.keys.items() if key in _OF_A_NOISE_SWEEP})

    noise = Companions((sweep, keys_of(sweep)) for sweep in sweeps)
    for reading in readings:
        if "noise" not in reading.logged:
            reading.noise = [sweep.export for sweep in noise.of(reading)]
