"""Limits from tables and from instruments are read as they were meant, or refused. All values are made up."""

from pathlib import Path

import pytest

import linefield
from linefield import InputError
from support.esw import write_near_and_far, write_scan

pytestmark = pytest.mark.usefixtures("in_scratch")

# Both lines fall from 40 dBµA/m at 150 kHz to 10 dBµA/m at 2 MHz, on a linear axis.
ROHDE_SCHWARZ_LINE = """sep=;
Type;RS_LimitLineDefinition;
FileFormatVersion;1.00;
Name;L
Mode;UPPER
ThresholdUnit;LEVEL_DBM
ThresholdValue;-200
MarginValue;0
XAxisScaling;LINEAR
XAxisUnit;FREQ_HZ
XAxisScaleMode;ABSOLUTE
YAxisUnit;LEVEL_DBUA_M
YAxisScaleMode;ABSOLUTE
NoOfPoints;2
150000;40
2000000;10
"""
KEYSIGHT_LINE = """Limit
"L"
"c"
A.02.06,N9020A
P13,01
Type,Upper
X Axis Unit,MHz
Amplitude Unit,dBuA/m
Frequency Interpolation,Linear
Amplitude Interpolation,Logarithmic
X Control,Fixed
Y Control,Fixed
Margin,0
X Offset,0
Y Offset,0
DATA
0.15,40
2,10
"""


@pytest.fixture
def scans(tmp_path):
    write_scan(tmp_path / "near.dat", 20, "dBµA/m")
    write_scan(tmp_path / "far.dat", 5, "dBµA/m")
    return write_near_and_far(tmp_path)


@pytest.fixture
def sheet(tmp_path):
    (tmp_path / "levels.csv").write_text(
        "Frequency (Hz),30 m (dBuA/m),100 m (dBuA/m),300 m (dBuA/m)\n"
        "550000,28.00,13.70,-2.53\n"
        "600000,28.00,13.74,-2.34\n"
        "620000,28.00,13.76,-2.23\n"
    )
    return tmp_path / "levels.csv"


def against(readings, limit_text):
    Path("limit.csv").write_text(limit_text)
    return linefield.assess(readings, limit="limit.csv", limit_distance=30)


@pytest.mark.parametrize(
    "limit",
    [
        "Frequency (kHz),Limit (dBuA/m)\n490,20\n1705,20\n150,40\n490,40\n1705,30\n5000,30\n",
        "Frequency (kHz),to,Limit (dBuA/m)\n150,490,40\n490,1705,20\n1705,5000,30\n",
    ],
    ids=["rows out of order", "from and to"],
)
def test_a_limits_steps_stay_steps(sheet, limit):
    result = against(sheet, limit)
    assert result.verdict == "fail"
    assert result.margin_db == pytest.approx(20 - 28, abs=0.1)


def test_a_tables_own_distance_may_not_be_contradicted(sheet):
    with pytest.raises(InputError, match="distance_m = 300"):
        against(sheet, "Frequency (kHz),Limit (dBuV/m),Distance (m)\n150,70,300\n5000,70,300\n")


@pytest.mark.parametrize("line", [ROHDE_SCHWARZ_LINE, KEYSIGHT_LINE], ids=["R&S", "Keysight"])
def test_an_instruments_limit_keeps_its_linear_axis(scans, line):
    result = against(scans, line)
    limits = result.to_frame().set_index("frequency_hz")["limit"]
    assert limits[500e3].to_numpy() == pytest.approx(34.32, abs=0.01)
    assert result.verdict == "fail"
    assert result.margin_db == pytest.approx(10 - 20, abs=0.1)


def test_an_instruments_lower_limit_is_refused(scans):
    line = ROHDE_SCHWARZ_LINE.replace("Mode;UPPER", "Mode;LOWER")
    line = line.replace("LINEAR", "LOG").replace("FREQ_HZ", "TIME_S")
    line = line.replace("XAxisScaleMode;ABSOLUTE", "XAxisScaleMode;RELATIVE")
    with pytest.raises(InputError, match="only UPPER"):
        against(scans, line)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"limit": "limit.csv"}, "--limit-distance"),
        ({}, "no limit is named"),
        ({"limit": "fcc-15.109"}, "neither a file nor a built-in"),
        ({"limit": "fcc-15.209", "limit_distance": 10}, "distance_m = 300"),
        ({"limit": "fcc-15.209", "rule": "model"}, "no line is ever assumed"),
        ({"limit": "fcc-15.209", "rule": "CISPR TR 18"}, "no line is ever assumed"),
    ],
)
def test_a_limit_that_cannot_be_used_is_refused(scans, options, message):
    Path("limit.csv").write_text(ROHDE_SCHWARZ_LINE)
    with pytest.raises(InputError, match=message):
        linefield.assess(scans, **options)
