"""What a result comes to: a sentence, and the figures that stand under it."""

from decimal import Decimal

import numpy as np

from dedmodel.audit import FEASIBILITY_TOLERANCE
from dedmodel.data.objective import LEAST_COST
from dedmodel.data.problem import Problem
from dedmodel.phrases import listed, mw
from dedreport.data.result import ResultData
from dedreport.wording import NEGLIGIBLE, Fact, counted, number, objective_name, percent, spans
from instances.catalogue import published_cost_of

ON_ONE_BUS = "The file's grid was left out"  # opens the note that a verdict repeats
FAULT = "internal check failed"
_PUBLISHED_CAVEAT = (
    "Published costs are the best in the sources that we could open "
    "(to 2022 for dynamic cases); later records may exist."
)
AUDIT_PASSED = Fact("Audit", "passed", f"to {FEASIBILITY_TOLERANCE:f} MW")


def verdict(result: ResultData) -> str:
    """A sentence that starts with the status and owns up to shed load, or to a grid left out."""
    if not result.feasible:
        opening = "Infeasible" if result.status == "infeasible" else "No solution"
        return f"{opening}: {(result.reason or 'no schedule meets every constraint').rstrip('.')}."
    one_bus = [note for note in result.notes if note.startswith(ON_ONE_BUS)]
    opening = result.status.capitalize() + " on one bus" * bool(one_bus)
    held = "every constraint holds"
    if shed := _shed_facts(result):
        opening += f", but {shed[0].value} of load is shed"
        held = "the rest is served within every limit"
    if one_bus:
        held += " (lines aside)"
    proof = f"and the proven gap is {percent(result.gap)}"
    if result.gap is None:
        proof = "but the distance to the optimum is unknown"
    return " ".join([f"{opening}: {held}, {proof}.", *one_bus])


def notes_of(result: ResultData) -> list[str]:
    """The notes that the verdict does not already give."""
    return [note for note in result.notes if not note.startswith(ON_ONE_BUS)]


def has_reservations(result: ResultData) -> bool:
    grave = (note.startswith((ON_ONE_BUS, FAULT)) for note in result.notes)
    return bool(_shed_facts(result)) or any(grave)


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
        facts.append(Fact("Gap", percent(result.gap), "the most that any schedule can save"))
    if result.violation_before_repair is not None:
        miss = f"{mw(result.violation_before_repair)} MW"
        facts.append(Fact("Repaired", miss, "the search ended this far off; the cost is after"))
    return facts + _shed_facts(result) + _curtailment_facts(result)


def run_facts(result: ResultData) -> list[Fact]:
    """How the result was reached."""
    settings = [f"method {result.method}", f"seed {result.seed}"]
    if result.evaluations is not None:
        settings.append(counted(result.evaluations, "evaluation"))
    time = Fact("Time", f"{result.seconds:,.2f} s", ", ".join(settings))
    secure = ", also after each contingency" * bool(result.problem.contingencies)
    return [AUDIT_PASSED._replace(remark=AUDIT_PASSED.remark + secure)] * result.feasible + [time]


def published_facts(result: ResultData) -> tuple[list[Fact], list[str]]:
    """The published cost and its footnotes, if the result is for that very problem."""
    published = published_cost_of(result.problem)
    if published is None or result.cost is None or result.objective != LEAST_COST:
        return [], []
    printed = Decimal(repr(published.cost)).normalize()
    last_digit = min(1.0, 10.0 ** int(printed.as_tuple().exponent))
    saving = published.cost - result.cost
    if published.repriced is not None:
        remark = f"not comparable: its own schedule costs {number(published.repriced)} on this data"
    elif abs(saving) < last_digit:
        remark = "the same, to the printed digits"
    elif result.lower_bound is not None and published.cost + last_digit < result.lower_bound:
        remark = f"{number(result.lower_bound - published.cost, 2)} below the proven bound"
    else:
        remark = f"this schedule costs {number(abs(saving), 2)} {'less' if saving > 0 else 'more'}"
    footnotes = [f"Source of the published cost: {published.source}.", _PUBLISHED_CAVEAT]
    return [Fact("Published", f"{printed:,f}", remark)], footnotes


def _shed_facts(result: ResultData) -> list[Fact]:
    if result.outputs is None:
        return []
    problem, power = result.problem, result.outputs[:, result.problem.kinds.shed]
    buses = [problem.buses[b].name for b in problem.shed_buses] if problem.buses else []
    return _energy_facts("Shed load", problem, power, buses, "at bus", "at buses")


def _curtailment_facts(result: ResultData) -> list[Fact]:
    if result.audit is None:
        return []
    sources = [source.name for source in result.problem.curtailable]
    return _energy_facts("Curtailed", result.problem, result.audit.curtailed, sources, "of", "of")


def _energy_facts(
    label: str, problem: Problem, power: np.ndarray, names: list[str], at_one: str, at_many: str
) -> list[Fact]:
    """The total of MW by period and name, and where and when it occurs; nothing for mere noise."""
    occurs = power > NEGLIGIBLE
    if not occurs.any():
        return []
    periods, remarks = np.flatnonzero(occurs.any(axis=1)), []
    if names:
        most_first = np.argsort(-power.sum(axis=0), kind="stable")
        places = [names[k] for k in most_first if occurs[:, k].any()]
        remarks.append(f"{at_many if len(places) > 1 else at_one} {listed(places)}")
    if problem.periods > 1:
        remarks.append(f"in period{'s' * (len(periods) > 1)} {spans(problem, periods)}")
    total = problem.period_hours * power.sum()
    return [Fact(label, f"{number(total, 3)} MWh", "; ".join(remarks))]
