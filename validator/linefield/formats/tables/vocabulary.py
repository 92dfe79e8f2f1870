"""The columns that tables of levels use, as people head them in English or German. Patterns match `words_of`."""

from linefield.formats.tables.roles import Role

HERTZ = r"[kmg]?hz|hertz"
METRES = r"[kcm]?m|ft|feet|met(?:er|re)[sn]?"
DEGREES = r"°|deg|degrees?|grad"
MEASURED = r"measured|measurement|measuring|meas|test"
DETECTORS = r"quasi ?peak|q ?peak|qp[dk]?|(?:max ?)?peak|pk|average|avg?|cav|rms|cispr"

FREQUENCY_HINT = r"freq|^(?:f|from|von)(?: (?:in )?[kmg]?hz)?$|^[kmg]hz$|^(?:x|stimulus) [kmg]?hz$"
FREQUENCY = Role(
    "frequency",
    rf"f|freq|frequency|frequencies|(?:mess|mitten|empfangs|pruef)?frequenz(?:en)?|{HERTZ}",
    rf"{MEASURED}|cent(?:re|er)|tuned|receiver|spot|harmonic|stimulus|x(?: axis)?|trace ?\d*",
)

_DISTANCE = r"dist|distances?|distanz|(?:mess|quer|horizontal|seiten)?(?:abstand|entfernung)|abstaende|abst|entf"
_FROM = r"(?:from|to|zur|zum|von|vom|ab)(?: the| der| dem)?"
_DISTANCE_WORDS = rf"{METRES}|{MEASURED}|[xdr]|lateral|horizontal(?:er?)?|seitlich(?:er?)?|antenna"
_CENTRE = (
    r"(?:(?:line|track|route|tower)(?: s)? )?(?:cent(?:re|er)(?: ?line)?|axis|middle)(?: of(?: the)? (?:line|track))?"
    r"|line|track|leitung|trasse|(?:leitungs|trassen|gleis)?(?:mitte|achse)"
)
FROM_CONDUCTOR = (
    rf"{_FROM} (?:(?:outer(?:most)?|nearest|closest|aeusser\w+|naechst\w+) "
    r"(?:phase conductor|conductor|phase|wire|pole|leiter|leiterseil)|aussenleiter|aussenphase)"
)
DISTANCE = Role(
    "distance",
    rf"{_DISTANCE}|^[xd]$|^(?:[xdr]|(?:lateral )?(?:position|offset)) (?:in )?(?:{METRES})",
    rf"{_FROM} (?:{_CENTRE})|{_DISTANCE_WORDS}",
)
CONDUCTOR_DISTANCE = Role("distance from conductor", FROM_CONDUCTOR, rf"{_DISTANCE}|{_DISTANCE_WORDS}")
ALONG = Role(
    "along",
    rf"along|chainage|stationierung|kilometrierung|entlang|laengs(?:position)?|^(?:y|station) (?:in )?(?:{METRES})",
    rf"{METRES}|y|distance|position|line|route|track|leitung|trasse",
)
ABOVE_GROUND = r"antenna|antenne|ant|loop|sensor|(?:above|over) ground(?: level)?|agl|ueber (?:grund|boden)"
HEIGHT = Role(
    "height",
    rf"height|(?:antennen|mess)?hoehe|^[hz] (?:in )?(?:{METRES})",
    rf"{ABOVE_GROUND}|{METRES}|{MEASURED}|[hz]",
)
SIDE = Role("side", r"side|seite", r"line|l r|left right|links rechts")

_COORDINATE_WORDS = rf"gps|gnss|geogr\w*|wgs ?84|decimal|dd|dms|{DEGREES}"
_HEMISPHERE = r"ref|hemisphere|dir|direction"
LATITUDE = Role("latitude", r"(?:gps)?lat(?:itude)?|breite(?:ngrad)?", rf"n s|n|north|nord|{_COORDINATE_WORDS}")
LONGITUDE = Role(
    "longitude", r"(?:gps)?(?:lon|long|lng|longitude)|laenge(?:ngrad)?", rf"[eo] w|[eo]|east|ost|{_COORDINATE_WORDS}"
)
NORTH_SOUTH = Role("north or south", rf"^n ?s$|lat(?:itude)? (?:{_HEMISPHERE})", "gps")
EAST_WEST = Role("east or west", rf"^[eo] ?w$|^w [eo]$|lon(?:g|gitude)? (?:{_HEMISPHERE})", "gps")

