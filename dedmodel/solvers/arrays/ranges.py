"""How far variables and rows can move, always rounded outward."""

import numpy as np
from scipy.sparse import csr_array

from dedmodel.solvers.arrays.program import Program

Limits = tuple[np.ndarray, np.ndarray]

_MOST_PASSES = 8  # each reaches one row further from the variables that have bounds
_MARGIN = 1e-9  # of a row's terms, which is far more than their sum can be rounded


def uncrossed(low: np.ndarray, high: np.ndarray) -> Limits:
    """Limits that rounding has crossed, put in order."""
    return np.minimum(low, high), np.maximum(low, high)


def term_ranges(weights: np.ndarray, low: np.ndarray, high: np.ndarray) -> Limits:
    """The least and the most of each ``weight x``; a weight of zero gives zero."""
    ends = weights * np.where(weights != 0, [low, high], 0.0)
    return ends.min(axis=0), ends.max(axis=0)


def implied_bounds(program: Program) -> Limits:
    """The variables' bounds, with missing ones filled in where the linear rows imply them."""
    low, high = program.low, program.high
    if np.isfinite(low).all() and np.isfinite(high).all():
        return low, high
    height = len(program.row_low)
    linear = np.setdiff1d(np.arange(height), np.append(program.products.row, program.curved.row))
    matrix = program.linear[linear]
    matrix.eliminate_zeros()
    for _ in range(_MOST_PASSES):
        floor, ceiling = _one_pass(
            matrix, program.row_low[linear], program.row_high[linear], low, high
        )
        missing = np.isinf([low, high]).sum()
        low, high = np.where(np.isinf(low), floor, low), np.where(np.isinf(high), ceiling, high)
        if np.isinf([low, high]).sum() in (0, missing):
            break
    return uncrossed(low, high)


def _one_pass(
    matrix: csr_array, row_low: np.ndarray, row_high: np.ndarray, low: np.ndarray, high: np.ndarray
) -> Limits:
    """What each row leaves to each of its variables when the others are at their extremes."""
    entries = matrix.tocoo()
    row, column, weight = entries.row, entries.col, entries.data
    least, most = term_ranges(weight, low[column], high[column])
    ends = np.array([-_room(row, -most, -row_low), _room(row, least, row_high)]) / weight
    floor, ceiling = np.full(len(low), -np.inf), np.full(len(low), np.inf)
    np.maximum.at(floor, column, np.where(weight > 0, ends[0], ends[1]))
    np.minimum.at(ceiling, column, np.where(weight > 0, ends[1], ends[0]))
    return floor, ceiling


def _room(row: np.ndarray, least: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """The most that each term can be, given its row's upper limit and the least of the others."""
    endless = np.isinf(least)
    finite = np.where(endless, 0.0, least)
    total, size, count = (np.bincount(row, terms)[row] for terms in (finite, abs(finite), endless))
    room = limit[row] - (total - finite) + _MARGIN * (size + np.abs(limit[row]))
    return np.where(count > endless, np.inf, room)
