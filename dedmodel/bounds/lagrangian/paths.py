"""Each unit's cheapest path through its cells at given prices, by dynamic programming:

total(t, c) = stage(t, c) + min of total(t - 1, b) over c - rise <= b <= c + fall,

where a stage is the least over the cell's nodes of the cost less what the prices pay.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from dedmodel.bounds.lagrangian.grid import Grid
from dedmodel.compiled import inlined, kernel, subroutine


class Tariff(NamedTuple):
    """A node is charged ``cost - linear P + quadratic P^2 - reserve held + emission emitted``."""

    linear: np.ndarray  # units by periods
    quadratic: np.ndarray
    reserve: np.ndarray  # per period
    emission: float


class Tables(NamedTuple):
    """Periods by cells. With fewer rows than periods they wrap around, and no path is traced."""

    stage: np.ndarray
    total: np.ndarray
    scratch: np.ndarray


class Paths(NamedTuple):
    totals: np.ndarray  # per unit
    nodes: np.ndarray  # units by periods


def new_tables(grid: Grid, rows: int) -> Tables:
    cells = int(grid.axes["cells"].max())
    return Tables(np.empty((rows, cells)), np.empty((rows, cells)), np.empty((2, 3 * cells + 1)))


@kernel
def find_paths(grid: Grid, tariff: Tariff, units: np.ndarray, tables: Tables, paths: Paths) -> None:
    """Fill `paths` for the listed units. The tables are left holding the last one's values."""
    periods, rows = grid.low.shape[1], len(tables.total)
    for unit in units:
        axis = grid.axes[unit]
        for period in range(periods):
            stage, total = tables.stage[period % rows], tables.total[period % rows]
            _fill_stage(grid, tariff, unit, period, stage)
            if period:
                before = tables.total[(period - 1) % rows][: axis.cells]
                window_minimum(before, axis.rise, axis.fall, tables.scratch, total)
            for cell in range(axis.cells):
                total[cell] = total[cell] + stage[cell] if period else stage[cell]
        total = tables.total[(periods - 1) % rows]
        cell = _least_cell(total, 0, axis.cells)
        paths.totals[unit] = total[cell]
        for period in range(periods - 1, -1, -1) if rows >= periods else range(0, 0, -1):
            paths.nodes[unit, period] = _least_node(grid, tariff, unit, period, cell)
            start, stop = max(0, cell - axis.rise), min(axis.cells, cell + axis.fall + 1)
            cell = _least_cell(tables.total[period - 1], start, stop)


@inlined
def _terms(grid: Grid, tariff: Tariff, unit: int, period: int) -> tuple[float, ...]:
    low, high = grid.low[unit, period], grid.high[unit, period]
    linear, quadratic = tariff.linear[unit, period], tariff.quadratic[unit, period]
    return low, high, linear, quadratic, tariff.reserve[period], tariff.emission


@inlined
def _charge(node: Any, terms: tuple[float, ...]) -> float:
    low, high, linear, quadratic, reserve, emission = terms
    charge = node.cost + (quadratic * node.output - linear) * node.output
    charge += emission * node.emission - reserve * node.held
    return charge if (low <= node.output) & (node.output <= high) else math.inf


@subroutine
def _fill_stage(grid: Grid, tariff: Tariff, unit: int, period: int, stage: np.ndarray) -> None:
    axis, terms = grid.axes[unit], _terms(grid, tariff, unit, period)
    for cell in range(axis.cells):
        stage[cell] = math.inf
    for index in range(axis.first, axis.last):
        node = grid.nodes[np.uint64(index)]
        stage[node.cell] = min(stage[node.cell], _charge(node, terms))


@kernel
def window_minimum(
    values: np.ndarray, below: int, above: int, scratch: np.ndarray, least: np.ndarray
) -> None:
    """A sliding minimum by doubling the window, in loops that the compiler vectorises."""
    width = below + above + 1
    length = len(values) + width - 1
    source, target = scratch[0], scratch[1]
    for index in range(length):
        source[index] = math.inf
    _pairwise_minimum(values, values, source[below:], len(values))
    covered = 1
    while 2 * covered <= width:
        length -= covered
        _pairwise_minimum(source, source[covered:], target, length)
        source, target, covered = target, source, 2 * covered
    _pairwise_minimum(source, source[width - covered :], least, len(values))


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


@subroutine
def _least_node(grid: Grid, tariff: Tariff, unit: int, period: int, cell: int) -> int:
    start, stop = grid.axes[unit].first, grid.axes[unit].last
    while start < stop:
        middle = (start + stop) >> 1
        if np.int64(grid.nodes[middle].cell) < cell:
            start = middle + 1
        else:
            stop = middle
    terms, best, least = _terms(grid, tariff, unit, period), grid.axes[unit].first, math.inf
    while start < grid.axes[unit].last and np.int64(grid.nodes[start].cell) == cell:
        if _charge(grid.nodes[start], terms) < least:
            best, least = start, _charge(grid.nodes[start], terms)
        start += 1
    return best
