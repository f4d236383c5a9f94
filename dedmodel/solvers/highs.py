"""HiGHS, in process and on one thread, for LP, MILP and convex QP."""

import math
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np
import pyomo.core as pyo
from scipy.sparse import csc_array

from dedmodel.run import DEFAULT_GAP, Run
from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.arrays.reader import read
from dedmodel.solvers.solution import INFEASIBLE, Solution

_Status = highspy.HighsModelStatus
_LIMITS = (_Status.kTimeLimit, _Status.kIterationLimit, _Status.kSolutionLimit, _Status.kInterrupt)
_TYPICAL_COST = 8.0  # HiGHS's tolerances are absolute, so costs are scaled to about this


def solve_highs(
    model: pyo.ConcreteModel,
    run: Run,
    *,
    gap: float = DEFAULT_GAP,
    warm: bool = False,
    node_limit: int | None = None,
    highs_options: Mapping[str, Any] | None = None,
) -> Solution:
    """Solve a model and load the values, if any. `warm` starts a MILP from the present ones."""
    program = read(model)
    start = program.present_values() if warm else None
    solution = run_highs(
        program, run, gap=gap, start=start, node_limit=node_limit, highs_options=highs_options
    )
    if solution.values is not None:
        program.load(solution.values)
    return solution


def run_highs(
    program: Program,
    run: Run,
    *,
    gap: float = DEFAULT_GAP,
    start: np.ndarray | None = None,
    node_limit: int | None = None,
    highs_options: Mapping[str, Any] | None = None,
) -> Solution:
    """The same for arrays. HiGHS completes a `start` that has NaN in it."""
    if (program.low > program.high).any() or (program.row_low > program.row_high).any():
        return INFEASIBLE
    if run.expired:
        return Solution("limit")
    options = {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": float(gap),
        "mip_abs_gap": 0.0,
        "mip_max_nodes": highspy.kHighsIInf if node_limit is None else node_limit,
        "qp_iteration_limit": 1000 + 20 * sum(program.linear.shape),  # it can cycle
        "time_limit": float(run.seconds_left),
        **(highs_options or {}),
    }
    highs = highspy.Highs()
    for name, value in options.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS refuses the option {name}={value!r}")
    scale = _cost_scale(program)
    if _pass_model(highs, program, scale) == highspy.HighsStatus.kError:
        return Solution("failed", message="HiGHS refuses the model's numbers")
    if start is not None and np.isfinite(start[program.integer]).any():
        known = np.flatnonzero(np.isfinite(start)).astype(np.int32)
        highs.setSolution(len(known), known, start.clip(program.low, program.high)[known])
    for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
        callback.subscribe(lambda event: event.interrupt(run.expired))
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == _Status.kNotset:
        # Someone else has started this thread's pool of workers at another size: share it.
        highs.setOptionValue("threads", 0)
        highs.run()
    return _solution(highs, program, scale)


def _cost_scale(program: Program) -> float:
    """A power of two, so that scaling rounds nothing."""
    slopes = np.abs(program.linear[[-1]].data)
    sizes = slopes if len(slopes) else np.abs(program.products.weight)
    return 2.0 ** round(math.log2(_TYPICAL_COST / np.median(sizes))) if len(sizes) else 1.0


def _pass_model(highs: highspy.Highs, program: Program, scale: float) -> highspy.HighsStatus:
    rows, (row, first, second, weight) = program.linear[:-1], program.products
    height, width = rows.shape
    if len(program.curved.row) or (row < height).any() or (len(row) and program.integer.any()):
        raise ValueError("HiGHS solves LP, MILP and QP only")
    curvature = scale * weight * np.where(first == second, 2, 1)
    hessian = csc_array((curvature, (first, second)), shape=(width, width))
    return highs.passModel(
        width,
        height,
        rows.nnz,
        hessian.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.HessianFormat.kTriangular),
        int(highspy.ObjSense.kMinimize),
        scale * program.offset,
        scale * program.linear[[-1]].toarray()[0],
        program.low,
        program.high,
        program.row_low,
        program.row_high,
        *_compressed(rows),
        *_compressed(hessian),
        program.integer.astype(np.int32),
    )


def _compressed(matrix: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    return matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data


def _solution(highs: highspy.Highs, program: Program, scale: float) -> Solution:
    status, info, found = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    boxed = np.isfinite(program.high - program.low).all()
    if status == _Status.kInfeasible or (status == _Status.kUnboundedOrInfeasible and boxed):
        return INFEASIBLE
    optimal, message = status == _Status.kOptimal, highs.modelStatusToString(status)
    if not optimal and status not in _LIMITS:
        return Solution("failed", message=f"HiGHS: {message}")
    feasible = optimal or info.primal_solution_status == highspy.kSolutionStatusFeasible
    objective = info.objective_function_value / scale if feasible else math.inf
    if program.integer.any():
        proven = info.mip_dual_bound / scale
        bound, duals = min(proven, objective) if math.isfinite(proven) else -math.inf, None
    else:
        bound = objective if optimal else -math.inf
        duals = np.array(found.row_dual) / scale if optimal and found.dual_valid else None
    return Solution(
        "optimal" if optimal else "limit",
        np.array(found.col_value) if feasible else None,
        objective,
        bound,
        duals,
        program.constraints,
        message,
    )
