"""No word of a customer's report bypasses the catalogue, and no number or date keeps its English form in German."""

import re
import string

import pandas as pd
import pytest

from linefield import catalogue
from linefield.bundled import bundled
from linefield.language import speaking
from linefield.report.figures.plotting import house_style
from support.reports import JOBS, labels_of, texts_of

pytestmark = pytest.mark.usefixtures("without_rendering")

UNITS = r"dB[µ]?[AV]?|[kM]?Hz|[µnpmk]?[AFHV]|k?Ωm?|[ck]?m|xyz|xy|xz|yz|[a-zA-Z]"
STANDARDS = r"(?:FCC|CISPR TR|EN|ANSI|ITU-R|DL/T|ILAC-|ASME V&V|ISO/IEC) ?[A-Z\d.()f-]+|Green Book"
FILE_NAMES = r"[\w/-]*\.(?:csv|toml|json|png)|V\d_[\d.]+m_[XYZ]_o(?:n|ff)"
KEYS = r"\b(?:\w+_(?:m|hz|db|dbuv|ohm)|minutes)\b(?: = [-\d.]+)?"  # With a value, as it is typed into a file.
VERSIONS = (
    r"(?:linefield|python|numpy|scipy|mpmath|pandas|matplotlib|weasyprint) [\w.]+|Linux \w+|Darwin \w+|Windows \w+|UTC"
)
GERMAN_DATE = r"\d\d\.\d\d\.\d{4}"
CHAPTER_NUMBER = r"^\d\.\d\. "
OF_NO_LANGUAGE = re.compile("|".join([STANDARDS, FILE_NAMES, KEYS, VERSIONS, GERMAN_DATE, CHAPTER_NUMBER]))


def blotted(wording):
    """With every letter and digit of its own replaced, and its fields kept."""
    parts = []
    for literal, name, style, conversion in string.Formatter().parse(wording):
        parts.append(re.sub(r"[\w{}]", "■", literal))
        if name is not None:
            style = re.sub(r"\w", "■", style) if style.startswith(("#", "?")) else style
            parts.append("{" + name + (f"!{conversion}" if conversion else "") + f":{style}}}")
    return "".join(parts)


@pytest.fixture
def blotted_german(monkeypatch):
    real = catalogue.sentences
    german = {code: blotted(wording) for code, wording in real("de").items()}
    monkeypatch.setattr(catalogue, "sentences", lambda language: german if language == "de" else real(language))


def bypasses(texts):
    """The texts that still have a Latin word, a decimal point or a date in ISO form."""
    found = set()
    for text in texts:
        rest = OF_NO_LANGUAGE.sub(" ", text)
        words = [word for word in re.findall(r"[A-Za-zäöüßµΩ]+", rest) if not re.fullmatch(UNITS, word)]
        if words or re.search(r"\d\.\d|\d{4}-\d\d-\d\d", rest):
            found.add(text)
    return found


def test_the_search_for_bypasses_finds_them():
    leaks = ["■■ at 30 m", "■ 1.5 MHz", "2026-05-03", "peak"]
    assert bypasses([*leaks, "■■ 1,5 MHz ■ 03.05.2026 ■ μ.csv, FCC 15.209, 3 dBµA/m"]) == set(leaks)


@pytest.mark.parametrize(
    "job", [name if name in ("limit", "plan") else pytest.param(name, marks=pytest.mark.long) for name in JOBS]
)
def test_nothing_bypasses_the_catalogue(job, tmp_path, blotted_german):
    pages = JOBS[job](tmp_path, language="de").pages()
    texts = texts_of(pages.html)
    with speaking("de"), house_style():
        for picture in pages.pictures.values():
            texts += labels_of(picture.figure)
    assert sum("■" in text for text in texts) > 50
    assert not (found := bypasses(texts)), "\n".join(found)
    for name, picture in pages.pictures.items():
        assert "■" not in picture.data.to_csv(), f"the data of {name} is not in English"


def test_no_template_of_a_customers_report_has_words_of_its_own():
    """This also reaches the branches that no example does."""
    for path in bundled("templates").rglob("*.html"):
        if "validation" not in path.relative_to(bundled("templates")).as_posix():
            markup = re.sub(r"\{#.*?#\}|\{%.*?%\}|\{\{.*?\}\}", "", path.read_text(encoding="utf-8"), flags=re.S)
            assert not bypasses(set(texts_of(markup)) - {"SHA-256"}), path.name


def test_the_language_changes_no_result(tmp_path):
    results = {}
    for language in ("en", "de"):
        (tmp_path / language).mkdir()
        results[language] = JOBS["limit"](tmp_path / language, language=language)
    english, german = (result.to_dict()["assessment"] for result in results.values())
    assert {key for key in english if english[key] != german[key]} == {"arguments", "report"}
    pd.testing.assert_frame_equal(*(result.pages().pictures["limit"].data for result in results.values()))
