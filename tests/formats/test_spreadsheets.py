import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import linefield
from linefield import InputError
from support.workbooks import write_ods, write_xls

EXPECTED = [[150e3, 30, 40.5], [150e3, 100, -2.25], [1.5e6, 30, 31.0], [1.5e6, 100, 18.125]]
LONG = [
    ["Frequenz [kHz]", "Abstand (m)", "H / dBµA/m"],
    [150, 30, 40.5],
    [150, 100, -2.25],
    [1500, 30, 31.0],
    [1500, 100, 18.125],
]
WIDE = [["Frequency (MHz)", "30 m [dBµA/m]", "100 m [dBµA/m]"], [0.15, 40.5, -2.25], [1.5, 31.0, 18.125]]


def levels(path, **keys):
    table = linefield.reduce(path, **keys).to_frame()
    return table[["frequency_hz", "distance_m", "h_dbua_m"]].round(9).to_numpy().tolist()


@pytest.fixture(scope="module")
def sheet(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "levels.csv"


@given(
    rows=st.sampled_from([LONG, WIDE]),
    separator=st.sampled_from([",", ";", "\t", "|"]),
    mark=st.sampled_from(".,"),
    micro=st.sampled_from("uµμ"),
    minus=st.sampled_from("-−"),
    case=st.sampled_from([str, str.upper, str.lower]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    title=st.sampled_from(["", "Messung vom 3.5.2026, Mast 12\n\n", "Frequency range: 150 kHz\n"]),
    gap=st.sampled_from(["\n", "\r\n", "\n\n"]),
    padding=st.sampled_from(["", " "]),
)
def test_every_way_of_saving_gives_the_same_levels(
    sheet, rows, separator, mark, micro, minus, case, encoding, title, gap, padding
):
    def cell(value):
        if isinstance(value, str):
            text = case(value.replace("µ", micro))
        else:
            text = str(value).replace(".", mark).replace("-", minus)
        return f'"{text}"' if separator in text else padding + text

    text = title + gap.join(separator.join(map(cell, row)) for row in rows) + gap
    try:
        sheet.write_bytes(text.encode(encoding))
    except UnicodeEncodeError:  # cp1252 has no Greek letter and no minus sign.
        sheet.write_bytes(text.encode("utf-8"))
    assert levels(sheet) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "Levels in dBµA/m\nf [kHz];30 m;100 m\n150;40,5;-2,25\n1.500;31;18,125\n",
        "Frequency;Distance;Level\nkHz;m;dBuA/m\n1 500;100;18,125\n150;30;40,5\n150;100;-2,25\n1 500;30;31\n",
        'h_dbua_m,distance_m,frequency_hz\n40.5,30,"150,000"\n-2.25,100,150000\n31,30,1.5e6\n18.125,100,"1,500,000"\n',
        ";;\n;Freq (Hz);0,03 km (dBuA/m);100m (dBuA/m);Comment\n;150000;40,5;-2,25;rain\n;;;\n"
        ";1500000;31;18,125;\nEnd of table\n",
        "Frequency,Distance,Level (dBuA/m)\n150 kHz,30 m,40.5\n150 kHz,100 m,-2.25\n1.5 MHz,30 m,31\n"
        "1.5 MHz,0.1 km,18.125\n",
        "% f (Hz) x (m) H (dBuA/m)\n1.5e5 30 40.5\n1.5e5 100 -2.25\n1.5e6 30 31\n1.5e6 100 18.125\n",
        "Position,f (kHz),Distance (m),Receiver (dBuV),AF (dB(S/m)),H (dBuA/m)\n"
        "P1,150,30,1,2,40.50\nP2,150,100,1,2,-2.25\nP1,1500,30,1,2,31\nP2,1500,100,1,2,18.125",
        ";Abstand (m)\nFrequenz (kHz) / Pegel (dBµA/m);30;100\n150;40,5;-2,25\n1500;31;18,125\n",
    ],
)
def test_layouts_that_people_type(sheet, text):
    sheet.write_text(text, encoding="utf-8")
    assert levels(sheet) == EXPECTED


