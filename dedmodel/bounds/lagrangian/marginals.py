"""What a column's cheapest path costs if it must pass through a given cell."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dedmodel.bounds.lagrangian.dual import Dual, Multipliers
from dedmodel.bounds.lagrangian.grid import Grid
from dedmodel.bounds.lagrangian.paths import find_paths, new_paths, new_tables, window_minimum

_HANDED_OVER = 0.1, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 1.0  # of what is left, so no period is favoured


class Rebates(NamedTuple):
    """Parts of the costs that add up to at least `total` along every schedule."""

    total: float
    lines: list[list[np.ndarray]]  # by column and period: polylines in rows of (output, cost)


def stages_of(grid: Grid, tariff: np.ndarray) -> Iterator[np.ndarray]:
    """For each column, what each cell is charged, periods by cells."""
    tables, paths = new_tables(grid, grid.limits.shape[1]), new_paths(grid)
    for column, cells in enumerate(grid.axes["cells"]):
        find_paths(grid, tariff, np.array([column]), tables, paths)
        yield tables.stage[:, :cells].copy()


def arrivals(stages: np.ndarray, limits: np.ndarray, step: int) -> np.ndarray:
    """The least charge of the periods before each cell, or with a `step` of -1 after it."""
    totals = np.zeros(stages.shape)
    for period in range(len(stages))[::step][:-1]:
        totals[period + step] = _onward(totals[period] + stages[period], limits, period, step)
    return totals


def hand_over(dual: Dual, prices: Multipliers, reference: np.ndarray, most: float) -> Rebates:
    """Leave to the periods all the cost that the columns' cheapest paths can do without.

    The rebates are what each column goes on paying: its periods answer for the rest of its cost.
    No cell hands over more than `most` at a time, which leaves more for the other periods.
    """
    total, rebates, grid = 0.0, [], dual.grid
    stages = stages_of(grid, dual.tariff(prices, reference)[0])
    for axis, limits, kept in zip(grid.axes, grid.limits, stages, strict=True):
        for step, part in zip((1, -1) * len(_HANDED_OVER), _HANDED_OVER, strict=False):
            ahead, behind = arrivals(kept, limits, -step), np.zeros(axis["cells"])
            for period in range(len(kept))[::step]:
                through = behind + kept[period] + ahead[period]
                kept[period] -= part * np.minimum(through - through.min(), most)
                if 0 <= period + step < len(kept):
                    behind = _onward(behind + kept[period], limits, period, step)
        total += through.min()
        # No schedule uses a cell with an infinite charge, so any rebate will do there.
        open_cells = np.where(kept < np.inf, kept, kept.min(axis=1, keepdims=True) - most)
        padded = np.pad(open_cells, ((0, 0), (1, 1)), mode="edge")
        edges = axis["origin"] + axis["width"] * np.arange(axis["cells"] + 1)
        rebates.append([np.column_stack([edges, np.maximum(row[1:], row[:-1])]) for row in padded])
    return Rebates(float(total), rebates)


def _onward(totals: np.ndarray, limits: np.ndarray, period: int, step: int) -> np.ndarray:
    ramps, cells = limits[period + (step > 0)], len(totals)
    below, above = (ramps["rise"], ramps["fall"])[::step]
    window_minimum(totals, cells, below, above, np.empty((2, 3 * cells + 1)), totals)
    return totals
