"""`plan`: where to stand, at which frequencies, and what to expect there."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from linefield.assessment.job import logo_of, with_report_table
from linefield.assessment.site import range_hz, settle_site
from linefield.campaign.loading import with_keys
from linefield.campaign.settings import ReportFields, UncertaintySettings
from linefield.errors import InputError
from linefield.findings import Finding, caution, note
from linefield.formats.example_site import example_keys
from linefield.formats.logos import Logo
from linefield.formats.provenance import environment, hashes
from linefield.formats.scenario_files import from_working_folder, load_scenario, scenario_paths
from linefield.model.idle_keys import idle_keys
from linefield.model.scenario import Scenario
from linefield.model.sections import Section, parse_document
from linefield.numerics.arrays import spread_evenly
from linefield.planning.field_book import campaign_files, order_of_visits, planned_time
from linefield.planning.rehearsal import Expectation, Rehearsal
from linefield.planning.settings import MAX_POSITIONS, PlanSettings, floor_db
from linefield.planning.signals import OF_CORONA, Signals, needed_drive
from linefield.progress import Progress, part_of
from linefield.solver.cautions import nearer_than_their_offset
from linefield.solver.corona import remarks
from linefield.standards.paper_line import MEASURED_DISTANCES_M
from linefield.units import Floats, Indices

WANTED_SNR_DB = 10.0
USABLE_SNR_DB = 6.0
"""Below this, subtracting the noise makes a reading much less certain."""
_USUAL_BAND_HZ = (9e3, 10e6)
_USUAL_CANDIDATES = 48
"""The frequencies to choose from, if the observers have none."""
_MAX_CANDIDATES = 60
_LEAST_VISITS = 3
"""The reference, one other position, and the reference again."""
_THREE_AXES_DB = 10 * np.log10(3)
_WEIGHT_OF_THE_SNR = 0.02
"""A frequency may change by 1 dB more when it is detuned for each 50 dB that it stands higher over the noise."""
_USABLE_SHARE = 0.5
"""Of the frequencies, for a position to be worth a visit."""
_USELESS_FACTOR = 10**0.5
"""An interval this wide to each side spans a decade, which leaves the soil undetermined."""
_SIMULATED = 0.7
"""A share of the progress."""
_STATED_KEYS = ("receiver_noise_dbuv", "bandwidth_hz", "ambient", "minutes")


class _Job(Section):
    title: str | None = None
    plan: PlanSettings = Field(default_factory=PlanSettings)
    uncertainty: UncertaintySettings = Field(default_factory=UncertaintySettings)
    report: ReportFields = Field(default_factory=ReportFields)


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
    fields: ReportFields
    logo: Logo | None
    input_paths: tuple[Path, ...]
    inputs: list[dict[str, str]]
    environment: dict[str, Any] = field(default_factory=environment)

    @property
    def usable_range_m(self) -> Floats:
        """At each frequency, the distance up to which every reachable position is usable."""
        order = np.argsort(np.abs(self.reachable_m))
        is_usable_so_far = np.logical_and.accumulate(self.snr_db[:, order] > USABLE_SNR_DB, axis=1)
        return np.asarray(np.where(is_usable_so_far, np.abs(self.reachable_m[order]), 0).max(axis=1))


class _Choices(NamedTuple):
    """What a plan may choose from."""

    frequency_hz: Floats
    reachable_m: Floats
    """With the reference distance."""
    reference_m: float
    visits: int


class _Positions(NamedTuple):
    """Those that were chosen, and what they promise."""

    distances_m: list[float]
    visits_m: list[float]
    expected: Expectation
    at_papers_distances: Expectation
    needs_a_test_source: bool
    """Whether the site's own source is usable at no position."""


