"""Whatever is done to a table of any kind, the result is the true one, a refusal, or no pass. Harmless things pass."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from support.tables import examples

pytestmark = [pytest.mark.parametrize("kind", list(examples())), pytest.mark.usefixtures("in_scratch")]
quickly = settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])

MADE_UP_WORDS = st.text("bcfglmpqstvw", min_size=3, max_size=6).map(lambda letters: f"{letters}ung")
QUALIFIERS = MADE_UP_WORDS | st.sampled_from(
    ["before correction", "without cable", "per metre", "relative", "minimum", "change", "to fence", "less 20", "log10"]
)
CORRECTIONS = st.sampled_from(
    ["Correction (dB)", "Korrektur [dB]", "Cable loss (dB)", "Att", "Preamp gain (dB)", "Offset", "Factor", "Scale"]
) | MADE_UP_WORDS.map("{} (dB)".format)
ALARMS = st.sampled_from(["overload", "OVLD!", "übersteuert", "invalid", "20 dB pad in", "uncal", "cable loose"])
DAMAGES = st.sampled_from(
    [
        "ca. {}",
        "~{}",
        "{}?",
        ">{}",
        "({})",
        "{}*",
        "{} x",
        "O{}",
        "#{}",
        "{}..",
        "",
        "-",
        "n/a",
        "#DIV/0!",
        "inf",
        "OVL",
    ]
)
EXTRAS = {
    "No.": ["1", "2", "3", "4"],
    "lfd. Nr.": ["11", "12", "14", "15"],
    "Comment": ["", "by the gate", "no overload", "2 cars passed"],
    "Bemerkung": ["ok", "", "Wiese, trocken", ""],
    "Weather": ["dry", "dry", "light rain", "dry"],
    "Temperature (°C)": ["12.5", "13", "13", "14"],
    "Rel. humidity (%)": ["61", "60", "58", "57"],
    "Operator": ["A", "A", "B", "B"],
    "Date": ["2026-05-03"] * 4,
    "Uncertainty (dB)": ["1.5"] * 4,
    "Overload": ["no"] * 4,
    "Vegetation": ["grass", "grass", "maize", "maize"],
}
TITLES = [[], [["Synthetic example"]], [["Messung vom 3.5.2026, Mast 12"], [""]], [["Operator:", "A"], ["Page 1 of 1"]]]
FOOTERS = [[], [["End of table"]], [[""], ["Checked on 2026-05-04"]], [["# synthetic"]], [["Report no. 12"]]]


def with_column(lines, place, cells):
    return [[*line[:place], cell, *line[place:]] for line, cell in zip(lines, cells, strict=False)]


def is_no_pass(outcome):
    return outcome is None or not outcome.passes


def test_the_examples_pass_and_their_worse_twins_differ(kind):
    example = examples()[kind]
    plain, worse = (example.outcome([example.headers, *example.cells(is_worse)]) for is_worse in (False, True))
    assert plain.passes
    assert worse.value != plain.value
    assert worse.passes == (kind in ("spectrum", "sounding"))


@quickly
@given(header=CORRECTIONS, place=st.integers(0, 3), value=st.sampled_from(["20", "-12.5", "3"]))
def test_a_column_that_may_be_a_correction(kind, header, place, value):
    example = examples()[kind]
    lines = with_column([example.headers, *example.cells()], place, [header, *[value] * 4])
    assert is_no_pass(example.outcome(lines))


@quickly
@given(header=st.sampled_from(["Comment", "Bemerkung", "Status", "Flag", "Overload"]) | MADE_UP_WORDS, alarm=ALARMS)
def test_an_alarming_remark(kind, header, alarm):
    example = examples()[kind]
    lines = with_column([example.headers, *example.cells()], 9, [header, "", alarm, "", ""])
    assert is_no_pass(example.outcome(lines))


@quickly
@given(
    column=st.integers(0, 2),
    words=QUALIFIERS,
    form=st.sampled_from(["{n} {w} ({u})", "{w} {n} [{u}]", "{n} ({u}), {w}"]),
)
def test_a_qualified_header(kind, column, words, form):
    example = examples()[kind]
    column %= len(example.names)
    headers = example.headers
    headers[column] = form.format(n=example.names[column], w=words, u=example.units[column])
    assert is_no_pass(example.outcome([headers, *example.cells()]))


@quickly
@given(column=st.integers(0, 2), damage=DAMAGES, place=st.integers(0, 3))
def test_a_damaged_row(kind, column, damage, place):
    """The row that decides may stand first, where it looks like a title, or last, where it looks like a footer."""
    example = examples()[kind]
    rows = example.cells(worse=True)
    true = example.outcome([example.headers, *rows])
    deciding = rows.pop(1)
    column %= len(deciding)
    deciding[column] = damage.format(deciding[column])
    rows.insert(place, deciding)
    outcome = example.outcome([example.headers, *rows])
    assert is_no_pass(outcome) or outcome == true


@quickly
@given(
    extras=st.dictionaries(st.sampled_from(sorted(EXTRAS)), st.integers(0, 5), max_size=4),
    title=st.sampled_from(TITLES),
    footer=st.sampled_from(FOOTERS),
    units_in=st.sampled_from(["header", "second row", "cells"]),
    marks=st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", " ")]),
)
def test_what_one_kind_tolerates_all_do(kind, extras, title, footer, units_in, marks):
    example = examples()[kind]
    decimal, thousands = marks
    spelled = str.maketrans({".": decimal, ",": thousands})
    rows = [[f"{value:,.10g}".translate(spelled) for value in row] for row in example.rows]
    head = [example.headers] if units_in == "header" else [list(example.names)]
    if units_in == "second row":
        head.append(list(example.units))
    if units_in == "cells":
        rows = [[f"{cell} {unit}" for cell, unit in zip(row, example.units, strict=True)] for row in rows]
    lines = [*head, *rows]
    for header, place in extras.items():
        lines = with_column(lines, place, [header, *[""] * (len(head) - 1), *EXTRAS[header]])
    text = "\n".join(";".join(line) for line in [*title, *lines, *footer])
    assert example.read(text) == example.outcome([example.headers, *example.cells()])
