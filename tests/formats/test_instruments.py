import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import linefield
from linefield import InputError
from support import exports

each_format = pytest.mark.parametrize("writer", exports.WRITERS, ids=lambda writer: writer.__name__)
POINTS = [(150_000 + 4500 * n, -43.5 if n == 3 else -40.25 - n) for n in range(12)]
TROUBLESOME_BYTES = [b"", b"\n", b";", b",", b'"', b"nan", b"1e999", b"-", b"\xff\x00", b"9" * 30]
INSERTED_BYTES = st.sampled_from(TROUBLESOME_BYTES) | st.binary(max_size=4)
LOST_LENGTHS = st.sampled_from([0, 1, 5, 40, 1000])


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("exports") / "sweep.csv"


def test_real_files(test_data):
    for entry in json.loads((test_data / "instruments" / "expected.json").read_text()):
        path = test_data / "instruments" / entry["file"]
        if entry["traces"] is None:
            with pytest.raises(InputError, match="cut off"):
                linefield.inspect(path)
            continue
        for trace, expected in zip(linefield.inspect(path).to_dict()["traces"], entry["traces"], strict=True):
            assert {key: trace[key] for key in expected} == pytest.approx(expected), path


@pytest.mark.parametrize(
    ("name", "detectors", "bandwidth_hz"),
    [
        ("rs_ascii/ESRP7_receiver_150k-30M.DAT", ["peak", "average", "quasi-peak"], [9000]),
        ("siglent_ssa/SSA3021X_open_1M-30M.csv", ["peak"], [10_000]),
        ("tektronix_rsa/emc_emi_1M-11M.csv", ["peak"], [9000]),
        ("narda_pmm/PMM_150k-30M.TXT", ["peak", "average"], []),
    ],
)
def test_real_files_keep_detector_and_bandwidth(test_data, name, detectors, bandwidth_hz):
    traces = linefield.inspect(test_data / "instruments" / name).to_dict()["traces"]
    assert [trace["detector"] for trace in traces] == detectors
    assert traces[0]["bandwidths_hz"] == bandwidth_hz


@each_format
@given(
    start=st.integers(9000, 10**7),
    step=st.integers(100, 10**5),
    levels=st.lists(st.integers(-15_000, 3000), min_size=2, max_size=30),
    commas=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "latin-1", "utf-16"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_round_trip(scratch, writer, start, step, levels, commas, encoding, newline):
    points = [(start + step * n, level / 100) for n, level in enumerate(levels)]
    lines = exports.with_decimal_commas(writer(points)) if commas else writer(points)
    scratch.write_bytes(newline.join([*lines, ""]).encode(encoding))
    (trace,) = linefield.inspect(scratch).traces
    assert list(zip(trace.frequency_hz, trace.level, strict=True)) == points
    assert trace.unit.name == "dBm"


@each_format
@settings(max_examples=120)
@given(data=st.data())
def test_damage_gives_a_message_or_a_sound_trace(scratch, writer, data):
    content = bytearray("\n".join([*writer(POINTS), ""]).encode())
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(content)))
        inserted = data.draw(INSERTED_BYTES)
        content[at : at + data.draw(LOST_LENGTHS)] = inserted
    scratch.write_bytes(content)
    try:
        summary = linefield.inspect(scratch).to_dict()
    except InputError as error:
        assert scratch.name in str(error)
    else:
        assert all(np.isfinite([trace["first_level"], trace["last_hz"]]).all() for trace in summary["traces"])


@pytest.mark.parametrize("writer", exports.STATE_THEIR_LENGTH, ids=lambda writer: writer.__name__)
def test_a_cut_anywhere_in_the_data_is_refused(scratch, writer):
    text = "\n".join(writer(POINTS))
    for length in range(text.index("-40.25"), text.index("-51.25") + len("-51.25")):
        scratch.write_text(text[:length])
        with pytest.raises(InputError):
            linefield.inspect(scratch)


@pytest.mark.parametrize("writer", [exports.rigol, exports.pmm, exports.two_columns])
def test_a_cut_inside_the_last_row_is_refused_without_a_count(scratch, writer):
    text = "\n".join(writer(POINTS))
    for lost in range(1, 8):
        scratch.write_text(text[: text.index("-51.25") + len("-51.25") - lost])
        with pytest.raises(InputError, match="line"):
            linefield.inspect(scratch)


def test_each_scan_range_has_its_own_bandwidth(scratch):
    scans = (
        "Scan 1:\nStart;9000;Hz\nStop;150000;Hz\nRBW;200,0;Hz\nScan 2:\nStart;150000;Hz\nStop;1000000;Hz\nRBW;9;kHz\n"
    )
    scratch.write_text(
        f"Type;ESX;\nX-Unit;Hz;\nY-Unit;dBuV;\nStart;1;Hz\n{scans}TRACE 3:\nDetector;QUASI PEAK;\nValues;3;\n"
        "9000;1,5;\n150000;2,5;\n1000000;3,5;\nTRACE 3 FINAL:\nValues;1;\n3;9000;1,5;-20;\n"
    )
    (trace,) = linefield.inspect(scratch).traces
    assert (trace.number, trace.detector, list(trace.bandwidth_hz)) == (3, "quasi-peak", [200, 9000, 9000])


