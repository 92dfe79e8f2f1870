"""The columns of a table of supports."""

import re
from dataclasses import replace

from linefield.formats.tables import extras
from linefield.formats.tables.roles import Kind, Role, words_of
from linefield.formats.tables.vocabulary import DEGREES, EAST_WEST, LATITUDE, LONGITUDE, METRES, NORTH_SOUTH, TIME

LONGEST_NAME = 100
SIDE_WORDS = r"li?|left|links|re?|right|rechts"
_SUPPORT = r"support|tower|mast|pylon|pole|structure|stuetzpunkt"
_GRID = rf"{METRES}|utm|etrs ?89|gk|zone|\d\d ?[a-z]?|grid|coordinates?|koordinate|position|plan|local|{_SUPPORT}"
_ANGLE_UNITS = rf"{DEGREES}|gon|rad"
X = Role("x", r"x|easting|east|rechtswert|ostwert|ost|^e", rf"e|{_GRID}")
Y = Role("y", rf"y|northing|north|hochwert|nordwert|nord|^n (?:{METRES})", rf"n|{_GRID}")
SPAN = Role(
    "span",
    r"span|spannweite|(?:spann)?feldlaenge",
    rf"{METRES}|length|ahead|forward|back|to|from|next|previous|{_SUPPORT}",
)
ANGLE = Role(
    "angle",
    r"angle|deflection|deviation|turn|bend|(?:ablenk|knick)?winkel",
    rf"line|route|to|right|{_ANGLE_UNITS}",
)
CHAINAGE = Role("chainage", r"chainage|stationierung|along", METRES)
RAISE = Role("raise", r"raise|extension|(?:mast|schaft)?(?:erhoehung|verlaengerung)", rf"body|{METRES}|{_SUPPORT}")
SAG = Role("sag", r"sag|durchhang", rf"{METRES}|ahead|conductor")
FOOTING = Role(
    "footing",
    r"footing|(?:mast)?erdung(?:swiderstand)?|ausbreitungswiderstand",
    rf"resistance|[km]?(?:ω|ohms?)|{_SUPPORT}",
)
NAME = Role("name", rf"name|mast(?:nr|nummer)|{_SUPPORT}", r"no|nr|number|nummer|id")
_KIND = Kind(
    name="table of supports",
    first_column=(Y, LATITUDE, SPAN, CHAINAGE),
    first_column_hint=(
        r"^[yn](?: |$)|north|hochwert|nord|lat|breite"
        r"|span(?! n[or])|spannweite|feldlaenge|chainage|along"
    ),
    roles=(X, LONGITUDE, NORTH_SOUTH, EAST_WEST, ANGLE, RAISE, SAG, FOOTING, NAME),
    extras=(*extras.OF_ANY_TABLE, TIME, Role("type", r"masttyp|mastart")),
    example=(
        "a table of supports needs the columns 'x (m)' and 'y (m)', 'Easting' and 'Northing', 'Latitude' and "
        "'Longitude', or 'Span (m)' and 'Angle (deg)'"
    ),
    every_row_is_data=True,
)


def support_kind(conductors: list[str]) -> Kind:
    of_attachments: list[Role] = []
    for name in conductors:
        of_attachments += attachment_roles(name)
    return replace(_KIND, roles=(*of_attachments, *_KIND.roles))


def attachment_roles(conductor: str) -> tuple[Role, Role]:
    name = re.escape(words_of(conductor))
    also = rf"attachments?|{METRES}"
    across = Role(f"{conductor} across", rf"{name} (?:across|x)|(?:across|x) {name}", also)
    height = Role(f"{conductor} height", rf"{name} (?:height|hoehe|z)|(?:height|hoehe|z) {name}", also)
    return across, height
