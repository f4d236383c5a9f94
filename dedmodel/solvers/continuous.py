"""Solving a program without integer variables, with whatever bound its duals prove."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from dedmodel.run import Run
from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.highs import run_highs
from dedmodel.solvers.ipopt import STAY_NEAR, has_ipopt, run_ipopt
from dedmodel.solvers.quadratic import run_piqp
from dedmodel.solvers.solution import INFEASIBLE, Solution, judged

LARGE = 2000  # variables, from which a series of QPs is sooner done than Ipopt
_MOST_ACTIVE_SET_ENTRIES = 3000  # of the matrix


def solve_continuous(program: Program, run: Run, start: np.ndarray | None = None) -> Solution:
    """Try the solvers that suit the program until one is proven right. Any values are feasible."""
    if program.is_linear:
        return run_highs(program, run)
    if program.has_crossed_limits:
        return INFEASIBLE
    best = Solution("limit")
    for solver in _solvers_for(program):
        if run.expired or best.is_proven or best.status == "infeasible":
            break
        best = solver(program, run, start).or_better(best)
    return best


def _solvers_for(program: Program) -> Iterator[Callable[..., Solution]]:
    """The fastest first. Ipopt is loaded only if its turn comes."""
    if program.is_quadratic and (program.products.weight >= 0).all():
        yield from (run_piqp, _active_set, _ipopt)
    elif len(program.low) >= LARGE and not program.curved.is_sine.any():
        yield from (run_piqp, _ipopt)
    else:
        yield _ipopt if has_ipopt() else run_piqp


def _active_set(program: Program, run: Run, _: np.ndarray | None) -> Solution:
    """HiGHS's QP method copes with rows that leave no interior, but is slow on a large program."""
    return (
        run_highs(program, run)
        if program.linear.nnz < _MOST_ACTIVE_SET_ENTRIES
        else Solution("failed")
    )


def _ipopt(program: Program, run: Run, start: np.ndarray | None) -> Solution:
    if not has_ipopt():
        return Solution("failed")
    options = STAY_NEAR if program.curved.is_sine.any() else None
    found = run_ipopt(program, run, start, ipopt_options=options)
    if found.values is None or found.row_duals is None:
        return found
    return judged(program, found.status, found.values, found.row_duals, found.message)


def polish(program: Program, run: Run, x: np.ndarray) -> Solution:
    """A feasible local optimum near `x`, with the integer variables fixed.

    Its bound speaks of the whole program, and so there is one only if none had to be fixed.
    """
    x = program.starting_from(x)
    found = solve_continuous(_with_integers_fixed(program, x), run, x)
    if found.values is None or not program.admits(found.values):
        return Solution("failed")
    return replace(found, bound=-math.inf) if program.integer.any() else found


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
