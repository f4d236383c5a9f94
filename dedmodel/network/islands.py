"""Each island of lines balances alone, but for what its ties carry."""

from dataclasses import replace
from typing import Self

import numpy as np

from dedmodel.data.problem import Problem
from dedmodel.data.topology import ends_of, islands_of
from dedmodel.errors import InputError
from dedmodel.families.draft import Draft, across
from dedmodel.families.rows import Rows
from dedmodel.network.grid import Grid
from dedmodel.tolerances import AUDIT


class FirstIsland(Rows):
    """The balance that the system's own and the `balance_rows` imply, if they hold exactly.

    Their small errors add up here, so it is always checked, and stated once they are widened.
    """

    @classmethod
    def in_grid(cls, grid: Grid) -> Self | None:
        several = len(grid.live_islands) > 1
        return cls(**vars(island_rows(grid, grid.live_islands[:1]))) if several else None

    def state(self, draft: Draft) -> None:
        if (self.low < self.high).any():
            total = across(self.sparse, draft.output)
            draft.rows("first_island", None, [total], self.low, self.high)


def slack_weights(demand: np.ndarray, island: np.ndarray) -> np.ndarray:
    """Each bus's share of its island's demand over the horizon; equal shares if there is none."""
    total = demand.sum(axis=0).clip(0)
    total[np.bincount(island, total)[island] == 0] = 1.0
    return total / np.bincount(island, total)[island]


def weight_slopes(demand: np.ndarray) -> np.ndarray:
    """The share of all weights that a MW more demand moves to each bus of a single island."""
    total = demand.sum(axis=0)
    return (total >= 0) / (total.clip(0).sum() or np.inf)


def balance_rows(grid: Grid) -> Rows:
    """The balances that the system's own does not imply."""
    rows = island_rows(grid, grid.live_islands[1:])
    return replace(rows, names=tuple(f"the balance of {name}" for name in rows.names))


def island_rows(grid: Grid, islands: np.ndarray) -> Rows:
    members = grid.circuit.members[islands]
    names = tuple(_island_named(grid, island) for island in islands)
    needed = -(members @ grid.fixed.T).T
    return Rows(names, members @ grid.placement, needed, needed)


def require_supply(problem: Problem, grid: Grid) -> None:
    """Refuse a part of the grid that has something to balance, and nothing to do it with."""
    island, fixed = grid.circuit.island, grid.fixed
    if not island.any():
        return
    part = islands_of(island[ends_of(problem.ties, problem.buses)], island.max() + 1)[island]
    unsupplied = np.bincount(part, grid.placement.sum(axis=1)) == 0  # a tie's ends cancel
    for lacking in np.flatnonzero(unsupplied & (np.bincount(part, fixed.any(axis=0)) > 0)):
        needed = -fixed[:, part == lacking].sum(axis=1)
        if abs(needed[period := np.abs(needed).argmax()]) > AUDIT:
            bus = np.abs(fixed[period] * (part == lacking)).argmax()
            raise InputError(
                f"bus {grid.bus_names[bus]!r} is on an island with a net demand of "
                f"{needed[period]:,g} MW in period {period + 1}, but no supply: no line or tie "
                "joins it to a unit, a store or a curtailable renewable"
            )


def _island_named(grid: Grid, island: int) -> str:
    name, starts = grid.bus_names[grid.circuit.references[island]], grid.circuit.members.indptr
    size = starts[island + 1] - starts[island]
    return f"bus {name!r}" if size == 1 else f"the island of {size:,} buses with bus {name!r}"
