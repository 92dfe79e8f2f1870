"""What the reader of a comparison needs to know, most important first."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from linefield.assessment.rule_review import MODEL, SITE_SLOPE
from linefield.assessment.soil_fit import three_digits

if TYPE_CHECKING:
    from linefield.assessment.campaign_result import CampaignResult

NO_SITE = (
    "No site was given. The paper's line is assumed (3 km, 29 m high, converter), so the verdict is not "
    "about the real site."
)
_NOTABLE_DB = 1.0


def findings(result: "CampaignResult") -> Iterator[str]:
    if result.site.assumed:
        yield NO_SITE
    if result.limit:
        yield f"Against the limit {result.limit.name}: {result.limit.verdict}. {result.limit.summary}"
    soil, wrong_soil = _soil(result)
    if wrong_soil:
        yield soil
    yield from {pattern.kind: pattern.text for pattern in reversed(result.patterns)}.values()
    yield from result.model_warnings
    yield from (note for note in result.profile.notes if note.startswith(("Drift is unknown", "A single-axis")))
    yield _rules(result)
    if not wrong_soil:
        yield soil
    image, exact = (result.ground_statistics[model].rms_db for model in ("image", "sommerfeld"))
    if np.isfinite(image + exact):
        yield (
            f"On the same soil the exact ground misses by {exact:.1f} dB RMS, and the paper's image ground by "
            f"{image:.1f} dB."
        )


def _soil(result: "CampaignResult") -> tuple[str, bool]:
    fit, given = result.soil_fit, result.site.soil.resistivity_ohm_m
    if fit.determined and not fit.within_budget:
        return fit.summary, not result.patterns
    if not fit.determined or fit.interval_ohm_m is None or np.isnan(given):
        return fit.summary, False
    outside = not fit.interval_ohm_m[0] <= given <= fit.interval_ohm_m[1]
    relation = "outside" if outside else "inside"
    return (
        f"{fit.summary} The site's {three_digits(given)} Ωm lies {relation} that interval.",
        outside and result.verdict != "pass",
    )


def _rules(result: "CampaignResult") -> str:
    rules = [review for review in result.reviews if review.name not in (MODEL, SITE_SLOPE) and review.points]
    understating = sorted(
        (rule for rule in rules if rule.understates_db > _NOTABLE_DB), key=lambda rule: -rule.understates_db
    )
    if not rules:
        return "No distance rule could be tested on this data."
    if not understating:
        return f"None of {len(rules)} distance rules understates the field by more than {_NOTABLE_DB:g} dB."
    worst = understating[0]
    return (
        f"{len(understating)} of {len(rules)} distance rules understate the field away from the reference "
        "distance; the "
        f"worst is {worst.name} ({worst.checked}), by {worst.understates_db:.1f} dB at {worst.understates_at}."
    )
