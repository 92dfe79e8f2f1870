"""Columns that are known and not needed. Their cells are still read, for remarks that could change a level."""

from linefield.formats.quantities import UnitKind
from linefield.formats.tables.roles import NOTHING, Role
from linefield.formats.tables.vocabulary import DEGREES, DETECTORS, HERTZ, LIMIT_HEAD, LIMIT_WORDS, MEASURED, METRES

_NUMBER = r"no|nr|number|nummer|num|id"
_ANY_UNIT: tuple[UnitKind, ...] = ("voltage", "current", "field", "ratio")

ROW_NUMBER = Role(
    "row number",
    rf"{_NUMBER}|n|lfd|lfdnr|index|idx|row|zeile|item|record|seq|unnamed 0|sample"
    r"|mess(?:ung)?(?:s)?(?:nr|nummer)|^(?:measurement|messung)$",
    rf"{MEASURED}|messung|reading|line|serial|running|laufende",
)
REPEAT = Role(
    "repeat",
    r"repeat|repetition|run|pass|passage|sweep|wiederholung|durchgang|durchlauf|vorbeifahrt|zugfahrt",
    rf"{ROW_NUMBER.head}|{ROW_NUMBER.also}|train|zug",
)
COMMENT = Role(
    "comment",
    r"comments?|remarks?|notes?|observations?|description|info|information|text|memo|kommentare?|bemerkung(?:en)?"
    r"|anmerkung(?:en)?|notiz(?:en)?|hinweise?|beobachtung(?:en)?|beschreibung|sonstiges",
    rf"\d|s|and|und|field|site|operator|general|further|additional|other|free|{MEASURED}",
)
WEATHER = Role(
    "weather",
    r"weather|wetter\w*|witterung|temp|\w*temperature?|^t ° ?c|humidity|hum|rh|r [hf]|\w*feuchte|\w*feuchtigkeit"
    r"|wind\w*|rain(?:fall)?|regen|precipitation|niederschlag|pressure|\w*druck|clouds?|bewoelkung|sky"
    r"|dew ?point|taupunkt|(?:soil|ground) (?:conditions?|moisture)|bodenzustand",
    r"code|conditions?|air|ambient|outside|outdoor|soil|ground|site|at|on|rel|relative|atmospheric|barometric|speed|direction"
    rf"|cover|rate|{DEGREES}|%|[cfk]|degc|celsius|[hk]pa|mbar|m s|km h|bft|mm(?: h)?|\d+ ?m",
)
RECORD = Role(
    "record",
    r"operators?|tester|engineer|technician|observer|person(?:nel)?|staff|team|user|author|initials|signature"
    r"|(?:measured|tested|checked|recorded|taken) by|pruefer(?:in)?|bearbeiter(?:in)?|bediener(?:in)?"
    r"|\w*techniker(?:in)?|\w*ingenieur(?:in)?"
    r"|kuerzel|unterschrift|(?:gemessen|geprueft) von|lab|laboratory|labor|customer|client|kunde"
    r"|proje[ck]t|job|auftrag|report|bericht|file ?name|file|datei(?:name)?|photo|foto|provenance",
    rf"name|field|{MEASURED}|{_NUMBER}",
)
LABEL = Role(
    "label",
    r"label|name|bezeichnung|position|pos|point|(?:mess)?punkt|mp|location|place|site|(?:mess|stand)?ort|messstelle"
    r"|station|mast|tower|pylon|span|spannfeld|section|abschnitt|profile?|line|leitung|track|gleis|train|zug(?:typ)?"
    r"|day|tag|campaign|kampagne|series?|case|scenario|band|range|bereich|class|klasse|category|type?|mode|modus"
    r"|betriebsart|operation|operating|source|quelle|receiver|(?:mess)?empfaenger|instrument|(?:mess)?geraet|analy[sz]er"
    r"|equipment|model|serial|seriennummer|standard|norm|clause|reference|harmonic|order|ordnung",
    rf"{_NUMBER}|{MEASURED}|nearest|conditions?|frequency(?= (?:band|range))",
    is_label=True,
)
OPERATING_POINT = Role(
    "operating point",
    r"megawatt|gw|kw|mva|mvar|kv|ka|(?:load|line|dc|pole|traction) (?:current|voltage)|load|last|auslastung"
    r"|(?:last|leiter|betriebs)strom|(?:betriebs|netz)spannung|speed|geschwindigkeit",
    r"power|\w*leistung|voltage|spannung|current|strom|converter|line|train|active|dc|ac|[puiav]|%|km h",
    is_label=True,
)
GPS = Role(
    "GPS data",
    r"altitude|alt|elevation|elev|ele|ellipsoid\w*|geoid\w*|orthometric|gps|gnss|a?msl|asl|nh?n|sea level|terrain"
    r"|ground (?:elevation|height|altitude)|(?:meeres|gelaende|see|gps)hoehe|accuracy|genauigkeit|[hvp]dop|satellites"
    r"|sats|fix|heading|course|easting|northing|utm|rechtswert|hochwert",
    rf"height|hoehe|above|ueber|ue|mean|wgs ?84|zone|horizontal|vertical|{METRES}|{DEGREES}",
)
LINE_GEOMETRY = Role(
    "line geometry",
    r"(?:tower|line|conductor|wire) height|leiter(?:seil)?hoehe|sag|durchhang|span(?: length)?|spannweite",
    METRES,
)
TIMING = Role(
    "receiver timing",
    rf"(?:{MEASURED}|dwell|sweep|hold|start|end) time|dwell|(?:mess|verweil)zeit|duration|(?:mess)?dauer"
    r"|step|schrittweite",
    rf"[mu]?s|min|size|{HERTZ}",
)
PHASE = Role("phase", r"phase|arg|^ang", rf"angle|rad|{DEGREES}|[heuvi][xyz]?|[xyz]|trc\d+|s\d\d")
_LIMIT_QUALIFIERS = rf"{LIMIT_WORDS}|{DETECTORS}|(?:at|bei) \d+ ?m|\d+ ?m|[he]|field"
LIMIT = Role("limit", rf"^limit distance(?: m)?$|{LIMIT_HEAD}", _LIMIT_QUALIFIERS, units=_ANY_UNIT)
MARGIN = Role(
    "margin",
    r"margin|marge|reserve|headroom|exceedance|ueberschreitung|(?:grenzwert|sicherheits)abstand"
    rf"|(?:(?:delta|δ|diff\w*|distance|abstand|level)(?: to| zum)?|over|above|below|under)(?: the)? (?:{LIMIT_HEAD})",
    rf"to|zum|{LIMIT_HEAD}|{_LIMIT_QUALIFIERS}",
    units=_ANY_UNIT,
)
UNCERTAINTY = Role(
    "uncertainty",
    r"uncertainty|uncert|unc|\w*unsicherheit|^u db|snr|s n|signal to noise(?: ratio)?|std(?: ?dev)?|standard deviation"
    r"|relative error|tolerance|toleranz",
    rf"{MEASURED}|expanded|erweiterte|calibration|[uk]|\d+|%|db",
    units=(*_ANY_UNIT, "factor"),
)

