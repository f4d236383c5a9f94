"""The loop: HiGHS bounds the relaxation, a local solve finds values, and both add knots."""

from dataclasses import replace

import numpy as np

from dedmodel.run import Run
from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.continuous import polish, solve_continuous
from dedmodel.solvers.highs import run_highs
from dedmodel.solvers.outer.relaxation import Relaxation
from dedmodel.solvers.solution import Solution

# The fixed work of a run without a time limit. With one, five times the binaries are allowed.
_ROUNDS = 30
_NODES = 2000
_ADDED_BINARIES = 300


def solve_program(program: Program, run: Run, start: np.ndarray | None = None) -> Solution:
    """The best feasible values found, and a proven bound. `start` may hold NaN."""
    if not program.integer.any():
        best = solve_continuous(program, run, start)
        if program.is_linear:
            return best
    else:
        best = (
            Solution("limit")
            if start is None or np.isnan(start).all()
            else polish(program, run, start)
        )
    if _is_settled(best, run):
        return best
    relaxation, rounds = Relaxation(program), 0
    nodes = None if run.timed else _NODES
    most_binaries = program.integer.sum() + _ADDED_BINARIES * (5 if run.timed else 1)
    if best.values is not None:
        relaxation.tighten(best.values)
    while not _is_settled(best, run) and (run.timed or rounds < _ROUNDS):
        milp, rounds = relaxation.milp(), rounds + 1
        if milp.integer.sum() > most_binaries:
            relaxation.give_up_sines()
            if (milp := relaxation.milp()).integer.sum() > most_binaries:
                break
        warm = np.full(len(milp.low), np.nan)
        if best.values is not None:
            warm[: len(best.values)] = best.values
        relaxed = run_highs(milp, run.share(0.9), gap=run.gap / 2, start=warm, node_limit=nodes)
        if relaxed.status == "infeasible":
            return best if best.has_values else relaxed
        best = best.or_better(Solution("limit", bound=relaxed.bound, message=relaxed.message))
        if relaxed.values is None:
            break
        x = relaxed.values[: len(program.low)].clip(program.low, program.high)
        local = polish(program, run, x)
        best = local.or_better(best) if local.has_values else best.or_better(_as_is(program, x))
        changed = [relaxation.tighten(point) for point in (x, local.values) if point is not None]
        if not any(changed) or (relaxed.status != "optimal" and not run.timed):
            break
    return replace(best, status="optimal" if run.closes(best.objective, best.bound) else "limit")


def _is_settled(best: Solution, run: Run) -> bool:
    return run.expired or best.status == "infeasible" or run.closes(best.objective, best.bound)


def _as_is(program: Program, x: np.ndarray) -> Solution:
    if not program.admits(x):
        return Solution("failed")
    return Solution("limit", x, float(program.rows(x)[-1]))
