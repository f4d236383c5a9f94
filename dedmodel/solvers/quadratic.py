"""PIQP, an interior-point method for convex QPs, and other smooth programs as a series of QPs.

Each QP has the rows' tangents at the last point and the Hessian of the Lagrangian, shifted where
it is not convex. There is no line search and so no promise of convergence: callers check the
answer, and turn to Ipopt if it fails.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import piqp
from scipy.sparse import csc_matrix, csr_array, diags_array

from dedmodel.run import Run
from dedmodel.solvers.arrays.curvature import block_eigenvalues, hessian_parts
from dedmodel.solvers.arrays.derivatives import Derivatives
from dedmodel.solvers.arrays.program import NO_PRODUCTS, Program
from dedmodel.solvers.arrays.scaling import Rows, Scaling
from dedmodel.solvers.engine import Engine
from dedmodel.solvers.highs import is_confirmed
from dedmodel.solvers.solution import INFEASIBLE, Solution, Status, judged

_SETTINGS = {
    "eps_abs": 1e-8,
    "eps_rel": 1e-12,  # of the largest row, which may be 1e5 MW and must hold to 1e-6 MW
    "eps_duality_gap_abs": 1e-9,
    "eps_duality_gap_rel": 1e-10,
    "max_iter": 100,
}
_MOST_STEPS = 30
_SETTLED = 1e-9  # of the objective: the gap at which another step is not worth its time


class _Answer(NamedTuple):
    status: Status
    values: np.ndarray
    duals: np.ndarray


def run_piqp(program: Program, run: Run, start: np.ndarray | None = None) -> Solution:
    """The best feasible values found, and the bound that the multipliers prove."""
    x, duals = program.starting_from(start), np.zeros(len(program.row_low))
    scaling, best = Scaling(program), Solution("limit")
    derivatives = None if program.is_quadratic else Derivatives(program)
    for _ in range(_MOST_STEPS):
        tangent = _linearised(program, derivatives, x) if derivatives else program
        answer = None if run.expired else _step(program, tangent, scaling, x, duals, run)
        if answer is None:
            break
        around, (status, x, duals) = x, answer
        best = judged(program, status, x, duals).or_better(best)
        if (
            status != "optimal"
            and not best.has_values
            and _is_refuted(program, tangent, around, run)
        ):
            return INFEASIBLE
        settled = best.objective - best.bound <= _SETTLED * abs(best.objective) < np.inf
        if (
            settled
            or status != "optimal"
            or program.is_quadratic
            or np.allclose(x, around, 0, 1e-7)
        ):
            break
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
    run: Run,
) -> _Answer | None:
    """The solution of the QP that stands for the program near `x`."""
    weights, curved = np.append(-duals, 1.0), program.curved
    diagonal, below = hessian_parts(program, weights, weights[curved.row] * curved.derivative(x, 2))
    diagonal = diagonal - block_eigenvalues(diagonal, below).clip(max=0)
    slopes = program.gradient(x, np.append(np.zeros_like(duals), 1.0))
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
    """PIQP's last iterate, if it has one when the run expires."""
    equal = np.flatnonzero(rows.low == rows.high)
    ranged = np.flatnonzero((rows.low < rows.high) & np.isfinite([rows.low, rows.high]).any(axis=0))
    solver = piqp.SparseSolver()
    for name, value in _SETTINGS.items():
        setattr(solver.settings, name, value)

    solver.setup(
        *(csc_matrix(upper), costs),
        *(csc_matrix(rows.matrix[equal]), rows.low[equal]),
        *(csc_matrix(rows.matrix[ranged]), rows.low[ranged], rows.high[ranged]),
        *(scaling.low, scaling.high),
    )
    status: Status = "optimal" if solver.solve() == piqp.PIQP_SOLVED else "failed"
    found, duals = solver.result, np.zeros(len(rows.low))
    duals[equal], duals[ranged] = -found.y, found.z_l - found.z_u
    finite = np.isfinite(found.x).all() and np.isfinite(duals).all()
    return _Answer(status, np.array(found.x), duals) if finite else None