def make_plan(given: Scenario | Path, keys: dict[str, Any], progress: Progress) -> MeasurementPlan:
    scenario, job = _read(given, keys)
    settings = job.plan
    folder = scenario.job_tables.folder
    logo = logo_of(job.report, folder)
    site = settle_site(scenario).scenario
    choices = _choices(scenario, settings)
    frequency_hz = choices.frequency_hz

    noise_db = floor_db(settings, folder, frequency_hz) + _THREE_AXES_DB
    with_the_papers_m = np.union1d(choices.reachable_m, MEASURED_DISTANCES_M)
    signals = Signals.of(site, frequency_hz, with_the_papers_m, noise_db, part_of(progress, 0, _SIMULATED))
    reachable = signals.at_distances(choices.reachable_m)
    rows = _steady_rows(reachable, settings.frequencies)
    positions = _choose_positions(site, signals.at_frequencies(rows), choices, job)
    planned = signals.at_distances(positions.distances_m)
    drive, drive_unit = needed_drive(site, planned, WANTED_SNR_DB)

    visits_m = positions.visits_m
    findings = (
        note("plan.headline", distances_m=positions.distances_m, visits=len(visits_m), frequencies=len(rows)),
        *_outlook(positions.expected, positions.at_papers_distances),
        *_strength(site, planned.snr_db[rows], drive[rows], drive_unit, positions.needs_a_test_source),
        *_assumptions(settings),
        *_on_the_site(scenario, site, positions.distances_m),
    )
    paths = [*scenario_paths(scenario), *settings.paths(folder)]
    if logo:
        paths.append(logo.path)
    progress(1.0)
    return MeasurementPlan(
        title=job.title or Path(scenario.origin).name,
        site=site,
        settings=settings,
        frequency_hz=frequency_hz,
        reachable_m=reachable.distances_m,
        snr_db=reachable.snr_db,
        chosen_rows=rows,
        distances_m=positions.distances_m,
        visits=[(planned_time(visit, settings.minutes_per_visit), x_m) for visit, x_m in enumerate(visits_m)],
        drive=drive,
        drive_unit=drive_unit,
        expected=positions.expected,
        at_papers_distances=positions.at_papers_distances,
        findings=findings,
        files=campaign_files(site, job.uncertainty, visits_m, frequency_hz[rows], settings, folder),
        fields=job.report,
        logo=logo,
        input_paths=tuple(paths),
        inputs=hashes(paths, folder),
    )


def _read(given: Scenario | Path, keys: dict[str, Any]) -> tuple[Scenario, _Job]:
    if isinstance(given, Scenario):
        scenario = given
        keys = from_working_folder(keys)
    else:
        scenario = load_scenario(given)
    plan_keys = with_report_table(keys)
    tables = {"report": plan_keys.pop("report", None), "plan": plan_keys}
    stated = with_keys(scenario.job_tables.only(_Job.model_fields), tables)
    return scenario, parse_document(_Job, stated, scenario.origin)


