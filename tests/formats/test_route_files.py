import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

import linefield
from linefield.model.networks import chain_matrix, impedance_ohm
from support.routes import RIGHT_ANGLE, coordinates
from support.tables import written

pytestmark = pytest.mark.usefixtures("in_scratch")
SITE = """
ground = {{ model = "perfect" }}
sources = [{{ kind = "converter", voltages_v = {{ a = 1 }} }}]
[line]
currents = "solved"
supports = {supports}
conductors = [{{ name = "a", height_m = 20, radius_m = 0.02, {ends} }}]
"""
POSITIONS = [coordinates(*corner)[::-1] for corner in RIGHT_ANGLE]
LINE = {"type": "LineString", "coordinates": POSITIONS}


def loaded_line(supports, ends):
    Path("site.toml").write_text(SITE.format(supports=supports, ends=ends), encoding="utf-8")
    return linefield.load_scenario("site.toml").line


def line_of(name, text, keys=""):
    """The line whose supports are in this file. Without a text the file is there already."""
    if text is not None:
        written(name, text)
    return loaded_line(f'{{ file = "{name}"{keys} }}', "start_ohm = 50")


def conductor_of(name, text, ends):
    """The conductor whose `ends` name this file."""
    written(name, text)
    (conductor,) = loaded_line("[{ y_m = 0 }, { y_m = 300 }]", ends).conductors
    return conductor


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": list(features)})


def point(position, **properties):
    return {"type": "Feature", "geometry": {"type": "Point", "coordinates": position}, "properties": properties}


def kml(*placemarks):
    marks = "".join(f"<Placemark>{mark}</Placemark>" for mark in placemarks)
    return f'<?xml version="1.0" encoding="UTF-8"?><kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{marks}</Folder></kml>'


def kml_shape(kind, *positions):
    return f"<{kind}><coordinates>{' '.join(f'{lon},{lat},71' for lon, lat in positions)}</coordinates></{kind}>"


def in_minutes(degrees, letter):
    whole, minutes = divmod(round(60 * degrees, 6), 60)
    return f"{whole:.0f}°{minutes:.6f}'{letter}"


def by_coordinates(header, spelled):
    rows = [f"{spelled(latitude, 'N')};{spelled(longitude, 'E')};" for longitude, latitude in POSITIONS]
    return f"{header}\n{rows[0]}\n{rows[1]}4\n{rows[2]}0"


GERMAN = """Mast Nr.;Rechtswert;Hochwert;Erhöhung [m]
P;512000,0;5700000,0;
1;512000,0;5700300,0;4
2;512250,0;5700300,0;"""
RAISED_POINTS = [point(at, raise_m=raise_m, owner="x") for at, raise_m in zip(POSITIONS, (0, 4, 0), strict=True)]
RAISED_IN_KML = '<ExtendedData><Data name="raise_m"><value>4</value></Data></ExtendedData>'


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("r.csv", "x_m,y_m,raise_m\n0,0,\n0,300,4\n250,300,0"),
        ("r.csv", GERMAN),
        ("r.csv", "Easting (km),Northing (km),Span (m),Body extension (m)\n1,2,300,\n1,2.3,250,4\n1.25,2.3,,"),
        ("r.csv", "span_m,angle_deg,raise_m\n300,0,\n250,90,4\n,,0"),
        ("r.csv", "Tower,Span (m),Deflection,Raise (m)\nA,,,0\nB,300,90 R,4\nC,250,,"),
        ("r.csv", "Chainage (m),Angle (gon),Raise (m)\n0,,\n300,100,4\n550,,"),
        ("r.csv", by_coordinates("latitude_deg;longitude_deg;raise_m", lambda degrees, _: degrees)),
        ("r.csv", by_coordinates("Lat;Lon;Raise", in_minutes)),
        ("r.geojson", collection(*RAISED_POINTS)),
        ("r.json", collection(point(POSITIONS[1], raise_m="4"), {"type": "Feature", "geometry": LINE})),
        ("r.kml", kml(kml_shape("LineString", *POSITIONS), RAISED_IN_KML + kml_shape("Point", POSITIONS[1]))),
    ],
)
def test_one_route_in_every_form(name, text):
    line = line_of(name, text)
    assert line.route.corners_m - line.route.corners_m[0] == pytest.approx(np.array(RIGHT_ANGLE), abs=0.01)
    assert [support.raise_m for support in line.supports] == [0, 4, 0]


