"""Findings and the sentences that word them stay in step, and messages name only options that exist."""

import ast
import re
import string
import tomllib
from pathlib import Path

import pytest
import typer

import linefield
from linefield.bundled import bundled
from linefield.catalogue import sentences
from linefield.cli import app

SOURCES = [path.read_text(encoding="utf-8") for path in Path(linefield.__file__).parent.rglob("*.py")]
TEMPLATES = [path.read_text(encoding="utf-8") for path in bundled("templates").rglob("*.html")]
WORDING_CALLS = ("note", "caution", "alert", "doubt", "own_name", "say", "wording_of")
NEVER_IN_A_REPORT = ("init.toml", "verification.toml", "validation.toml")


def wording_calls():
    for text in SOURCES:
        for node in ast.walk(ast.parse(text)):
            is_call = isinstance(node, ast.Call) and getattr(node.func, "id", "") in WORDING_CALLS
            if is_call and isinstance(node.args[0], ast.Constant):
                yield node


def fields_of(text):
    return {name for _, name, *_ in string.Formatter().parse(text) if name}


def codes_in(path):
    groups = tomllib.loads(path.read_text(encoding="utf-8"))
    return {f"{group}.{name}" for group in groups for name in groups[group] if group != "term"}


def test_every_code_has_a_sentence_and_no_sentence_is_unused():
    in_code = {call.args[0].value for call in wording_calls()}
    in_templates = {code for text in TEMPLATES for code in re.findall(r'\bsay\("([\w.]+)"', text)}
    assert in_code | in_templates == {code for code in sentences() if not code.startswith("term.")}


def test_every_finding_has_the_values_of_its_sentence():
    for call in wording_calls():
        code = call.args[0].value
        given = {keyword.arg for keyword in call.keywords}
        is_filled_later = call.func.id == "wording_of" or None in given
        assert is_filled_later or fields_of(sentences()[code]) <= given, code


@pytest.mark.parametrize("path", sorted(bundled("templates").glob("sentences/de/*.toml")), ids=lambda path: path.name)
def test_german_has_the_codes_and_the_values_of_english(path):
    english = path.parent.with_name("en") / path.name
    assert codes_in(path) == (codes_in(english) if english.exists() else set())
    for code in codes_in(path):
        assert fields_of(sentences("de")[code]) == fields_of(sentences()[code]), code
        for _, _, style, _ in string.Formatter().parse(sentences("de")[code]):
            assert not (style or "").startswith("#") or "|" in style, f"{code} needs its German plural"


def test_every_option_that_a_message_names_exists():
    commands = typer.main.get_command(app).commands.values()
    options = {name for command in commands for parameter in command.params for name in parameter.opts}
    named = {
        option for text in [*SOURCES, *sentences().values()] for option in re.findall(r"(?<![\w-])--[a-z][a-z-]+", text)
    }
    prefixed = {prefix + name for prefix in ("--", "--limit-") for name in ("column", "select", "skip-line")}
    assert (named | prefixed) - {"--help", "--version", "--limit-"} <= options


def test_every_sentence_that_a_report_can_show_is_in_german_too_and_no_code_stands_twice():
    folder = bundled("templates") / "sentences"
    english = {path.name for path in folder.glob("en/*.toml")}
    assert english - {path.name for path in folder.glob("de/*.toml")} <= set(NEVER_IN_A_REPORT)
    for language in ("en", "de"):
        files = [tomllib.loads(path.read_text(encoding="utf-8")) for path in folder.glob(f"{language}/*.toml")]
        assert sum(len(group) for file in files for group in file.values()) == len(sentences(language))