def _choices(scenario: Scenario, settings: PlanSettings) -> _Choices:
    observers = scenario.observers
    origin = scenario.origin
    reference_m = observers.reference_distance_m
    reachable_m = np.union1d(settings.reachable_m or observers.distances_m, [reference_m])
    visits = int(settings.minutes // settings.minutes_per_visit)
    if np.size(observers.along_m) * np.size(observers.height_m) > 1 or observers.points_m:
        raise InputError(f"{origin}: a plan is for one profile; give the observers one along_m and one height_m")
    if not 1 <= len(reachable_m) - 1 <= MAX_POSITIONS:
        raise InputError(f"{origin}: plan.reachable_m: give 1 to {MAX_POSITIONS} distances beside the reference")
    if visits < _LEAST_VISITS:
        raise InputError(f"{origin}: plan.minutes: three visits are needed, and there is time for {visits}")
    return _Choices(_candidates_hz(scenario), reachable_m, reference_m, visits)


def _candidates_hz(scenario: Scenario) -> Floats:
    low_hz, high_hz = range_hz(scenario)
    usual_low_hz, usual_high_hz = _USUAL_BAND_HZ
    offered_hz = np.array(scenario.observers.frequencies_hz)
    if not offered_hz.size:
        offered_hz = np.geomspace(max(low_hz, usual_low_hz), min(high_hz, usual_high_hz), _USUAL_CANDIDATES)
    # Someone will type these into a generator.
    rounded_hz = np.unique([float(f"{hz:.4g}") for hz in offered_hz]).clip(offered_hz.min(), offered_hz.max())
    return np.asarray(rounded_hz[spread_evenly(np.log(rounded_hz), _MAX_CANDIDATES)])


def _steady_rows(signals: Signals, count: int) -> Indices:
    """From each stretch of the band, the frequency that is farthest from a resonance and from a peak of the ambient."""
    change_db = np.abs(signals.detuned_db - signals.level_db).max(axis=1)
    cost = change_db - _WEIGHT_OF_THE_SNR * np.median(signals.snr_db, axis=1)
    stretches = np.array_split(np.arange(len(cost)), min(count, len(cost)))
    return np.array([rows[cost[rows].argmin()] for rows in stretches])


def _choose_positions(site: Scenario, signals: Signals, choices: _Choices, job: _Job) -> _Positions:
    reachable = signals.at_distances(choices.reachable_m)
    is_another = reachable.distances_m != choices.reference_m
    is_usable = (reachable.snr_db > USABLE_SNR_DB).mean(axis=0) >= _USABLE_SHARE
    candidates_m = reachable.distances_m[is_another & is_usable].tolist()
    needs_a_test_source = not candidates_m
    if needs_a_test_source:
        candidates_m = reachable.distances_m[is_another].tolist()
        signals = signals.raised(WANTED_SNR_DB - reachable.snr_db.min(axis=1))

    rehearsal = Rehearsal(site, signals, job.uncertainty)
    # The reference is one of the positions, and takes two of the visits.
    count = min(job.plan.positions - 1, choices.visits - 2)
    others_m = _best_positions(rehearsal, candidates_m, count)
    distances_m = sorted([choices.reference_m, *others_m])
    return _Positions(
        distances_m=distances_m,
        visits_m=order_of_visits(choices.reference_m, others_m, choices.visits),
        expected=rehearsal.expect(distances_m),
        at_papers_distances=rehearsal.expect(list(MEASURED_DISTANCES_M)),
        needs_a_test_source=needs_a_test_source,
    )


def _best_positions(rehearsal: Rehearsal, candidates_m: list[float], count: int) -> list[float]:
    """The farthest one, which tests the model most, and then those that pin the soil best."""
    chosen_m = [max(candidates_m, key=abs)]
    while len(chosen_m) < min(count, len(candidates_m)):
        free_m = [x_m for x_m in candidates_m if x_m not in chosen_m]
        chosen_m.append(min(free_m, key=lambda x_m: rehearsal.expect([*chosen_m, x_m]).soil_factor))
    return chosen_m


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


def _strength(site: Scenario, snr_db: Floats, drive: Floats, unit: str, needs_a_test_source: bool) -> Iterator[Finding]:
    is_corona_alone = unit == OF_CORONA
    if needs_a_test_source:
        yield caution("corona_plan.hopeless") if is_corona_alone else caution("plan.needs_source")
    weak_share = float((snr_db < WANTED_SNR_DB).mean())
    if not weak_share:
        yield note("plan.strong_enough", margin_db=WANTED_SNR_DB)
    elif is_corona_alone:
        yield caution("corona_plan.too_weak", share=weak_share, lacking_db=WANTED_SNR_DB - float(snr_db.min()))
    else:
        yield caution("plan.too_weak", share=weak_share, wanted_db=WANTED_SNR_DB, drive=float(drive.max()), unit=unit)
    if site.even_sources and site.placed_sources:
        yield note("corona_plan.background")


def _assumptions(settings: PlanSettings) -> Iterator[Finding]:
    if settings.ambient_class:
        yield note("plan.ambient_class", name=settings.ambient_class)
    keys = list(_STATED_KEYS)
    if not settings.loop_factor:
        keys.append("loop_factor_db_s_m")
    values = settings.model_dump() | {"ambient": settings.ambient.file}
    assumed = [f"{key} = {values[key]}" for key in keys if key not in settings.model_fields_set]
    if assumed:
        yield caution("plan.assumed", keys=assumed)


def _on_the_site(given: Scenario, site: Scenario, distances_m: list[float]) -> Iterator[Finding]:
    yield from nearer_than_their_offset(site.line, site.observing(distances_m=distances_m).places_m)
    yield from idle_keys(given)
    if keys := example_keys(given):
        yield caution("site.partly_example", keys=keys)
    yield from remarks.on_a_site(site, uses_levels=True)
