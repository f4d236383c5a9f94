"""A bound beyond the Lagrangian's, for small fleets: periods and units must agree on cells.

The Lagrangian lets a unit sit on valve points and meet demand only on average. Here each cell's
cost is shared between its unit, whose path must keep the ramps, and its period, whose cells must
meet demand. However it is shared, the cheapest paths plus the cheapest periods bound every
schedule. Sweeps raise that sum by evening out, output by output, what each side would pay to
use each cell (min-marginal averaging), and drop the cells that no cheaper schedule can use.
"""

import math
from dataclasses import dataclass

import numpy as np

from dedmodel.bounds.consensus.knapsack import Knapsack
from dedmodel.bounds.lagrangian.domains import intervals_of
from dedmodel.bounds.lagrangian.dual import Dual, Multipliers
from dedmodel.bounds.lagrangian.grid import make_grid, shared_widths
from dedmodel.bounds.lagrangian.paths import find_paths, new_paths, new_tables, window_minimum
from dedmodel.model.piecewise.envelope import Domains
from dedmodel.run import Run
from dedmodel.system import System
from dedmodel.tolerances import excusable

_FIRST_CELLS = 800  # over all units


@dataclass
class _Choices:
    """The cells still open to one output. Its period pays `share` of a cell's `cost`."""

    cells: np.ndarray
    cost: np.ndarray
    share: np.ndarray


