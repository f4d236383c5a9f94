"""Putting a program in units that suit a solver's absolute tolerances.

Every factor is a power of two, so scaling rounds nothing. Sizes between 1 and a million are left
as they are: the audit's tolerance is absolute too, and a row that was scaled down could miss it.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.arrays.ranges import implied_bounds, term_ranges, uncrossed

_LARGEST = 2.0**20  # of a variable or a coefficient
_MOST_STRETCH = 2.0**40  # beyond this, a small thing is noise and not a small unit
_TYPICAL_COST = 8.0
_LARGEST_COST = 2.0**44  # HiGHS takes 1e15 for an error in a matrix, which its cuts may make of it
_CHEAP = 0.1  # the quantile of the costs that stands for the cheap ones


class Rows(NamedTuple):
    """Constraints as a solver gets them, and the factor by which each was multiplied."""

    matrix: csr_array
    low: np.ndarray
    high: np.ndarray
    factors: np.ndarray


class Scaling:
    """The solver's variable j is the program's, divided by ``units[j]``."""

    def __init__(self, program: Program) -> None:
        low, high = uncrossed(*implied_bounds(program))
        reach = np.maximum(np.abs(low), np.abs(high))
        if (endless := np.isinf(reach)).any():  # take it that they move their rows by about 1
            weights = abs(program.linear[:, np.flatnonzero(endless)])[:-1]
            largest = weights.max(axis=0).toarray().ravel() if weights.shape[0] else 0.0
            reach[endless] = 1 / np.where(largest > 0, np.minimum(largest, 1.0), 1.0)
        self.units = np.where(program.integer, 1.0, 1 / _into_range(reach))
        self.reach, self.is_boxed = reach / self.units, not endless.any()
        self.low, self.high = np.array(uncrossed(program.low, program.high)) / self.units
        self._least, self._most = low / self.units, high / self.units

    def rows(self, matrix: csr_array, low: np.ndarray, high: np.ndarray, smallest: float) -> Rows:
        """The rows in these units, without coefficients up to `smallest`.

        The limits widen by all that the dropped terms could add, so no point is cut off.
        """
        height, column = matrix.shape[0], matrix.indices
        row = np.repeat(np.arange(height), np.diff(matrix.indptr))
        weights, largest = matrix.data * self.units[column], np.zeros(height)
        np.maximum.at(largest, row, np.abs(weights) * (self.reach[column] > 0))
        factors = _into_range(largest)
        weights *= factors[row]
        low, high = np.array(uncrossed(low, high)) * factors
        scaled = csr_array((weights, column, matrix.indptr), shape=matrix.shape, copy=True)
        if (small := np.abs(weights) <= smallest).any():
            at = column[small]
            least, most = term_ranges(weights[small], self._least[at], self._most[at])
            low = low - np.bincount(row[small], most, height)
            high = high - np.bincount(row[small], least, height)
            scaled.data[small] = 0.0
            scaled.eliminate_zeros()
        return Rows(scaled, low, high, factors)

    def cost_factor(self, slopes: np.ndarray, objective: float | None = None) -> float:
        """What to multiply the objective by, so that a solver tells apart the costs that count.

        Until the `objective` is roughly known, those are the cheap ones: penalties are seldom paid.
        After a solve that found none, and so has an infinite one, no cost is left large.
        """
        costs = np.abs(slopes * self.units)[(slopes != 0) & (self.reach > 0)]
        if not len(costs):
            return 1.0
        mean = np.abs(slopes * self.units) @ self.reach / self.reach.sum()
        typical = min(np.quantile(costs, _CHEAP, method="lower"), mean)
        if objective == np.inf:
            typical = costs.max()
        elif objective:
            typical = abs(objective) / self.reach.sum()
        factor = min(_TYPICAL_COST / typical, _LARGEST_COST / costs.max())
        return float(2.0 ** np.floor(np.log2(factor)))


def _into_range(sizes: np.ndarray) -> np.ndarray:
    """The factors that bring sizes between 1 and the largest. A size of zero stays."""
    sizes = np.where(sizes > 0, sizes, 1.0)
    factors = (sizes.clip(1.0, _LARGEST) / sizes).clip(max=_MOST_STRETCH)
    return 2.0 ** np.ceil(np.log2(factors))