def test_a_kmz_file_and_a_bare_line():
    with zipfile.ZipFile("r.kmz", "w") as archive:
        archive.writestr("doc.kml", kml(kml_shape("LineString", *POSITIONS)))
    assert line_of("r.kmz", None).supports == line_of("r.geojson", json.dumps(LINE)).supports


def test_an_angle_to_the_left():
    assert line_of("r.csv", "Span,Angle\n300,\n250,90° L\n0,").route.corners_m[2] == pytest.approx([-250, 300])


def test_a_sag_goes_with_the_span_beside_it():
    for text in ("span_m,sag_m\n100,1\n300,9\n0,", "span_m,sag_m\n0,\n100,1\n300,9"):
        assert [support.sag_m for support in line_of("r.csv", text).supports] == [1, 9, None]


def test_attachments_and_footings():
    line = line_of("r.csv", "y (m),a across (m),a height (ft),Footing (kOhm)\n0,9,50,\n300,,,0.03")
    assert line.supports[0].attachments_m == {"a": (9, pytest.approx(15.24))}
    assert (line.supports[1].attachments_m, line.supports[1].footing_ohm) == (None, 30)


def test_a_file_that_runs_toward_the_converter_keeps_each_sag_in_its_span():
    line = line_of("r.csv", "y_m,sag_m\n0,1\n100,2\n400,", ", reverse = true")
    assert [(support.y_m, support.sag_m) for support in line.supports] == [(400, 2), (100, 1), (0, None)]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("r.csv", "x_m,y_m\n0,0\n0,\n0,600", "line 3.*not a number"),
        ("r.csv", "y_m,Tower height (m)\n0,30\n300,42", "Tower height"),
        ("r.csv", "y_m,sag_m\n0,-3\n300,", "r.csv: line 2: sag_m"),
        ("r.csv", "y_m,a across\n0,3\n300,", "line 2.*needs both"),
        ("r.csv", "span_m,angle_deg\n300,0\n250,10", "one more support than spans"),
        ("r.csv", "span_m,angle_deg\n300,10\n250,0\n0,0", "an end of the route has no angle"),
        ("r.csv", "span_m,turn_deg\n300,\n250,180\n0,", "r.csv: the route doubles back"),
        ("r.csv", "Span,Angle\n300,\n250,145\n0,", "line 3.*angle between the spans"),
        ("r.csv", "Spannweite,Leitungswinkel\n300,\n250,145\n0,", "Leitungswinkel"),
        ("r.csv", "Span,Angle,Remark\n300,,\n250,12,left\n0,,", "'Remark' seems to give a direction"),
        ("r.csv", "Span,Bearing\n300,NNE\n250,NE\n0,", "'Bearing' seems to give a direction"),
        ("r.csv", "Angles in gon\nSpan,Angle\n300,\n250,12\n0,", "line 1.*'gon'"),
        ("r.csv", "Tower,Span\n1,0\n2,300\nTotal,300", "line 4.*is a total"),
        ("r.csv", "Chainage,Angle\n250,\n550,", "does not start at 0"),
        ("r.csv", "Y;X\n3512000;5600000\n3512000;5600300", "whose Y is the easting"),
        ("r.geojson", collection(point(POSITIONS[0], Erhöhung=3), point(POSITIONS[1])), "is not understood"),
        ("r.csv", "y_m,span_m\n0,300\n600,", "given as 300 m, but the places are 600.0 m apart"),
        ("r.csv", "y_m,angle_deg\n0,\n300,40\n600,", "line 3.*turns by 0° here"),
        ("r.csv", "x,y,lat,lon\n0,0,52,10\n0,300,52.1,10", "both coordinates and places"),
        ("r.csv", "x,y\n10.0,52.0\n10.004,52.002", "degrees belong in latitude_deg"),
        ("r.geojson", json.dumps(LINE)[:-9], "cut off or damaged"),
        ("r.geojson", collection(point([512000, 5700000]), point([512000, 5700300])), "feature 1.*WGS 84"),
        ("r.geojson", collection(point(POSITIONS[0], sag=3), point(POSITIONS[1])), "'sag' is not understood"),
        ("r.geojson", collection(LINE, point(coordinates(0, 150))), "feature 2 has no corner"),
        ("r.geojson", collection(LINE, LINE), "feature 2 does not start where"),
        ("r.geojson", collection({"type": "Polygon", "coordinates": [POSITIONS]}), "is a Polygon"),
        ("r.kml", kml(kml_shape("Point", POSITIONS[0])), "needs 2 to 1,001 supports"),
        ("r.kml", kml("<Point><coordinates>10,5,52,1</coordinates></Point>"), "placemark 1.*no longitude"),
        ("r.kml", kml(kml_shape("LineString", *POSITIONS))[:-9], "cut off or damaged"),
    ],
)
def test_refusals(name, text, words):
    with pytest.raises(linefield.InputError, match=words):
        line_of(name, text)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("z.csv", "Frequency (kHz),R (Ohm),X (Ohm)\n900,30,40\n100,30,40"),
        ("z.csv", "frequency_hz,resistance_ohm,reactance_ohm\n0,30,0\n1e5,30,40\n9e5,30,40"),
        ("z.csv", "f / MHz;|Z| / kΩ;Phase / °\n0,1;0,05;53,130\n0,9;0,05;53,130"),
        ("z.csv", "frequency_hz,magnitude_ohm,phase_rad\n1e5,50,0.92730\n9e5,50,0.92730"),
        ("z.s1p", "# kHz S RI R 50\n100 0 0.5\n900 0 0.5"),
        ("z.s1p", "# kHz S MA R 25\n100 0.592749 46.8476\n900 0.592749 46.8476"),
    ],
)
def test_one_impedance_in_every_form(name, text):
    conductor = conductor_of(name, text, ends=f'start_ohm = {{ ohm = 1, series = [{{ file = "{name}" }}] }}')
    assert impedance_ohm(conductor.start_ohm, np.array([3e5])) == pytest.approx(31 + 40j, rel=1e-4)


