"""Findings and the sentences that word them stay in step, and messages name only options that exist."""

import ast
import re
import string
from pathlib import Path

import typer

import linefield
from linefield.cli import app
from linefield.wording import sentences

SOURCES = [path.read_text(encoding="utf-8") for path in Path(linefield.__file__).parent.rglob("*.py")]


def test_every_finding_has_a_sentence_with_its_values_and_no_sentence_is_unused():
    calls = [
        node
        for text in SOURCES
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("note", "caution", "alert", "doubt")
    ]
    assert {call.args[0].value for call in calls} == set(sentences())
    for call in calls:
        given = {keyword.arg for keyword in call.keywords}
        needed = {name for _, name, *_ in string.Formatter().parse(sentences()[call.args[0].value]) if name}
        assert None in given or needed <= given, call.args[0].value


def test_every_option_that_a_message_names_exists():
    commands = typer.main.get_command(app).commands.values()
    options = {name for command in commands for parameter in command.params for name in parameter.opts}
    named = {
        option for text in [*SOURCES, *sentences().values()] for option in re.findall(r"(?<![\w-])--[a-z][a-z-]+", text)
    }
    prefixed = {prefix + name for prefix in ("--", "--limit-") for name in ("column", "select", "skip-line")}
    assert (named | prefixed) - {"--help", "--version", "--limit-"} <= options
