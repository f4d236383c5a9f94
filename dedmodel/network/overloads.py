"""Finding the limits that flows break, without forming a whole matrix of factors."""

from typing import NamedTuple

import numpy as np

from dedmodel.network.grid import Grid
from dedmodel.tolerances import EDGE


class Overloads(NamedTuple):
    """Each entry is a check that is exceeded in a period, by so many MW."""

    period: np.ndarray
    check: np.ndarray
    excess: np.ndarray

    def only(self, chosen: np.ndarray) -> "Overloads":
        return Overloads(*(field[chosen] for field in self))

    def worst(self, count: int) -> "Overloads":
        """The `count` largest of each period."""
        ranked = self.only(np.lexsort((-self.excess, self.period)))
        rank = np.arange(len(ranked.period)) - np.searchsorted(ranked.period, ranked.period)
        return ranked.only(rank < count)


def intact_overloads(grid: Grid, flows: np.ndarray, beyond: float) -> Overloads:
    """The lines that pass a limit by more than `beyond` MW, which may be negative."""
    excess = grid.normal.excess(flows)
    period, line = np.nonzero(excess > beyond)
    return Overloads(period, line, excess[period, line])


def outage_overloads(grid: Grid, flows: np.ndarray, beyond: float) -> Overloads:
    """The same after a contingency: for each line and period, the one that is worst for it."""
    if not len(grid.outages):
        return Overloads(np.zeros(0, int), np.zeros(0, int), np.zeros(0))
    worst, culprit = np.full(flows.shape, beyond), np.full(flows.shape, -1)
    room, peak = beyond - grid.emergency.excess(flows).max(axis=0), np.abs(flows).max(axis=0)
    for block in grid.circuit.blocks(len(grid.outages)):
        lost = grid.outages[block]
        factors = grid.circuit.outage_factors(lost)
        # Few lines can be overloaded even by the peak flow, so only those go period by period.
        lines = np.flatnonzero((np.abs(factors) * peak[lost]).max(axis=1) > room)
        limits, shares = grid.emergency.of_lines(lines), factors[lines].T
        own = np.nonzero(lost[:, None] == lines)
        for t, flow in enumerate(flows if len(lines) else ()):
            excess = limits.excess(flow[lines] + flow[lost, None] * shares)
            excess[own] = -np.inf
            greatest = excess.max(axis=0)
            worse = greatest > worst[t, lines]
            worst[t, lines[worse]] = greatest[worse]
            culprit[t, lines[worse]] = lost[excess[:, worse].argmax(axis=0)]
    period, line = np.nonzero(culprit >= 0)
    return Overloads(period, grid.checks_of(line, culprit[period, line]), worst[period, line])


def overloads(grid: Grid, outputs: np.ndarray, beyond: float) -> Overloads:
    """Those of the intact grid, and those after a contingency that is not merely the same."""
    flows = grid.flows(outputs)
    after = outage_overloads(grid, flows, beyond)
    before = grid.normal.excess(flows)[after.period, grid.lines_of(after.check)[0]]
    same = (before > beyond) & np.isclose(after.excess, before, rtol=0, atol=EDGE)
    both = intact_overloads(grid, flows, beyond), after.only(~same)
    return Overloads(*map(np.concatenate, zip(*both, strict=True)))
