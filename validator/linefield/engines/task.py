"""What every engine is asked, and what it offers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from linefield.engines.kept import Solutions
from linefield.engines.point_fields import PointFields
from linefield.ground.base import GroundSurface
from linefield.model.scenario import Scenario
from linefield.progress import Progress
from linefield.units import Floats


@dataclass(frozen=True, eq=False)
class Task:
    scenario: Scenario
    grounds: Sequence[GroundSurface]
    frequency_hz: Floats
    """Ascending and distinct."""
    places_m: Floats
    """Offset, chainage and height of each point."""
    kept: Solutions
    draft: bool = False
    """A draft is quicker, and has no estimate of its error."""
    plan_axes: bool = False
    """Whether components are along the plan's x and y, and not across and along the line at each place."""

    def bearings_at(self, places_m: Floats) -> Floats:
        """Of the axes in which components are wanted there, in radians clockwise from the plan's y."""
        if self.plan_axes:
            return np.zeros(len(places_m))
        return self.scenario.line.route.bearing_at(places_m[:, 1])


OverGround = Callable[[GroundSurface, Progress], PointFields]
Engine = Callable[[Task], OverGround]
"""It refuses at once what it cannot do, and otherwise gives the means to do it."""
