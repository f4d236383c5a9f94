"""Problems whose curves are convex need no search: one solve, and its duals prove it optimal.

Only stores spoil that. The linear model lets one charge and discharge at once, which burns a
surplus in its losses. That model is solved first, and binaries forbid it only where it happened.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dedmodel.model.cells import even_loading
from dedmodel.model.sparse import Sparse
from dedmodel.run import Outcome, Prices, Run
from dedmodel.solvers.incremental import Incremental
from dedmodel.solvers.ipopt import has_ipopt
from dedmodel.solvers.outer.loop import solve_program
from dedmodel.solvers.solution import Solution
from dedmodel.solvers.stretches import solve_apart
from dedmodel.system import System
from hybrid.burning import Relaxed, episodes, program_forbidding, start_at

NO_IPOPT = "Ipopt is not installed, so PIQP took its place"
_MOST_OUTPUTS = 10_000  # in one tree, where no time limit will end it
_MOST_INTEGERS = 2000  # in the trees of all episodes, likewise
_MOST_ROUNDS = 12  # of forbidding more periods; four or five are usual
_MILP_SHARE = 0.8  # of the time left, so that its directions can still be dispatched


def solve_convex(system: System, run: Run) -> Outcome:
    """The optimum, its prices and a proven bound, for a system that `has_convex_curves`.

    Losses can still make the problem non-convex. The bound then holds, but may leave a gap.
    """
    if run.expired:
        return Outcome()
    sparse, solution = _fractional(system, np.zeros(system.periods, bool), run)
    best, prices = _Best(system, run, solution.bound), _prices(sparse, solution)
    if solution.values is not None:
        best.offer(sparse.outputs(solution.values), prices)
        if system.stores and best.outputs is None:
            _forbid_burning(best, Relaxed.of(system, sparse, solution.values), prices)
    notes = () if sparse.program.is_quadratic or has_ipopt() else (NO_IPOPT,)
    return Outcome(best.outputs, best.bound, best.prices, notes=notes)


class _Best:
    def __init__(self, system: System, run: Run, bound: float) -> None:
        self.system, self.run, self.bound, self.value = system, run, bound, math.inf
        self.outputs: np.ndarray | None = None
        self.prices: Prices | None = None

    @property
    def settled(self) -> bool:
        return self.run.expired or self.bound == math.inf or self.run.closes(self.value, self.bound)

    def offer(self, outputs: np.ndarray, prices: Prices | None) -> None:
        if self.system.is_feasible(outputs) and (value := self.system.value(outputs)) < self.value:
            self.outputs, self.value, self.prices = outputs, value, prices
            self.run.record(value, min(self.bound, value))


_Solved = tuple[Sparse, Solution]
_Stage = Callable[[_Best, np.ndarray], _Solved]


def _forbid_burning(best: _Best, relaxed: Relaxed, prices: Prices | None) -> None:
    """Forbid it in each period where it happens: by fractional binaries, and then by whole ones."""
    system, run = best.system, best.run
    # Where spilling is free, burning gains nothing, and the relaxation's prices still hold.
    if run.closes(system.value(spilled := relaxed.spilling_instead()), best.bound):
        best.offer(spilled, prices)
    forbidden, stages = np.zeros(system.periods, bool), iter((_by_episodes, _whole))
    stage: _Stage | None = _by_fractions
    for begun in range(_MOST_ROUNDS):
        if begun and not (relaxed.burning_periods & ~forbidden).any():
            stage = next(stages, None)
        if stage is None or best.settled:
            return
        forbidden |= relaxed.burning_periods
        sparse, solution = stage(best, forbidden)
        best.bound = max(best.bound, solution.bound)
        if solution.values is None:
            continue
        relaxed = Relaxed.of(system, sparse, solution.values)
        sparse, solution = _fractional(relaxed.directed(), np.zeros_like(forbidden), run)
        if solution.values is not None:
            best.offer(sparse.outputs(solution.values), _prices(sparse, solution, local=True))


def _by_fractions(best: _Best, forbidden: np.ndarray) -> _Solved:
    return _fractional(best.system, forbidden, best.run)


def _by_episodes(best: _Best, forbidden: np.ndarray) -> _Solved:
    """One tree for all surpluses would have to try every combination of their branches."""
    run, sparse = best.run, program_forbidding(best.system, forbidden)
    program, most = sparse.program, math.inf if run.timed else _MOST_INTEGERS
    if not (program.is_quadratic and 0 < program.integer.sum() <= most):
        return sparse, Solution("limit")
    if (solution := _by_fractions(best, forbidden)[1]).row_duals is None:
        return sparse, solution
    stretch = episodes(forbidden)[sparse.periods]
    return sparse, solve_apart(program, stretch, solution, run.share(_MILP_SHARE))


def _whole(best: _Best, forbidden: np.ndarray) -> _Solved:
    system, run, outputs = best.system, best.run, best.outputs
    sparse = program_forbidding(system, forbidden)
    if not run.timed and system.low.size > _MOST_OUTPUTS:
        return sparse, Solution("limit")
    start = None if outputs is None else start_at(sparse, outputs)
    return sparse, solve_program(sparse.program, run.share(_MILP_SHARE), start)


def _fractional(system: System, forbidden: np.ndarray, run: Run) -> _Solved:
    sparse = program_forbidding(system, forbidden)
    program = replace(sparse.program, integer=np.zeros_like(sparse.program.integer))
    solver = Incremental(program, sparse.periods, sparse.point(even_loading(system)))
    return sparse, solver.solve(run)


def _prices(sparse: Sparse, solution: Solution, local: bool = False) -> Prices | None:
    duals = solution.row_duals
    return None if duals is None else sparse.prices(duals, local=local or not solution.is_proven)
