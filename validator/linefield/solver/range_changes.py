"""How far a site's ranges move a result."""

from collections.abc import Callable

import numpy as np

from linefield.model.scenario import Scenario
from linefield.progress import Progress, part_of
from linefield.units import Floats


def changes_db(
    scenario: Scenario, draft_db: Callable[[Scenario], Floats], progress: Progress | None = None
) -> Floats | None:
    """Each variant's value less the site's own, as [variant, ...]. Both are drafts, so their errors mostly cancel."""
    variants = scenario.variants()
    if not variants:
        return None
    report = part_of(progress, 0, 1)
    own_db = draft_db(scenario)
    changes = []
    for number, variant in enumerate(variants, start=1):
        with np.errstate(invalid="ignore"):
            changes.append(np.nan_to_num(draft_db(variant) - own_db, posinf=0, neginf=0))
        report(number / len(variants))
    return np.array(changes)