def test_workbook_with_a_cover_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    data = book.create_sheet("Data")
    for row in [["Title"], [], *WIDE]:
        data.append(row)
    book.save(tmp_path / "levels.xlsx")
    assert levels(tmp_path / "levels.xlsx") == EXPECTED
    book.copy_worksheet(data)
    book.save(tmp_path / "levels.xlsx")
    with pytest.raises(InputError, match="choose one with 'sheet'"):
        levels(tmp_path / "levels.xlsx")
    assert levels(tmp_path / "levels.xlsx", sheet="Data") == EXPECTED


@pytest.mark.parametrize(
    ("text", "message", "remedy"),
    [
        ("f (kHz),30 m\n150,40\n", "no known unit", {"unit": "dBuA/m"}),
        ("Limit 40 dBuA/m\nf (kHz),30 m\n150,40\n", "no known unit", {"unit": "dBuA/m"}),
        ("Frequency,30 m (dBuA/m)\n150,40\n", "line 1.*no unit", {"frequency_unit": "kHz"}),
        ("f (kHz),Distance,H (dBuA/m)\n150,30,40\n", "line 1.*no unit", {"distance_unit": "m"}),
        ("f (Hz);30 m (dBuA/m)\n150.000;40\n", "line 2.*fraction or thousands", {"decimal": ","}),
    ],
)
def test_nothing_is_guessed_and_the_user_can_state_it(sheet, text, message, remedy):
    sheet.write_text(text)
    with pytest.raises(InputError, match=f"levels.csv.*{message}"):
        levels(sheet)
    assert levels(sheet, **remedy) == [[150e3, 30, 40]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("150,4O\n", "line 2.*4O"),
        ("150,40,5\n", "line 2.*decimal mark"),
        ("150,40\n1S0,40\n", "line 3"),
        ("150,40\nsecond day\n200,40\n", "line 3"),
        ("150,40\n,41\n", "line 3"),
        ("about 150,40\n200,41\n", "line 2"),
        ("#DIV/0!,40\n200,41\n", "line 2"),
        ("150,40\n#N/A,41\n", "line 3"),
        ("-150,40\n", "negative"),
        ("150,9999\n", "not a possible level"),
    ],
)
def test_bad_cells_are_named(sheet, rows, message):
    sheet.write_text("f (kHz),30 m (dBuA/m)\n" + rows)
    with pytest.raises(InputError, match=message):
        levels(sheet)


def test_a_short_last_number_is_no_cut_where_zeros_are_stripped(sheet):
    sheet.write_text("f (kHz),30 m (dBuA/m)\n150,40.25\n160,39.17\n170,38.04\n180,37.5")
    assert levels(sheet)[-1] == [180e3, 30, 37.5]


def test_a_stated_unit_may_not_contradict_the_file(sheet):
    sheet.write_text("f (kHz),30 m (dBuA/m)\n150,40\n")
    with pytest.raises(InputError, match="the file says dBuA/m"):
        levels(sheet, unit="dBuV/m")


def test_an_empty_cell_is_reported_and_not_filled_in(sheet):
    sheet.write_text("f (kHz),30 m (dBuA/m),100 m (dBuA/m)\n150,40,30\n151,40,\n152,40,30\n")
    profile = linefield.reduce(sheet)
    assert len(profile.to_frame()) == 5
    assert any("no value in 1 row, first in line 3" in note for note in profile.notes)


def test_axis_column_and_axis_headers_combine_alike(sheet):
    for text in (
        "f (kHz),Distance (m),Achse,H (uA/m)\n150,30,X,3\n150,30,y,4\n150,30,Hz,12\n",
        "f (kHz),Distance (m),Hx (uA/m),Hy (uA/m),Hz (uA/m)\n150,30,3,4,12\n",
        "f (kHz),30 m x (uA/m),30 m y (uA/m),30 m z (uA/m)\n150,3,4,12\n",
    ):
        sheet.write_text(text)
        assert levels(sheet)[0][2] == pytest.approx(22.278867, abs=1e-6)  # 13 µA/m


