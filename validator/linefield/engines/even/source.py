"""The field of one source of even corona: its strength, carried from its anchor to any point and frequency."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from linefield.engines.even.scan import Fineness, Scan
from linefield.engines.kept import Shelf, Solutions
from linefield.errors import InputError
from linefield.ground.base import GroundSurface
from linefield.model import corona_laws as laws
from linefield.model.corona_strength import Strength, strength_of
from linefield.model.endless_line import CrossSection, usual_section
from linefield.model.scenario import Scenario
from linefield.model.sources import Corona
from linefield.numerics.threads import SINGLE_THREADED_ALGEBRA
from linefield.progress import Progress, part_of
from linefield.units import Floats

_NULL_SHARE = 1e-3
"""Of the whole field's power. A component that is weaker than this cannot tell the strength."""


@dataclass(frozen=True, eq=False)
class EvenSource:
    """Over one ground. Powers are |H|² and |E/377 Ω|² in (A/m)², as [frequency, point, component]."""

    source: Corona
    strength: Strength
    section: CrossSection
    ground: GroundSurface
    fineness: Fineness
    kept: Shelf
    origin: str

    @classmethod
    def of(cls, scenario: Scenario, source: Corona, ground: GroundSurface, fineness: Fineness, kept: Solutions) -> Self:
        return cls(
            source=source,
            strength=strength_of(scenario.line, source),
            section=usual_section(scenario.line),
            ground=ground,
            fineness=fineness,
            kept=kept.even_corona,
            origin=scenario.origin,
        )

    def power(
        self,
        frequency_hz: Floats,
        points_m: Floats,
        hanging: CrossSection | None = None,
        progress: Progress | None = None,
    ) -> Floats:
        """At ascending frequencies. `hanging` is where the wires are abreast of the points, if not as usual."""
        strongest = self.strongest_squared(frequency_hz)
        return strongest[:, None, None] * self.per_unit(frequency_hz, points_m, hanging, progress)

    def strongest_squared(self, frequency_hz: Floats) -> Floats:
        """Γ² of the strongest conductor, in A²/m."""
        stated_squared = 10 ** (self.strength.excitation_db.max() / 10 - 12)  # From dB above 1 µA/√m.
        anchor = self.strength.anchor
        if anchor is None:
            return np.asarray(stated_squared * self.source.gain(frequency_hz) ** 2)

        known_hz = np.array([anchor.frequency_hz])
        reading_per_unit = self.per_unit_at_the_anchor(known_hz)
        known_squared = stated_squared if anchor.field_a_m is None else anchor.field_a_m**2 / reading_per_unit
        of_the_field = self.source.field_spectrum
        if of_the_field is None:
            return np.asarray(known_squared * (self.source.gain(frequency_hz) / self.source.gain(known_hz)) ** 2)
        # A spectrum of the field holds the line's losses already, so the line's own response is taken out.
        shape = (of_the_field.at(frequency_hz) / of_the_field.at(known_hz)) ** 2
        return np.asarray(known_squared * shape * reading_per_unit / self.per_unit_at_the_anchor(frequency_hz))

    def per_unit_at_the_anchor(self, frequency_hz: Floats, hanging: CrossSection | None = None) -> Floats:
        anchor = self.strength.anchor
        assert anchor
        power = self.per_unit(frequency_hz, anchor.point_m[None], hanging)[:, 0]
        read = power[:, anchor.components].sum(axis=1)
        whole = power[:, anchor.of_its_field].sum(axis=1)
        if self.source.measured and not hanging and not (read > _NULL_SHARE * whole).all():
            raise InputError(
                f"{self.origin}: measured: at distance_m = {anchor.point_m[0]:g} the model has a null on this axis, "
                "so the level there cannot tell how strong the corona is; give another axis or place"
            )
        return np.asarray(read)

    def per_unit(
        self,
        frequency_hz: Floats,
        points_m: Floats,
        hanging: CrossSection | None = None,
        progress: Progress | None = None,
    ) -> Floats:
        """With Γ = 1 A/√m on the strongest conductor."""
        excitation_db = self.strength.excitation_db
        weights = 10 ** ((excitation_db - excitation_db.max()) / 10)[:, None] * self.strength.groups
        if hanging and hanging.is_too_near(points_m).any():
            # A point that is clear of the wires where it stands may be in their way elsewhere.
            is_clear = ~hanging.is_too_near(points_m).any(axis=1)
            power = self.per_unit(frequency_hz, points_m)
            if is_clear.any():
                power[:, is_clear] = self.per_unit(frequency_hz, points_m[is_clear], hanging)
            return power
        scan = Scan(
            section=self.section,
            radiating=hanging or self.section,
            ground=self.ground,
            weights=weights,
            fineness=self.fineness,
            kept=self.kept,
        )
        with SINGLE_THREADED_ALGEBRA:
            return laws.by_the_rule_of_phases(scan.power(frequency_hz, points_m, part_of(progress, 0, 1)))
