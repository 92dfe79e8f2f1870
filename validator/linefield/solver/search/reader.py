"""What a search reads off a site's field."""

from collections.abc import Sequence
from typing import Protocol

from linefield.model.scenario import Scenario
from linefield.units import Floats


class Block(Protocol):
    """Some places. An output that several blocks give is the highest of them."""

    @property
    def places_m(self) -> Floats:
        """Offset, chainage and height."""

    @property
    def outputs(self) -> slice: ...

    def read(self, power: Floats, error: Floats | None = None) -> tuple[Floats, Floats]:
        """From what `Radiated` gives: each output in (A/m)² as [frequency, output], and the places of those values.

        With an error, the outputs are as high as it allows.
        """


class LevelReader(Protocol):
    @property
    def outputs(self) -> int: ...

    def blocks(self, scenario: Scenario, top_hz: float, most_places: int) -> Sequence[Block]: ...
