"""A column, with all that its header says."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from linefield.formats.conditions import Conditions
from linefield.formats.quantities import Unit
from linefield.formats.tables.roles import Role
from linefield.wording import OwnName, own_name


@dataclass(frozen=True)
class LevelHeader:
    """What the header of a level says, as in '30 m x off QP (dBµA/m)'."""

    conditions: Conditions = field(default_factory=Conditions)
    from_conductor: bool = False
    detector: str | None = None
    bandwidth_hz: float | None = None
    quantity: Literal["electric", "magnetic"] | None = None
    time_s: float | None = None
    point_name: str = ""
    rest: str = ""
    """The words that were not understood."""


@dataclass(frozen=True)
class Column:
    index: int
    text: str
    role: Role | None
    """None if the header is not understood."""
    unit: Unit | None = None
    """Of a level."""
    says: LevelHeader = field(default_factory=LevelHeader)
    meaning: str | None = None
    """What the user has stated that it is."""
    stated_name: str | None = None
    """By which the user named it."""

    @property
    def title(self) -> str:
        """As messages and `columns` name it."""
        return self.text or own_name("input.column", number=self.index + 1)

    @property
    def quoted_title(self) -> OwnName:
        """For a list of columns."""
        return own_name("input.quoted", text=self.title)

    @property
    def conditions(self) -> Conditions:
        return self.says.conditions

    def with_conditions(self, **changes: Any) -> "Column":
        return replace(self, says=replace(self.says, conditions=self.conditions._replace(**changes)))

    def with_rest(self, rest: str) -> "Column":
        return replace(self, says=replace(self.says, rest=rest))