OUTCOME_WORDS = r"pass(?:ed)?|fail(?:ed)?|[pf]|n? ?ok|n? ?i ?o|(?:nicht )?bestanden|marginal|(?:non ?)?compliant"
_YES = r"yes|y|ja|j|true|wahr|1"
_NO = r"no|n|nein|false|falsch|0|none|keine?"
OUTCOME = Role(
    "outcome",
    r"result|verdict|ergebnis|bewertung|urteil|pass fail|p f|assessment|complian(?:ce|t)"
    r"|checked|geprueft|exceed(?:s|ed)",
    rf"{MEASURED}|limit",
    quiet=rf"{OUTCOME_WORDS}|yes|no|ja|nein",
)
OVERLOAD = Role(
    "overload flag",
    r"overload(?:ed)?|ovld?|over ?range|uebersteuer\w*|clipp(?:ed|ing)",
    r"flag|status|if|rf|adc|y n",
    quiet=rf"{_NO}|ok",
)
VALIDITY = Role(
    "validity flag", r"valid(?:ity)?|gueltig|ok|quality|usable", r"flag|y n", quiet=rf"{_YES}|ok|good|valid"
)
TRACE_MODE = Role("trace mode", r"trace (?:mode|type)", quiet=r"max(?:imum)? ?hold|cl(?:ea)?r ?write")
EARLIER_DOUBT = Role("doubt", r"doubts?", quiet=NOTHING)
"""As `reduce` writes it. Any text in it is a doubt again."""

OWN_OUTPUT = Role("derived by linefield", NOTHING)
OWN_AXES = Role("axes", "axes", quiet="xyz")
OWN_COLUMNS = {
    "attenuation_db": OWN_OUTPUT,
    "drift_db": OWN_OUTPUT,
    "h_lowest_dbua_m": OWN_OUTPUT,
    "h_highest_dbua_m": OWN_OUTPUT,
    "reason": OWN_OUTPUT,
    "reading": OWN_OUTPUT,
    "reading_unit": OWN_OUTPUT,
    "antenna_name": LABEL,
    "axes": OWN_AXES,
}
"""In a table that linefield wrote. Elsewhere an attenuation may be an attenuator's."""
OWN_PLAN_COLUMNS = {"x_m": OWN_OUTPUT, "y_m": OWN_OUTPUT}
"""Beside `distance_m` and `along_m`. Without those, they give the place."""

OF_ANY_TABLE = (
    ROW_NUMBER, REPEAT, COMMENT, WEATHER, RECORD, LABEL, GPS, TIMING, PHASE, UNCERTAINTY, OVERLOAD, VALIDITY,
    EARLIER_DOUBT,
)  # fmt: skip
