"""Charts with a trace for each position of a campaign, which the static figures have no room for."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps

from linefield.assessment.comparison import cells
from linefield.assessment.comparison.analysis import Analysis
from linefield.assessment.comparison.verdict import Outcome
from linefield.campaign.profile import Profile, Status
from linefield.campaign.sweeps import gaps_in
from linefield.report.explore.chart import Chart, ChartTrace, Look, Panel, Switch
from linefield.report.explore.looks import css_colour, styled
from linefield.report.figures.plotting import BAND, BLACK, COLOURS, GREY
from linefield.units import Flags, Floats, Indices
from linefield.wording import in_words, say

_MOST_SWITCHES = 200
"""More positions than this are switched by their range of distance."""
_VIEW_IN_TOLERANCES = 1.3
_Style = dict[str, object]
_LINE: _Style = {"linewidth": 0.8}
_DASHED: _Style = {"linewidth": 0.6, "linestyle": "--"}
_TRIANGLES: _Style = {"linestyle": "none", "marker": "v", "markersize": 3.5, "markerfacecolor": "none"}
_CROSSES: _Style = {"linestyle": "none", "marker": "x", "markersize": 3.5}
_RINGS: _Style = {"linestyle": "none", "marker": "o", "markersize": 4.5, "markerfacecolor": "none"}


class _Kind(NamedTuple):
    """A kind of trace that each position may have."""

    name: str
    style: _Style
    values: Floats
    """[frequency, series], and NaN where there is no point of this kind."""
    details: dict[str, Floats] | None = None


class _Position(NamedTuple):
    column: int
    name: str
    switch: Switch


def spectra_chart(profile: Profile) -> Chart:
    """A panel for the loops, and one for the rods."""
    levels = profile.levels
    offset_db = np.array([series.output_offset_db for series in profile.series])
    level = levels.h_dbua_m + offset_db
    kinds = [
        _Kind(say("explore.usable"), _LINE, _only(levels.usable, level)),
        _Kind(say("explore.noise"), _DASHED, levels.noise_dbua_m + offset_db),
        _Kind(say("explore.bound"), _TRIANGLES, _only(levels.status == Status.BELOW_NOISE, level)),
        _Kind(say("explore.ambient"), _CROSSES, _only(levels.status == Status.AMBIENT, level)),
    ]
    positions = _positions(profile)
    panels = []
    for is_rod, quantity in ((False, say("explore.magnetic")), (True, say("explore.electric"))):
        chosen = [position for position in positions if profile.is_rod[position.column] == is_rod]
        if chosen:
            panels.append(Panel(quantity, _traces(profile, chosen, kinds), say("explore.all_spectra")))
    return _chart(profile, panels, positions, [_switch_of(kind) for kind in kinds])


def residuals_chart(result: Analysis) -> Chart:
    profile = result.profile
    judgement = result.judgement
    details = {
        say("explore.tolerance_db"): judgement.tolerance_db,
        say("explore.uncertainty_db"): result.budget.expanded_db,
    }
    # A bound has no residual, but it can fail the model, so it must be seen.
    least_miss_db = result.simulated_db - result.case.observed.value_db
    failing_db = _only(judgement.outcome == Outcome.FAIL, judgement.residual_db)
    contradicting_db = _only(judgement.outcome == Outcome.BOUND_CONTRADICTS, least_miss_db)
    kinds = [
        _Kind(say("explore.residual"), _LINE, judgement.residual_db, details),
        _Kind(say("explore.fails"), _RINGS, failing_db, details),
        _Kind(say("explore.contradicts"), _TRIANGLES, contradicting_db, details),
    ]
    positions = _positions(profile)
    tolerance = Switch(say("explore.tolerance"), Look("band", css_colour(BAND["color"], BAND["alpha"])))
    traces = (*_tolerance_traces(result, tolerance), *_traces(profile, positions, kinds))
    reach_db = _VIEW_IN_TOLERANCES * float(judgement.tolerance_db.max())
    panel = Panel(say("explore.residual_db"), traces, say("explore.all_residuals"), (-reach_db, reach_db))
    return _chart(profile, [panel], positions, [*map(_switch_of, kinds), tolerance])


def _tolerance_traces(result: Analysis, switch: Switch) -> list[ChartTrace]:
    """The band is what every position may deviate by. Where some may deviate more, dashes show the most."""
    is_judged = result.case.observed.attempted.any(axis=0)
    if not is_judged.any():
        return []
    frequency_hz = result.profile.frequency_hz
    tolerance_db = result.judgement.tolerance_db[:, is_judged]
    least_db = tolerance_db.min(axis=1)
    most_db = tolerance_db.max(axis=1)
    band = ChartTrace(switch.name, switch.look, frequency_hz, -least_db, least_db, switches=(switch.name,))
    if np.array_equal(least_db, most_db):
        return [band]
    dashes = ChartTrace(
        name=say("explore.widest_tolerance"),
        look=styled(color=GREY, **_DASHED),
        frequency_hz=frequency_hz,
        values=most_db,
        switches=(switch.name,),
    )
    return [replace(band, name=say("explore.narrowest_tolerance")), dashes, replace(dashes, values=-most_db)]


def _only(chosen: Flags, values: Floats) -> Floats:
    return np.where(chosen, values, np.nan)


def _switch_of(kind: _Kind) -> Switch:
    return Switch(kind.name, styled(color=BLACK, **kind.style))


def _positions(profile: Profile) -> list[_Position]:
    names = [in_words(name) for name in cells.series_names(profile.series)]
    groups: list[tuple[str, Indices]]
    if len(names) <= _MOST_SWITCHES:
        groups = [(name, np.array([column])) for column, name in enumerate(names)]
    else:
        groups = [(in_words(station.name), station.columns) for station in cells.stations(profile)]
    positions = []
    for (name, columns), colour in zip(groups, _colours(len(groups)), strict=True):
        switch = Switch(name, styled(color=colour, linewidth=2))
        positions += [_Position(column, names[column], switch) for column in columns.tolist()]
    return positions


def _colours(count: int) -> list[str]:
    """Those of the static figures, or a scale if they are too few."""
    if count <= len(COLOURS):
        return list(COLOURS[:count])
    return [css_colour(colour) for colour in colormaps["turbo"](np.linspace(0, 1, count))]


def _traces(profile: Profile, positions: list[_Position], kinds: list[_Kind]) -> tuple[ChartTrace, ...]:
    frequency_hz = profile.frequency_hz
    breaks = np.flatnonzero(gaps_in(frequency_hz)[: len(frequency_hz) - 1]) + 1
    parted_hz = np.insert(frequency_hz, breaks, frequency_hz[breaks - 1])

    def parted(values: Floats, position: _Position) -> Floats:
        return np.insert(values[:, position.column], breaks, np.nan)

    traces = []
    for kind in kinds:
        looks = {colour: styled(color=colour, **kind.style) for colour in {one.switch.look.colour for one in positions}}
        for position in positions:
            if not np.isfinite(kind.values[:, position.column]).any():
                continue
            trace = ChartTrace(
                name=say("explore.at_position", position=position.name, kind=kind.name),
                look=looks[position.switch.look.colour],
                frequency_hz=parted_hz,
                values=parted(kind.values, position),
                switches=(position.switch.name, kind.name),
                details={label: parted(values, position) for label, values in (kind.details or {}).items()},
            )
            traces.append(trace)
    return tuple(traces)


def _chart(profile: Profile, panels: list[Panel], positions: list[_Position], of_kinds: list[Switch]) -> Chart:
    """Only a switch that hides something is offered."""
    in_use: set[str] = set()
    for panel in panels:
        in_use.update(name for trace in panel.traces for name in trace.switches)
    of_positions = dict.fromkeys(position.switch for position in positions)
    legend = tuple(tuple(switch for switch in row if switch.name in in_use) for row in (of_positions, of_kinds))
    band_hz = float(profile.frequency_hz[0]), float(profile.frequency_hz[-1])
    return Chart(tuple(panels), legend, band_hz=band_hz, keeps_picture=True)
