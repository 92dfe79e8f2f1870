"""A calibration that had run out is said on page one, however its date is written."""

from datetime import date

import pytest

import linefield
from linefield.formats.written_dates import dates_in


@pytest.mark.parametrize(
    ("text", "meanings"),
    [
        ("2026-03-04", ["2026-03-04"]),
        ("2026-03-04T10:15:00", ["2026-03-04"]),
        ("4.3.2026", ["2026-03-04"]),
        ("04.03.26", ["2026-03-04"]),
        ("04/03/2026", ["2026-03-04/2026-04-03"]),
        ("03/25/2026", ["2026-03-25"]),
        ("4. März 2026", ["2026-03-04"]),
        ("4-Mar-2026", ["2026-03-04"]),
        ("March 4th, 2026", ["2026-03-04"]),
        ("3.–5. Mai 2026", ["2026-05-05"]),
        ("3.5.-5.5.2026", ["2026-05-05"]),
        ("May 3-5, 2026", ["2026-05-05"]),
        ("2026-05-03 to 2026-05-05", ["2026-05-03", "2026-05-05"]),
        ("2026-05-03/2026-05-05", ["2026-05-03", "2026-05-05"]),
        ("01.10.2026-03.10.2026", ["2026-10-01", "2026-10-03"]),
        ("21/10/2026-23/10/2026", ["2026-10-21", "2026-10-23"]),
        ("21-10-2026-23-10-2026", ["2026-10-21", "2026-10-23"]),
        ("02/2028", ["2028-02-01/2028-02-29"]),
        ("2026-11", ["2026-11-01/2026-11-30"]),
        ("Dez. 2026", ["2026-12-01/2026-12-31"]),
        ("2026", ["2026-01-01/2026-12-31"]),
        ("31.02.2026", []),
        ("KW 12/2026", []),
        ("Q1/2026", []),
        ("see certificate 2026", []),
    ],
)
def test_dates_as_people_write_them(text, meanings):
    found = [sorted({str(one.earliest), str(one.latest)}) for one in dates_in(text).dates]
    assert ["/".join(days) for days in found] == meanings


def calibration_codes(folder, equipment, dates=None, time=None):
    header = "Frequency (kHz),Distance (m),H (dBuA/m)" + (",Time" if time else "")
    rows = [f"{khz},30,-40" + (f",{time}" if time else "") for khz in (500, 600)]
    (folder / "r.csv").write_text("\n".join([header, *rows]))
    (folder / "limit.csv").write_text("f (kHz),Limit (dBuA/m)\n500,40\n600,40\n")
    report = {"equipment": [{"item": "Loop", **equipment}], "dates": dates}
    result = linefield.assess(folder / "r.csv", limit=folder / "limit.csv", limit_distance=30, report=report)
    assert result.verdict == "pass"
    codes = [finding["code"] for finding in result.to_dict()["assessment"]["coded_findings"]]
    return [code.removeprefix("calibration.") for code in codes if code.startswith("calibration.")]


@pytest.mark.parametrize(
    ("equipment", "dates", "time", "expected"),
    [
        ({"due": date(2020, 5, 3)}, None, "2020-05-03 23:59", []),
        ({"due": date(2020, 5, 3)}, None, "2020-05-04 00:01", ["expired"]),
        ({"due": "3.5.2020"}, "2. bis 4. Mai 2020", None, ["expired"]),
        ({"due": "05/2020"}, date(2020, 5, 31), None, []),
        ({"due": "2020-05-03"}, "2020-05-01", "2020-06-01 10:00", ["expired"]),
        ({"due": "2020-05-03"}, "2020-06-01", "2000-01-01 10:00", ["expired"]),
        ({"due": "2020-05-03"}, "last week", "10:15", ["may_have_expired"]),
        ({"due": "2020-06-30"}, "01.10.2020-03.10.2020", None, ["expired"]),
        ({"due": "2020-06-30"}, "01.03.2020-09.03.2020", None, []),
        ({"due": "2020-05-20"}, "May 2020", None, ["may_have_expired"]),
        ({"due": "01/09/2020"}, "2020-05-03", None, ["may_have_expired"]),
        ({"due": "2020-05-04"}, "2020-05-03 to 05", None, ["may_have_expired"]),
        ({"due": "2020-05-04"}, "2020-05-03, 10:00 to 16:30", None, []),
        ({"due": "2020-05-01"}, "28.04.2020 - 05.05.", None, ["may_have_expired"]),
        ({"calibrated": "2020"}, "2020-05-03", None, []),
        ({"calibrated": "2020-05-20"}, "2020-05-03", None, ["later"]),
        ({"due": "2099-01-01"}, None, None, []),
        ({"due": "soon"}, "2020-05-03", None, ["unread"]),
        ({"calibrated": "2020-07-01"}, "2020-05-03", None, ["later"]),
        ({"calibrated": "05/2020"}, "2020-05-03", None, []),
    ],
)
def test_the_calibration_is_set_against_the_days_of_the_test(tmp_path, equipment, dates, time, expected):
    assert calibration_codes(tmp_path, equipment, dates, time) == expected
