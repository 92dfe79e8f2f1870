"""The span of a route at which a law makes corona loudest. The usual span must not hide it."""

import numpy as np

from linefield.model import corona_laws as laws
from linefield.model.corona_strength import excitation_by_db, in_corona, law_of, voltages_on
from linefield.model.endless_line import CrossSection, span_sections, usual_section
from linefield.model.gradients import Bundles, bundles_of
from linefield.model.line import Line
from linefield.model.sources import Corona


def loudest_section(line: Line, source: Corona) -> CrossSection:
    """For a source with voltages."""
    sections = (usual_section(line), *span_sections(line))
    return max(sections, key=lambda section: _summed_db(source, _in_corona(line, source, section)))


def possible_rise_db(line: Line, source: Corona) -> float:
    """How much louder than on the usual span the corona may be.

    Below its range the law of fair weather is not trusted. Corona grows with the gradient, so the level at the
    range's end bounds it.
    """
    if not source.voltages_kv:
        return 0.0
    usual = _in_corona(line, source, usual_section(line))
    loudest = _in_corona(line, source, loudest_section(line, source))
    if law_of(source).field_dbuv_m is laws.fair_ac_dbuv_m and not source.measured:
        loudest = loudest._replace(gradient_kv_cm=np.maximum(loudest.gradient_kv_cm, laws.FAIR_GRADIENTS_KV_CM[0]))
    return _summed_db(source, loudest) - _summed_db(source, usual)


def _in_corona(line: Line, source: Corona, section: CrossSection) -> Bundles:
    return bundles_of(section, voltages_on(line, source)).only(in_corona(line, source))


def _summed_db(source: Corona, bundles: Bundles) -> float:
    nepers_per_db = np.log(10) / 10
    return float(np.logaddexp.reduce(nepers_per_db * excitation_by_db(law_of(source), bundles)) / nepers_per_db)
