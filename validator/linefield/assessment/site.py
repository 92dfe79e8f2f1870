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
from linefield.model.observers import MAX_FREQUENCY_HZ, MIN_FREQUENCY_HZ
from linefield.model.scenario import Scenario
from linefield.model.solvable import SOLVED_RANGE_HZ, highest_solvable_hz
from linefield.progress import Progress
from linefield.quantities import format_band
from linefield.solver.cautions import missed_target
from linefield.solver.fields import fields_at
from linefield.standards.paper_line import ASSUMED_SOILS_OHM_M, paper_scenario
from linefield.units import FREE_SPACE_IMPEDANCE_OHM, Flags, Floats, Indices

FALLBACK_SOIL = Soil(100.0, 10.0)
"""Where a soil is needed, and neither the site nor a fit gives one."""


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
    ground, listed = given.ground, given.ground.resistivity_ohm_m
    if len(listed) > 1:
        middle = statistics.median_low(listed) * statistics.median_high(listed)
        ground = ground.replace(resistivity_ohm_m=middle**0.5)
        soil_range_ohm_m = soil_range_ohm_m or (min(listed), max(listed))
    observers = given.observers.model_dump(exclude={"points_m"}) | {"frequencies_hz": (), "distances_m": ()}
    bare = given.replace(ground=ground, observers=observers)
    return Site(bare, scenario is None, soil_range_ohm_m if ground.is_lossy else None)


def range_hz(scenario: Scenario) -> tuple[float, float]:
    """The frequencies at which the site can be simulated."""
    line = scenario.line
    spans = [
        (SOLVED_RANGE_HZ[0], highest_solvable_hz(line)) if line.is_solved else (MIN_FREQUENCY_HZ, MAX_FREQUENCY_HZ)
    ]
    tables = [*scenario.all_spectra, *(line.network_tables if line.is_solved else ())]
    spans += [(table.frequencies_hz[0], table.frequencies_hz[-1]) for table in tables]
    lows, highs = zip(*spans, strict=True)
    return max(lows), min(highs)


def in_range(scenario: Scenario, frequency_hz: Floats) -> Flags:
    low_hz, high_hz = range_hz(scenario)
    return (frequency_hz >= low_hz) & (frequency_hz <= high_hz)


def rows_in_range(profile: Profile, scenario: Scenario) -> Indices:
    scenario = scenario if profile.by_level else scenario.for_attenuation()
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
    ground: GroundSurface | None = None,
    draft: bool = False,
    progress: Progress | None = None,
    kept: Solutions | None = None,
) -> tuple[Floats, PointFields]:
    """What each antenna sees, in (A/m)² as [frequency, point, axis]. A rod's is NaN where the model has no E."""
    (fields,) = fields_at(
        scenario, [ground or surfaces_of(scenario.ground)[0]], frequency_hz, points_m, progress, draft, kept
    )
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
    power = Beside(Task(scenario, [ground], ascending_hz, points_m, Solutions())).power(ground, COARSE, hanging)[rows]
    return np.where(is_rod[:, None], power[..., 3:], power[..., :3])


def on_axes(power: Floats, axes: Flags) -> Floats:
    """The summed power of some axes; NaN where that is zero but for rounding."""
    part = (power * axes).sum(axis=-1)
    return np.where(part > 1e-20 * power.sum(axis=-1), part, np.nan)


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
    reference = profile.reference_column
    columns = np.arange(len(reference)) if columns is None else columns
    needed = columns if profile.by_level else np.unique([columns, reference[columns].clip(min=0)])
    frequency_hz = profile.frequency_hz[rows]
    points_m = profile.points_m[needed]
    site = scenario if profile.by_level else scenario.for_attenuation()
    power = np.full((len(rows), len(reference), 3), np.nan)
    power[:, needed], fields = powers_at(
        site, frequency_hz, points_m, profile.is_rod[needed], ground, draft, progress, kept
    )
    share = np.full(power.shape[:2], np.nan)
    share[:, needed] = fields.error

    def error_at_db(columns: Indices | slice) -> Floats:
        """The solver's error is a share of the whole field, so it weighs more on a weak axis."""
        part = _on_measured_axes(profile, rows, power[:, columns])
        return np.asarray(20 * np.log10(1 + share[:, columns] * np.sqrt(power[:, columns].sum(axis=2) / part)))

    error_db = np.full(profile.here.status.shape, np.nan)
    error_db[rows] = np.hypot(error_at_db(slice(None)), 0 if profile.by_level else error_at_db(reference))
    findings = () if draft else tuple(missed_target(fields.error, fields.target_error, frequency_hz, points_m))
    return Prediction(as_compared_db(profile, rows, power), error_db, findings, power)


def as_compared_db(profile: Profile, rows: Indices, power: Floats) -> Floats:
    """Levels in dBµA/m or attenuations, from what `powers_at` gives at some rows. The other rows are NaN."""
    value_db = np.full(profile.here.status.shape, np.nan)
    level_db = 10 * np.log10(_on_measured_axes(profile, rows, power))
    if profile.by_level:
        value_db[rows] = level_db + 120
    else:
        value_db[rows] = 10 * np.log10(_on_measured_axes(profile, rows, power[:, profile.reference_column])) - level_db
    return value_db


def _on_measured_axes(profile: Profile, rows: Indices, power: Floats) -> Floats:
    return on_axes(power, (profile.levels if profile.by_level else profile.here).axes[rows])
