"""Runs the commands and the code that the manual shows."""

import re
import shutil
from pathlib import Path

import pytest

from support.manual import run_page, steps

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_THE_CHECKS = pytest.mark.xdist_group("checks")
LONG = pytest.mark.long
MARKS = {"ci": [WITH_THE_CHECKS], "validation": [WITH_THE_CHECKS, LONG], "assess": [LONG], "plan": [LONG]}


@pytest.mark.parametrize(
    "page", [pytest.param(page, id=page.name, marks=MARKS.get(page.stem, ())) for page in PAGES if any(steps(page))]
)
def test_page_runs(page, cli, tmp_path, checks_run_once, site_solved_once, without_rendering):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    run_page(page, cli)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text(encoding="utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_manuals_python_passes_mypy_and_a_misspelt_name_does_not(tmp_path):
    api = pytest.importorskip("mypy.api")
    for page in PAGES:
        code = "\n".join(body for language, body in steps(page) if language == "python")
        (tmp_path / f"{page.stem.replace('-', '_')}.py").write_text(code, encoding="utf-8")
    (tmp_path / "wrong.py").write_text("import linefield\nlinefield.simulat\nlinefield.Ground(soill='land')\n")
    errors = api.run([*map(str, tmp_path.glob("*.py")), "--config-file", str(ROOT / "pyproject.toml")])[0]
    assert re.findall(r"(\w+\.py:\d+): error", errors) == ["wrong.py:2", "wrong.py:3"], errors
