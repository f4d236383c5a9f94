"""Recombining schedules. Periods meet only through ramps and stored energy, so the periods of
many schedules form a graph, and each path through it is a schedule too.
"""

import math
from collections.abc import Sequence

import numpy as np

from dedmodel.compiled import kernel
from dedmodel.system import System
from dedmodel.tolerances import TOLERANCE

_SAME = 1e-10  # MW or MWh within which two dispatches are one
_SAME_ENERGY = 1e-9  # MWh; so little that it may add up over the horizon


def splice(system: System, schedules: Sequence[np.ndarray]) -> np.ndarray:
    """The cheapest schedule that takes each period from one of several; the first is feasible."""
    return Pool(system, 0).splice(np.stack(schedules))


class Pool:
    """For each period, the `size` dispatches seen so far that lie on the cheapest paths.

    A dispatch is a row of outputs, then the stores' energies before them, then those after.
    """

    def __init__(self, system: System, size: int) -> None:
        self._system, self._size = system, size
        columns, stores = system.shape[1], len(system.stores.initial) if system.stores else 0
        self._entry = np.arange(columns + stores)
        self._exit = np.r_[:columns, columns + stores : columns + 2 * stores]
        self._up, self._down = (
            np.pad(limit + TOLERANCE, ((0, 0), (0, stores)), constant_values=_SAME_ENERGY)
            for limit in (system.steps.up, system.steps.down)
        )
        self._dispatches = np.empty((system.periods, 0, columns + 2 * stores))
        self._costs = np.empty((system.periods, 0))

    def splice(self, schedules: np.ndarray) -> np.ndarray:
        """Take in balanced schedules, of which the first is feasible. Returns the cheapest path.

        A period beyond a joint limit is passed over.
        """
        dispatches, costs = self._priced(schedules)
        self._dispatches = np.concatenate([self._dispatches, dispatches], axis=1)
        self._costs = np.concatenate([self._costs, costs], axis=1)
        self._drop_repeats()
        entries, exits = self._dispatches[..., self._entry], self._dispatches[..., self._exit]
        totals, previous = _paths(entries, exits, self._up, self._down, self._costs)
        choice, spliced = totals[-1].argmin(), np.empty(self._system.shape)
        for period in reversed(range(len(spliced))):
            spliced[period] = entries[period, choice, : spliced.shape[1]]
            choice = previous[period, choice]
        if self._size:
            up, down = (np.roll(limit[::-1], 1, axis=0) for limit in (self._down, self._up))
            rest = _paths(exits[::-1], entries[::-1], up, down, self._costs[::-1])[0][::-1]
            self._keep(totals + rest - np.nan_to_num(self._costs, posinf=0.0), self._size)
        return spliced if np.isfinite(totals[-1]).any() else schedules[0]

    def _priced(self, schedules: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        system, parts = self._system, [schedules]
        costs = system.values(schedules).sum(axis=2)
        for family in filter(None, (system.rows, system.reserve, system.stores)):
            excess = family.excess(system, schedules).reshape(*costs.shape, -1)
            costs[1:][(excess[1:] > TOLERANCE).any(axis=2)] = np.inf
        if stores := system.stores:
            energy = np.nan_to_num(stores.energy(schedules))
            parts += [energy - stores.gain(schedules[..., stores.columns]), energy]
        return np.concatenate(parts, axis=2).swapaxes(0, 1), costs.T

    def _drop_repeats(self) -> None:
        """Equal dispatches have equal sums under unrelated weights, and others hardly ever do."""
        weights = np.sqrt(np.arange(2, 2 + self._dispatches.shape[2]) + math.pi)
        sums = np.where(np.isfinite(self._costs), self._dispatches @ weights, -1e300)
        order = sums.argsort(axis=1)
        repeats = np.diff(np.take_along_axis(sums, order, 1), axis=1, prepend=-1e300) < _SAME
        self._costs[np.nonzero(repeats)[0], order[repeats]] = np.inf
        self._keep(self._costs, np.isfinite(self._costs).sum(axis=1).max())

    def _keep(self, ranks: np.ndarray, count: int) -> None:
        kept = np.arange(len(ranks))[:, None], ranks.argsort(axis=1, kind="stable")[:, :count]
        self._dispatches, self._costs = self._dispatches[kept], self._costs[kept]


def _paths(*arrays: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    entries, exits, up, down, costs = map(np.ascontiguousarray, arrays)
    totals, previous = costs.copy(), np.zeros(costs.shape, np.int64)
    _extend_paths(entries, exits, up, down, totals, previous)
    return totals, previous


@kernel
def _extend_paths(
    entries: np.ndarray,
    exits: np.ndarray,
    up: np.ndarray,
    down: np.ndarray,
    totals: np.ndarray,
    previous: np.ndarray,
) -> None:
    """``totals[t, j] += min of totals[t - 1, i]``, over the i whose exit can step to j's entry."""
    periods, count, width = entries.shape
    for t in range(1, periods):
        for j in range(count):
            least, column = math.inf, 0
            for i in range(count if totals[t, j] < math.inf else 0):
                # The column that ruled out the last one is the likeliest to rule out this one.
                passed = 0
                while passed < width and totals[t - 1, i] < least:
                    step = entries[t, j, column] - exits[t - 1, i, column]
                    if step > up[t, column] or -step > down[t, column]:
                        break
                    passed, column = passed + 1, column + 1 if column + 1 < width else 0
                if passed == width:
                    least, previous[t, j] = totals[t - 1, i], i
            totals[t, j] += least
