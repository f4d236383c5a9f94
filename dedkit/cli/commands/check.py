"""`dedkit check`."""

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dedkit.cli.options import Abc, CaseArgument, Demand, Json, load_case
from dedkit.cli.terminal import print_json, print_table, say

if TYPE_CHECKING:
    from dedkit.checking import Check

_WORST_SHOWN = 10


def command(
    case: CaseArgument,
    schedule: Annotated[
        str,
        typer.Argument(
            metavar="SCHEDULE",
            help="A .csv, .xlsx or result .json file, or a name from 'dedkit list --schedules'.",
        ),
    ],
    tolerance: Annotated[
        float | None,
        typer.Option(help="In MW, on every constraint. The default allows for the printed digits."),
    ] = None,
    claimed_cost: Annotated[
        float | None, typer.Option(help="A cost to hold against the schedule and a proven bound.")
    ] = None,
    demand: Demand = None,
    abc: Abc = None,
    as_json: Json = False,
) -> None:
    """Price a schedule and check it against every constraint."""
    from dedkit.checking import check

    verdict = check(load_case(case, demand, abc), schedule, tolerance, claimed_cost=claimed_cost)
    if as_json:
        print_json(_document(verdict))
    else:
        _show(verdict)
    raise typer.Exit(0 if verdict.passed else 1)


def _document(verdict: "Check") -> dict[str, Any]:
    document = {"feasible": verdict.feasible, "passed": verdict.passed, **asdict(verdict)}
    document["losses"] = verdict.losses.tolist()
    if verdict.lower_bound == math.inf:
        document["lower_bound"] = None
    return document


def _show(verdict: "Check") -> None:
    count = len(verdict.violations)
    faults = f"infeasible: {count:,} violation{'s' if count > 1 else ''}"
    lines = {"schedule": faults if count else "feasible", "true cost": f"{verdict.cost:,.4f}"}
    if verdict.emission is not None:
        lines["emission"] = f"{verdict.emission:,.4f}"
    if verdict.loss:
        lines["loss"] = f"{verdict.loss:,.4f} MWh"
    lines["tolerance"] = verdict.tolerance_note
    if verdict.excused:
        worst = verdict.excused[0]
        lines["rounding"] = f"explains up to {worst.size:.2g} MW ({worst.family})"
    if verdict.claimed_cost is not None:
        lines["claim"] = _on_claim(verdict, verdict.claimed_cost)
        lines["bound"] = _on_bound(verdict)
    for label, text in lines.items():
        say(f"{label:<11}{text}")
    worst_of_family = {v.family: v for v in reversed(verdict.violations)}.values()
    shown = dict.fromkeys((*verdict.violations[:_WORST_SHOWN], *reversed(worst_of_family)))
    if count:
        say()
        rows = [(v.family, v.unit or "", str(v.period), f"{v.size:,.6g}") for v in shown]
        print_table(("violation", "unit", "period", "MW"), rows, left=(0, 1))
    if count > len(shown):
        say(f"... and {count - len(shown):,} more; --json lists them all")


def _on_claim(verdict: "Check", claim: float) -> str:
    if verdict.claim_matches:
        return f"{claim:,.12g} matches the schedule, to within the digits given"
    side = "below" if claim < verdict.cost else "above"
    distance = abs(claim - verdict.cost)
    return f"{claim:,.12g} does not match the schedule: it is {distance:,.4f} {side} the true cost"


def _on_bound(verdict: "Check") -> str:
    if verdict.lower_bound is None:
        return "none was proven in the time allowed"
    if verdict.lower_bound == math.inf:
        return "this case has no feasible schedule, at any cost"
    bound = f"the proven lower bound of {verdict.lower_bound:,.4f}"
    if verdict.claim_below_bound:
        return f"the claim lies below {bound}: no feasible schedule of this case reaches it"
    return f"the claim is consistent with {bound}"
