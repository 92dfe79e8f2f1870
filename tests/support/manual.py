"""Runs the commands and the code that a page of the manual shows."""

import re
import shlex
from pathlib import Path

FENCED_BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def steps(page):
    """The language and the text of each block that is to be run or saved. Of a workflow only our commands count."""
    for language, body in FENCED_BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "yaml":
            yield "sh", "\n".join(re.findall(r"run: (linefield .*)", body))
        elif language != "text":
            yield language, body


def run_page(page, cli):
    namespace = {}
    for language, body in steps(page):
        if language == "python":
            exec(body, namespace)
        elif language == "sh":
            for line in body.splitlines():
                _run_command(line, cli)
        else:
            name, text = body.split("\n", 1)
            Path(name.removeprefix("# ")).write_text(text, encoding="utf-8")


def _run_command(line, cli):
    """It must exit 0, unless its line ends in `# exits N`."""
    program, *arguments = shlex.split(line, comments=True)
    assert program == "linefield"
    stated = re.search(r"# exits (\d)", line)
    expected_status = int(stated[1]) if stated else 0
    run = cli(*arguments)
    assert run.status == expected_status, f"{line}\n{run.err}{run.out}"
