"""The only way from a method's outcome to a `Result`."""

import math
from typing import Any

import numpy as np

from dedkit.one_bus import reading_notes
from dedkit.result import Result
from dedmodel.audit import FEASIBILITY_TOLERANCE, Audit, audit
from dedmodel.data.objective import Objective
from dedmodel.data.problem import Problem
from dedmodel.run import Outcome, Prices, Run
from dedmodel.solvers.witness import Witness
from dedmodel.system import System
from dedmodel.tolerances import excusable
from dedreport.wording import measure_of


def referee(
    problem: Problem, objective: Objective, method: str, run: Run, outcome: Outcome
) -> Result:
    """Audit what a method found, and believe its bound only if its schedule allows it."""
    verdict = None if outcome.outputs is None else audit(problem, outcome.outputs)
    fault = verdict and _fault(verdict, objective)
    if verdict and not fault:
        fields = _accepted(problem, objective, run, outcome, verdict)
    elif outcome.bound == math.inf:
        fields = {"status": "infeasible", "reason": outcome.reason}
    else:
        reason = fault or outcome.reason or "no feasible schedule was found within the budget"
        fields = {"status": "no_solution", "reason": reason, "lower_bound": _proven(outcome.bound)}
    notes = *reading_notes(problem, fields.get("outputs")), *outcome.notes, *run.monitor.notes
    return Result(
        problem=problem,
        objective=objective,
        method=method,
        seed=run.seed,
        seconds=run.monitor.seconds,
        notes=tuple(dict.fromkeys(notes)),
        evaluations=outcome.evaluations,
        interrupted=run.monitor.interrupted.is_set(),
        trace=tuple(run.monitor.history),
        evaluation_trace=tuple(run.monitor.evaluations),
        **fields,
    )


def _accepted(
    problem: Problem, objective: Objective, run: Run, outcome: Outcome, verdict: Audit
) -> dict[str, Any]:
    outputs = np.array(outcome.outputs, dtype=float)
    value, bound = objective.value(verdict.cost, verdict.emission), outcome.bound
    if bound > value + excusable(value):  # only in this rare case is the system built
        # The audit's value decides, even where a fault makes the system price it otherwise.
        witness = Witness.of(System.of(problem, objective), outputs)._replace(value=value)
        if witness.refutes(bound, "the method", run):
            bound = -math.inf
    bound = min(bound, value)
    run.record(value, bound)
    is_own_hull = outcome.prices is not None and not outcome.prices.local
    return {
        "status": "optimal" if run.closes(value, bound) else "feasible",
        "cost": verdict.cost,
        "emission": verdict.emission,
        "lower_bound": _proven(bound),
        "outputs": outputs,
        "audit": verdict,
        "multipliers": _per_hour(outcome.prices, problem),
        "hull_multipliers": None if is_own_hull else _per_hour(outcome.hull_prices, problem),
        "violation_before_repair": outcome.violation_before_repair,
    }


def _per_hour(prices: Prices | None, problem: Problem) -> Prices | None:
    if prices is None:
        return None
    arrays = {key: getattr(prices, key) for key in ("energy", "reserve", "buses", "lines")}
    hourly = {key: each / problem.period_hours for key, each in arrays.items() if each is not None}
    return Prices(local=prices.local, **hourly)


def _proven(bound: float) -> float | None:
    return float(bound) if math.isfinite(bound) else None


def _fault(verdict: Audit, objective: Objective) -> str | None:
    """Why an audited schedule cannot be reported."""
    if verdict.violations:
        worst = verdict.violations[0]
        owner = f" of {worst.unit}" if worst.unit else ""
        after = f", after the loss of {worst.contingency}" if worst.contingency else ""
        return (
            f"the best schedule found is infeasible: it breaks the {worst.family} constraint"
            f"{owner} by {worst.size:.6g} {measure_of(worst)} in period {worst.period}{after}"
        )
    cap, emission = objective.emission_cap, verdict.emission or 0.0
    if cap is not None and emission > cap + FEASIBILITY_TOLERANCE:
        return f"the best schedule found emits {emission:,.2f}, above the cap of {cap:,.2f}"
    return None
