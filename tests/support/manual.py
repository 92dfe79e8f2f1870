"""Runs the commands and the code that a page of the manual shows."""

import re
import shlex
from pathlib import Path


def steps(page):
    for language, body in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S):
        if language == "yaml":
            yield "sh", "\n".join(re.findall(r"run: (linefield .*)", body))
        elif language != "text":
            yield language, body


def run_page(page, cli):
    """A command must exit 0, unless its line ends in `# exits N`."""
    namespace = {}
    for language, body in steps(page):
        if language == "python":
            exec(body, namespace)
        elif language == "sh":
            for line in body.splitlines():
                program, *arguments = shlex.split(line, comments=True)
                run, status = cli(*arguments), re.search(r"# exits (\d)", line)
                assert (program, run.status) == ("linefield", int(status[1]) if status else 0), run.err + run.out
        else:
            name, text = body.split("\n", 1)
            Path(name.removeprefix("# ")).write_text(text, encoding="utf-8")
