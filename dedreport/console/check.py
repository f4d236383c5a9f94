"""A check on the terminal."""

import math

from dedmodel.audit import Violation
from dedreport.data.check import Check
from dedreport.terminal import print_table, say
from dedreport.verdict import ON_ONE_BUS
from dedreport.wording import counted, measure_of

_WORST_SHOWN = 10


def print_check(verdict: Check) -> None:
    count = len(verdict.violations)
    faults = f"infeasible: {counted(count, 'violation')}"
    passed = "feasible" + " on one bus" * any(n.startswith(ON_ONE_BUS) for n in verdict.notes)
    lines = {"schedule": faults if count else passed, "true cost": f"{verdict.cost:,.4f}"}
    if verdict.emission is not None:
        lines["emission"] = f"{verdict.emission:,.4f}"
    if verdict.loss:
        lines["loss"] = f"{verdict.loss:,.4f} MWh"
    lines["tolerance"] = verdict.tolerance_note
    if verdict.excused:
        worst = verdict.excused[0]
        lines["rounding"] = f"explains up to {worst.size:.2g} {measure_of(worst)} ({worst.family})"
    if verdict.claimed_cost is not None:
        lines["claim"] = _on_claim(verdict, verdict.claimed_cost)
        lines["bound"] = _on_bound(verdict)
    for label, text in lines.items():
        say(f"{label:<11}{text}")
    worst_of_family = {(v.family, not v.contingency): v for v in reversed(verdict.violations)}
    shown = dict.fromkeys((*verdict.violations[:_WORST_SHOWN], *reversed(worst_of_family.values())))
    if count:
        say()
        _print_violations(list(shown))
    if count > len(shown):
        say(f"... and {count - len(shown):,} more; --json lists them all")


def _print_violations(violations: list[Violation]) -> None:
    columns = {
        "violation": [v.family for v in violations],
        "of": list(map(_subject, violations)),
        "period": [str(v.period) for v in violations],
        "by": [f"{v.size:,.6g} {measure_of(v):<3}" for v in violations],
    }
    if any(v.contingency for v in violations):
        columns["after the loss of"] = [v.contingency or "" for v in violations]
    print_table(list(columns), zip(*columns.values(), strict=True), left=(0, 1, 4))


def _subject(violation: Violation) -> str:
    name = violation.unit or ""
    return f"the island of bus {name}" if name and violation.family == "balance" else name


def _on_claim(verdict: Check, claim: float) -> str:
    if verdict.claim_matches:
        return f"{claim:,.12g} matches the schedule, to within the digits given"
    side = "below" if claim < verdict.cost else "above"
    distance = abs(claim - verdict.cost)
    return f"{claim:,.12g} does not match the schedule: it is {distance:,.4f} {side} the true cost"


def _on_bound(verdict: Check) -> str:
    if verdict.lower_bound is None:
        return "none was proven in the time allowed"
    if verdict.lower_bound == math.inf:
        return "this case has no feasible schedule, at any cost"
    bound = f"the proven lower bound of {verdict.lower_bound:,.4f}"
    if verdict.claim_below_bound:
        return f"the claim lies below {bound}: no feasible schedule of this case reaches it"
    return f"the claim is consistent with {bound}"