def test_traces_side_by_side_in_a_handheld_export(scratch):
    scratch.write_text(
        "Name,Sweep (T1),,Name,Sweep (T2)\nInstrument Mode,SA,,Instrument Mode,SA\n"
        "Trace Detector,RMS,,Trace Detector,Max Peak\n\n"
        "Frequency [Hz],Magnitude [dBm],,Frequency [Hz],Magnitude [dBm]\n1000,-1,,1000,-3\n2000,-2,,2000,-4\n"
    )
    assert [(t.detector, list(t.level)) for t in linefield.inspect(scratch).traces] == [
        ("rms", [-1, -2]),
        ("peak", [-3, -4]),
    ]


@pytest.mark.parametrize(
    ("writer", "old", "new", "cause"),
    [
        (exports.fieldfox, "Application SA", "Application NA", "not the spectrum analyser"),
        (exports.rs_ascii, "x-Unit;Hz", "x-Unit;s", "no frequency sweep"),
        (exports.rs_ascii, "y-Unit;dBm;", "y-Unit;dBm/Hz;", "no known unit"),
        (exports.siglent, "-45.25", "-4S.25", "line 12"),
    ],
)
def test_what_is_no_sweep_of_levels_is_refused(scratch, writer, old, new, cause):
    scratch.write_text("\n".join([*writer(POINTS), ""]).replace(old, new))
    with pytest.raises(InputError, match=cause):
        linefield.inspect(scratch)


def test_an_oversize_file_is_refused(scratch):
    with scratch.open("wb") as file:
        file.truncate(65_000_000)
    with pytest.raises(InputError, match="past the limit of 64 MB"):
        linefield.inspect(scratch)


def test_an_export_without_a_trace_marker_is_read(scratch):
    scratch.write_text("Type;ESX;\nx-Unit;Hz;\ny-Unit;dBm;\nValues;1;\n1000;-3;\n")
    assert list(linefield.inspect(scratch).traces[0].level) == [-3]


def test_more_real_files(test_data):
    folder = test_data / "instruments" / "more"
    for entry in json.loads((folder / "expected.json").read_text()):
        path = folder / entry["file"]
        if entry["traces"] is None:
            with pytest.raises(InputError, match=r"reflection|unit"):
                linefield.inspect(path, unit="dBm")
            continue
        stated = {}
        if entry["kind"] == "trace without a unit":
            with pytest.raises(InputError, match=r"reflection|unit"):
                linefield.inspect(path)
            stated = {"unit": "dBuV"}
        traces = linefield.inspect(path, **stated).traces
        for index, expected in enumerate(entry["traces"]):
            summary = traces[index].summary()
            assert {key: summary[key] for key in expected} == pytest.approx(expected), path
            assert traces[index].is_transmission == (entry["kind"] == "transmission")


@each_format
@given(
    row=st.integers(0, len(POINTS) - 1), damage=st.sampled_from(["{}O", "{} 5", "--{}", "{}e", "{}dBV", "1_{}", "{}.5"])
)
def test_a_damaged_level_is_refused_and_never_read_as_another(scratch, writer, row, damage):
    level = f"{POINTS[row][1]:.2f}"
    scratch.write_text("\n".join([*writer(POINTS), ""]).replace(level, damage.format(level)))
    with pytest.raises(InputError):
        linefield.inspect(scratch)


def test_range_blocks_keep_their_bandwidths(scratch):
    blocks = (
        "Range 1:\nStart;9000;Hz\nStop;150000;Hz\nRBW;200;Hz\nRange 2:\nStart;150000;Hz\nStop;1e6;Hz\nRBW;9000;Hz\n"
    )
    scratch.write_text(
        f"Type;ESW;\nMode;Receiver;\n{blocks}Trace 1:\nScan Detector;CISPR RMS;\n"
        "X-Unit;Hz;\nY-Unit;dBuV;\nValues;2;\n9000;1;\n200000;2;\n"
    )
    (trace,) = linefield.inspect(scratch).traces
    assert (trace.detector, list(trace.bandwidth_hz)) == ("rms-average", [200, 9000])


def test_an_unknown_format_is_said_to_be_one_with_a_table_that_we_accept(scratch):
    scratch.write_text("".join(f"Setting {n},on\n" for n in range(20)) + "1,2\n3,4\n")
    with pytest.raises(InputError, match="not a known instrument export") as error:
        linefield.inspect(scratch)
    scratch.write_text(str(error.value).split("this:")[1].replace("    ", "") + "\n")
    assert len(linefield.inspect(scratch).traces) == 2
