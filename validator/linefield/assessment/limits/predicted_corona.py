"""What an estimate of even corona means for a verdict on predicted levels."""

from collections.abc import Iterator, Sequence

import numpy as np

from linefield.findings import Doubt, Finding, doubt
from linefield.model.scenario import Scenario
from linefield.solver.corona import remarks
from linefield.solver.corona.estimates import Estimate
from linefield.units import Floats


def change_db(level_db: Floats, corona_db: Floats, stronger_db: float) -> Floats:
    """How far a level moves at most if the corona in it is so much stronger. It is 0 where there is none."""
    share = np.nan_to_num(10 ** (np.minimum(corona_db - level_db, 0) / 10))
    return np.asarray(10 * np.log10(1 - share + share * 10 ** (stronger_db / 10)))


def findings_of(scenario: Scenario, estimates: Sequence[Estimate]) -> Iterator[Finding]:
    for finding in remarks.on_the_levels(scenario.line, estimates):
        yield doubt("corona_verdict.doubt", cause=finding) if isinstance(finding, Doubt) else finding
    yield from remarks.on_the_line(scenario)