TIME = Role(
    "time",
    r"date|(?:mess)?datum|time|zeit|uhrzeit|timestamp|zeitstempel|datetime|(?:mess)?zeitpunkt",
    r"stamp|day|and|und|local|lokal|gps|utc|gmt|ces?t|mes?z|iso|s|h|min|hh|mm|ss|yyyy|jjjj|dd|tt",
)
AXIS = Role(
    "axis",
    r"axis|(?:mess|rahmen)?achse|orient\w*|(?:antennen|mess)?(?:aus)?richtung|component|komponente|polari\w*",
    r"loop|antenna|field|x y z",
)
ANTENNA = Role("antenna", r"antenn[ae]|antennentyp|sensor", r"type?")
SOURCE = r"converter|source|umrichter|stromrichter|konverter"
_ON_OR_OFF = r"on off|ein aus"
STATE = Role(
    "state",
    r"state|(?:betriebs|umrichter)?zustand|^(?:converter|umrichter|stromrichter|konverter|betrieb)$",
    rf"operating|{SOURCE}|{_ON_OR_OFF}",
)
STATUS = Role(
    "status", rf"(?:betriebs|mess)?status|{_ON_OR_OFF}", rf"operating|{MEASURED}|{SOURCE}|{_ON_OR_OFF}", is_label=True
)
DETECTOR = Role("detector", r"dete[ck]tor|det", r"type?|used|receiver")
BANDWIDTH = Role(
    "bandwidth",
    r"rbw|bw|ifbw|bandwidth|(?:mess|aufloesungs)?bandbreite",
    rf"{HERTZ}|{MEASURED}|resolution|res|if|zf|receiver|cispr|6 ?db",
)
UNIT = Role("unit", r"units?|einheit", r"level|limit|pegel")
SOIL = Role("resistivity", r"resistivity|(?:boden)?widerstand|rho|ρ", r"soil|ground|spez\w*|(?:ω|ohms?) ?m|ω|ohms?")
NOISE = Role(
    "noise",
    r"noise|(?:grund|eigen|umgebungs)?rausch(?:en|pegel|flur)|ambient",
    rf"floor|level|pegel|value|receiver|background|h|{MEASURED}|{DETECTORS}",
    units=("voltage", "current", "field", "ratio"),
)

_CORRECTION_WORDS = rf"antenna|loop|magnetic|electric|total|insertion|external|ext|value|to|[\d ]+(?:{METRES})"
_ZERO = r"0(?: 0+)?(?: ?db)?"
CORRECTION = Role(
    "correction",
    r"corr|corrections?|add|korr|\w*korrektur(?:wert)?|\w*fa[ck]tor|af|cf|loss|\w*verluste?|\w*daempfung"
    r"|attenuat(?:ion|or)|att|cable|kabel|transducer|offset",
    _CORRECTION_WORDS,
    units=("ratio", "factor"),
    quiet=_ZERO,
)
GAIN = Role(
    "subtract",
    r"subtract|gain|(?:pre ?)?amp(?:lifier)?|(?:vor)?verstaerk(?:er|ung)",
    _CORRECTION_WORDS,
    units=("ratio",),
    quiet=rf"{_ZERO}|off|aus|no|nein|none",
)
"""These two are applied only where the user states them, since the level may already include them."""

LEVEL_WORDS = (
    r"levels?|(?:mess|ist|(?:funk)?stoer|empfangs|signal|feldstaerke)?(?:pegel|wert|werte)|values?|readings?|amplitude|ampl|magnitude|mag"
    rf"|{MEASURED}|gemessen\w*|messung|signal|result|(?:mess|end)?ergebnis|final|max(?:imum)? ?hold|max|maximum"
    r"|at|bei|cispr|detector|detektor"
)
FIELD_WORDS = (
    r"[hbe]|[hb]abs|fields?|(?:magnet|(?:funk)?stoer)?feld(?:staerke)?|strength|intensity|flux density|flussdichte"
    r"|magn|magneti\w*|radiated|rf?i|emi|rf|hf|radio"
    r"|electric|elektrisch\w*|equivalent|aequivalent\w*|axis|achse|antenn[ae]|dist|distance|abstand"
)
_STANDARD = r"(?:en|iec|cispr|fcc|din|vde|cigre|tb|tr|ieee|ecc|itu|cfr|part|table|tabelle)(?: ?\d+)*"
LIMIT_HEAD = r"limits?(?: level)?|lim|(?:stoer)?grenzwerte?|grenze|grenzlinie|permi(?:tted|ssible)|allowed|zulaessig\w*"
LIMIT_WORDS = rf"(?:class|klasse|category|cat) \w{{1,2}}|{_STANDARD}|\d+ ?k?v|ac|dc|line|value|upper|schutsev"
