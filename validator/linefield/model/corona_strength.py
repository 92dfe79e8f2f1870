"""How strong even corona is on each conductor: as the user gives it, from a law, or from a measured level."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from linefield.model import corona_laws as laws
from linefield.model.endless_line import CrossSection, usual_section
from linefield.model.gradients import Bundles, bundles_of
from linefield.model.line import Line
from linefield.model.sources import Corona
from linefield.units import FREE_SPACE_IMPEDANCE_OHM, Complexes, Flags, Floats

_SAME_PHASE_RAD = np.radians(5)
_HORIZONTAL_H = [0]


class Anchor(NamedTuple):
    """Where the level is known. The solver carries it from there to other places."""

    point_m: Floats
    """Offset and height."""
    components: list[int]
    """Of Hx, Hy, Hz, Ex, Ey and Ez."""
    frequency_hz: float
    field_a_m: float | None
    """None where the excitation function gives it."""

    @property
    def of_its_field(self) -> slice:
        """The three components of H, or those of E."""
        return slice(0, 3) if self.components[0] < 3 else slice(3, 6)


@dataclass(frozen=True, eq=False)
class Strength:
    excitation_db: Floats
    """Γ above 1 µA/√m on each conductor, and -∞ on a silent one. With a field at the anchor only differences count."""
    groups: Flags
    """As [conductor, group]. A group's conductors add in power, and the groups by the standard's rule."""
    anchor: Anchor | None = None


def strength_of(line: Line, source: Corona) -> Strength:
    if source.voltages_kv:
        strength = strength_by(law_of(source), line, source)
    else:
        given_db = source.excitation_db or dict.fromkeys(line.live_names, 0.0)
        excitation_db = np.array([given_db.get(name, -np.inf) for name in line.names])
        strength = Strength(excitation_db, _groups(line, source, np.isfinite(excitation_db)))
    if measured := source.measured:
        point_m = np.array([measured.distance_m, measured.height_m])
        anchor = Anchor(
            point_m=point_m,
            components=measured.components,
            frequency_hz=measured.frequencies_hz[0],
            field_a_m=float(measured.field_a_m[0]),
        )
        return replace(strength, anchor=anchor)
    return strength


def law_of(source: Corona) -> laws.Law:
    """There is none for DC in rain. That of fair weather stands in, since a DC line is quieter in rain."""
    weather = source.weather or "fair"
    if source.is_dc:
        weather = "fair"
    method = source.method or "DL/T 691"
    return next(law for law in laws.laws_for(source.is_dc) if (law.method, law.weather) == (method, weather))


def voltages_on(line: Line, source: Corona) -> Complexes:
    """In kV, of each conductor."""
    return np.array([(source.voltages_kv or {}).get(name, 0) for name in line.names], dtype=complex)


def bundles_on(line: Line, source: Corona, section: CrossSection | None = None) -> Bundles:
    """On the usual span, unless another is given."""
    return bundles_of(section or usual_section(line), voltages_on(line, source))


def bundles_in_corona(line: Line, source: Corona, section: CrossSection) -> Bundles:
    return bundles_on(line, source, section).only(in_corona(line, source))


def in_corona(line: Line, source: Corona) -> Flags:
    """The conductors that the laws speak of: every AC phase, and every positive pole."""
    voltages_kv = voltages_on(line, source)
    return np.asarray(voltages_kv.real > 0 if source.is_dc else voltages_kv != 0)


def excitation_by_db(law: laws.Law, bundles: Bundles) -> Floats:
    """Γ at sea level. A law for the field gives it only but for a constant."""
    if law.field_dbuv_m is None:
        return laws.heavy_rain_excitation_db(bundles)
    return law.field_dbuv_m(bundles, np.array(laws.REFERENCE_DISTANCE_M))


def strength_by(law: laws.Law, line: Line, source: Corona) -> Strength:
    section = usual_section(line)
    is_sounding = in_corona(line, source)
    bundles = bundles_in_corona(line, source, section)
    groups = _groups(line, source, is_sounding)
    altitude_db = source.altitude_m / laws.METRES_PER_DB

    excitation_db = np.full(len(is_sounding), -np.inf)
    excitation_db[is_sounding] = excitation_by_db(law, bundles) + altitude_db

    point_m = _reference_point_m(section, is_sounding)
    field_a_m = None
    if law.field_dbuv_m is not None:
        distances_m = section.distances_m(point_m[None])[0, is_sounding]
        of_each_dbuv_m = law.field_dbuv_m(bundles, distances_m) + altitude_db
        of_each_v_m = 10 ** (of_each_dbuv_m / 20 - 6)
        power_of_groups = of_each_v_m**2 @ groups[is_sounding]
        field_v_m = float(np.sqrt(laws.by_the_rule_of_phases(power_of_groups)))
        field_a_m = field_v_m / FREE_SPACE_IMPEDANCE_OHM
    return Strength(excitation_db, groups, Anchor(point_m, _HORIZONTAL_H, laws.REFERENCE_HZ, field_a_m))


def _reference_point_m(section: CrossSection, is_sounding: Flags) -> Floats:
    """2 m high, and the outermost that is 20 m from a conductor in corona, or else beneath one that hangs higher.

    It lies on the side to which the conductors in corona lean, and on the right of a symmetrical line.
    """
    all_x_m = section.places_m[:, 0]
    x_m, z_m = section.places_m[is_sounding].T
    lean_m = round(x_m.mean() - (all_x_m.min() + all_x_m.max()) / 2, 3)
    side = -1 if lean_m < 0 else 1
    outward_m = np.sqrt(np.maximum(laws.REFERENCE_DISTANCE_M**2 - (z_m - laws.REFERENCE_HEIGHT_M) ** 2, 0))
    farthest_m = (side * x_m + outward_m).max()
    return np.array([side * farthest_m, laws.REFERENCE_HEIGHT_M])


def _groups(line: Line, source: Corona, is_sounding: Flags) -> Flags:
    """Like phases of several circuits are one group. Without voltages, each conductor is taken as a phase."""
    if source.phases == "power":
        return is_sounding[:, None]
    if not source.voltages_kv:
        return np.diag(is_sounding)[:, is_sounding]
    voltages_kv = voltages_on(line, source)
    are_alike = np.abs(np.angle(np.outer(voltages_kv, voltages_kv.conj()))) < _SAME_PHASE_RAD
    first_alike = (are_alike & is_sounding).argmax(axis=1)
    leaders = np.unique(first_alike[is_sounding])
    return np.asarray((first_alike[:, None] == leaders) & is_sounding[:, None])
