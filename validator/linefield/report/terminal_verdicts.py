"""Verdicts as tables for a terminal."""

from collections.abc import Sequence

from linefield.assessment.comparison.analysis import Analysis
from linefield.assessment.limits.verdict import LimitResult
from linefield.report.gate_formats import campaign_lines, gate_summary
from linefield.report.limit_tables import worst_table
from linefield.report.printing import decimal, scientific, signed
from linefield.report.terminal import print_frame, print_line, print_table
from linefield.verification.gate import GateRun
from linefield.wording import sentence, worded


def print_gate(gate: GateRun) -> None:
    if gate.agreement:
        print_line("\n".join([*worded(gate.agreement.conclusions()), "PASS" if gate.passed else "FAIL"]))
        return
    _print_checks(gate)
    for line in campaign_lines(gate):
        print_line(line)
    if gate.changes:
        _print_changes(gate)
    print_line(gate_summary(gate))


def _print_checks(gate: GateRun) -> None:
    rows = []
    for check in gate.checks:
        result = "pass" if check.passed else "FAIL"
        remark = check.failure or check.title
        rows.append((check.name, scientific(check.error), scientific(check.tolerance), result, remark))
    print_table(("Check", "Error", "Tolerance", "Result", "What it compares"), rows, left=(0, 3, 4))


def _print_changes(gate: GateRun) -> None:
    rows = []
    for change in gate.changes or ():
        result = "FAIL" if change.fails else ""
        rows.append((change.name, change.before, change.now, result, sentence(change.cause)))
    first_title = "Moved since the baseline" if gate.kept else "Campaign"
    print_table((first_title, "Before", "Now", "Result", "Cause"), rows, left=(0, 3, 4))


def print_campaigns(results: Sequence[Analysis]) -> None:
    rows = []
    for result in results:
        campaign = result.profile.campaign
        overall = result.judgement.overall
        figures = signed(overall.bias_db, 2), decimal(overall.rms_db, 2), f"{overall.points:,}"
        rows.append((campaign.title, campaign.provenance, result.judgement.verdict, *figures))
    print_table(("Campaign", "Data", "Verdict", "Bias (dB)", "RMS (dB)", "Points"), rows, left=(0, 1, 2))


def print_worst_levels(result: LimitResult) -> None:
    if not result.worst:
        return
    table = worst_table(result).head(5)
    unit = result.limit.unit
    titles = {"frequency_hz": "Frequency", "distance_m": "x (m)", "along_m": "y (m)"}
    if table["repeat"].any():
        titles["repeat"] = "Repeat"
    if len(result.limit.requirements) > 1:
        titles["requirement"] = "Requirement"
    titles |= {
        "fall_db": "Moved (dB)",
        "level": f"Level ({unit})",
        "limit": f"Limit ({unit})",
        "margin_db": "Margin (dB)",
    }
    if "level_by_model" in table and table["level_by_model"].notna().any():
        titles["level_by_model"] = "Level by the model"
    print_frame(table, titles)
