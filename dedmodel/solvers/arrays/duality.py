"""A proven lower bound from any point and any multipliers, by weak duality.

Every feasible point costs at least the Lagrangian L, and between the variables' bounds

    L(x + d) >= L(x) + L'(x) d + sum_i k_i d_i^2 / 2,

where k_i is at most the least eigenvalue of the block of L's Hessian that holds variable i.
The right side is minimised one variable at a time. At the optimum of a convex problem it is tight.
No solver's tolerance enters: poor multipliers give a weak bound, never a false one.
"""

import math

import numpy as np

from dedmodel.solvers.arrays.curvature import least_curvatures
from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.arrays.ranges import implied_bounds

_ROUNDING = 1e-15  # of the terms of a sum: what is taken off for the error in adding them
_CANCELLED = 1e-13  # of its terms: a slope this small is zero, along a variable without a bound
_MOST_RETREATS = 4


def dual_bound(program: Program, x: np.ndarray, row_duals: np.ndarray) -> float:
    """No feasible point costs less."""
    return _least_lagrangian(program, x, row_duals, on_objective=1.0)


def refutes(program: Program, x: np.ndarray, row_duals: np.ndarray) -> bool:
    """Whether the rows, so weighted, add up to one that no point meets (Farkas's lemma)."""
    return _least_lagrangian(program, x, row_duals, on_objective=0.0) > 0


def _least_lagrangian(
    program: Program, x: np.ndarray, duals: np.ndarray, on_objective: float
) -> float:
    side = np.where(duals > 0, program.row_low, program.row_high)
    duals, side = np.where(np.isfinite(side), [duals, side], 0.0)
    sizes, bounds = abs(program.linear), np.array(implied_bounds(program))
    for _ in range(_MOST_RETREATS):
        weights = np.append(-duals, on_objective)
        falls = _greatest_falls(program, x, weights, np.abs(weights) @ sizes, bounds)
        if np.isfinite(falls).all():
            rows, side = program.rows(x), np.append(side, 0.0)
            rounding = _ROUNDING * np.abs(weights) @ (sizes @ np.abs(x) + np.abs(rows) + abs(side))
            bound = math.fsum(weights * (rows - side)) + falls.sum() * (1 + _CANCELLED) - rounding
            return float(bound) if math.isfinite(bound) else -math.inf
        # L falls without end along these variables, so do without the rows that tilt it.
        duals = np.where((sizes @ ~np.isfinite(falls))[:-1] > 0, 0.0, duals)
    return -math.inf


def _greatest_falls(
    program: Program, x: np.ndarray, weights: np.ndarray, terms: np.ndarray, bounds: np.ndarray
) -> np.ndarray:
    """The least change of the weighted sum of the rows as each variable leaves `x`.

    `terms` is the size of what was added up to give each slope.
    """
    with np.errstate(all="ignore"):  # variables without bounds give infinities
        slope, curvature = program.gradient(x, weights), least_curvatures(program, weights)
        ends = bounds - x
        doubt = np.where(np.isfinite(ends), _ROUNDING, -_CANCELLED) * terms
        slopes = slope - np.sign(ends) * doubt
        inside = np.clip(-slope / curvature, *ends)
        steps = np.where(curvature > 0, inside, ends)
        slopes = np.where(curvature > 0, slope - np.sign(inside) * _ROUNDING * terms, slopes)
        changes = steps * (slopes + np.where(curvature != 0, curvature * steps / 2, 0.0))
    changes[(slopes == 0) & (curvature == 0)] = 0.0
    # A straight line that is level to within rounding is lowest at `x`, if it has no end.
    changes[np.isposinf(changes)] = 0.0
    return changes.min(axis=0)
