"""Free text that could change a level: in a remark, a title, a footer or a cell's note.

Text cannot be understood in full. These are the things that people write when a reading is not what it seems.
"""

import re

from linefield.formats.numbers import to_number
from linefield.formats.sheet import Row
from linefield.formats.tables import extras
from linefield.formats.tables.roles import phrase, words_of
from linefield.formats.tables.vocabulary import SOURCE, TIME

_OVERLOAD = (
    r"over ?load\w*|ovld?|ovr|over ?rang\w*|over ?driv\w*|overflow\w*|out of range|\w*uebersteuer\w*|ueberlast\w*"
    r"|ueberlauf|saturat\w*|\w*saettig\w*|clipp\w*|compress\w*|kompression"
)
_INVALID = (
    r"uncal|uncalibrated|unkalibriert|not calibrated|invalid|not valid|ungueltig|nicht gueltig|do not use"
    r"|nicht verwenden|uncorrected|unkorrigiert\w*"
)
_FAULT = (
    r"wrong\w*|incorrect\w*|falsch\w*|fault[sy]?|defe[ck]t\w*|broken|damaged|beschaedigt|loose|locker|wackel\w*"
    r"|disconnected|unplugged|not connected|abgezogen|nicht angeschlossen|unreliable|suspect"
    r"|doubtful|questionable|fraglich|discard\w*|verw[eo]rfen|estimated|guessed|geschaetzt|too (?:low|high)"
    r"|zu (?:niedrig|hoch)|(?:battery|batterie|akku) (?:low|flat|empty|dead|leer|schwach)|(?:low|flat|dead) battery"
    r"|re ?measure|to be repeated|wiederholen|nachmessen"
)
_ERROR = r"errors?|\w*fehler\w*"
_IN_THE_PATH = r"attenuators?|attenuation|att|pad|\w*daempf\w*|pre ?amp\w*|amplifier|\w*verstaerk\w*"
_DECIBELS = r"(?<![\d.,])(?!0+(?:[.,]0+)?\s*db)\d+(?:[.,]\d+)?\s*db(?![a-z])"
_OTHER_SETTING = (
    r"dete[ck]tor|rbw|bandwidth|bandbreite|min ?hold|av|avg|^average$|(?:at|bei|auf|distance|abstand) \d+(?: \d+)? ?m"
    r"|(?:only|nur) [xyz]|[xyz] (?:axis |achse )?only"
)
_SOURCE = rf"{SOURCE}|hvdc|line|link|pole|station|plant|anlage|leitung|quelle|hgue|state|status|zustand"
_SOURCE_OFF = (
    rf"^(?:off|aus|ambient|background|noise|hintergrund|rauschen)$|(?:{_SOURCE})(?: \w+)? (?:off|aus|down|stopped)"
    r"|(?:switched|turned|powered) off|shut ?down|stand ?by|idle|blocked|tripped|outage|de ?energi[sz]ed"
    r"|(?:not|out of) (?:running|operating|energi[sz]ed|in operation|in service|operation|service)"
    r"|(?:ab|aus|frei)geschaltet|(?:ausser|nicht in) betrieb|stillstand|spannungs(?:los|frei)|ausgefallen"
    r"|^(?:ambient|background) (?:noise|levels?|measurement|scan|sweep)(?: \w+){0,2}$"
    r"|(?:null|hintergrund|umgebungs)messung"
)
_CORRECTION = (
    r"corr\w*|korr\w*|\w*korrektur\w*|offset|add|added|addieren|subtract\w*|plus|loss|gain|\w*fa[ck]tor|attenuators?|pad"
    r"|daempfungsglied|kabeldaempfung|pre ?amp\w*|vorverstaerk\w*"
)
_APPLIED = r"incl|inkl|includ\w+|applied|corrected|enthalten|eingerechnet|beruecksichtigt|korrigiert"
_NOT_APPLIED = rf"(?:not|nicht)(?: yet| noch)? (?:{_APPLIED})|(?:without|ohne|excl\w*)(?: \w+){{0,3}} (?:{_CORRECTION})"
_OTHER_ORIGIN = (
    r"(?:dist\w*|abstand|abstaende|entfernung\w*)(?: \w+){0,5} (?:conductor|phase|\w*leiter|fence|zaun|rail)"
)
_SLANT = r"slant|schraeg\w*"
_AXIS_NAME = r"axis|achse|direction|richtung|component|komponente|orientation|loop|rahmen"
_AXIS = rf"^[hb]?[xyz]$|h[xy]|[xyz] (?:{_AXIS_NAME})|(?:{_AXIS_NAME}) [xyz]"
_DENIAL = r"no|not|without|free of|kein\w*|nicht|ohne"
_SUMMARY = r"(?:max|min)(?:imum)?|mean|average|avg|median|mittel(?:wert)?|durchschnitt|highest|lowest"
_DATE = r"\d{4}-\d\d-\d\d(?:t\S+)?|\d\d?[./]\d\d?[./]\d{2,4}"
_HARMLESS_NUMBERS = rf"{_DATE}|\d?\d:\d\d(?::\d\d)?|(?:page|seite) \d+(?: ?(?:of|von|/) ?\d+)?"
_LABELS = (TIME, extras.WEATHER, extras.RECORD, extras.LABEL)


