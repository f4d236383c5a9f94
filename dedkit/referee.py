"""The only way from a method's outcome to a `Result`."""

import math
from typing import Any

import numpy as np

from dedkit.result import Result
from dedmodel.audit import FEASIBILITY_TOLERANCE, Audit, audit
from dedmodel.data.objective import Objective
from dedmodel.data.problem import Problem
from dedmodel.run import Outcome, Prices, Run


def referee(
    problem: Problem, objective: Objective, method: str, run: Run, outcome: Outcome
) -> Result:
    """The only way from a method's outcome to a `Result`: through the audit."""
    verdict = None if outcome.outputs is None else audit(problem, outcome.outputs)
    fault = verdict and _fault(verdict, objective)
    if verdict and not fault:
        fields = _accepted(problem, objective, run, outcome, verdict)
    elif outcome.bound == math.inf:
        fields = {"status": "infeasible", "reason": outcome.reason}
    else:
        reason = fault or outcome.reason or "no feasible schedule was found within the budget"
        fields = {"status": "no_solution", "reason": reason, "lower_bound": _proven(outcome.bound)}
    return Result(
        problem=problem,
        method=method,
        seed=run.seed,
        seconds=run.monitor.seconds,
        notes=tuple(dict.fromkeys(outcome.notes)),
        evaluations=outcome.evaluations,
        interrupted=run.monitor.interrupted.is_set(),
        objective=objective,
        trace=tuple(run.monitor.history),
        **fields,
    )


def _accepted(
    problem: Problem, objective: Objective, run: Run, outcome: Outcome, verdict: Audit
) -> dict[str, Any]:
    value = objective.value(verdict.cost, verdict.emission)
    # Using the feasibility tolerance, a schedule can undercut a true bound by a hair. A bound
    # that it beats by more is a solver's numerical failure, and proves nothing.
    sound = outcome.bound <= value + 1e-6 * max(abs(value), 1.0)
    bound = min(outcome.bound, value) if sound else -math.inf
    run.record(value, bound)
    outputs = np.array(outcome.outputs)
    prices, hours = outcome.prices, problem.period_hours
    return {
        "status": "optimal" if run.closes(value, bound) else "feasible",
        "cost": verdict.cost,
        "emission": verdict.emission,
        "lower_bound": _proven(bound),
        "outputs": outputs,
        "multipliers": prices
        and Prices(prices.energy / hours, prices.reserve / hours, prices.local),
    }


def _proven(bound: float) -> float | None:
    return float(bound) if math.isfinite(bound) else None


def _fault(verdict: Audit, objective: Objective) -> str | None:
    if verdict.violations:
        worst = verdict.violations[0]
        owner = f" of {worst.unit}" if worst.unit else ""
        return (
            f"the best schedule found is infeasible: it breaks the {worst.family} constraint"
            f"{owner} by {worst.size:.6g} MW in period {worst.period}"
        )
    cap, emission = objective.emission_cap, verdict.emission or 0.0
    if cap is not None and emission > cap + FEASIBILITY_TOLERANCE:
        return f"the best schedule found emits {emission:,.2f}, above the cap of {cap:,.2f}"
    return None
