"""Exact first and second derivatives of a `Program`."""

import numpy as np
from scipy.sparse import csr_array

from dedmodel.solvers.arrays.program import Program


class Pattern:
    """The distinct cells of a sparse matrix, into which repeated entries are summed."""

    def __init__(
        self, rows: list[np.ndarray], columns: list[np.ndarray], shape: tuple[int, int]
    ) -> None:
        keys = np.concatenate(rows).astype(np.int64) * shape[1] + np.concatenate(columns)
        cells, self._cell_of_entry = np.unique(keys, return_inverse=True)
        self.rows, self.columns = np.divmod(cells, shape[1])
        self.shape = shape

    def summed(self, entries: list[np.ndarray]) -> np.ndarray:
        return np.bincount(self._cell_of_entry, np.concatenate(entries), len(self.rows))

    def matrix(self, values: np.ndarray) -> csr_array:
        return csr_array((values, (self.rows, self.columns)), shape=self.shape)


class Derivatives:
    """The Jacobian of all rows, objective last, and the lower triangle of their Hessians."""

    def __init__(self, program: Program) -> None:
        products, curved = self._products, self._curved = program.products, program.curved
        linear, width = program.linear.tocoo(), len(program.low)
        self._slopes = linear.data
        self._curvatures = products.weight * np.where(products.first == products.second, 2, 1)
        self.jacobian_pattern = Pattern(
            [linear.row, products.row, products.row, curved.row],
            [linear.col, products.first, products.second, curved.column],
            linear.shape,
        )
        self.hessian_pattern = Pattern(
            [products.first, curved.column], [products.second, curved.column], (width, width)
        )

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        _, first, second, weight = self._products
        slopes = [self._slopes, weight * x[second], weight * x[first]]
        return self.jacobian_pattern.summed([*slopes, self._curved.derivative(x, 1)])

    def jacobian_matrix(self, x: np.ndarray) -> csr_array:
        return self.jacobian_pattern.matrix(self.jacobian(x))

    def hessian(self, x: np.ndarray, row_weights: np.ndarray) -> np.ndarray:
        """The Hessian of the weighted sum of the rows."""
        curved = row_weights[self._curved.row] * self._curved.derivative(x, 2)
        return self.hessian_with(curved, row_weights)

    def hessian_with(self, curved: np.ndarray, row_weights: np.ndarray) -> np.ndarray:
        """The same, given the weighted curvature of each curved term."""
        quadratic = row_weights[self._products.row] * self._curvatures
        return self.hessian_pattern.summed([quadratic, curved])
