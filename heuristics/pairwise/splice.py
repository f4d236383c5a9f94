"""Recombining schedules: periods meet only through ramps, so good stretches can be joined."""

from collections.abc import Sequence

import numpy as np

from dedmodel.system import System
from dedmodel.tolerances import TOLERANCE


def splice(system: System, schedules: Sequence[np.ndarray]) -> np.ndarray:
    """The cheapest schedule that takes each period from one of several; the first is feasible.

    A period beyond a row or short of reserve is passed over.
    """
    stack = np.stack(schedules)
    costs = system.values(stack).sum(axis=2)
    for cost, outputs in zip(costs[1:], stack[1:], strict=True):
        cost[(system.rows.excess(system, outputs) > TOLERANCE).any(axis=1)] = np.inf
        if system.reserve:
            cost[system.reserve.excess(system, outputs) > TOLERANCE] = np.inf
    up, down = system.steps.up + TOLERANCE, system.steps.down + TOLERANCE
    total, previous = costs[:, 0], np.zeros(costs.T.shape, int)
    for period in range(1, system.periods):
        step = stack[:, period, None] - stack[:, period - 1]
        within = ((step <= up[period]) & (-step <= down[period])).all(axis=2)
        arrivals = np.where(within, total, np.inf)
        previous[period] = arrivals.argmin(axis=1)
        total = arrivals.min(axis=1) + costs[:, period]
    choice, spliced = total.argmin(), np.empty(system.shape)
    for period in reversed(range(system.periods)):
        spliced[period], choice = stack[choice, period], previous[period, choice]
    return spliced
