"""Ipopt on the smooth form: the best schedule within the present pieces of the curves."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from dedmodel.model.cells import Cells, cells_around
from dedmodel.model.sparse import program_of
from dedmodel.run import Outcome, Prices, Run
from dedmodel.solvers.arrays.derivatives import Derivatives
from dedmodel.solvers.ipopt import STAY_NEAR, has_ipopt, run_ipopt
from dedmodel.solvers.quadratic import run_piqp
from dedmodel.system import System
from hybrid.projection import project

NO_IPOPT = "Ipopt is not installed, so the refinement was skipped"
_MOST_CROSSINGS = 30
_MOST_RESTORATIONS = 2  # where Ipopt needs more, the pieces leave it no room
_LEAST_GAIN = 1e-10  # of the objective, for one more crossing to be tried


class _Step(NamedTuple):
    outputs: np.ndarray
    prices: Prices | None
    worth: np.ndarray  # what the constraints pay for one more MW of each output


def refine(
    system: System, outputs: np.ndarray, run: Run, *, crossing: bool = False, by_qps: bool = False
) -> Outcome:
    """A feasible schedule near `outputs`, and no worse if they are feasible; or else none.

    With `crossing`, outputs that end on a kink move into the next piece for as long as that pays.
    With `by_qps`, a series of QPs takes Ipopt's place: less sure, but quick on many concave arches.
    """
    best = Outcome(outputs if system.is_feasible(outputs) else None)
    if not has_ipopt():
        return replace(best, notes=(NO_IPOPT,))
    if run.expired:
        return best
    cells, within = cells_around(system, outputs), partial(_solve_within, system, run, by_qps)
    step = within(cells, outputs)
    if step is None and best.outputs is None:
        # These pieces hold no feasible schedule, so take those of the nearest that is.
        if (nearest := project(system, outputs, run)) is None:
            return best
        best, cells = Outcome(nearest), cells_around(system, nearest)
        step = within(cells, nearest)
    value = np.inf if best.outputs is None else system.value(best.outputs)
    for crossings in range(_MOST_CROSSINGS + 1):
        if step is None:
            break
        gain = value - system.value(step.outputs)
        if gain > 0:
            best, value = Outcome(step.outputs, prices=step.prices), system.value(step.outputs)
        elif best.prices is None:
            best = replace(best, prices=step.prices)
        if not crossing or run.expired or (crossings and gain <= _LEAST_GAIN * abs(value)):
            break
        cells, before = cells_around(system, step.outputs, step.worth), cells
        step = None if cells.same_as(before) else within(cells, step.outputs)
    return best


def _solve_within(
    system: System, run: Run, by_qps: bool, cells: Cells, start: np.ndarray
) -> _Step | None:
    sparse = program_of(system, cells)
    derivatives, x = Derivatives(sparse.program), sparse.point(start)
    near = partial(
        run_ipopt, derivatives=derivatives, ipopt_options=STAY_NEAR, restorations=_MOST_RESTORATIONS
    )
    solution = run_piqp(sparse.program, run, x) if by_qps else near(sparse.program, run, x)
    if solution.values is None or solution.row_duals is None:
        return None
    if not system.is_feasible(outputs := sparse.outputs(solution.values)):
        return None
    worth = derivatives.jacobian_matrix(solution.values)[:-1].T @ solution.row_duals
    prices = sparse.prices(solution.row_duals, local=True) if solution.status == "optimal" else None
    return _Step(outputs, prices, sparse.outputs(worth))
