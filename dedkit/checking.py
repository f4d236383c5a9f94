"""Checking anyone's schedule, and the cost that is claimed for it."""

import math
from typing import Any

import numpy as np

from dedkit.arguments import require_number
from dedkit.cases import Case, as_problem
from dedkit.one_bus import reading_notes
from dedkit.schedules import as_schedule
from dedkit.solving import solve
from dedmodel.audit import FEASIBILITY_TOLERANCE, Audit, audit
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError
from dedmodel.phrases import listed
from dedmodel.rounding import Allowances, cost_error, printed_digits, rounding_errors
from dedreport.data.check import Check

__all__ = ["Check", "check"]

_BOUND_SECONDS = 3.0
_CLAIM_DIGITS = 5  # trailing zeros beyond this many digits, as in 1,030,500, are rounding


def check(
    problem: Case,
    schedule: Any,
    tolerance: float | None = None,
    *,
    claimed_cost: float | None = None,
) -> Check:
    """Price a schedule and check every constraint. docs/checking.md has the details.

    Parameters
    ----------
    problem
        A `Problem`, a bundled name or a path.
    schedule
        MW as periods by columns, like `Result.schedule`: an array, a DataFrame, a `Result`, the
        path of a CSV file, workbook or result file, or the name of a bundled schedule.
    tolerance
        MW by which any constraint may be broken. The default is 1e-6, and for a table in a file
        also whatever the rounding of its digits can explain.
    claimed_cost
        A cost to hold against the schedule, and against a bound proven in a few seconds.
    """
    problem = as_problem(problem)
    limit = (
        FEASIBILITY_TOLERANCE if tolerance is None else require_number("tolerance", tolerance, 0)
    )
    claim = None if claimed_cost is None else require_number("claimed_cost", claimed_cost)
    outputs, printed = as_schedule(problem, schedule)
    with np.errstate(over="ignore", invalid="ignore"):
        verdict = audit(problem, outputs, limit)
    if not math.isfinite(verdict.emission or 0.0):
        raise InputError("the outputs are so far beyond their limits that the emission overflows")
    errors = rounding_errors(problem, outputs) if printed else np.zeros_like(outputs)
    fields: dict[str, Any] = {
        "violations": verdict.violations,
        "tolerance": limit,
        "tolerance_note": f"{np.format_float_positional(limit, trim='-')} MW",
    }
    if tolerance is None and errors.max() > FEASIBILITY_TOLERANCE / 1000:
        fields = _allowing_for_digits(Allowances(problem, outputs, errors), errors, verdict)
    elif tolerance is None and printed and not (outputs % 1).any():
        fields["tolerance_note"] += "; the printed digits are whole numbers, taken as exact"
    if claim is not None:
        doubt = cost_error(problem, outputs, errors + FEASIBILITY_TOLERANCE)
        fields |= _judged(problem, claim, verdict.cost, doubt)
    return Check(
        cost=verdict.cost,
        emission=verdict.emission,
        loss=verdict.loss,
        losses=verdict.losses,
        notes=(*reading_notes(problem, outputs), *_untested_losses(problem)),
        **fields,
    )


def _untested_losses(problem: Problem) -> list[str]:
    if problem.contingencies != "all":
        return []
    names = np.delete([line.name for line in problem.lines], problem.outages).tolist()
    return [f"not tested: the loss of {listed(names)}, which would split an island"] * bool(names)


def _allowing_for_digits(
    allowances: Allowances, errors: np.ndarray, verdict: Audit
) -> dict[str, Any]:
    balance = float(allowances.balance.max()) + FEASIBILITY_TOLERANCE
    return {
        "violations": tuple(v for v in verdict.violations if not allowances.excuse(v)),
        "excused": tuple(filter(allowances.excuse, verdict.violations)),
        "tolerance": balance,
        "tolerance_note": (
            f"allows for rounding in the printed digits: up to {errors.max():.2g} MW on an "
            f"output, twice that on a ramp, and {balance:.2g} MW on the balance"
        ),
    }


def _judged(problem: Problem, claim: float, cost: float, doubt: float) -> dict[str, Any]:
    """The verdict on a claim, where the true `cost` is known to within `doubt`."""
    decimals, digits = printed_digits(claim)
    if decimals < 0:
        decimals = min(decimals + max(_CLAIM_DIGITS - digits, 0), 0)
    rounding = 0.5 * 10.0**-decimals
    result = solve(problem, time_limit=_BOUND_SECONDS)
    bound = math.inf if result.status == "infeasible" else result.lower_bound
    matches = abs(claim - cost) <= rounding + doubt
    # A claim that is the cost of a rounded schedule may undercut the bound by that rounding.
    highest = claim + rounding + (doubt if matches else 0.0)
    return {
        "claimed_cost": claim,
        "claim_matches": matches,
        "lower_bound": bound,
        "claim_below_bound": None if bound is None else highest < bound,
    }
