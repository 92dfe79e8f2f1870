"""Whether the equipment was in calibration when the readings were taken. It warns, and changes no verdict."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np

from linefield.campaign.loading import Campaign
from linefield.campaign.settings import Equipment
from linefield.findings import Finding, alert, caution
from linefield.formats.written_dates import days_in

_DAY_S = 86_400
_EPOCH = date(1970, 1, 1)
_FIRST_DATED_S = 20 * 365 * _DAY_S
"""An earlier time is only a time of day, or is from a clock that was never set."""


def calibration_findings(campaign: Campaign) -> tuple[Finding, ...]:
    fields = campaign.manifest.report
    if not fields.equipment:
        return ()
    # Both count, so that neither a wrong clock nor a wrong entry hides a day.
    test_days = [*_days_of_the_readings(campaign), *days_in(fields.dates or "")]
    findings: list[Finding] = []
    for equipment in fields.equipment:
        findings += _about_its_end(equipment, test_days)
        findings += _about_its_start(equipment, test_days)
    return tuple(findings)


def _days_of_the_readings(campaign: Campaign) -> list[date]:
    """The first and the last."""
    times_s = np.concatenate([one.field.time_s for one in campaign.measurements + campaign.off_measurements])
    dated_s = times_s[times_s >= _FIRST_DATED_S]
    if not dated_s.size:
        return []
    return [_EPOCH + timedelta(days=time_s // _DAY_S) for time_s in (dated_s.min(), dated_s.max())]


def _about_its_end(equipment: Equipment, test_days: list[date]) -> Iterator[Finding]:
    if not equipment.due:
        return
    name = _name_of(equipment)
    due = min(days_in(equipment.due), default=None)
    if due is None:
        yield caution("calibration.unread", equipment=name, text=equipment.due)
    elif test_days and due < max(test_days):
        yield alert("calibration.expired", equipment=name, due=due, tested=max(test_days))
    elif not test_days and due < date.today():
        yield alert("calibration.expired_by_now", equipment=name, due=due)


def _about_its_start(equipment: Equipment, test_days: list[date]) -> Iterator[Finding]:
    calibrated = min(days_in(equipment.calibrated or ""), default=None)
    # A month alone stands for its last day, so only a later month is surely later.
    if calibrated and test_days and calibrated.replace(day=1) > max(test_days):
        yield caution("calibration.later", equipment=_name_of(equipment), calibrated=calibrated, tested=max(test_days))


def _name_of(equipment: Equipment) -> str:
    return " ".join(filter(None, [equipment.item, equipment.model, equipment.serial]))
