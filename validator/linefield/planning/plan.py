"""`plan`: where to stand, at which frequencies, and what to expect there."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from linefield.assessment.site import powers_at, range_hz, settle_site
from linefield.campaign.loading import with_keys
from linefield.campaign.settings import UncertaintySettings
from linefield.engines.even.scan import COARSE
from linefield.engines.even.source import EvenSource
from linefield.engines.kept import Solutions
from linefield.errors import InputError
from linefield.findings import Finding, caution, note
from linefield.formats.example_site import example_keys
from linefield.formats.provenance import environment, hashes
from linefield.formats.scenario_files import from_working_folder, load_scenario, scenario_paths
from linefield.ground.selection import surfaces_of
from linefield.model.idle_keys import idle_keys
from linefield.model.scenario import Scenario
from linefield.model.sections import Section, parse_document
from linefield.model.sources import Converter
from linefield.numerics.arrays import spread_evenly
from linefield.planning.field_book import campaign_files, order_of_visits, planned_time
from linefield.planning.rehearsal import Expectation, Rehearsal
from linefield.planning.settings import MAX_POSITIONS, PlanSettings, floor_db
from linefield.progress import Progress, part_of
from linefield.solver.cautions import nearer_than_their_offset
from linefield.solver.corona import remarks
from linefield.standards.paper_line import MEASURED_DISTANCES_M
from linefield.units import Floats, Indices

WANTED_SNR_DB = 10.0
USABLE_SNR_DB = 6.0
"""Below this, subtracting the noise makes a reading much less certain."""
OF_CORONA = "µA/√m"
"""The unit of the drive where even corona is the only source: that of its excitation function."""
_MAX_CANDIDATES = 60
_DETUNING = 0.005
_USABLE_SHARE = 0.5
_USELESS_FACTOR = 10**0.5
_STATED_KEYS = ("receiver_noise_dbuv", "bandwidth_hz", "ambient", "minutes")


class _Job(Section):
    title: str | None = None
    plan: PlanSettings = Field(default_factory=PlanSettings)
    uncertainty: UncertaintySettings = Field(default_factory=UncertaintySettings)


@dataclass(frozen=True, eq=False, repr=False)
class MeasurementPlan:
    title: str
    site: Scenario
    settings: PlanSettings
    frequency_hz: Floats
    reachable_m: Floats
    snr_db: Floats
    """Of the site's own source, as [frequency, reachable distance]."""
    chosen_rows: Indices
    distances_m: list[float]
    visits: list[tuple[str, float]]
    drive: Floats
    """What a test source needs at each frequency, for the wanted ratio at every chosen position."""
    drive_unit: str
    expected: Expectation
    at_papers_distances: Expectation
    findings: tuple[Finding, ...]
    files: dict[str, str]
    input_paths: tuple[Path, ...]
    inputs: list[dict[str, str]]
    environment: dict[str, Any] = field(default_factory=environment)

    @property
    def usable_range_m(self) -> Floats:
        """At each frequency, the distance up to which every reachable position is usable."""
        order = np.argsort(np.abs(self.reachable_m))
        clear = np.cumprod(self.snr_db[:, order] > USABLE_SNR_DB, axis=1)
        return np.asarray((clear * np.abs(self.reachable_m[order])).max(axis=1))


