"""Why a grid admits no schedule: which lines or islands, in which period, and by how many MW."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dedmodel.bounds.diagnosis import diagnose
from dedmodel.data.columns import Columns
from dedmodel.families.draft import Blame, Draft, across
from dedmodel.families.family import Family, at, pressed
from dedmodel.families.rows import Rows
from dedmodel.network.islands import island_rows
from dedmodel.network.watch import Watch
from dedmodel.run import Run
from dedmodel.system import System

# As with one bus, a balance gives way only if overloading every line would not help.
_ISLAND = Blame(1000.0, lambda name, mw, low: f"{name} is {mw} MW {'short' if low else 'over'}")
_LINE = Blame(30.0, lambda name, mw, _: f"{name} is overloaded by {mw} MW")
_MOST_ROUNDS, _MOST_FACTORS = 20, 3_000_000  # the latter over all rounds: a few seconds
_ROWS_PER_ROUND = 60  # in each period
_PERHAPS_MORE = "; other lines may be overloaded too"


@dataclass(frozen=True, eq=False)
class _Suspects(Family):
    """Stands in for the network, with the rows that a diagnosis may blame."""

    islands: Rows
    lines: Rows

    def state(self, draft: Draft) -> None:
        for name, rows, blame in ("island", self.islands, _ISLAND), ("line", self.lines, _LINE):
            terms = [across(rows.sparse, draft.output)]
            draft.rows(name, rows.names, terms, rows.low, rows.high, blame=blame)

    def excess(self, columns: Columns, outputs: np.ndarray) -> np.ndarray:
        return (self.islands + self.lines).excess(columns, outputs)

    def window(self, start: int, stop: int) -> Self:
        return type(self)(self.islands.window(start, stop), self.lines.window(start, stop))

    def widened(self, margin: float) -> Self:
        return type(self)(self.islands.widened(margin), self.lines.widened(margin))

    def obstacles(self, columns: Columns, outputs: np.ndarray) -> list[str]:
        ties, flows = columns.kinds.ties, outputs[-1, columns.kinds.ties]
        full = at(flows, columns.low[-1, ties]) | at(flows, columns.high[-1, ties])
        names = [f"tie {name!r}" for name in columns.names[ties]]
        return self.lines.obstacles(columns, outputs) + pressed("the limits of", names, full)


def explain_on_grid(system: System, watch: Watch, run: Run) -> str:
    """`system` has no network, and `watch` holds enough lines to leave it no schedule.

    The least violation of those lines may overload others, which then join them.
    """
    grid, factors = watch.grid, 0
    islands = island_rows(grid, grid.live_islands[: None if len(grid.live_islands) > 1 else 0])
    if islands.names:  # each is then blamed by name, and the balance of their sum is not
        balance = replace(system.balance, shortfall=np.inf, overshoot=np.inf)
        own = len(system.rows.names) - len(islands.names) + 1
        system = replace(system, balance=balance, rows=_first(system.rows, own))
    known = None
    for _ in range(_MOST_ROUNDS):
        suspects = _Suspects(islands, watch.rows)
        reason, outputs = diagnose(replace(system, network=suspects), run)  # type: ignore[arg-type]
        if outputs is None:
            return known or reason
        factors += len(outputs) * watch.rows.sparse.nnz
        if not watch.add_overloaded(outputs, _ROWS_PER_ROUND):
            return reason
        known = reason + _PERHAPS_MORE
        if factors > _MOST_FACTORS:
            break
    return known or reason


def _first(rows: Rows, count: int) -> Rows:
    limits = rows.low[:, :count], rows.high[:, :count]
    return Rows(rows.names[:count], rows.sparse[:count], *limits, rows.groups)