def test_a_two_port_is_its_ladder_from_port_1_on():
    """50 Ω in series and then 50 Ω in shunt have S11 = 0.2, S21 = S12 = 0.4 and S22 = -0.2."""
    text = "# kHz S RI R 50\n100 0.2 0 0.4 0 0.4 0 -0.2 0\n900 0.2 0 0.4 0 0.4 0 -0.2 0"
    conductor = conductor_of("f.s2p", text, ends='start_ohm = 1, filter = { file = "f.s2p" }')
    assert chain_matrix(conductor.filter, np.array([3e5]))[0] == pytest.approx(np.array([[2, 50], [0.02, 1]]))


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("z.s1p", "# kHz S RI R 50\n100 1.5 0\n900 0 0", "z.s1p: the network is active at 100 kHz"),
        ("z.s2p", "# kHz S RI R 50\n100 0 0 1 0 1 0 0 0", "has 2 ports, where 1 should be"),
        ("z.csv", "f (kHz),Z (Ohm)\n100,50\n900,50", "Magnitude.*and.*Phase"),
        ("z.csv", "f (kHz),Z (Ohm),Phase\n100,50,1.2\n900,50,1.5", "degrees or radians"),
        ("z.csv", "S11\nf (kHz),Real,Imag\n100,0.5,0.1\n900,0.5,0.2", "'Real' has no unit"),
        ("z.csv", "f (kHz),R (kOhm),X\n100,0.5,0.1\n900,0.5,0.2", "'X' has no unit"),
        ("z.csv", "f (kHz),R,X\n100,50,1\n100,60,1", "ascending frequencies"),
    ],
)
def test_refusals_of_networks(name, text, words):
    with pytest.raises(linefield.InputError, match=words):
        conductor_of(name, text, ends=f'start_ohm = {{ file = "{name}" }}')