class Consensus:
    """Bounds the schedules whose objective is at most `ceiling`, that of a feasible one."""

    def __init__(
        self, system: System, prices: Multipliers, reference: np.ndarray, ceiling: float
    ) -> None:
        self._system, self._prices, self._reference = system, prices, reference
        self.ceiling = ceiling
        self._width, self._widths = shared_widths(system, _FIRST_CELLS)
        self._choices: list[list[_Choices]] = []  # by period and unit
        self._forward = True
        self._lay_out()

    @property
    def cells(self) -> int:
        """Over all units, in one period, dropped or not."""
        return int(self._axes["cells"].sum())

    @property
    def sweep_seconds(self) -> float:
        """A nominal time for one sweep. It reads no clock, so fixed budgets are repeatable."""
        still_open = sum(len(choices.cells) for row in self._choices for choices in row)
        per_period = 4e-5 * len(self._axes) + 2e-8 * self.cells
        return self._system.periods * per_period + 1e-10 * still_open * self.cells

    def halve_cells(self) -> None:
        self._width, self._widths = self._width / 2, self._widths / 2
        self._lay_out()

    def domains(self) -> Domains:
        return [
            [
                intervals_of(axis, np.isin(np.arange(axis["cells"]), row[unit].cells), is_on)
                for row, is_on in zip(self._choices, self._system.on[:, unit], strict=True)
            ]
            for unit, axis in enumerate(self._axes)
        ]

    def sweep(self, run: Run) -> None:
        """Pass once through the horizon, the other way than last time, raising `bound`."""
        periods = range(self._system.periods)[:: 1 if self._forward else -1]
        units = range(len(self._axes))
        ahead = [self._arrivals(unit, periods[::-1]) for unit in units]
        behind = [np.zeros(len(choices.cells)) for choices in self._choices[periods[0]]]
        for period in periods:
            row, knapsack = self._choices[period], self._knapsacks[period]
            if run.expired or knapsack.start([choices.share for choices in row]) == math.inf:
                break
            for unit, choices in enumerate(row):
                path = behind[unit] + choices.cost + ahead[unit][period]
                kept = self._even_out(choices, path, knapsack.others(unit))
                knapsack.bins[unit] = knapsack.bins[unit][kept]
                knapsack.advance(unit, choices.share)
                if period != periods[-1]:
                    behind[unit] = self._onward(unit, behind[unit][kept], period, periods.step)
            knapsack.finish()
        self._forward = not self._forward

    def _even_out(self, choices: _Choices, path: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Give both sides the same preferences among the cells. Returns which cells stay open."""
        total = path + others
        least = total.min()
        if least == math.inf:  # only rounding can shut out the known schedule: change nothing
            return np.ones(len(total), bool)
        self.bound += least - (path - choices.share).min() - (others + choices.share).min()
        kept = total - least <= max(0.0, self.ceiling - self.bound) + excusable(self.ceiling)
        share = (path[kept] - others[kept]) / 2
        choices.cells, choices.cost = choices.cells[kept], choices.cost[kept]
        choices.share = share - share.min()
        return kept

    def _arrivals(self, unit: int, periods: range) -> dict[int, np.ndarray]:
        """By period, the least that the unit pays in the periods before it, for each cell."""
        arrivals = {periods[0]: np.zeros(len(self._choices[periods[0]][unit].cells))}
        for period in periods[:-1]:
            arrivals[period + periods.step] = self._onward(
                unit, arrivals[period], period, periods.step
            )
        return arrivals

    def _onward(self, unit: int, arrival: np.ndarray, period: int, step: int) -> np.ndarray:
        here, there = self._choices[period][unit], self._choices[period + step][unit]
        cells, (rise, fall) = self._cells[unit], self._reach[unit][period + (step > 0)]
        below, above = (rise, fall) if step > 0 else (fall, rise)
        totals = np.full(cells, np.inf)
        totals[here.cells] = arrival + here.cost - here.share
        window_minimum(totals, cells, below, above, self._scratch, totals)
        return totals[there.cells]

    def _lay_out(self) -> None:
        """Price the cells of a new grid. Each takes over the share of the cell that it halves."""
        system, periods = self._system, self._system.periods
        coarse, self._choices = self._choices, [[] for _ in range(periods)]
        in_use = [np.concatenate([c.cells for c in column]) for column in zip(*coarse, strict=True)]
        grid = make_grid(system, self._widths, only=[_halves(np.unique(c)) for c in in_use])
        tariff, constant = Dual(system, grid, traced=False).tariff(self._prices, self._reference)
        tables, paths = new_tables(grid, periods), new_paths(grid)
        self._axes, self._scratch = grid.axes, tables.scratch
        self._cells, self._reach = (
            grid.axes["cells"].tolist(),
            grid.limits[["rise", "fall"]].tolist(),
        )
        for unit, count in enumerate(grid.axes["cells"]):
            find_paths(grid, tariff, np.array([unit]), tables, paths)
            for period, cost in enumerate(tables.stage[:, :count]):
                parent = coarse[period][unit] if coarse else None
                self._choices[period].append(_open_cells(cost, parent))
        self._knapsacks = [self._knapsack(period) for period in range(periods)]
        self.bound = constant + self._cheapest_sides()

    def _knapsack(self, period: int) -> Knapsack:
        system, ends = self._system, []
        for unit, (axis, choices) in enumerate(zip(self._axes, self._choices[period], strict=True)):
            edges = axis["origin"] + axis["width"] * (choices.cells[:, None] + [0, 1])
            limits = system.low[period, unit], system.high[period, unit]
            ends.append(system.supply[unit] * edges.clip(*limits))
        return Knapsack(ends, self._width * (1 + 1e-9), system.demand[period], system.losses)

    def _cheapest_sides(self) -> float:
        total = self._cheapest_paths()
        for knapsack, row in zip(self._knapsacks, self._choices, strict=True):
            total += knapsack.start([choices.share for choices in row])
            knapsack.finish()
        return total

    def _cheapest_paths(self) -> float:
        total, periods = 0.0, range(self._system.periods)
        for unit, last in enumerate(self._choices[-1]):
            total += (self._arrivals(unit, periods)[periods[-1]] + last.cost - last.share).min()
        return total


def _halves(cells: np.ndarray) -> np.ndarray:
    return (2 * cells[:, None] + [0, 1]).ravel()


def _open_cells(cost: np.ndarray, parent: _Choices | None) -> _Choices:
    if parent is None:
        cells, share = np.arange(len(cost)), np.zeros(len(cost))
    else:
        cells, share = _halves(parent.cells), parent.share.repeat(2)
    kept = np.isfinite(np.append(cost, np.inf)[cells])
    return _Choices(cells[kept], cost[cells[kept]], share[kept])
