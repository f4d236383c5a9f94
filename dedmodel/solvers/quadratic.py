"""PIQP, an interior-point method for convex QPs, and other smooth programs as a series of QPs.

Each QP has the rows' tangents at the last point and the Hessian of the Lagrangian, shifted where
it is not convex. There is no line search and so no promise of convergence: callers check the
answer, and turn to Ipopt if it fails.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_matrix, csr_array, diags_array

from dedmodel.run import Run, relative_gap
from dedmodel.solvers.arrays.curvature import block_eigenvalues, hessian_parts
from dedmodel.solvers.arrays.derivatives import Derivatives
from dedmodel.solvers.arrays.program import NO_PRODUCTS, Program
from dedmodel.solvers.arrays.scaling import Rows, Scaling
from dedmodel.solvers.engine import Engine
from dedmodel.solvers.highs import is_confirmed
from dedmodel.solvers.piqp_call import call, call_apart
from dedmodel.solvers.solution import INFEASIBLE, Solution, Status, judged
from dedmodel.threads import watched
from dedmodel.tolerances import TOLERANCE

_MOST_STEPS = 40
_SETTLED = 1e-9  # of the objective: the gap at which another step is not worth its time
_DENSE = 30  # Hessian entries per variable, from which many diagonal steps beat a few full ones
_SECONDS_PER_ENTRY = 4e-6  # of PIQP, on the matrices of a dispatch
_BRIEF, _LONG = 0.5, 3.0  # seconds by which a time limit may be missed, and Ctrl-C kept waiting


class _Answer(NamedTuple):
    status: Status
    values: np.ndarray
    duals: np.ndarray


def run_piqp(program: Program, run: Run, start: np.ndarray | None = None) -> Solution:
    """The best feasible values found, and the bound that the multipliers prove."""
    x, duals = program.starting_from(start), np.zeros(len(program.row_low))
    scaling, best = Scaling(program), Solution("limit")
    derivatives = None if program.is_quadratic else Derivatives(program)
    coupled, moves = len(program.products.row) <= _DENSE * len(x) or not derivatives, []
    while not run.expired:
        tangent = _linearised(program, derivatives, x) if derivatives else program
        around, status = x, "failed"
        if answer := _step(program, tangent, scaling, x, duals, coupled, run):
            status, x, duals = answer
            moves.append(np.abs(x - around).max())
            stalls = len(moves) > 3 and moves[-1] > moves[-3] / 4
            last = not derivatives or len(moves) == _MOST_STEPS or moves[-1] < TOLERANCE / 10
            if last or stalls or run.expired or program.admits(x):
                best = judged(program, status, x, duals).or_better(best)
        if status != "optimal":
            hopeless = not (best.has_values or run.expired)
            return INFEASIBLE if hopeless and _is_refuted(program, tangent, around, run) else best
        if (
            last
            or best.status == "infeasible"
            or relative_gap(best.objective, best.bound) <= _SETTLED
        ):
            break
        coupled |= stalls
    return best


def _linearised(program: Program, derivatives: Derivatives, x: np.ndarray) -> Program:
    jacobian = derivatives.jacobian_matrix(x)
    shift = (jacobian @ x - program.rows(x))[:-1]
    limits = program.row_low + shift, program.row_high + shift
    return Program(program.low, program.high, program.integer, *limits, jacobian)


def _is_refuted(program: Program, tangent: Program, x: np.ndarray, run: Run) -> bool:
    """Whether the tangents at `x` cannot be met, for a reason that holds for the true rows too."""
    engine = Engine(replace(tangent, products=NO_PRODUCTS), {})
    return engine.solve(run) == "infeasible" and is_confirmed(engine, program, x, run)


def _step(
    program: Program,
    tangent: Program,
    scaling: Scaling,
    x: np.ndarray,
    duals: np.ndarray,
    coupled: bool,
    run: Run,
) -> _Answer | None:
    """The solution of the QP that stands for the program near `x`.

    Unless `coupled`, it has only the Hessian's diagonal.
    """
    weights, curved = np.append(-duals, 1.0), program.curved
    diagonal, below = hessian_parts(program, weights, weights[curved.row] * curved.derivative(x, 2))
    below = below if coupled else csr_array(below.shape)
    diagonal = diagonal - block_eigenvalues(diagonal, below).clip(max=0)
    slopes = program.slopes(x)
    costs = slopes - diagonal * x - below @ x - x @ below
    units, factor = diags_array(scaling.units), scaling.cost_factor(slopes)
    rows = scaling.rows(tangent.linear[:-1], tangent.row_low, tangent.row_high, 0.0)
    hessian = factor * (units @ (below.T + diags_array(diagonal)) @ units)
    answer = _solve(hessian, factor * costs * scaling.units, rows, scaling, run)
    if answer is None:
        return None
    values = (answer.values * scaling.units).clip(program.low, program.high)
    return _Answer(answer.status, values, answer.duals * rows.factors / factor)


def _solve(
    upper: csr_array, costs: np.ndarray, rows: Rows, scaling: Scaling, run: Run
) -> _Answer | None:
    """PIQP's last iterate, unless the run expires first."""
    equal = np.flatnonzero(rows.low == rows.high)
    ranged = np.flatnonzero((rows.low < rows.high) & np.isfinite([rows.low, rows.high]).any(axis=0))
    matrices = (
        *(csc_matrix(upper), costs),
        *(csc_matrix(rows.matrix[equal]), rows.low[equal]),
        *(csc_matrix(rows.matrix[ranged]), rows.low[ranged], rows.high[ranged]),
        *(scaling.low, scaling.high),
    )
    seconds = _SECONDS_PER_ENTRY * (upper.nnz + rows.matrix.nnz)
    if seconds > np.clip(run.seconds_left / 4, _BRIEF, _LONG):
        answer = call_apart(*matrices, watch=lambda work, stop: watched(work, run, stop))
    else:
        answer = call(*matrices)
    if answer is None:
        return None
    duals = np.zeros(len(rows.low))
    solved, x, duals[equal], duals[ranged] = answer
    finite = np.isfinite(x).all() and np.isfinite(duals).all()
    return _Answer("optimal" if solved else "failed", x, duals) if finite else None
