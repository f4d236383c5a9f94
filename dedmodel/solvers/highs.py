"""HiGHS for LP, MILP and convex QP. Its tolerances and its presolve are never taken for a proof.

Without integer variables, the bound and "infeasible" come from our own arithmetic on its duals.
With them no such certificate exists, so the tree runs without presolve, its bound is lowered by
what its tolerance could hide, and an answer in doubt, or a quick one, is solved again with other
settings.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np

from dedmodel.run import DEFAULT_GAP, Run
from dedmodel.solvers.arrays.duality import dual_bound, refutes
from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.engine import Engine
from dedmodel.solvers.solution import INFEASIBLE, Solution

_NEGLIGIBLE = 1e-7  # of the objective: a tenth of the default gap
_RETRIES = (
    {"presolve": "off"},
    {
        "primal_feasibility_tolerance": 1e-9,
        "dual_feasibility_tolerance": 1e-10,
    },
)
# Nothing could check its reductions. Without the second option HiGHS still presolves the first LP,
# and merges rows that are only nearly parallel.
_NO_PRESOLVE = {"presolve": "off", "mip_root_presolve_only": True}
# A tolerance that is tight for the rounding in a row cuts off points that meet it.
_SECOND_OPINION = _NO_PRESOLVE | {"mip_feasibility_tolerance": 1e-7, "random_seed": 1}
_QUICK = 1000  # simplex iterations, of which a second solve costs little
# Where a penalty is paid, costs that were scaled for the cheap ones are so large that HiGHS fails
# on some of the tree's LPs, and drops their branches.
_MOST_OVERSCALING = 1e4


class _Tree(NamedTuple):
    """HiGHS's answer to a MILP."""

    found: Solution
    in_doubt: bool = False
    was_quick: bool = False


def run_highs(
    program: Program,
    run: Run,
    *,
    gap: float = DEFAULT_GAP,
    start: np.ndarray | None = None,
    node_limit: int | None = None,
    highs_options: Mapping[str, Any] | None = None,
) -> Solution:
    """Solve a program. A MILP begins at `start`, which HiGHS completes where it has NaN."""
    if program.has_crossed_limits:
        return INFEASIBLE
    if run.expired:
        return Solution("limit")
    options = {
        "mip_rel_gap": float(gap),
        "mip_abs_gap": 0.0,
        "mip_max_nodes": highspy.kHighsIInf if node_limit is None else node_limit,
        "qp_iteration_limit": 1000 + 20 * sum(program.linear.shape),  # it can cycle
        **(highs_options or {}),
    }
    if not program.integer.any():
        return solve_with_proof(Engine(program, options), program, run)
    options = _NO_PRESOLVE | options
    first = _branch_and_bound(program, run, options, start, None)
    if not (first.in_doubt or first.was_quick):
        return first.found
    start = start if first.found.values is None else first.found.values
    size = first.found.objective
    second = _branch_and_bound(program, run, options | _SECOND_OPINION, start, size).found
    return _reconciled(first, second, max(gap, _NEGLIGIBLE))


def solve_with_proof(engine: Engine, program: Program, run: Run) -> Solution:
    """Solve the continuous `program`, which the engine holds, from where the engine stands."""
    best = _checked(engine, program, run)
    for settings in _RETRIES:
        if run.expired or best.status == "infeasible" or _is_tight(best):
            break
        if not best.has_values:
            engine.forget()
        if program.is_linear:
            engine.fit_costs(best.objective)
        engine.set(settings)
        best = _checked(engine, program, run).or_better(best)
    return best


def is_confirmed(engine: Engine, program: Program, x: np.ndarray, run: Run) -> bool:
    """Whether the ray of an engine that has ended "infeasible" refutes the program."""
    ray = engine.ray(run)
    return ray is not None and refutes(program, x, ray)


def _reconciled(first: _Tree, second: Solution, gap: float) -> Solution:
    """The first answer stands if it is beyond doubt, and the second finds nothing below it."""
    found = first.found
    if not first.in_doubt:
        undercuts = second.objective + gap * abs(second.objective) < found.bound
        return second if undercuts else found
    if found.has_values and not second.has_values:
        return replace(found, status="limit", bound=-math.inf)
    return second


def _is_tight(found: Solution) -> bool:
    return found.has_values and found.objective - found.bound <= _NEGLIGIBLE * abs(found.objective)


def _checked(engine: Engine, program: Program, run: Run) -> Solution:
    status, message = engine.solve(run), engine.message
    if status == "infeasible":
        if is_confirmed(engine, program, program.middle(), run):
            return INFEASIBLE
        return Solution("limit" if run.expired else "failed", message=f"{message}, but unproven")
    if status == "failed":
        return Solution(status, message=message)
    values, duals = engine.values(), engine.duals()
    x = program.starting_from(values)
    bound = -math.inf if duals is None else dual_bound(program, x, duals)
    if values is None:
        return Solution(status, bound=bound, message=message)
    objective, duals = float(program.rows(x)[-1]), duals if status == "optimal" else None
    return Solution(status, x, objective, min(bound, objective), duals, program, message)


def _branch_and_bound(
    program: Program,
    run: Run,
    options: Mapping[str, Any],
    start: np.ndarray | None,
    size: float | None,
) -> _Tree:
    """The objective's `size`, if known, sets the scale of the costs."""
    if run.expired:
        return _Tree(Solution("limit"))
    engine = Engine(program, options)
    if size is not None:
        engine.fit_costs(size)
    if start is not None and np.isfinite(start[program.integer]).any():
        engine.start_from(start)
    status, message = engine.solve(run), engine.message
    if status in ("infeasible", "failed"):
        failure = INFEASIBLE if status == "infeasible" else Solution(status, message=message)
        return _Tree(failure, in_doubt=True)
    values, bound = engine.values(), engine.tree_bound()
    bound = bound - engine.blur if math.isfinite(bound) else -math.inf
    if values is None:
        return _Tree(Solution(status, bound=bound, message=message))
    objective = float(program.rows(values)[-1])
    found = Solution(status, values, objective, min(bound, objective), message=message)
    allowed = max(options["mip_rel_gap"] / 2, _NEGLIGIBLE) * abs(objective)
    blurred = status == "optimal" and engine.blur > allowed > 0
    overscaled = engine.overscaling(objective) > _MOST_OVERSCALING
    in_doubt = blurred or overscaled or bound > objective + _NEGLIGIBLE * abs(objective)
    return _Tree(found, in_doubt, engine.iterations <= _QUICK and bool(program.costs.any()))