@pytest.mark.parametrize(
    ("unit", "value"),
    [
        ("dBµV/m", 91.52),
        ("dB(µA/m)", 40),
        ("dBpT", 41.98),
        ("dBA/m", -80),
        ("A/m", 1e-4),
        ("mA/m", 0.1),
        ("µA/m", 100),
        ("mV/m", 37.673),
        ("nT", 0.125664),
        ("pT", 125.66),
        ("dBuVPerMeter", 91.52),
    ],
)
def test_all_field_units_end_as_dbua_m(sheet, unit, value):
    sheet.write_text(f"f (kHz),Distance (m),Level [{unit}]\n150,30,{value}\n", encoding="utf-8")
    assert levels(sheet)[0][2] == pytest.approx(40, abs=0.005)


def test_xls_and_an_ods_that_ends_in_a_million_empty_rows(tmp_path):
    write_xls(tmp_path / "levels.xls", LONG)
    assert levels(tmp_path / "levels.xls") == EXPECTED

    cells = '<table:table-cell table:number-columns-repeated="1024"/>'
    empty_rows = f'<table:table-row table:number-rows-repeated="1048000">{cells}</table:table-row>'
    write_ods(tmp_path / "levels.ods", WIDE, last=empty_rows)
    assert levels(tmp_path / "levels.ods") == EXPECTED


def test_small_files_that_stand_for_vast_ones_are_refused(tmp_path):
    cell = '<table:table-cell table:number-columns-repeated="9000" office:value-type="float" office:value="1"/>'
    write_ods(
        tmp_path / "a.ods", WIDE, last=f'<table:table-row table:number-rows-repeated="900000">{cell}</table:table-row>'
    )
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "<row>" + "<c><v>1</v></c>" * 1_000_000)
    (tmp_path / "a.toml").write_text("a." * 20_000 + "a = 1")
    for name in ("a.ods", "a.xlsx", "a.toml"):
        with pytest.raises(InputError, match="past the limit"):
            linefield.reduce(tmp_path / name)


def test_a_factor_per_metre_and_ohm_is_magnetic(sheet):
    sheet.write_text("Frequency [MHz];AF [dB/m/Ohm]\n0.009;-31.5\n30;-31.5\n")
    assert linefield.inspect(sheet).traces[0].unit.name == "dB(S/m)"


def test_a_magnetic_factor_in_an_electric_unit_is_refused(sheet):
    sheet.write_text("Frequency (MHz),Magnetic Antenna Factor (dB/m)\n0.009,-32.1\n30,-43\n")
    with pytest.raises(InputError, match="called magnetic"):
        linefield.inspect(sheet)


def test_a_column_of_sample_numbers_is_no_trace(sheet):
    sheet.write_text(
        ";Exported by Scopy\n"
        "Sample,Frequency(Hz),Amplitude CH1(db),Amplitude CH2(db)\n"
        "0,200000,0.001,0.002\n"
        "1,500000,0.001,0.002\n"
    )
    assert [trace.level[0] for trace in linefield.inspect(sheet, unit="dBV").traces] == [0.001, 0.002]


@pytest.mark.parametrize("unit", ["dBc/Hz", "dBµV/MHz", "dBm/Hz", "dBuA/m/kHz", "V/√Hz"])
def test_no_option_overrides_a_unit_that_we_do_not_know(sheet, unit):
    sheet.write_text(f"f (kHz),Distance (m),Level ({unit})\n150,30,40\n", encoding="utf-8")
    with pytest.raises(InputError, match="no known unit"):
        levels(sheet, unit="dBuA/m")


def test_the_stated_frequency_unit_is_not_the_bandwidths(sheet):
    sheet.write_text("Frequency,RBW (kHz),Level (dBuA/m)\n1,9,40\n")
    assert linefield.inspect(sheet, frequency_unit="MHz").to_dict()["traces"][0]["bandwidths_hz"] == [9000]
