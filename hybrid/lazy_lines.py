"""The convex relaxation on a grid: solve, add the rows of the lines that overload, and repeat."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from dedmodel.model.sparse import relaxed_program_of
from dedmodel.network.overloads import Overloads, intact_overloads, outage_overloads
from dedmodel.network.watch import Watch
from dedmodel.run import Outcome, Run
from dedmodel.solvers.incremental import Incremental
from dedmodel.system import System
from dedmodel.tolerances import TOLERANCE

_ROWS_PER_ROUND = 30  # in each period; relieving the worst lines relieves most of the others
_GROWTH = 0.5  # of the rows so far, if that is more: where hundreds bind, rounds must stay few


def relax(system: System, watch: Watch, run: Run) -> Outcome:
    """The relaxation of a system without its network, with the lines of `watch.grid` kept.

    The checks that were needed are left in `watch`, and their duals end `prices.rows`. There are
    outputs only if they keep every line. The bound holds however few rows were reached.
    """
    relaxation, bound = _Relaxation(system, watch), -math.inf
    while True:
        solution = relaxation.solver.solve(run)
        bound = max(bound, solution.bound)
        if solution.values is None:
            return Outcome(bound=bound)
        outputs = relaxation.sparse.outputs(solution.values)
        if not any(map(relaxation.state, _searches(watch, outputs))):
            break
    if (duals := solution.row_duals) is None:
        return Outcome(outputs, bound)
    prices = relaxation.sparse.prices(duals, local=not solution.is_proven)
    assert prices.rows is not None
    of_checks = np.where(relaxation.numbers < 0, 0.0, duals[relaxation.numbers])
    return Outcome(outputs, bound, prices._replace(rows=np.hstack([prices.rows, of_checks])))


def _searches(watch: Watch, outputs: np.ndarray) -> Iterator[Overloads]:
    """The cheap ones first: all contingencies wait until those that have mattered are withstood."""
    grid, flows = watch.grid, watch.grid.flows(outputs)
    yield intact_overloads(grid, flows, TOLERANCE)
    known = np.intersect1d(grid.lines_of(watch.checks)[1], grid.outages)
    for outages in known, np.setdiff1d(grid.outages, known):
        yield outage_overloads(replace(grid, outages=outages), flows, TOLERANCE)


class _Relaxation:
    def __init__(self, system: System, watch: Watch) -> None:
        self._watch, self.sparse = watch, relaxed_program_of(system)
        self.solver = Incremental(self.sparse.program, self.sparse.periods)
        self.numbers = np.zeros((system.periods, 0), int)  # periods by checks: its row, or -1

    def state(self, found: Overloads) -> bool:
        """Add a row for each of the worst overloads. Returns whether any had none yet."""
        watch, (periods, stated) = self._watch, self.numbers.shape
        rows_so_far = np.column_stack([self.numbers, np.full(periods, -1)])
        unstated = rows_so_far[found.period, watch.places_of(found.check)] < 0
        most = max(_ROWS_PER_ROUND, int(_GROWTH * np.count_nonzero(self.numbers >= 0) / periods))
        period, check, _ = found.only(unstated).worst(most)
        if not len(period):
            return False
        watch.add(check)
        place, more = watch.places_of(check), len(watch.checks) - stated
        factors = watch.rows.sparse[place]
        entry_period = np.repeat(period, np.diff(factors.indptr))
        variables = self.sparse.draft.output[entry_period, factors.indices]
        shape = len(place), len(self.sparse.program.low)
        matrix = csr_array((factors.data, variables, factors.indptr), shape)
        limits = watch.rows.low[period, place], watch.rows.high[period, place]
        self.numbers = np.pad(self.numbers, ((0, 0), (0, more)), constant_values=-1)
        self.numbers[period, place] = self.solver.add_rows(matrix, *limits)
        return True
