"""The site of a campaign, and the model's value of exactly what was measured there."""

import statistics
from dataclasses import dataclass

import numpy as np

from linefield.campaign.profile import Profile
from linefield.engines.kept import Solutions
from linefield.engines.point_fields import PointFields
from linefield.engines.task import Task
from linefield.errors import InputError
from linefield.findings import Finding
from linefield.ground.base import GroundSurface
from linefield.ground.selection import surfaces_of
from linefield.model.endless_line import CrossSection
from linefield.model.ground import Soil
from linefield.model.scenario import Scenario
from linefield.progress import Progress
from linefield.quantities import format_band
from linefield.solver.cautions import missed_target
from linefield.solver.engine_choice import traits_of
from linefield.solver.fields import fields_at
from linefield.standards.paper_line import ASSUMED_SOILS_OHM_M, paper_scenario
from linefield.units import FREE_SPACE_IMPEDANCE_OHM, Flags, Floats, Indices

FALLBACK_SOIL = Soil(100.0, 10.0)
"""Where a soil is needed, and neither the site nor a fit gives one."""
OVER_MICRO_DB = 120
"""From a level over 1 A/m or 1 V to one over 1 µA/m or 1 µV."""
_ROUNDING = 1e-20
"""A smaller share of a field's power is no field."""


@dataclass(frozen=True)
class Site:
    scenario: Scenario
    """With a single soil."""
    assumed: bool
    soil_range_ohm_m: tuple[float, float] | None

    @property
    def soil(self) -> Soil | None:
        """None unless the ground is one uniform soil."""
        ground = self.scenario.ground
        return ground.soils[0] if ground.is_lossy and len(ground.layers) < 2 else None


def settle_site(scenario: Scenario | None, soil_range_ohm_m: tuple[float, float] | None = None) -> Site:
    """Without a scenario the paper's line is assumed. A list of resistivities is a range, about its median."""
    given = scenario or paper_scenario("sommerfeld", resistivity_ohm_m=ASSUMED_SOILS_OHM_M)
    ground = given.ground
    listed = ground.resistivity_ohm_m
    if len(listed) > 1:
        geometric_median = (statistics.median_low(listed) * statistics.median_high(listed)) ** 0.5
        ground = ground.replace(resistivity_ohm_m=geometric_median)
        soil_range_ohm_m = soil_range_ohm_m or (min(listed), max(listed))
    observers = given.observers.model_dump(exclude={"points_m"}) | {"frequencies_hz": (), "distances_m": ()}
    bare = given.replace(ground=ground, observers=observers)
    return Site(bare, assumed=scenario is None, soil_range_ohm_m=soil_range_ohm_m if ground.is_lossy else None)


def range_hz(scenario: Scenario) -> tuple[float, float]:
    """The frequencies at which the site can be simulated."""
    spans = [(spectrum.frequencies_hz[0], spectrum.frequencies_hz[-1]) for spectrum in scenario.all_spectra]
    spans.append(traits_of(scenario.line).range_hz)
    lows, highs = zip(*spans, strict=True)
    return max(lows), min(highs)


def in_range(scenario: Scenario, frequency_hz: Floats) -> Flags:
    low_hz, high_hz = range_hz(scenario)
    return (frequency_hz >= low_hz) & (frequency_hz <= high_hz)


def site_as_compared(scenario: Scenario, profile: Profile) -> Scenario:
    return scenario if profile.by_level else scenario.for_attenuation()


def rows_in_range(profile: Profile, scenario: Scenario) -> Indices:
    scenario = site_as_compared(scenario, profile)
    rows = np.flatnonzero(in_range(scenario, profile.frequency_hz))
    if not rows.size:
        raise InputError(
            f"{profile.campaign.path}: the readings span {profile.frequency_hz[0]:g} to "
            f"{profile.frequency_hz[-1]:g} Hz, outside the model's range of {format_band(*range_hz(scenario))}"
        )
    return rows


def powers_at(
    scenario: Scenario,
    frequency_hz: Floats,
    points_m: Floats,
    is_rod: Flags,
    *,
    ground: GroundSurface | None = None,
    draft: bool = False,
    progress: Progress | None = None,
    kept: Solutions | None = None,
) -> tuple[Floats, PointFields]:
    """What each antenna sees, in (A/m)² as [frequency, point, axis]. A rod's is NaN where the model has no E."""
    grounds = [ground or surfaces_of(scenario.ground)[0]]
    (fields,) = fields_at(scenario, grounds, frequency_hz, points_m, progress=progress, draft=draft, kept=kept)
    electric = np.nan if fields.electric_power is None else fields.electric_power / FREE_SPACE_IMPEDANCE_OHM**2
    return np.where(is_rod[:, None], electric, fields.power), fields


