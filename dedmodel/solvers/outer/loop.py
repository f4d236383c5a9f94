"""The loop: HiGHS bounds the relaxation, a local solve finds values, and both add knots."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from dedmodel.polling import until_expired
from dedmodel.run import Run
from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.continuous import polish, solve_continuous
from dedmodel.solvers.highs import run_highs
from dedmodel.solvers.outer.relaxation import Relaxation
from dedmodel.solvers.solution import Solution, Status
from dedmodel.solvers.witness import Witness

# The fixed work of a run without a time limit. With one, five times the binaries are allowed.
_ROUNDS = 30
_NODES = 2000
_ADDED_BINARIES = 300

_SOURCE = "the outer approximation"


def solve_program(program: Program, run: Run, start: np.ndarray | None = None) -> Solution:
    """The best feasible values found, and a proven bound. `start` may hold NaN."""
    if not program.integer.any():
        best = solve_continuous(program, run, start)
        if program.is_linear:
            return best
    elif start is None or np.isnan(start).all():
        best = Solution("limit")
    else:
        best = polish(program, run, start)
    if _is_settled(best, run):
        return best
    bound = -math.inf
    with until_expired(run):
        for relaxed, found in _rounds(program, run, best.values):
            best, bound = found.or_better(best), max(bound, relaxed.bound)
            x = best.values
            if x is not None and Witness.in_program(program, x).refutes(bound, _SOURCE, run):
                bound = -math.inf
                break
            if bound == math.inf or run.closes(best.objective, max(bound, best.bound)):
                break
    if (best := best.or_better(Solution("limit", bound=bound))).status == "infeasible":
        return best
    status: Status = "optimal" if run.closes(best.objective, best.bound) else "limit"
    return replace(best, status=status)


def _rounds(
    program: Program, run: Run, incumbent: np.ndarray | None
) -> Iterator[tuple[Solution, Solution]]:
    """Each relaxation's solution, and the feasible one that was found near it, if any."""
    relaxation, nodes = Relaxation(program), None if run.timed else _NODES
    most_binaries = program.integer.sum() + _ADDED_BINARIES * (5 if run.timed else 1)
    for point in (incumbent, _fractional_optimum(program, run)):
        if point is not None:
            relaxation.tighten(point)
    for _ in count() if run.timed else range(_ROUNDS):
        milp = relaxation.milp()
        if milp.integer.sum() > most_binaries:
            relaxation.give_up_sines()
            if (milp := relaxation.milp()).integer.sum() > most_binaries:
                return
        warm = np.full(len(milp.low), np.nan)
        if incumbent is not None:
            warm[: len(incumbent)] = incumbent
        relaxed = run_highs(milp, run.share(0.9), gap=run.gap / 2, start=warm, node_limit=nodes)
        if relaxed.values is None:
            yield relaxed, Solution("limit", message=relaxed.message)
            return
        x = relaxed.values[: len(program.low)].clip(program.low, program.high)
        local = polish(program, run, x)
        found = local if local.has_values else _as_is(program, x)
        yield relaxed, found
        if found.objective < (math.inf if incumbent is None else program.rows(incumbent)[-1]):
            incumbent = found.values
        changed = [relaxation.tighten(point) for point in (x, local.values) if point is not None]
        if run.expired or not any(changed) or (relaxed.status != "optimal" and not run.timed):
            return


def _fractional_optimum(program: Program, run: Run) -> np.ndarray | None:
    """Knots there make the first MILP as tight as the program without its whole numbers."""
    if program.is_linear or not program.integer.any() or program.curved.is_sine.any():
        return None
    fractional = replace(program, integer=np.zeros_like(program.integer))
    return solve_continuous(fractional, run.share(0.2)).values


def _is_settled(best: Solution, run: Run) -> bool:
    return run.expired or best.status == "infeasible" or run.closes(best.objective, best.bound)


def _as_is(program: Program, x: np.ndarray) -> Solution:
    if not program.admits(x):
        return Solution("failed")
    return Solution("limit", x, float(program.rows(x)[-1]))
