"""Recombining schedules: periods meet only through ramps, so good stretches can be joined."""

from collections.abc import Sequence

import numpy as np

from dedmodel.system import System
from dedmodel.tolerances import TOLERANCE


def splice(system: System, schedules: Sequence[np.ndarray]) -> np.ndarray:
    """The cheapest schedule that takes each period from one of several feasible ones."""
    rows = np.stack(schedules, axis=1)
    costs = system.values(rows.swapaxes(0, 1)).sum(axis=2).T
    up, down = system.ramp_up + TOLERANCE, system.ramp_down + TOLERANCE
    total, previous = costs[0], np.zeros(costs.shape, int)
    for period in range(1, system.periods):
        step = rows[period, :, None] - rows[period - 1]
        arrivals = np.where(((step <= up) & (-step <= down)).all(axis=2), total, np.inf)
        previous[period] = arrivals.argmin(axis=1)
        total = arrivals.min(axis=1) + costs[period]
    choice, spliced = total.argmin(), np.empty(system.shape)
    for period in reversed(range(system.periods)):
        spliced[period], choice = rows[period, choice], previous[period, choice]
    return spliced
