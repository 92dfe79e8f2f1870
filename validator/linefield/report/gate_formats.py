"""The gate's outcome for CI systems: JUnit XML and Markdown."""

import re
from collections.abc import Iterable, Sequence
from xml.etree import ElementTree

from linefield.assessment.calibration import calibration_findings
from linefield.findings import Finding
from linefield.quantities import counted
from linefield.report.printing import printable, scientific
from linefield.verification.baseline import Change
from linefield.verification.campaigns import Judged, JudgedCampaign
from linefield.verification.checks import CheckResult
from linefield.verification.gate import GateRun
from linefield.wording import sentence, worded

_NOT_JUDGED = ("limit.excluded", "limit.ambient")


def junit_xml(gate: GateRun) -> str:
    suite = ElementTree.Element("testsuite", name="linefield")
    for check in gate.checks:
        cause = check.failure or f"error {check.error:.3g} is past the tolerance of {check.tolerance:g}: {check.title}"
        _add_case(suite, "checks", check.name, check.seconds, failure=None if check.passed else cause)
    for change in gate.failing_changes:
        cause = f"{sentence(change.cause)}: {change.before or 'nothing'} before, {change.now or 'nothing'} now"
        _add_case(suite, "baseline", change.name, seconds=0, failure=cause)
    suite.attrib |= {"tests": str(len(suite)), "failures": str(len(suite.findall("*/failure"))), "errors": "0"}
    suite.set("time", f"{sum(check.seconds for check in gate.checks):.3f}")
    root = ElementTree.Element("testsuites", suite.attrib)
    root.append(suite)
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"


def _add_case(suite: ElementTree.Element, group: str, name: str, seconds: float, failure: str | None) -> None:
    attributes = {"classname": f"linefield.{group}", "name": printable(name), "time": f"{seconds:.3f}"}
    case = ElementTree.SubElement(suite, "testcase", attributes)
    if failure:
        element = ElementTree.SubElement(case, "failure", message=printable(failure.splitlines()[0]))
        element.text = printable(failure)


def checks_summary(checks: Sequence[CheckResult]) -> str:
    groups = {
        "the solver": [check for check in checks if check.runs_solver],
        "references and inputs": [check for check in checks if not check.runs_solver],
    }
    parts = []
    for subject, group in groups.items():
        if group:
            parts.append(f"{sum(check.passed for check in group)} of {len(group)} checks of {subject} pass")
    return ", and ".join(parts)


def gate_summary(gate: GateRun) -> str:
    text = checks_summary(gate.checks)
    failing = len(gate.failing_changes)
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
        if campaign.limit:
            line += f"; against its limit: {campaign.limit.verdict}. {sentence(campaign.limit.headline)}"
        lines.append(" ".join([line, *worded(_easily_missed(campaign))]))
    return lines


def _easily_missed(judged: Judged) -> list[Finding]:
    """What a pass leaves unsaid: a calibration that had run out, and levels that were not judged."""
    campaign = judged.case.profile.campaign if isinstance(judged, JudgedCampaign) else judged.campaign
    findings = list(calibration_findings(campaign)) if campaign else []
    if judged.limit:
        findings += [finding for finding in judged.limit.findings if finding.code in _NOT_JUDGED]
    return findings


def markdown_summary(gate: GateRun) -> str:
    lines = ["## linefield accuracy checks", "", f"**{gate_summary(gate)}**", ""]
    if gate.agreement:
        lines += _bullets(worded(gate.agreement.conclusions()))
    if gate.campaigns:
        lines += _bullets(campaign_lines(gate))
    if gate.changes:
        lines += _table(["Moved", "Before", "Now", "Cause"], map(_change_row, gate.changes))
    failures_first = sorted(gate.checks, key=lambda check: check.passed)
    lines += _table(["Check", "Error", "Tolerance", "Result"], map(_check_row, failures_first))
    return "\n".join(lines)


def _change_row(change: Change) -> list[str]:
    cause = sentence(change.cause)
    if change.fails:
        cause += " (fails)"
    return [_literal(text) for text in (change.name, change.before, change.now, cause)]


def _check_row(check: CheckResult) -> list[str]:
    return [check.name, scientific(check.error), scientific(check.tolerance), "pass" if check.passed else "FAIL"]


def _bullets(texts: Iterable[str]) -> list[str]:
    return [*(f"- {_literal(text)}" for text in texts), ""]


def _table(titles: list[str], rows: Iterable[list[str]]) -> list[str]:
    rule = ["---"] * len(titles)
    lines = ["| " + " | ".join(cells) + " |" for cells in (titles, rule, *rows)]
    return [*lines, ""]


def _literal(text: str) -> str:
    """Escapes the marks of Markdown, and what GitHub would make a formula, a link, a mention or an emoji of."""
    one_line = " ".join(printable(text).split())
    return re.sub(r"[\\`*_~$#@!\[\]<>|&]|:(?=\S)|(?<=www)\.", r"\\\g<0>", one_line)
