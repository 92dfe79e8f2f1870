"""The span of a route at which a law makes corona loudest. The usual span must not hide it."""

import numpy as np

from linefield.model import corona_laws as laws
from linefield.model.corona_strength import bundles_in_corona, excitation_by_db, law_of
from linefield.model.endless_line import CrossSection, span_sections, usual_section
from linefield.model.gradients import Bundles
from linefield.model.line import Line
from linefield.model.sources import Corona


def loudest_section(line: Line, source: Corona) -> CrossSection:
    """For a source with voltages."""
    sections = (usual_section(line), *span_sections(line))
    return max(sections, key=lambda section: _summed_db(source, bundles_in_corona(line, source, section)))


def possible_rise_db(line: Line, source: Corona, loudest: CrossSection | None = None) -> float:
    """How much louder than on the usual span the corona may be. `loudest` spares finding that span again.

    Below its range the law of fair weather is not trusted. Corona grows with the gradient, so the level at the
    range's end bounds it.
    """
    if not source.voltages_kv:
        return 0.0
    usual = bundles_in_corona(line, source, usual_section(line))
    at_most = bundles_in_corona(line, source, loudest or loudest_section(line, source))
    if law_of(source).field_dbuv_m is laws.fair_ac_dbuv_m and not source.measured:
        at_most = at_most._replace(gradient_kv_cm=np.maximum(at_most.gradient_kv_cm, laws.FAIR_GRADIENTS_KV_CM[0]))
    return _summed_db(source, at_most) - _summed_db(source, usual)


def _summed_db(source: Corona, bundles: Bundles) -> float:
    """The conductors' excitation functions added in power. Logarithms are added, so that none overflows."""
    nepers_per_db = np.log(10) / 10
    excitation_db = excitation_by_db(law_of(source), bundles)
    summed_nepers = np.logaddexp.reduce(nepers_per_db * excitation_db)
    return float(summed_nepers / nepers_per_db)
