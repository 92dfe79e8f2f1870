"""The gate's outcome for CI systems: JUnit XML and Markdown."""

import re
from collections.abc import Iterable, Sequence
from xml.etree import ElementTree

from linefield.quantities import counted
from linefield.report.printing import printable, scientific
from linefield.verification.campaigns import JudgedCampaign
from linefield.verification.checks import CheckResult
from linefield.verification.gate import GateRun
from linefield.wording import sentence, worded


def junit_xml(gate: GateRun) -> str:
    suite = ElementTree.Element("testsuite", name="linefield")

    def add(group: str, name: str, seconds: float, failure: str | None) -> None:
        case = ElementTree.SubElement(
            suite, "testcase", classname=f"linefield.{group}", name=printable(name), time=f"{seconds:.3f}"
        )
        if failure:
            ElementTree.SubElement(case, "failure", message=printable(failure.splitlines()[0])).text = printable(
                failure
            )

    for check in gate.checks:
        cause = check.failure or f"error {check.error:.3g} is past the tolerance of {check.tolerance:g}: {check.title}"
        add("checks", check.name, check.seconds, None if check.passed else cause)
    for change in gate.changes or ():
        if change.fails:
            add(
                "baseline",
                change.name,
                0,
                f"{sentence(change.cause)}: {change.before or 'nothing'} before, {change.now or 'nothing'} now",
            )
    suite.attrib |= {"tests": str(len(suite)), "failures": str(len(suite.findall("*/failure"))), "errors": "0"}
    suite.set("time", f"{sum(check.seconds for check in gate.checks):.3f}")
    root = ElementTree.Element("testsuites", suite.attrib)
    root.append(suite)
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"


def checks_summary(checks: Sequence[CheckResult]) -> str:
    parts = [
        f"{sum(check.passed for check in group)} of {len(group)} checks{subject} pass"
        for runs_solver, subject in ((True, " of the solver"), (False, " of references and inputs"))
        if (group := [check for check in checks if check.runs_solver == runs_solver])
    ]
    return ", and ".join(parts)


def gate_summary(gate: GateRun) -> str:
    text = checks_summary(gate.checks)
    failing = sum(change.fails for change in gate.changes or ())
    if gate.kept:
        text += f"; {failing} failing changes against the baseline"
    elif failing:
        text += f"; {counted(failing, 'failing verdict')}"
    return f"{'PASS' if gate.passed else 'FAIL'}: {text}."


def campaign_lines(gate: GateRun) -> list[str]:
    lines = []
    for campaign in gate.campaigns:
        verdict = campaign.judgement.verdict if isinstance(campaign, JudgedCampaign) else "not compared with the model"
        line = f"Campaign {campaign.title} ({campaign.provenance}): {verdict}"
        if limit := campaign.limit:
            line += f"; against its limit: {limit.verdict}. {sentence(limit.headline)}"
        lines.append(line)
    return lines


def markdown_summary(gate: GateRun) -> str:
    lines = ["## linefield accuracy checks", "", f"**{gate_summary(gate)}**", ""]
    if gate.agreement:
        lines += [*(f"- {_literal(message)}" for message in worded(gate.agreement.conclusions())), ""]
    if gate.campaigns:
        lines += [*(f"- {_literal(line)}" for line in campaign_lines(gate)), ""]
    if gate.changes:
        rows = [(c.name, c.before, c.now, sentence(c.cause) + (" (fails)" if c.fails else "")) for c in gate.changes]
        lines += _table(("Moved", "Before", "Now", "Cause"), [map(_literal, row) for row in rows])
    results = sorted(gate.checks, key=lambda check: check.passed)
    rows = [(c.name, scientific(c.error), scientific(c.tolerance), "pass" if c.passed else "FAIL") for c in results]
    return "\n".join(lines + _table(("Check", "Error", "Tolerance", "Result"), rows))


def _table(titles: tuple[str, ...], rows: Sequence[Iterable[str]]) -> list[str]:
    return [*("| " + " | ".join(row) + " |" for row in (titles, ["---"] * len(titles), *rows)), ""]


def _literal(text: str) -> str:
    """Escapes the marks of Markdown, and what GitHub would make a formula, a link, a mention or an emoji of."""
    return re.sub(r"[\\`*_~$#@!\[\]<>|&]|:(?=\S)|(?<=www)\.", r"\\\g<0>", " ".join(printable(text).split()))
