"""A proven lower bound from any point and any multipliers, by weak duality.

Every feasible point costs at least the Lagrangian L, and between the variables' bounds

    L(x + d) >= L(x) + L'(x) d + sum_i k_i d_i^2 / 2,

where k_i is at most the least eigenvalue of the block of L's Hessian that holds variable i.
The right side is minimised one variable at a time. At the optimum of a convex problem it is tight.
No solver's tolerance enters: poor multipliers give a weak bound, never a false one.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from dedmodel.solvers.arrays.curvature import least_curvatures
from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.arrays.ranges import implied_bounds

# Multipliers as large as a penalty cancel one another, so linear terms are added in extended
# precision where the processor has it. What is taken off for rounding is a share of their sizes.
_ROUNDING, _FINE_ROUNDING = (4 * float(np.finfo(kind).eps) for kind in (float, np.longdouble))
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
    linear, sizes = program.linear.astype(np.longdouble), abs(program.linear)
    others = replace(program, linear=csr_array(linear.shape))
    ends, bent = np.array(implied_bounds(program)) - x, others.rows(x)
    slacks = (linear @ x + bent - np.append(side, 0.0)).astype(float)
    errors = _FINE_ROUNDING * (sizes @ np.abs(x)) + _ROUNDING * (np.abs(bent) + np.abs(slacks))
    for _ in range(_MOST_RETREATS):
        weights = np.append(-duals, on_objective)
        with np.errstate(all="ignore"):  # variables without bounds give infinities
            bending, terms = others.gradient(x, weights), np.abs(weights) @ sizes
            slope = (weights @ linear + bending).astype(float)
            doubt = _FINE_ROUNDING * terms + _ROUNDING * np.abs(bending)
            doubt = np.where(np.isfinite(ends), doubt, -_CANCELLED * terms)
            falls = _greatest_falls(slope, doubt, least_curvatures(program, weights), ends)
        if np.isfinite(falls).all():
            bound = math.fsum(weights * slacks) - np.abs(weights) @ errors
            bound += falls.sum() * (1 + _CANCELLED)
            return float(bound) if math.isfinite(bound) else -math.inf
        # L falls without end along these variables, so do without the rows that tilt it.
        duals = np.where((sizes @ ~np.isfinite(falls))[:-1] > 0, 0.0, duals)
    return -math.inf


def _greatest_falls(
    slope: np.ndarray, doubt: np.ndarray, curvature: np.ndarray, ends: np.ndarray
) -> np.ndarray:
    """The least of ``slope d + curvature d^2 / 2 - doubt |d|`` between the two `ends` of d."""
    steps = np.where(curvature > 0, np.clip(-slope / curvature, *ends), ends)
    slopes = slope - np.sign(steps) * doubt
    changes = steps * (slopes + np.where(curvature != 0, curvature * steps / 2, 0.0))
    # Towards an end that does not exist, a line that does not fall is lowest where it starts.
    changes[np.isposinf(changes) | ((slopes == 0) & (curvature == 0))] = 0.0
    return changes.min(axis=0)
