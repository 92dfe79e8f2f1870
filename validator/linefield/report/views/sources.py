"""Where the facts from standards come from, and how far each was checked."""

from collections.abc import Iterable
from typing import NamedTuple

from linefield.model.scenario import Scenario
from linefield.report.views.table import Table, our_name, prose, table
from linefield.standards.limits import Limit
from linefield.standards.rules import Rule
from linefield.wording import say


class _Source(NamedTuple):
    name: str
    use: str
    status: str


def sources_table(
    rules: Iterable[Rule] = (), limit: Limit | None = None, site: Scenario | None = None, has_noise_class: bool = False
) -> Table:
    second_hand = say("source.second_hand")
    sources = []
    if limit:
        sources.append(_Source(our_name(limit.name), say("source.limit"), our_name(limit.checked)))
        sources.append(_Source("ILAC-G8", say("source.decision"), second_hand))
    sources += [_Source(our_name(rule.name), say("source.rule"), our_name(rule.checked)) for rule in rules]
    sources.append(_Source(say("source.schutsev"), say("source.defaults"), say("source.schutsev_status")))
    sources.append(_Source("ASME V&V 20, ISO/IEC 17025", say("source.record"), second_hand))
    if site and any(source.voltages_kv for source in site.even_sources):
        sources.append(_Source("DL/T 691-1999", say("source.corona"), say("source.checked")))
        sources.append(_Source(say("source.cigre"), say("source.onset"), second_hand))
    if site and site.ground.soil:
        sources.append(_Source("ITU-R P.368", say("source.soil"), say("source.soil_status")))
    if has_noise_class:
        sources.append(_Source("ITU-R P.372", say("source.noise"), say("source.noise_status")))
    columns = [
        prose(say("column.source"), lambda source: source.name),
        prose(say("column.used_for"), lambda source: source.use),
        prose(say("column.status"), lambda source: source.status),
    ]
    return table(sources, columns, say("source.caption"))
