"""Repair across periods: sweeps to and fro, each period within ramp reach of the one before."""

import numpy as np

from dedmodel.compiled import inlined, kernel, section
from heuristics.repair.period import settle
from heuristics.repair.tables import Limits, Workspace


@kernel
def repair_all(
    limits: Limits,
    work: Workspace,
    population: np.ndarray,
    seeds: np.ndarray,
    sweeps: int,
    violations: np.ndarray,
) -> None:
    """Repair each member in place, and write down the MW by which it still fails.

    A period that cannot be met from its neighbour is met regardless, and the next sweep, which
    runs the other way, pulls the neighbour after it. The last sweep keeps every ramp.
    """
    for member in range(len(population)):
        work.tally[0].random = seeds[member]
        for sweep in range(sweeps):
            last = sweep == sweeps - 1
            violations[member] = _sweep(limits, work, population[member], sweep % 2 == 0, last)
            if violations[member] == 0:
                break


@section
def _sweep(
    limits: Limits, work: Workspace, outputs: np.ndarray, forward: bool, keep_ramps: bool
) -> float:
    periods, violation = len(outputs), 0.0
    for step in range(periods):
        t = step if forward else periods - 1 - step
        neighbour = t if step == 0 else t - 1 if forward else t + 1
        while True:
            _set_box(limits, work, outputs, t, neighbour)
            unmet = settle(limits, work, outputs[t], t)
            violation += unmet
            if unmet == 0 or keep_ramps or neighbour == t:
                break
            neighbour = t
    return violation


@inlined
def _set_box(limits: Limits, work: Workspace, outputs: np.ndarray, t: int, neighbour: int) -> None:
    """Each unit's limits in period `t`, within ramp reach of `neighbour` unless that is `t`."""
    for i in range(len(work.box)):
        unit, low, high = limits.units[i], limits.low[t, i], limits.high[t, i]
        if neighbour != t:
            rise = unit.ramp_up if neighbour < t else unit.ramp_down
            fall = unit.ramp_down if neighbour < t else unit.ramp_up
            low = max(low, outputs[neighbour, i] - fall)
            high = min(high, outputs[neighbour, i] + rise)
        work.box[i].low, work.box[i].high = low, high
