"""A dual simplex method for one period: a few columns with convex polyline costs, a few rows.

Each row's sum is a variable too, at no cost between its limits. A *free* variable rests on a
vertex, at a price between the slopes on either side. A *basic* one lies on a segment, at that
segment's slope, and follows from the free ones through the tableau. Nothing here has to be exact,
because any prices give a valid bound.
"""

import math
from typing import NamedTuple

import numpy as np

from dedmodel.compiled import by_reference, subroutine

_MISS = 1e-9  # MW by which a basic variable may lie outside its segment
_LEAST_PIVOT = 1e-9


@by_reference
class Simplex(NamedTuple):
    """Variables are the columns, then the rows."""

    vertices: np.ndarray  # variables by vertices, in MW
    slopes: np.ndarray  # to the left of each vertex; infinite beyond the ends
    place: np.ndarray  # per variable: its vertex, or the one at the left end of its segment
    level: np.ndarray
    price: np.ndarray
    rate: np.ndarray  # of each price in the last step: a proof of infeasibility, if it had no end
    tableau: np.ndarray  # basic by free
    basic: np.ndarray
    free: np.ndarray


def new_simplex(columns: int, rows: int, vertices: int) -> Simplex:
    variables = columns + rows
    outputs, slopes = np.zeros((2, variables, vertices + 1))
    level, price, rate = np.zeros((3, variables))
    place, basic, free = (np.zeros(size, np.int64) for size in (variables, rows, columns))
    return Simplex(
        outputs, slopes, place, level, price, rate, np.zeros((rows, columns)), basic, free
    )


@subroutine
def solve(lp: Simplex, matrix: np.ndarray, rows: int) -> bool:
    """Minimise under the first `rows` rows of the matrix. False if they seem infeasible."""
    columns = len(lp.free)
    for column in range(columns):
        lp.free[column], lp.price[column], lp.place[column] = column, 0.0, 0
        while lp.slopes[column, lp.place[column] + 1] < 0:
            lp.place[column] += 1
    for row in range(rows):
        lp.basic[row], lp.price[columns + row], lp.place[columns + row] = columns + row, 0.0, 0
        for column in range(columns):
            lp.tableau[row, column] = matrix[row, column]
    for _ in range(10 + 4 * (columns + rows)):
        row, miss = _worst_miss(lp, rows)
        if row < 0:
            break
        entering = _long_step(lp, row, miss, rows)
        if entering < 0:
            return False
        if entering < columns:
            _pivot(lp, row, entering, rows)
    return True


@subroutine
def _worst_miss(lp: Simplex, rows: int) -> tuple[int, float]:
    """Set the levels, and find the basic variable that lies furthest outside its segment."""
    for variable in lp.free:
        lp.level[variable] = lp.vertices[variable, lp.place[variable]]
    worst, miss = -1, _MISS
    for row in range(rows):
        variable, level = lp.basic[row], 0.0
        for slot in range(len(lp.free)):
            level += lp.tableau[row, slot] * lp.level[lp.free[slot]]
        lp.level[variable] = level
        above = level - lp.vertices[variable, lp.place[variable] + 1]
        below = lp.vertices[variable, lp.place[variable]] - level
        if above > abs(miss) or below > abs(miss):
            worst, miss = row, above if above > below else -below
    return worst, miss


@subroutine
def _long_step(lp: Simplex, row: int, miss: float, rows: int) -> int:
    """Move the prices, and the variables from vertex to vertex, until the miss is made up.

    Returns the slot of the variable that becomes basic: one past the free ones if it is the row's
    own, and -1 if there is none.
    """
    columns, own, sign = len(lp.free), lp.basic[row], 1.0 if miss > 0 else -1.0
    for variable in range(columns + rows):
        lp.rate[variable] = 0.0
    for slot in range(columns):
        lp.rate[lp.free[slot]] = -sign * lp.tableau[row, slot]
    lp.rate[own] = sign
    lp.place[own] += miss > 0
    left, step, entering = abs(miss), 0.0, 0
    while entering >= 0:
        entering, mover, nearest = -1, own, math.inf
        for slot in range(columns + 1):
            variable = lp.free[slot] if slot < columns else own
            rate = lp.rate[variable]
            slope = lp.slopes[variable, lp.place[variable] + (rate > 0)]
            if abs(rate) > _LEAST_PIVOT and (slope - lp.price[variable]) / rate < nearest:
                entering, mover, nearest = slot, variable, (slope - lp.price[variable]) / rate
        if entering >= 0:
            step, rate = nearest, lp.rate[mover]
            segment = lp.place[mover] - (rate < 0)
            left -= abs(rate) * (lp.vertices[mover, segment + 1] - lp.vertices[mover, segment])
            lp.place[mover] = segment + (rate > 0 and left > _MISS)
            if left <= _MISS:
                break
    for variable in range(columns + rows):
        lp.price[variable] += step * lp.rate[variable]
    return entering


@subroutine
def _pivot(lp: Simplex, row: int, slot: int, rows: int) -> None:
    table, inverse = lp.tableau, 1 / lp.tableau[row, slot]
    for column in range(len(lp.free)):
        table[row, column] *= -inverse
    table[row, slot] = inverse
    for other in range(rows):
        factor = table[other, slot]
        if other != row and factor != 0:
            table[other, slot] = 0.0
            for column in range(len(lp.free)):
                table[other, column] += factor * table[row, column]
    lp.basic[row], lp.free[slot] = lp.free[slot], lp.basic[row]
