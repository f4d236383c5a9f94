"""Each column's cheapest path through its cells at given prices, by dynamic programming:

total(t, c) = stage(t, c) + min of total(t - 1, b) over c - rise <= b <= c + fall,

where a stage is the least over the cell's nodes of the cost less what the prices pay.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from dedmodel.bounds.lagrangian.grid import Grid
from dedmodel.compiled import by_reference, inlined, kernel, subroutine

# A node is charged ``cost - linear P + quadratic P^2 - service served + emission emitted``.
TARIFF = np.dtype([(name, float) for name in ("linear", "quadratic", "service", "emission")])


@by_reference
class Tables(NamedTuple):
    """Periods by cells. With fewer rows than periods they wrap around, and no path is traced."""

    stage: np.ndarray
    total: np.ndarray
    scratch: np.ndarray


@by_reference
class Paths(NamedTuple):
    totals: np.ndarray  # per column
    nodes: np.ndarray  # columns by periods


def new_tables(grid: Grid, rows: int) -> Tables:
    cells = int(grid.axes["cells"].max())
    return Tables(np.empty((rows, cells)), np.empty((rows, cells)), np.empty((2, 3 * cells + 1)))


def new_paths(grid: Grid) -> Paths:
    return Paths(np.empty(len(grid.axes)), np.zeros(grid.limits.shape, np.int64))


@kernel
def find_paths(
    grid: Grid, tariff: np.ndarray, columns: np.ndarray, tables: Tables, paths: Paths
) -> None:
    """Fill `paths` for the listed columns. The tables are left holding the last one's values."""
    periods, rows = grid.limits.shape[1], len(tables.total)
    for column in columns:
        axis, limits = grid.axes[column], grid.limits[column]
        for period in range(periods):
            stage, total = tables.stage[period % rows], tables.total[period % rows]
            _fill_stage(grid.nodes, axis, period, limits[period], tariff[column, period], stage)
            if period:
                before, step = tables.total[(period - 1) % rows], limits[period]
                window_minimum(before, axis.cells, step.rise, step.fall, tables.scratch, total)
            for cell in range(axis.cells):
                total[cell] = total[cell] + stage[cell] if period else stage[cell]
        start, stop = 0, axis.cells
        for period in range(periods - 1, -1, -1):
            total, step = tables.total[period % rows], limits[period]
            cell = _least_cell(total, start, stop)
            if period == periods - 1:
                paths.totals[column] = total[cell]
            if rows < periods:
                break
            node = _least_node(grid.nodes, axis, period, step, tariff[column, period], cell)
            paths.nodes[column, period] = node
            start = cell - step.rise if cell > step.rise else 0
            stop = cell + step.fall + 1 if cell + step.fall < axis.cells else axis.cells


@inlined
def _charge(node: Any, limits: Any, tariff: Any, is_mark: bool) -> float:
    output = node.output
    served = node.service if node.service < limits.top - output else limits.top - output
    served = served if tariff.service else 0.0  # it may be infinite
    charge = node.cost + (tariff.quadratic * output - tariff.linear) * output
    charge += tariff.emission * node.emission - tariff.service * served
    return charge if is_mark | ((limits.low <= output) & (output <= limits.high)) else math.inf


@inlined
def _fill_stage(
    nodes: np.ndarray, axis: Any, period: int, limits: Any, tariff: Any, stage: np.ndarray
) -> None:
    for cell in range(axis.cells):
        stage[cell] = math.inf
    for index in range(axis.first, axis.last + axis.marks):
        is_mark = index >= axis.last
        node = nodes[np.uint64(index + is_mark * period * axis.marks)]
        charge = _charge(node, limits, tariff, is_mark)
        stage[node.cell] = charge if charge < stage[node.cell] else stage[node.cell]


@kernel
def window_minimum(
    values: np.ndarray, count: int, below: int, above: int, scratch: np.ndarray, least: np.ndarray
) -> None:
    """A sliding minimum by doubling the window, in loops that the compiler vectorises."""
    width = below + above + 1
    length = count + width - 1
    source, target = scratch[0], scratch[1]
    for index in range(length):
        source[index] = math.inf
    _pairwise_minimum(values, values, source[below:], count)
    covered = 1
    while 2 * covered <= width:
        length -= covered
        _pairwise_minimum(source, source[covered:], target, length)
        source, target, covered = target, source, 2 * covered
    _pairwise_minimum(source, source[width - covered :], least, count)


@subroutine
def _pairwise_minimum(left: np.ndarray, right: np.ndarray, least: np.ndarray, count: int) -> None:
    for index in range(count):
        least[index] = left[index] if left[index] < right[index] else right[index]


@inlined
def _least_cell(values: np.ndarray, start: int, stop: int) -> int:
    best, least = start, math.inf
    for cell in range(start, stop):
        if values[np.uint64(cell)] < least:
            best, least = cell, values[np.uint64(cell)]
    return best


@inlined
def _least_node(
    nodes: np.ndarray, axis: Any, period: int, limits: Any, tariff: Any, cell: int
) -> int:
    index, stop = axis.first, axis.last
    while index < stop:
        middle = (index + stop) >> 1
        index, stop = (middle + 1, stop) if np.int64(nodes[middle].cell) < cell else (index, middle)
    marks = axis.last + period * axis.marks
    best, least = marks, math.inf
    while index < marks + axis.marks:
        if index < marks and (index >= axis.last or np.int64(nodes[index].cell) != cell):
            index = marks
        charge = _charge(nodes[index], limits, tariff, index >= marks)
        if charge < least and np.int64(nodes[index].cell) == cell:
            best, least = index, charge
        index += 1
    return best
