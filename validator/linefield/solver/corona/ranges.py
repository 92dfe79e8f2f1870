"""Which of a law's stated limits a line is beyond."""

import math

import numpy as np

from linefield.model import corona_laws as laws
from linefield.model.corona_strength import bundles_in_corona, excitation_by_db, in_corona, voltages_on
from linefield.model.endless_line import CrossSection, usual_section
from linefield.model.line import Line
from linefield.model.sources import Corona

BOUNDED = ("low_gradient", "highest_voltage")
"""Beyond these limits a level is still known not to be higher, or the line is still of the law's class."""
_NEGLIGIBLE_DB = 10.0
"""A conductor that is so much quieter than the loudest may lie outside a law's range."""
_HIGHEST_OVER_NOMINAL = 1.1
"""A line of the 500 kV class runs at up to 550 kV."""


def limits_passed(line: Line, source: Corona, law: laws.Law, loudest: CrossSection) -> tuple[str, ...]:
    """On the usual span, or on the loudest."""
    names = _passed_on(usual_section(line), line, source, law) + _passed_on(loudest, line, source, law)
    return tuple(dict.fromkeys(names))


def _passed_on(section: CrossSection, line: Line, source: Corona, law: laws.Law) -> list[str]:
    voltages_kv = voltages_on(line, source)
    is_sounding = in_corona(line, source)
    bundles = bundles_in_corona(line, source, section)
    excitation_db = excitation_by_db(law, bundles)
    matters = excitation_db >= excitation_db.max() - _NEGLIGIBLE_DB
    gradient_kv_cm, _, subconductors = bundles.only(matters)
    if law.is_dc:
        lacks_a_negative_pole = voltages_kv.real.min() > -voltages_kv.real.max() / 2
        limits = {"bipole": lacks_a_negative_pole}
    elif law.weather == "heavy rain":
        limits = {"subconductors": subconductors.min() < laws.RAIN_FEWEST_SUBCONDUCTORS}
    else:
        low_kv_cm, high_kv_cm = laws.FAIR_GRADIENTS_KV_CM
        to_earth_kv = np.abs(voltages_kv[is_sounding][matters]).max()
        between_phases_kv = round(math.sqrt(3) * to_earth_kv, -1)  # To 10 kV, so that 289 kV to earth is 500 kV.
        highest_kv = _HIGHEST_OVER_NOMINAL * laws.FAIR_HIGHEST_KV
        limits = {
            "low_gradient": gradient_kv_cm.min() < low_kv_cm,
            "high_gradient": gradient_kv_cm.max() > high_kv_cm,
            "highest_voltage": laws.FAIR_HIGHEST_KV < between_phases_kv <= highest_kv,
            "voltage": between_phases_kv > highest_kv,
        }
    return [name for name, is_passed in limits.items() if is_passed]
