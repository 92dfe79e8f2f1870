"""Which engine serves a line. Only here is that chosen; all other code asks `traits_of` for what it needs to know."""

from collections.abc import Iterator

from linefield.engines.prescribed.traits import prescribed_traits
from linefield.engines.response import Responder
from linefield.engines.solved.traits import solved_traits
from linefield.engines.task import Engine
from linefield.engines.traits import Traits
from linefield.model.line import Line
from linefield.model.scenario import Scenario


def traits_of(line: Line) -> Traits:
    return solved_traits(line) if line.is_solved else prescribed_traits(line)


def engines_for(scenario: Scenario) -> Iterator[Engine]:
    """Imported late, since all but prescribed currents need scipy, which is slow to load."""
    if not scenario.line.is_solved:
        from linefield.engines.prescribed import fields as prescribed

        yield prescribed.prepare
    elif scenario.placed_sources:
        from linefield.engines.solved import fields as solved

        yield solved.prepare
    if scenario.even_sources:
        from linefield.engines.even import fields as even

        yield even.prepare


def responder_for(scenario: Scenario) -> Responder:
    if not scenario.line.is_solved:
        from linefield.engines.prescribed import response as prescribed

        return prescribed
    if scenario.placed_sources:
        from linefield.engines.solved import response as solved

        return solved
    from linefield.engines.even import response as even

    return even
