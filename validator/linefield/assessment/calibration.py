"""Whether the equipment was in calibration when the readings were taken. It warns, and changes no verdict."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from linefield.campaign.loading import Campaign
from linefield.campaign.settings import Equipment
from linefield.findings import Finding, alert, caution
from linefield.formats.conditions import DAY_S
from linefield.formats.written_dates import WrittenDate, dates_in

_EPOCH = date(1970, 1, 1)
_FIRST_DATED_S = 20 * 365 * DAY_S
"""An earlier time is only a time of day, or is from a clock that was never set."""


class _EndOfTheTest(NamedTuple):
    earliest: date
    latest: date


def calibration_findings(campaign: Campaign) -> tuple[Finding, ...]:
    equipment = campaign.manifest.report.equipment
    if not equipment:
        return ()
    end = _end_of_the_test(campaign)
    findings: list[Finding] = []
    for instrument in equipment:
        findings += _about_its_due_date(instrument, end)
        findings += _about_its_calibration_date(instrument, end)
    return tuple(findings)


def _end_of_the_test(campaign: Campaign) -> _EndOfTheTest:
    """The readings' times and `dates` both count, so that neither a wrong clock nor a wrong entry hides a day."""
    written = dates_in(campaign.manifest.report.dates or "")
    days = written.dates + _last_day_of_the_readings(campaign)
    if not days:
        return _EndOfTheTest(date.min, date.today())
    latest = max(day.latest for day in days)
    if written.goes_on:
        latest = max(latest, date.today())
    return _EndOfTheTest(max(day.earliest for day in days), latest)


def _last_day_of_the_readings(campaign: Campaign) -> list[WrittenDate]:
    """Empty if no reading has a date."""
    times_s = np.concatenate([one.field.time_s for one in campaign.measurements + campaign.off_measurements])
    dated_s = times_s[times_s >= _FIRST_DATED_S]
    if not dated_s.size:
        return []
    day = _EPOCH + timedelta(days=dated_s.max() // DAY_S)
    return [WrittenDate(day, day)]


def _about_its_due_date(instrument: Equipment, end: _EndOfTheTest) -> Iterator[Finding]:
    if not instrument.due:
        return
    name = _name_of(instrument)
    due = _one_date(instrument.due)
    if due is None:
        yield caution("calibration.unread", equipment=name, text=instrument.due)
        return
    # A calibration that is due in a month holds to the end of that month.
    soonest = due.latest if due.is_a_period else due.earliest
    if due.latest < end.earliest:
        yield alert("calibration.expired", equipment=name, due=_as_shown(due, instrument.due), tested=end.earliest)
    elif soonest < end.latest:
        yield alert("calibration.may_have_expired", equipment=name, due=_as_shown(due, instrument.due))


def _about_its_calibration_date(instrument: Equipment, end: _EndOfTheTest) -> Iterator[Finding]:
    text = instrument.calibrated or ""
    calibrated = _one_date(text)
    if calibrated and calibrated.earliest > end.latest:
        yield caution("calibration.later", equipment=_name_of(instrument), calibrated=_as_shown(calibrated, text))


def _one_date(text: str) -> WrittenDate | None:
    dates = dates_in(text).dates
    return dates[0] if len(dates) == 1 else None


def _as_shown(written: WrittenDate, text: str) -> date | str:
    """The user's own words, unless they mean one day."""
    return written.earliest if written.earliest == written.latest else text


def _name_of(instrument: Equipment) -> str:
    return " ".join(filter(None, [instrument.item, instrument.model, instrument.serial]))
