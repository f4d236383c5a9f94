"""The dual simplex method for a small dense linear programme whose costs are all positive.

    minimise    costs . |moves|
    such that   low <= sums + weights @ moves <= high,  each move between 0 and its length

With no move made the cost is least, so the method starts there and mends one row after another.
It runs for every period of every member, where a call to a solver library would cost far more
than the few pivots themselves.
"""

from typing import NamedTuple

import numpy as np

from dedmodel.compiled import by_reference, inlined, subroutine
from heuristics.repair.period import MET
from heuristics.repair.tables import Record, record_type

_VARIABLE = record_type("value low high", "column")
_LEAST_PIVOT = 1e-7  # a smaller weight is rounding noise
_PIVOTS_PER_ROW = 10  # ends a cycle; a solve takes about one pivot for each row that binds


@by_reference
class Tableau(NamedTuple):
    """``weights[r, j]`` is the change in basic variable r per unit of non-basic variable j.

    The last row holds the reduced costs. The variables start as the rows' sums and the moves,
    and trade places. Each carries the schedule's `column` that it moves, or -1.
    """

    weights: np.ndarray
    basic: np.ndarray
    nonbasic: np.ndarray

    @classmethod
    def empty(cls, rows: int, moves: int) -> "Tableau":
        weights = np.empty((rows + 1, moves))
        return cls(weights, np.empty(rows, _VARIABLE), np.empty(moves, _VARIABLE))


@inlined
def define(variable: Record, value: float, low: float, high: float, column: int) -> None:
    variable.value, variable.low, variable.high, variable.column = value, low, high, column


@subroutine
def solve(tableau: Tableau, moves: int) -> bool:
    """Use the first `moves` columns. Returns whether every variable ends within its bounds."""
    for _ in range(_PIVOTS_PER_ROW * len(tableau.basic)):
        worst, lacking = 0, 0.0
        for r in range(len(tableau.basic)):
            variable = tableau.basic[r]
            gap = min(max(variable.value, variable.low), variable.high) - variable.value
            if abs(gap) > abs(lacking):
                worst, lacking = r, gap
        if abs(lacking) <= MET:
            return True
        if not _mend(tableau, moves, worst, lacking):
            return False
    return False


@inlined
def _mend(tableau: Tableau, moves: int, r: int, lacking: float) -> bool:
    """Add `lacking` to basic variable `r`, using up the cheapest means first."""
    weights = tableau.weights
    while True:
        j, cheapest, room = -1, np.inf, 0.0
        for k in range(moves):
            weight, variable = weights[r, k], tableau.nonbasic[k]
            way = (variable.high if weight * lacking > 0 else variable.low) - variable.value
            price = abs(weights[-1, k] / weight)
            if price < cheapest and abs(weight) > _LEAST_PIVOT and abs(way) > MET:
                j, cheapest, room = k, price, way
        if j < 0:
            return False
        suffices = abs(room * weights[r, j]) >= abs(lacking) - MET
        step = lacking / weights[r, j] if suffices else room
        tableau.nonbasic[j].value += step
        for other in range(len(tableau.basic)):
            tableau.basic[other].value += weights[other, j] * step
        if suffices:
            _pivot(tableau, moves, r, j)
            return True
        lacking -= weights[r, j] * step


@inlined
def _pivot(tableau: Tableau, moves: int, r: int, j: int) -> None:
    weights, inverse = tableau.weights, 1 / tableau.weights[r, j]
    for k in range(moves):
        weights[r, k] *= -inverse
    weights[r, j] = inverse
    for other in range(len(weights)):
        factor = weights[other, j]
        if other != r and factor != 0:
            weights[other, j] = 0.0
            for k in range(moves):
                weights[other, k] += factor * weights[r, k]
    leaving, entering = tableau.basic[r], tableau.nonbasic[j]
    value, low, high, column = leaving.value, leaving.low, leaving.high, leaving.column
    define(leaving, entering.value, entering.low, entering.high, entering.column)
    define(entering, value, low, high, column)
