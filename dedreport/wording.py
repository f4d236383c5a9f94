"""A result in words, the same on the terminal, in reports and in notebooks."""

import math
from decimal import Decimal
from typing import NamedTuple

from dedmodel.audit import FEASIBILITY_TOLERANCE
from dedmodel.data.objective import LEAST_COST, Objective
from dedmodel.data.problem import Problem
from dedreport.data.result import ResultData
from instances.catalogue import load_case, published_costs

LOCAL_PRICES = "Prices are local: the problem is not convex, so they hold only near this schedule."
_PUBLISHED_CAVEAT = (
    "Published costs are the best in the sources that we could open "
    "(to 2022 for dynamic cases); later records may exist."
)


class Fact(NamedTuple):
    label: str
    value: str
    remark: str = ""


AUDIT_PASSED = Fact("Audit", "passed", f"to {FEASIBILITY_TOLERANCE:f} MW")


def number(value: float | None, digits: int = 6) -> str:
    """Two decimals, or as many more as it takes to show `digits` significant ones."""
    if value is None or not math.isfinite(value):
        return "-"
    return f"{value:z,.{decimals_for(value, digits)}f}"


def decimals_for(size: float, digits: int) -> int:
    return min(max(2, digits - 1 - math.floor(math.log10(abs(size) or 1e9))), 10)


def percent(fraction: float | None) -> str:
    if fraction is None or not math.isfinite(fraction):
        return "-"
    if abs(fraction) < 1e-10:
        return "0 %"
    return f"{100 * fraction:,.{decimals_for(100 * fraction, 3)}f} %"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def size_of(problem: Problem) -> str:
    length = "" if problem.period_hours == 1 else f" of {problem.period_hours:.4g} h"
    return f"{counted(len(problem.units), 'unit')}, {counted(problem.periods, 'period')}{length}"


def measures(result: ResultData) -> str:
    return "Power in MW" + (", prices per MWh" if result.multipliers else "")


def objective_name(objective: Objective) -> str:
    if not objective.emission_weight:
        return "cost"
    if not objective.cost_weight:
        return "emission"
    on_cost = "" if objective.cost_weight == 1 else f"{objective.cost_weight:g} x "
    return f"{on_cost}cost + {objective.emission_weight:g} x emission"


def verdict(result: ResultData) -> str:
    """One sentence that starts with the status."""
    if not result.feasible:
        opening = "Infeasible" if result.status == "infeasible" else "No solution"
        return f"{opening}: {(result.reason or 'no schedule meets every constraint').rstrip('.')}."
    opening = result.status.capitalize()
    if result.gap is None:
        return f"{opening}: every constraint holds, but the distance to the optimum is unknown."
    return f"{opening}: every constraint holds, and the proven gap is {percent(result.gap)}."


def headline_facts(result: ResultData) -> list[Fact]:
    """The totals, the bound and the gap, as far as they are known."""
    objective, facts = result.objective, []
    name = objective_name(objective)
    if result.cost is not None:
        facts.append(Fact("Cost", number(result.cost), "minimised" * (name == "cost")))
    if result.emission is not None:
        cap = objective.emission_cap
        remarks = ["minimised" * (name == "emission"), f"cap {number(cap)}" * (cap is not None)]
        facts.append(Fact("Emission", number(result.emission), ", ".join(filter(None, remarks))))
    if result.feasible and name not in ("cost", "emission"):
        facts.append(Fact("Objective", number(result.objective_value), name))
    if result.lower_bound is not None:
        facts.append(Fact("Lower bound", number(result.lower_bound), f"proven, on {name}"))
    if result.gap is not None:
        facts.append(Fact("Gap", percent(result.gap)))
    return facts


def run_facts(result: ResultData) -> list[Fact]:
    """How the result was reached."""
    settings = [f"method {result.method}", f"seed {result.seed}"]
    if result.evaluations is not None:
        settings.append(counted(result.evaluations, "evaluation"))
    time = Fact("Time", f"{result.seconds:,.2f} s", ", ".join(settings))
    return [AUDIT_PASSED, time] if result.feasible else [time]


def published_facts(result: ResultData) -> tuple[list[Fact], list[str]]:
    """The published cost and its footnotes, if the result is for that very problem."""
    problem = result.problem
    published = published_costs().get(problem.name)
    if published is None or result.cost is None or result.objective != LEAST_COST:
        return [], []
    if problem.model_dump() != load_case(problem.name).model_dump():
        return [], []
    printed = Decimal(repr(published.cost)).normalize()
    last_digit = min(1.0, 10.0 ** int(printed.as_tuple().exponent))
    saving = published.cost - result.cost
    if abs(saving) < last_digit:
        remark = "the same, to the printed digits"
    elif result.lower_bound is not None and published.cost + last_digit < result.lower_bound:
        remark = f"{number(result.lower_bound - published.cost, 2)} below the proven bound"
    else:
        remark = f"this schedule costs {number(abs(saving), 2)} {'less' if saving > 0 else 'more'}"
    footnotes = [f"Source of the published cost: {published.source}.", _PUBLISHED_CAVEAT]
    return [Fact("Published", f"{printed:,f}", remark)], footnotes