def casts_doubt(remark: str) -> bool:
    """Of a remark on a reading."""
    trouble = f"{_OVERLOAD}|{_INVALID}|{_FAULT}|{_ERROR}|{_IN_THE_PATH}|{_OTHER_SETTING}|{_NOT_APPLIED}"
    return _says(trouble, remark) or _has_decibels(remark)


def title_casts_doubt(title: str) -> bool:
    """Titles also list an instrument's settings, such as its own attenuation, which change no level."""
    for clause in re.split(r";|[,.] ", title):
        if _has_decibels(clause) and _says(_CORRECTION, clause) and not _says(_APPLIED, clause):
            return True
    return _says(f"{_OVERLOAD}|{_INVALID}|{_FAULT}|{_NOT_APPLIED}|{_OTHER_ORIGIN}|{_SLANT}", title)


def names_an_axis(remark: str) -> bool:
    return _says(_AXIS, remark)


def says_overload(text: str) -> bool:
    return _says(f"{_OVERLOAD}|{_INVALID}", text)


def says_source_off(text: str) -> bool:
    return _says(_SOURCE_OFF, text)


def is_summary(cells: Row) -> bool:
    """Whether a row is headed like 'Max' or 'Mittelwert'."""
    return re.fullmatch(_SUMMARY, words_of(next(filter(None, cells), ""))) is not None


def holds_data(cells: Row) -> bool:
    """Whether a line may be a reading. Dates and times are none, nor is one number within a sentence."""
    rest = re.sub(_HARMLESS_NUMBERS, " ", " ".join(cells).lower())
    numbers = re.findall(r"(?<![^\W_])(?<!\d[.,])\d+(?:[.,]\d+)?", rest)
    cells_of_numbers = sum(to_number(cell) is not None for cell in cells)
    if not numbers:
        return False
    if len(numbers) > 2 or cells_of_numbers > 1 or re.search(r"hz|db", rest):
        return True
    label = words_of(re.split(r"[\d:=]", rest)[0])
    is_labelled = any(role.explains(label) for role in _LABELS)
    return not is_labelled and (len(numbers) > 1 or cells_of_numbers > 0)


def _says(pattern: str, text: str) -> bool:
    """'No overload' and 'Overload: none' do not."""
    words = words_of(text)
    for found in phrase(pattern).finditer(words):
        is_denied = re.search(rf"(?<!\S)(?:{_DENIAL}) $", words[max(found.start() - 20, 0) : found.start()])
        if not is_denied and not re.fullmatch(r" (?:no|none|nein|keine?|off|aus|0(?: db)?)", words[found.end() :]):
            return True
    return False


def _has_decibels(text: str) -> bool:
    return re.search(_DECIBELS, text.lower()) is not None