def make_plan(given: Scenario | Path, keys: dict[str, Any], progress: Progress) -> MeasurementPlan:
    if isinstance(given, Scenario):
        scenario = given
        keys = from_working_folder(keys)
    else:
        scenario = load_scenario(given)
    tables = scenario.job_tables
    job = parse_document(_Job, with_keys(tables.only(_Job.model_fields), {"plan": keys}), scenario.origin)
    settings, site, reference_m = job.plan, settle_site(scenario).scenario, scenario.observers.reference_distance_m
    frequency_hz, reachable_m, visits = _choices(scenario, settings)

    distances_m = np.union1d(reachable_m, MEASURED_DISTANCES_M)
    reachable = np.isin(distances_m, reachable_m)
    level_db, detuned_db = _levels(site, frequency_hz, distances_m, part_of(progress, 0, 0.7))
    noise_db = floor_db(settings, tables.folder, frequency_hz) + 10 * np.log10(3)
    snr_db = level_db - noise_db[:, None]
    rows = _steady_rows(
        frequency_hz,
        np.abs(detuned_db - level_db)[:, reachable].max(axis=1),
        snr_db[:, reachable],
        settings.frequencies,
    )

    others = reachable & (distances_m != reference_m)
    usable = others & ((snr_db[rows] > USABLE_SNR_DB).mean(axis=0) >= _USABLE_SHARE)
    is_hopeless = not usable.any()
    gain_db = is_hopeless * (WANTED_SNR_DB - snr_db[np.ix_(rows, reachable)].min(axis=1, keepdims=True))
    rehearsal = Rehearsal(
        site, frequency_hz[rows], distances_m, level_db[rows] + gain_db, noise_db[rows], job.uncertainty
    )
    candidates_m = distances_m[others if is_hopeless else usable].tolist()
    chosen_m = _best_positions(rehearsal, candidates_m, min(settings.positions, visits - 1) - 1)
    order_m, chosen_m = order_of_visits(reference_m, chosen_m, visits), sorted([reference_m, *chosen_m])

    planned_db = snr_db[:, np.isin(distances_m, chosen_m)]
    size, unit = _source_size(site, frequency_hz)
    has_both = bool(site.even_sources and site.placed_sources)
    driven_db = _over_noise_and_corona_db(site, frequency_hz, chosen_m, noise_db) if has_both else planned_db
    drive = size * 10 ** ((WANTED_SNR_DB - driven_db.min(axis=1)) / 20)
    ours, papers = rehearsal.expect(chosen_m), rehearsal.expect([*MEASURED_DISTANCES_M])
    findings = [note("plan.headline", distances_m=chosen_m, visits=len(order_m), frequencies=len(rows))]
    findings += [
        *_outlook(ours, papers),
        *_strength(planned_db[rows], drive[rows], unit, is_hopeless),
        *([note("corona_plan.background")] if has_both else []),
        *_assumptions(settings),
        *nearer_than_their_offset(site.line, site.observing(distances_m=chosen_m).places_m),
        *idle_keys(scenario),
        *([caution("site.partly_example", keys=examples)] if (examples := example_keys(scenario)) else []),
        *remarks.on_a_site(site, uses_levels=True),
    ]
    paths = (*scenario_paths(scenario), *settings.paths(tables.folder))
    progress(1.0)
    return MeasurementPlan(
        job.title or Path(scenario.origin).name,
        site,
        settings,
        frequency_hz,
        distances_m[reachable],
        snr_db[:, reachable],
        rows,
        chosen_m,
        [(planned_time(visit, settings.minutes_per_visit), x) for visit, x in enumerate(order_m)],
        drive,
        unit,
        ours,
        papers,
        tuple(findings),
        campaign_files(site, job.uncertainty, order_m, frequency_hz[rows], settings, tables.folder),
        paths,
        hashes(paths, tables.folder),
    )


