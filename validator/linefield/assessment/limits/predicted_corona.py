"""What an estimate of even corona means for a verdict on predicted levels."""

from collections.abc import Iterator, Sequence

import numpy as np

from linefield.findings import Doubt, Finding, doubt
from linefield.model.scenario import Scenario
from linefield.solver.corona import level_remarks, remarks
from linefield.solver.corona.estimates import Estimate
from linefield.units import Floats


def change_db(level_db: Floats, corona_db: Floats, stronger_db: float) -> Floats:
    """How far a level moves at most if the corona in it is so much stronger. It is 0 where there is none."""
    share = np.nan_to_num(10 ** (np.minimum(corona_db - level_db, 0) / 10))
    return np.asarray(10 * np.log10(1 - share + share * 10 ** (stronger_db / 10)))


def findings_of(scenario: Scenario, estimates: Sequence[Estimate]) -> Iterator[Finding]:
    for finding in level_remarks.on_the_levels(scenario.line, estimates):
        yield doubt("corona_verdict.doubt", cause=finding) if isinstance(finding, Doubt) else finding
    yield from remarks.on_the_line(scenario)


def filter_db(over_db: Floats, floor_over_db: Floats) -> Floats:
    """What a filter must give for a level that is `over_db` above the limit, of which a floor cannot be filtered.

    In power it is (level - floor)/(limit - floor), and infinite where the floor alone reaches the limit. Without a
    floor, which is NaN, it is the excess itself. So it is where there is no excess.
    """
    floor = 10 ** (floor_over_db / 10)
    with np.errstate(invalid="ignore", divide="ignore"):
        needed_db = np.where(floor < 1, 10 * np.log10((10 ** (over_db / 10) - floor) / (1 - floor)), np.inf)
    return np.where((over_db > 0) & np.isfinite(floor_over_db), needed_db, over_db)
