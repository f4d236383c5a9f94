"""A proven lower bound from any point and any multipliers, by weak duality.

Every feasible point costs at least the Lagrangian L, and between the variables' bounds

    L(x + d) >= L(x) + L'(x) d + sum_i k_i d_i^2 / 2,

where k_i is at most the least eigenvalue of the block of L's Hessian that holds variable i.
The right side is minimised one variable at a time. At the optimum of a convex problem it is tight.
"""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from dedmodel.solvers.arrays.derivatives import Derivatives
from dedmodel.solvers.arrays.program import Program

_LARGEST_DENSE_BLOCK = 2000
_ROW_TOLERANCE = 1e-6


def dual_bound(
    program: Program, derivatives: Derivatives, x: np.ndarray, row_duals: np.ndarray
) -> float:
    """No feasible point costs less. It is +inf if the multipliers prove that there is none."""
    side = np.where(row_duals > 0, program.row_low, program.row_high)
    duals = np.where(np.isfinite(side), row_duals, 0.0)
    constant = duals @ np.where(np.isfinite(side), side, 0.0)
    if program.excesses(x).max(initial=0) > _ROW_TOLERANCE:
        certificate = constant + _least_sum(program, derivatives, x, np.append(-duals, 0.0))
        if certificate > _ROW_TOLERANCE * np.abs(duals).sum():
            return math.inf
    bound = constant + _least_sum(program, derivatives, x, np.append(-duals, 1.0))
    # Huge multipliers cancel one another, and leave rounding in place of a proof.
    rounding = 1e-14 * np.abs(duals) @ np.abs(np.where(np.isfinite(side), side, 0.0))
    return float(bound - rounding) if math.isfinite(bound) else -math.inf


def _least_sum(
    program: Program, derivatives: Derivatives, x: np.ndarray, weights: np.ndarray
) -> float:
    """A lower bound, between the variables' bounds, on the weighted sum of the rows."""
    slope = derivatives.jacobian_matrix(x).T @ weights
    with np.errstate(all="ignore"):  # variables without bounds give infinities
        least = _least_curvatures(program, weights)
        if not np.isfinite(least).all():
            return -math.inf
        hessian = derivatives.hessian_pattern.matrix(derivatives.hessian_with(least, weights))
        curvature = _block_eigenvalues(hessian, program.low < program.high)
        ends = np.array([program.low - x, program.high - x])
        steps = np.where(curvature > 0, np.clip(-slope / curvature, *ends), ends)
        changes = steps * (slope + np.where(curvature != 0, curvature * steps / 2, 0.0))
    changes[:, (slope == 0) & (curvature == 0)] = 0.0
    return weights @ program.rows(x) + changes.min(axis=0).sum()


def _least_curvatures(program: Program, weights: np.ndarray) -> np.ndarray:
    """The least second derivative of each weighted sine or exponential."""
    curved = program.curved
    weight = weights[curved.row]
    at_ends = [weight * curved.derivative(end, 2) for end in (program.low, program.high)]
    of_sines = -np.abs(weight * curved.weight) * curved.rate**2
    return np.where(curved.is_sine | (weight == 0), of_sines, np.minimum(*at_ends))


def _block_eigenvalues(lower_triangle: csr_array, free: np.ndarray) -> np.ndarray:
    """For each variable, a lower bound on the eigenvalues of its diagonal block."""
    least, columns = lower_triangle.diagonal(), np.flatnonzero(free)
    triangle = lower_triangle[columns][:, columns]
    triangle.eliminate_zeros()
    _, labels = connected_components(triangle, directed=False)
    order, sizes = np.argsort(labels, kind="stable"), np.bincount(labels)
    triangle, stops = triangle[order][:, order], np.cumsum(sizes)
    for start, stop in zip((stops - sizes)[sizes > 1], stops[sizes > 1], strict=True):
        block, members = triangle[start:stop, start:stop], columns[order[start:stop]]
        if stop - start <= _LARGEST_DENSE_BLOCK:
            least[members] = np.linalg.eigvalsh(block.toarray())[0]
        else:  # Gershgorin's discs
            spread = abs(block).sum(axis=0) + abs(block).sum(axis=1) - 2 * abs(block.diagonal())
            least[members] = block.diagonal() - spread
    return least