def _choices(scenario: Scenario, settings: PlanSettings) -> tuple[Floats, Floats, int]:
    """The frequencies and the distances to choose from, and the number of visits."""
    observers, (low_hz, high_hz) = scenario.observers, range_hz(scenario)
    offered_hz = observers.frequencies_hz or np.geomspace(max(low_hz, 9e3), min(high_hz, 10e6), 48)
    # Someone will type these into a generator.
    frequency_hz = np.unique([float(f"{hz:.4g}") for hz in offered_hz]).clip(min(offered_hz), max(offered_hz))
    reachable_m = np.union1d(settings.reachable_m or observers.distances_m, [observers.reference_distance_m])
    visits = int(settings.minutes // settings.minutes_per_visit)
    if np.size(observers.along_m) * np.size(observers.height_m) > 1 or observers.points_m:
        raise InputError(
            f"{scenario.origin}: a plan is for one profile; give the observers one along_m and one height_m"
        )
    if not 2 <= len(reachable_m) <= MAX_POSITIONS + 1:
        raise InputError(
            f"{scenario.origin}: plan.reachable_m: give 1 to {MAX_POSITIONS} distances beside the reference"
        )
    if visits < 3:
        raise InputError(f"{scenario.origin}: plan.minutes: three visits are needed, and there is time for {visits}")
    return frequency_hz[spread_evenly(np.log(frequency_hz), _MAX_CANDIDATES)], reachable_m, visits


def _levels(site: Scenario, frequency_hz: Floats, distances_m: Floats, progress: Progress) -> Floats:
    """In dBµA/m at the frequencies, and slightly off them. A slightly other line would look like the second."""
    points_m = site.observing(distances_m=distances_m).observers.points
    lower_hz = frequency_hz * (1 - _DETUNING)
    both_hz = np.append(frequency_hz, np.where(lower_hz < range_hz(site)[0], frequency_hz * (1 + _DETUNING), lower_hz))
    power, _ = powers_at(site, both_hz, points_m, np.zeros(len(points_m), dtype=bool), progress=progress)
    return np.asarray(10 * np.log10(np.maximum(power.sum(axis=-1), 1e-40)) + 120).reshape(2, len(frequency_hz), -1)


def _over_noise_and_corona_db(
    site: Scenario, frequency_hz: Floats, distances_m: list[float], noise_db: Floats
) -> Floats:
    """Of the sources that a stronger drive would raise, as [frequency, distance]."""
    where = frequency_hz, np.array(distances_m)
    no_progress = part_of(None, 0, 1)
    driven_db = _levels(site.replace(sources=site.placed_sources), *where, no_progress)[0]
    corona_db = _levels(site.replace(sources=site.even_sources), *where, no_progress)[0]
    background = 10 ** (corona_db / 10) + 10 ** (noise_db[:, None] / 10)
    return np.asarray(driven_db - 10 * np.log10(background))


def _steady_rows(frequency_hz: Floats, change_db: Floats, snr_db: Floats, count: int) -> Indices:
    """From each stretch of the band, the frequency that is farthest from a resonance and from a peak of the ambient."""
    typical_db = np.median(snr_db, axis=1)
    stretches = np.array_split(np.arange(len(frequency_hz)), min(count, len(frequency_hz)))
    return np.array([rows[np.argmin(change_db[rows] - 0.02 * typical_db[rows])] for rows in stretches])


def _best_positions(rehearsal: Rehearsal, candidates_m: list[float], count: int) -> list[float]:
    """The farthest one, which tests the model most, and then those that pin the soil best."""
    chosen = [max(candidates_m, key=abs)]
    while len(chosen) < count and (free := [x for x in candidates_m if x not in chosen]):
        chosen.append(min(free, key=lambda x: rehearsal.expect([*chosen, x]).soil_factor))
    return chosen


def _source_size(site: Scenario, frequency_hz: Floats) -> tuple[Floats, str]:
    """The first source's largest voltage or current. All others but even corona are scaled with it."""
    if not site.placed_sources:
        even = EvenSource.of(site, site.even_sources[0], surfaces_of(site.ground)[0], COARSE, Solutions())
        return 1e6 * np.sqrt(even.strongest_squared(frequency_hz)), OF_CORONA
    source = site.placed_sources[0]
    if isinstance(source, Converter) and (drives := source.voltages_v or source.currents_a):
        name = max(drives, key=lambda name: abs(drives[name]))
        return abs(drives[name]) * source.gain(frequency_hz, name), "V" if source.voltages_v else "A"
    return source.current_a * source.gain(frequency_hz), "A"


def _outlook(ours: Expectation, papers: Expectation) -> Iterator[Finding]:
    if ours.soil_factor < _USELESS_FACTOR:
        yield note("plan.uncertainty", uncertainty_db=ours.uncertainty_db, factor=ours.soil_factor)
    else:
        yield caution("plan.soil_unknown", uncertainty_db=ours.uncertainty_db)
    yield note(
        "plan.paper",
        distances_m=MEASURED_DISTANCES_M,
        factor=papers.soil_factor,
        usable=papers.usable_share,
        ours=ours.usable_share,
    )
    if ours.soil_factor >= papers.soil_factor:
        yield caution("plan.not_better")


def _strength(snr_db: Floats, drive: Floats, unit: str, is_hopeless: bool) -> Iterator[Finding]:
    if is_hopeless:
        yield caution("corona_plan.hopeless") if unit == OF_CORONA else caution("plan.needs_source")
    share = float((snr_db < WANTED_SNR_DB).mean())
    if share and unit == OF_CORONA:
        yield caution("corona_plan.too_weak", share=share, lacking_db=WANTED_SNR_DB - float(snr_db.min()))
    elif share:
        yield caution("plan.too_weak", share=share, drive=float(drive.max()), unit=unit)
    else:
        yield note("plan.strong_enough", margin_db=WANTED_SNR_DB)


def _assumptions(settings: PlanSettings) -> Iterator[Finding]:
    if settings.ambient_class:
        yield note("plan.ambient_class", name=settings.ambient_class)
    keys = (*_STATED_KEYS, *(() if settings.loop_factor else ("loop_factor_db_s_m",)))
    values = settings.model_dump() | {"ambient": settings.ambient.file}
    if assumed := [f"{key} = {values[key]}" for key in keys if key not in settings.model_fields_set]:
        yield caution("plan.assumed", keys=assumed)
