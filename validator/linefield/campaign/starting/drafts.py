"""The keys of each reading, as far as its name and the log give them, and the questions that are left."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from linefield.campaign.entries.logged import DEFAULT_KEYS, Keys, Log, is_about_the_same_distance
from linefield.campaign.starting.exports import Export
from linefield.errors import InputError
from linefield.findings import Finding, caution
from linefield.formats.file_names import name_parts, warning_words
from linefield.formats.tables.vocabulary import SOURCE

OPEN = "?"
"""The value of a key that the user must fill in. No key accepts it."""
_FROM_A_NAME = ("position", "distance_m", "side", "along_m", "height_m", "axis", "antenna", "state", "repeat", "band")
_OF_ONE_READING = ("distance_m", "side", "along_m", "height_m", "latitude_deg", "axis", "state", "antenna", "repeat")
_COMPASS = r"north|nord|south|sued|east|ost|west|l|r"
_OF_THE_SOURCE = rf"{SOURCE}|anlage|hvdc|hgue|line|leitung|station|quelle"
_SIDES = {"l": "left", "r": "right"}


@dataclass(eq=False)
class Draft:
    export: Export
    keys: Keys
    """Those that the campaign file is to state."""
    logged: Keys = field(default_factory=dict)
    questions: list[Finding] = field(default_factory=list)
    monitor: Export | None = None
    monitor_noise: Export | None = None
    noise: list[Export] = field(default_factory=list)
    transducers: list[Export] = field(default_factory=list)

    @property
    def known(self) -> Keys:
        return self.logged | {key: value for key, value in self.keys.items() if value != OPEN}

    @property
    def words(self) -> tuple[str, ...]:
        """Those of its name that were not understood."""
        return tuple(part for part in name_parts(self.export.name.rest) if not part.isdigit())

    def has(self, key: str) -> bool:
        return key in self.known or key in self.export.own

    @property
    def is_placed(self) -> bool:
        return self.has("distance_m") or self.has("latitude_deg")

    @property
    def is_rod(self) -> bool:
        return self.known.get("antenna") == "rod"

    @property
    def is_off(self) -> bool:
        return self.known.get("state") == "off"


def draft_of(export: Export, log: Log | None) -> Draft:
    in_name = export.name.keys
    draft = Draft(export, {key: in_name[key] for key in _FROM_A_NAME if key in in_name})
    if log:
        with suppress(InputError):  # The trial of the finished campaign reports a contradiction.
            draft.logged = log.take_keys(export.file, {}, export.name).keys
    named_m = abs(draft.keys.get("distance_m", 0))
    if not is_about_the_same_distance(draft.logged.get("distance_m", named_m), named_m):
        draft.keys.pop("distance_m", None)  # The log has shown that length to be a height, or along the line.
    _leave_to_the_table(draft)
    if detector := in_name.get("detector"):
        if not export.detectors:
            draft.keys["detector"] = detector
        elif detector not in export.detectors:
            draft.questions.append(caution("ask.detector", named=detector, own=sorted(export.detectors)))
    return draft


def _leave_to_the_table(draft: Draft) -> None:
    for key, values in draft.export.own.items():
        named = draft.keys.pop(key, None)
        if named is None or named in values:
            continue
        is_on_the_other_side = key == "distance_m" and -named in values
        if not is_on_the_other_side:
            draft.questions.append(caution("ask.table", key=key, value=named))


def is_noise(draft: Draft, has_axes: bool) -> bool:
    """With the source off, and without the place or the axis that would make it a reading."""
    if not draft.is_off or draft.export.name.is_monitor:
        return False
    lacks_an_axis = has_axes and not draft.has("axis") and not draft.is_rod and not draft.export.is_placed
    return lacks_an_axis or not (draft.is_placed or "position" in draft.keys)


def take_sides_from_letters(drafts: list[Draft]) -> None:
    """L and R are the sides if both occur. With a rod about, they could be loop and rod."""
    letters = [set(draft.words) & _SIDES.keys() for draft in drafts]
    if {"l"} in letters and {"r"} in letters:
        for draft, own in zip(drafts, letters, strict=True):
            if len(own) == 1 and not draft.has("side"):
                draft.keys["side"] = _SIDES[min(own)]


def ask_what_is_open(drafts: list[Draft]) -> None:
    names_both_states = {draft.export.name.keys.get("state") for draft in drafts} >= {"on", "off"}
    sides = {draft.known.get("side") for draft in drafts} - {None}
    directions: set[str] = set()
    for draft in drafts:
        directions.update(word for word in draft.words if re.fullmatch(_COMPASS, word))

    for draft in drafts:
        needed = _needed_by_itself(draft)
        if names_both_states and not draft.export.is_placed:
            needed.add("state")
        has_a_direction = len(directions) > 1 and not directions.isdisjoint(draft.words)
        if (has_a_direction or len(sides) > 1) and not _is_on_a_known_side(draft):
            needed.add("side")
        draft.keys |= {key: OPEN for key in _OF_ONE_READING if key in needed and not draft.has(key)}
        if words := warning_words(draft.export.name.rest):
            draft.questions.append(caution("ask.words", words=words))
    _ask_about_lone_off_readings(drafts)
    _ask_about_positions(drafts)
    _ask_about_twins(drafts)


def _needed_by_itself(draft: Draft) -> set[str]:
    """The keys that a reading must have whatever the others say, and those that its name leaves unclear."""
    needed = draft.export.name.unclear - {"repeat"}
    if not draft.is_placed:
        needed.add("distance_m")
    elif draft.has("latitude_deg"):
        needed -= {"distance_m", "side"}
    if not draft.export.is_placed and not draft.is_rod and not draft.export.problem:
        needed.add("axis")
    return needed


def _is_on_a_known_side(draft: Draft) -> bool:
    return draft.export.is_placed or draft.has("latitude_deg") or draft.known.get("distance_m", 1) <= 0


def _ask_about_lone_off_readings(drafts: list[Draft]) -> None:
    """'Corona noise', 'off-road' and 'aus Mai' do not mean the source. A like name with it on shows that they do."""

    def likeness(draft: Draft) -> tuple[Any, ...]:
        known = DEFAULT_KEYS | draft.known
        words = [word for word in draft.words if not re.fullmatch(_OF_THE_SOURCE, word)]
        return known.get("distance_m"), known["side"], *words

    with_the_source_on = {likeness(draft) for draft in drafts if not draft.is_off}
    for draft in drafts:
        is_off_by_its_name = draft.keys.get("state") == "off" and "state" not in draft.logged
        if is_off_by_its_name and not draft.export.is_placed and likeness(draft) not in with_the_source_on:
            draft.questions.append(caution("ask.off"))


def _ask_about_positions(drafts: list[Draft]) -> None:
    distances_m = defaultdict(set)
    named = [draft for draft in drafts if "position" in draft.keys and "distance_m" in draft.known]
    for draft in named:
        distances_m[draft.keys["position"]].add(abs(draft.known["distance_m"]))
    for draft in named:
        own_m = distances_m[draft.keys["position"]]
        if len(own_m) > 1:
            draft.questions.append(caution("ask.position", name=draft.keys["position"], distances_m=sorted(own_m)))


def _ask_about_twins(drafts: list[Draft]) -> None:
    """Files with the same keys are repeats only if nothing but a number tells their names apart."""
    alike = defaultdict(list)
    for draft in drafts:
        if OPEN not in draft.keys.values() and not draft.export.is_placed:
            alike[_identity(draft)].append(draft)
    for twins in alike.values():
        first_of_its_kind = {_kind_of_name(draft): draft for draft in reversed(twins)}
        for draft in twins:
            own_kind = _kind_of_name(draft)
            others = [other.export for kind, other in first_of_its_kind.items() if kind != own_kind]
            in_its_band = [other for other in others if draft.export.share_within(other) > 0.5]
            if in_its_band:
                draft.questions.append(caution("ask.twins", other=in_its_band[0].file))


def _identity(draft: Draft) -> tuple[Any, ...]:
    known = DEFAULT_KEYS | draft.known
    equipment = tuple(table.file for table in draft.transducers)
    return *(known.get(key) for key in _OF_ONE_READING), draft.export.detectors, known.get("detector"), equipment


def _kind_of_name(draft: Draft) -> tuple[Any, ...]:
    """Two positions at one distance are one place only if the log says where they are, or when they were read."""
    name = draft.export.name
    is_settled = bool(draft.logged.keys() & {"side", "along_m", "latitude_deg", "time"})
    position = None if is_settled else draft.keys.get("position")
    folder = name.text.rpartition("/")[0]
    unread_in_the_folder = re.sub(r"\W|_", "", name.rest[: len(folder)])
    return draft.words, unread_in_the_folder, name.keys.get("date"), position
