"""Solving a program without integer variables, with whatever bound its duals prove."""

import math
from dataclasses import replace

import numpy as np

from dedmodel.data.system import TOLERANCE
from dedmodel.run import Run
from dedmodel.solvers.arrays.derivatives import Derivatives
from dedmodel.solvers.arrays.duality import dual_bound
from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.highs import run_highs
from dedmodel.solvers.interior import run_interior
from dedmodel.solvers.ipopt import STAY_NEAR, has_ipopt, run_ipopt
from dedmodel.solvers.solution import INFEASIBLE, Solution, Status

_LARGE = 2000  # variables, from which our own interior-point method has the first try


def solve_continuous(program: Program, run: Run, start: np.ndarray) -> Solution:
    """HiGHS if the program is linear, else Ipopt from `start`. Any values are feasible."""
    if program.is_linear:
        return run_highs(program, run)
    if run.expired:
        return Solution("limit")
    derivatives, has_sines = Derivatives(program), program.curved.is_sine.any()
    first = Solution("failed")
    if not has_ipopt() or (len(start) >= _LARGE and not has_sines):
        first = _judged(program, derivatives, run_interior(program, run, derivatives))
        if first.is_proven or first.status == "infeasible" or not has_ipopt():
            return first
    options = STAY_NEAR if has_sines else None
    found = run_ipopt(program, run, start, derivatives=derivatives, ipopt_options=options)
    return _judged(program, derivatives, found).or_better(first)


def polish(program: Program, run: Run, x: np.ndarray) -> Solution:
    """A feasible local optimum near `x`, with the integer variables fixed. It proves nothing."""
    x = np.where(np.isnan(x), program.middle(), x)
    found = solve_continuous(_with_integers_fixed(program, x), run, x)
    if found.values is None or program.excesses(found.values).max(initial=0) > TOLERANCE:
        return Solution("failed")
    return replace(found, bound=-math.inf)


def _judged(program: Program, derivatives: Derivatives, found: Solution) -> Solution:
    """The last iterate of a local method, with its bound, and without its values if infeasible."""
    if found.values is None or found.row_duals is None:
        return found
    bound = dual_bound(program, derivatives, found.values, found.row_duals)
    if bound == math.inf:
        return INFEASIBLE
    if program.excesses(found.values).max(initial=0) > TOLERANCE:
        status: Status = "limit" if found.status == "limit" else "failed"
        return Solution(status, bound=bound, message=found.message)
    return replace(
        found, bound=bound, row_duals=found.row_duals if found.status == "optimal" else None
    )


def _with_integers_fixed(program: Program, x: np.ndarray) -> Program:
    """Rows left with one variable become its bounds: two that pinch it would stall Ipopt."""
    integer, rows = program.integer, program.linear[:-1]
    fixed = np.where(integer, x.round().clip(program.low, program.high), 0.0)
    low, high = np.where(integer, fixed, program.low), np.where(integer, fixed, program.high)
    others = rows[:, np.flatnonzero(~integer)]
    counts = np.diff(others.indptr)
    nonlinear = np.isin(np.arange(len(counts)), np.append(program.products.row, program.curved.row))
    settled = (counts <= 1) & (np.diff(rows.indptr) > counts) & ~nonlinear
    single = np.flatnonzero(settled & (counts == 1))
    entries = others[single]
    ends = (np.array([program.row_low, program.row_high]) - rows @ fixed)[:, single] / entries.data
    columns = np.flatnonzero(~integer)[entries.indices]
    np.maximum.at(low, columns, ends.min(axis=0))
    np.minimum.at(high, columns, ends.max(axis=0))
    return replace(
        program,
        low=np.minimum(low, high),
        high=high,
        integer=np.zeros_like(integer),
        row_low=np.where(settled, -np.inf, program.row_low),
        row_high=np.where(settled, np.inf, program.row_high),
    )
