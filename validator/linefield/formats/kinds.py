"""The kinds of table of levels, each with its columns. `soundings` declares its own."""

from dataclasses import replace

from linefield.formats.tables import extras, vocabulary
from linefield.formats.tables.roles import Kind, Role
from linefield.formats.tables.vocabulary import (
    FIELD_WORDS,
    FREQUENCY,
    FREQUENCY_HINT,
    HERTZ,
    LEVEL_WORDS,
    LIMIT_HEAD,
    LIMIT_WORDS,
    SOURCE,
)

_NO_TABLE = "not a known instrument export, and no table with a column headed 'Frequency'. Save it like this:\n"
_RECEIVER_WORDS = (
    r"receiver|(?:mess)?empfaenger|analy[sz]er|(?:trace|trc|ch|channel) ?(?:\d|[a-f])?|data|power|voltage"
    r"|(?:stoer)?spannung|current|(?:stoer)?strom|[ui]|spectrum|spektrum|emissions?|interference"
)
_TERMINAL_WORDS = (
    r"terminals?|(?:common|differential) mode|[cd]m|v|fft|harmonics?|poles?|pol|[ad]c|side|line|conductor|leiter|output"
    r"|hvdc|valve|bus|to (?:ground|earth)|plus|minus|positive|negative|injected|drive|rf|hf"
)
_SETTINGS = (vocabulary.BANDWIDTH, vocabulary.DETECTOR, vocabulary.UNIT)
_CORRECTIONS = (vocabulary.CORRECTION, vocabulary.GAIN)
_WHEN = (vocabulary.TIME, vocabulary.STATE, vocabulary.STATUS)
_OF_A_TEST_REPORT = (extras.LIMIT, extras.MARGIN, extras.OUTCOME, extras.TRACE_MODE, extras.OPERATING_POINT)

FIELD_BOOK = Kind(
    name="table of readings",
    first_column=(FREQUENCY,),
    first_column_hint=FREQUENCY_HINT,
    roles=(
        vocabulary.DISTANCE,
        vocabulary.CONDUCTOR_DISTANCE,
        vocabulary.ALONG,
        vocabulary.HEIGHT,
        vocabulary.SIDE,
        vocabulary.NORTH_SOUTH,
        vocabulary.EAST_WEST,
        vocabulary.LATITUDE,
        vocabulary.LONGITUDE,
        vocabulary.AXIS,
        vocabulary.ANTENNA,
        vocabulary.SOIL,
        vocabulary.NOISE,
        *_WHEN,
        *_SETTINGS,
        *_CORRECTIONS,
    ),
    extras=(*extras.OF_ANY_TABLE, *_OF_A_TEST_REPORT, extras.LINE_GEOMETRY),
    example=f"{_NO_TABLE}    Frequency (kHz),Distance (m),Level (dBuA/m)\n    150,30,42.5\n    150,100,28.1",
    level_words=f"{LEVEL_WORDS}|{FIELD_WORDS}|{_RECEIVER_WORDS}|{SOURCE}",
    empty_levels="doubted",
    needs_source_on=True,
    option_prefix="--",
)

BACKGROUND = replace(
    FIELD_BOOK,
    level_words=f"{FIELD_BOOK.level_words}|floor|monitor|probe",
    empty_levels="left out",
    needs_source_on=False,
)
"""A noise sweep, a monitor, or a reading with the source off."""

RESULTS = replace(
    FIELD_BOOK,
    name="table of results",
    level_words=rf"{FIELD_BOOK.level_words}|sim\w*|comp(?:uted)?|calc\w*|model|solver|nec\d?|feko|cst|comsol|hfss|cdegs",
    level_names=r"\w+",
    empty_levels="kept",
    tolerates_numbers=True,
    needs_source_on=False,
    is_computed=True,
)

SPECTRUM = Kind(
    name="spectrum",
    first_column=(FREQUENCY,),
    first_column_hint=FREQUENCY_HINT,
    roles=(*_WHEN, *_SETTINGS, *_CORRECTIONS),
    extras=(*extras.OF_ANY_TABLE, *_OF_A_TEST_REPORT),
    example=f"{_NO_TABLE}    Frequency (kHz),Level (dBuV)\n    150,120\n    1000,95",
    level_words=rf"{LEVEL_WORDS}|{_RECEIVER_WORDS}|{SOURCE}|{_TERMINAL_WORDS}",
    level_names=r"\w+(?: \w)?",
    needs_source_on=True,
)

_MODEL_NAME = r"(?:[a-z]{1,7} )?[a-z]*\d\w*(?: [a-z])?"
TRANSDUCER = Kind(
    name="transducer table",
    first_column=(FREQUENCY,),
    first_column_hint=FREQUENCY_HINT,
    roles=(vocabulary.UNIT, vocabulary.AXIS, vocabulary.ANTENNA, vocabulary.DISTANCE, vocabulary.HEIGHT),
    extras=(*extras.OF_ANY_TABLE, vocabulary.TIME, Role("reflection", r"v?swr|return loss", units=("ratio",))),
    example=f"{_NO_TABLE}    Frequency (kHz),Antenna factor (dB(S/m))\n    9,-31.5\n    30000,-32.4",
    level_words=(
        rf"{LEVEL_WORDS}|{FIELD_WORDS}|\w*fa[ck]tor|af[he]?|[ck]f|k[he]?|wandlungsmass|corr|corrections?|korr\w*|loss"
        r"|\w*verluste?|\w*daempfung|attenuat(?:ion|or)|att|cable|kabel|coax|insertion|transducer|gain|probe|current"
        r"|(?:pre ?)?amp(?:lifier)?|(?:vor)?verstaerk(?:er|ung)|transmission|transfer|imped(?:ance|anz)|zt?|s\d\d"
        r"|limiter|filter|active|passive|calibrat\w*|cal|typical|nominal|trc\d|log|db"
    ),
    level_names=rf"{_MODEL_NAME}(?: {_MODEL_NAME})?",
    describes_equipment=True,
)

_FREQUENCY_WORDS = rf"f|freq|frequency|frequenz|{HERTZ}"
FROM_FREQUENCY = Role("frequency from", r"from|von|ab|start|lower|f ?(?:min|start)|startfrequenz", _FREQUENCY_WORDS)
TO_FREQUENCY = Role(
    "frequency up to",
    r"(?:up )?to|bis|stop|end|upper|until|f ?(?:max|stop|end)|(?:stopp?|end)frequenz",
    _FREQUENCY_WORDS,
)
LIMIT_TABLE = Kind(
    name="limit table",
    first_column=(FREQUENCY, FROM_FREQUENCY, TO_FREQUENCY),
    first_column_hint=rf"{FREQUENCY_HINT}|^(?:f ?)?(?:start|min|(?:up )?to|bis) [kmg]?hz$",
    roles=(
        replace(vocabulary.DISTANCE, also=f"{vocabulary.DISTANCE.also}|limit|reference"),
        vocabulary.CONDUCTOR_DISTANCE,
        vocabulary.AXIS,
        vocabulary.ANTENNA,
        *_SETTINGS,
        *_CORRECTIONS,
    ),
    extras=(*extras.OF_ANY_TABLE, vocabulary.HEIGHT, vocabulary.TIME, extras.OPERATING_POINT),
    example=f"{_NO_TABLE}    Frequency (kHz),Limit (dBuA/m)\n    150,40\n    30000,10",
    level_words=f"{LIMIT_HEAD}|{LIMIT_WORDS}|{LEVEL_WORDS}|{FIELD_WORDS}|emission",
    best_level=LIMIT_HEAD,
    empty_levels="refused",
    option_prefix="--limit-",
)
