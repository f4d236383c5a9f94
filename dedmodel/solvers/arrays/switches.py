"""Rows that a binary switches off by a "big M", with M made no larger than it has to be.

A solver takes 1e-6 for 0, so `x <= 1e9 y` would let x reach 1000 while y counts as off.
"""

from dataclasses import replace

import numpy as np

from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.arrays.ranges import implied_bounds, term_ranges

_OVERSIZED = 10.0  # times the size of the row's other terms


def with_least_switches(program: Program) -> Program:
    """The same points meet the rows, as long as their binaries are whole."""
    low, high = implied_bounds(program)
    linear, height = program.linear.copy(), len(program.row_low)
    row, column = np.repeat(np.arange(height + 1), np.diff(linear.indptr)), linear.indices
    # Each row with one limit, as ``sign * row <= limit``; the sign of any other is 0.
    sign = np.append(np.isinf(program.row_low) * 1.0 - np.isinf(program.row_high), 0.0)
    sign[program.products.row] = sign[program.curved.row] = 0.0
    weights = sign[row] * linear.data
    least, most = term_ranges(weights, low[column], high[column])
    sizes = np.maximum(-least, most)

    is_binary = program.integer & (low == 0) & (high == 1)
    with np.errstate(invalid="ignore"):
        dominant = sizes > _OVERSIZED * (np.bincount(row, sizes, height + 1)[row] - sizes)
    switch = np.flatnonzero(is_binary[column] & dominant)
    if not len(switch):
        return program
    most[switch] = sizes[switch] = 0.0
    at = row[switch]
    rest = (np.bincount(row, most + 1e-9 * sizes) + 1.0)[at]  # so a row that is off stays slack
    limit = np.where(sign[at] > 0, program.row_high[at], -program.row_low[at])
    room_off, room_on = np.minimum(limit, rest), np.minimum(limit - weights[switch], rest)
    linear.data[switch] = sign[at] * (room_off - room_on)
    linear.eliminate_zeros()
    row_low, row_high = program.row_low.copy(), program.row_high.copy()
    row_high[at[sign[at] > 0]] = room_off[sign[at] > 0]
    row_low[at[sign[at] < 0]] = -room_off[sign[at] < 0]
    return replace(program, linear=linear, row_low=row_low, row_high=row_high)
