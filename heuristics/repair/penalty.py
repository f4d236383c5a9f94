"""What the papers do in place of a repair: clip the outputs, and charge for what stays broken."""

import numpy as np

from dedmodel.compiled import inlined, kernel
from heuristics.repair.period import (
    add_up,
    balancing_step,
    curvature_of,
    gain_of,
    set_box,
    surplus_of,
    zone_around,
)
from heuristics.repair.tables import Limits, Record, Workspace, record_type

BREACH = record_type("squares worst")  # of a schedule's violations, in MW


@kernel
def clip_and_measure(
    limits: Limits,
    work: Workspace,
    population: np.ndarray,
    to_ramps: bool,
    slacks: np.ndarray,
    breaches: np.ndarray,
) -> None:
    """Clip each member in place, and add up its violations but for those of stored energy.

    Unless `slacks` is empty, it names for each member and period the column that takes what it
    can of the imbalance.
    """
    for member in range(len(population)):
        schedule = population[member]
        for t in range(len(schedule)):
            outputs = schedule[t]
            set_box(limits, work, schedule, t, max(t - 1, 0))
            for i in range(len(outputs)):
                outputs[i] = _clipped(outputs[i], work.box[i], limits.slots[t, i], to_ramps)
            if len(slacks):
                i, surplus = slacks[member, t], surplus_of(limits, outputs, t)
                step = balancing_step(gain_of(limits, outputs, i), curvature_of(limits, i), surplus)
                outputs[i] = _clipped(outputs[i] + step, work.box[i], limits.slots[t, i], to_ramps)
            _measure(limits, work, outputs, t, breaches[member])


@inlined
def _clipped(output: float, box: Record, slot: Record, to_ramps: bool) -> float:
    """Where a limit and a ramp conflict, the limit holds."""
    if to_ramps:
        output = min(max(output, box.low), box.high)
    return min(max(output, slot.low), slot.high)


@inlined
def _measure(limits: Limits, work: Workspace, outputs: np.ndarray, t: int, breach: Record) -> None:
    _charge(breach, abs(surplus_of(limits, outputs, t)))
    for i in range(len(outputs)):
        _charge(breach, max(work.box[i].low - outputs[i], outputs[i] - work.box[i].high))
        z = zone_around(limits, t, i, outputs[i])
        if z >= 0:
            zone = limits.zones[z]
            _charge(breach, min(outputs[i] - zone.low, zone.high - outputs[i]))
    if len(work.sums) > 0 or limits.periods[t].reserve > 0:
        add_up(limits, work, outputs, t)
        _charge(breach, -work.tally[0].spare_reserve)
        for r in range(len(work.sums)):
            row = limits.rows[t, r]
            _charge(breach, max(row.low - work.sums[r], work.sums[r] - row.high))


@inlined
def _charge(breach: Record, excess: float) -> None:
    if excess > 0:
        breach.squares += excess * excess
        breach.worst = max(breach.worst, excess)