def corona_powers_at(
    scenario: Scenario, frequency_hz: Floats, points_m: Floats, is_rod: Flags, hanging: CrossSection | None = None
) -> Floats:
    """As `powers_at`, of even corona alone."""
    from linefield.engines.even.fields import Beside
    from linefield.engines.even.scan import COARSE

    ground = surfaces_of(scenario.ground)[0]
    ascending_hz, rows = np.unique(frequency_hz, return_inverse=True)
    task = Task(scenario, [ground], ascending_hz, points_m, Solutions())
    power = Beside(task).power(ground, COARSE, hanging)[rows]
    magnetic, electric = np.split(power, 2, axis=-1)
    return np.where(is_rod[:, None], electric, magnetic)


def on_axes(power: Floats, axes: Flags) -> Floats:
    """The summed power of some axes; NaN where that is zero but for rounding."""
    part = (power * axes).sum(axis=-1)
    return np.where(part > _ROUNDING * power.sum(axis=-1), part, np.nan)


@dataclass(frozen=True, eq=False)
class Prediction:
    """Arrays are [frequency, series], and NaN where nothing was simulated or the model has no field."""

    value_db: Floats
    """The quantity that is compared: an attenuation, or a level in dBµA/m."""
    numerical_error_db: Floats
    findings: tuple[Finding, ...]
    power: Floats
    """As `powers_at` gives it, at the rows that were simulated."""


def predict(
    scenario: Scenario,
    profile: Profile,
    rows: Indices,
    ground: GroundSurface | None = None,
    *,
    columns: Indices | None = None,
    draft: bool = False,
    progress: Progress | None = None,
    kept: Solutions | None = None,
) -> Prediction:
    """The measured quantity on the measured axes, where each reading was taken, at some rows and columns."""
    needed = _needed_columns(profile, columns)
    frequency_hz = profile.frequency_hz[rows]
    points_m = profile.points_m[needed]
    site = site_as_compared(scenario, profile)
    needed_power, fields = powers_at(
        site, frequency_hz, points_m, profile.is_rod[needed], ground=ground, draft=draft, progress=progress, kept=kept
    )
    power = np.full((len(rows), len(profile.series), 3), np.nan)
    power[:, needed] = needed_power
    relative_error = np.full(power.shape[:2], np.nan)
    relative_error[:, needed] = fields.error

    findings = () if draft else tuple(missed_target(fields.error, fields.target_error, frequency_hz, points_m))
    return Prediction(
        value_db=as_compared_db(profile, rows, power),
        numerical_error_db=_numerical_error_db(profile, rows, power, relative_error),
        findings=findings,
        power=power,
    )


def _needed_columns(profile: Profile, columns: Indices | None) -> Indices:
    """An attenuation needs its reference position too."""
    if columns is None:
        columns = np.arange(len(profile.series))
    if profile.by_level:
        return columns
    return np.union1d(columns, profile.reference_column[columns].clip(min=0))


def _numerical_error_db(profile: Profile, rows: Indices, power: Floats, relative_error: Floats) -> Floats:
    """The solver's error is a share of the whole field, so it weighs more on a weak axis."""

    def error_at_db(columns: Indices | slice) -> Floats:
        whole = power[:, columns].sum(axis=2)
        measured = _on_measured_axes(profile, rows, power[:, columns])
        return np.asarray(20 * np.log10(1 + relative_error[:, columns] * np.sqrt(whole / measured)))

    of_the_reference_db = 0 if profile.by_level else error_at_db(profile.reference_column)
    error_db = np.full(profile.here.status.shape, np.nan)
    error_db[rows] = np.hypot(error_at_db(slice(None)), of_the_reference_db)
    return error_db


def as_compared_db(profile: Profile, rows: Indices, power: Floats) -> Floats:
    """Levels in dBµA/m or attenuations, from what `powers_at` gives at some rows. The other rows are NaN."""
    value_db = np.full(profile.here.status.shape, np.nan)
    level_db = 10 * np.log10(_on_measured_axes(profile, rows, power))
    if profile.by_level:
        value_db[rows] = level_db + OVER_MICRO_DB
    else:
        reference_db = 10 * np.log10(_on_measured_axes(profile, rows, power[:, profile.reference_column]))
        value_db[rows] = reference_db - level_db
    return value_db


def _on_measured_axes(profile: Profile, rows: Indices, power: Floats) -> Floats:
    levels = profile.levels if profile.by_level else profile.here
    return on_axes(power, levels.axes[rows])
