"""Runs the commands and the code that the manual shows."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def steps(page):
    for language, body in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S):
        if language == "yaml":
            yield "sh", "\n".join(re.findall(r"run: (linefield .*)", body))
        elif language != "text":
            yield language, body


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.xdist_group("checks")] if page.name == "ci.md" else [])
        for page in PAGES
        if any(steps(page))
    ],
)
def test_page_runs(page, cli, tmp_path, checks_run_once):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    namespace = {}
    for language, body in steps(page):
        if language == "python":
            exec(body, namespace)
        elif language == "sh":
            for line in body.splitlines():
                program, *arguments = shlex.split(line)
                run = cli(*arguments)
                assert (program, run.status) == ("linefield", 0), run.err + run.out
        else:
            name, text = body.split("\n", 1)
            Path(name.removeprefix("# ")).write_text(text, encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text(encoding="utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
