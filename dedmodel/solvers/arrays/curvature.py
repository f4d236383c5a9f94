"""The least curvature of a weighted sum of a program's rows, variable by variable."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from dedmodel.solvers.arrays.program import Program

_LARGEST_DENSE_BLOCK = 2000
_EIGENVALUE_ERROR = 1e-14  # of the largest one


def least_curvatures(program: Program, weights: np.ndarray) -> np.ndarray:
    """A diagonal matrix that lies below the Hessian everywhere between the bounds."""
    curved = program.curved
    weight = weights[curved.row]
    at_ends = [weight * curved.derivative(end, 2) for end in (program.low, program.high)]
    of_sines = -np.abs(weight * curved.weight) * curved.rate**2
    least = np.where(curved.is_sine | (weight == 0), of_sines, np.minimum(*at_ends))
    return block_eigenvalues(*hessian_parts(program, weights, least))


def hessian_parts(
    program: Program, weights: np.ndarray, of_curved: np.ndarray
) -> tuple[np.ndarray, csr_array]:
    """The Hessian's diagonal and what lies below it, given each curved term's share.

    Fixed variables are coupled to none.
    """
    (row, first, second, weight), width = program.products, len(program.low)
    weight, square, free = weights[row] * weight, first == second, program.low < program.high
    diagonal = np.zeros(width)
    diagonal += np.bincount(first[square], 2 * weight[square], width)
    diagonal += np.bincount(program.curved.column, of_curved, width)
    mixed = ~square & free[first] & free[second] & (weight != 0)
    return diagonal, csr_array((weight[mixed], (first[mixed], second[mixed])), shape=(width, width))


def block_eigenvalues(diagonal: np.ndarray, below: csr_array) -> np.ndarray:
    """For each variable, a lower bound on the eigenvalues of its diagonal block."""
    if not below.nnz:
        return diagonal
    _, block = connected_components(below, directed=False)
    size, entries = np.bincount(block)[block], below.tocoo()
    least = diagonal - abs(below).sum(axis=0) - abs(below).sum(axis=1)  # Gershgorin's discs
    solvable = ~np.isin(block, block[~np.isfinite(diagonal)])
    for width in np.unique(size[(size > 1) & (size <= _LARGEST_DENSE_BLOCK)]):
        alike = np.flatnonzero((size == width) & solvable)
        members = alike[np.argsort(block[alike], kind="stable")]
        place = np.full(len(diagonal), -1)
        place[members] = np.arange(len(members))
        stacked = np.zeros((len(members), width))  # the blocks of this width, one under another
        stacked[place[members], place[members] % width] = diagonal[members]
        row, column, inside = place[entries.row], place[entries.col], place[entries.row] >= 0
        stacked[row[inside], column[inside] % width] = entries.data[inside]
        eigenvalues = np.linalg.eigvalsh(stacked.reshape(-1, width, width))
        error = _EIGENVALUE_ERROR * np.abs(eigenvalues).max(axis=1, initial=0)
        least[members] = np.repeat(eigenvalues[:, 0] - error, width)
    return least
