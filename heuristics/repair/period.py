"""What every way of settling a period needs: its box, zones, balance, rows and reserve."""

import numpy as np

from dedmodel.compiled import inlined
from heuristics.repair.tables import Limits, Record, Workspace

MET = 1e-9  # MW left over that need no move
ACCEPTED = 1e-7  # MW left over in a period that count as none
ATTEMPTS = 12  # at one period, each from another side of some zone


@inlined
def set_box(limits: Limits, work: Workspace, outputs: np.ndarray, t: int, neighbour: int) -> None:
    """Each column's limits in period `t`, within ramp reach of `neighbour` unless that is `t`."""
    for i in range(len(work.box)):
        low, high = limits.slots[t, i].low, limits.slots[t, i].high
        if neighbour != t:
            ramps = limits.slots[max(t, neighbour), i]
            rise = ramps.up if neighbour < t else ramps.down
            fall = ramps.down if neighbour < t else ramps.up
            low = max(low, outputs[neighbour, i] - fall)
            high = min(high, outputs[neighbour, i] + rise)
        work.box[i].low, work.box[i].high = low, high


@inlined
def enter_box(limits: Limits, work: Workspace, outputs: np.ndarray, t: int) -> float:
    """Move each output to the nearest allowed one. Returns the MW by which boxes were left."""
    outside = 0.0
    for i in range(len(outputs)):
        box = work.box[i]
        output = min(max(outputs[i], box.low), box.high)
        z = zone_around(limits, t, i, output)
        if z >= 0:
            zone = limits.zones[z]
            nearer_low = output - zone.low < zone.high - output
            go_down = zone.high > box.high + MET or (nearer_low and zone.low >= box.low)
            output = zone.low if go_down else zone.high
        outputs[i] = output
        outside += max(box.low - output, 0.0)
    return outside


@inlined
def zone_around(limits: Limits, t: int, i: int, output: float) -> int:
    """The zone that column `i` would be inside of at `output`, or -1."""
    if len(limits.zones) == 0 or not limits.slots[t, i].on:
        return -1
    z = _next_zone(limits, i, output)
    return z if z < limits.columns[i].end_zone and limits.zones[z].low < output else -1


@inlined
def _next_zone(limits: Limits, i: int, output: float) -> int:
    """The first of column `i`'s zones that ends above `output`, by bisection; or their end."""
    first, end = limits.columns[i].first_zone, limits.columns[i].end_zone
    while first < end:
        middle = (first + end) >> 1
        if limits.zones[middle].high <= output:
            first = middle + 1
        else:
            end = middle
    return first


@inlined
def within_band(limits: Limits, work: Workspace, output: float, i: int, target: float) -> float:
    """As far from `output` towards `target` as the box and the zones allow."""
    low, high = min(work.box[i].low, output), work.box[i].high
    z = _next_zone(limits, i, output)
    if z > limits.columns[i].first_zone:
        low = max(low, limits.zones[z - 1].high)
    if z < limits.columns[i].end_zone:
        high = min(high, max(limits.zones[z].low, output))
    return min(max(target, low), high)


@inlined
def surplus_of(limits: Limits, outputs: np.ndarray, t: int) -> float:
    surplus = -limits.periods[t].demand
    for i in range(len(outputs)):
        surplus += outputs[i] * limits.columns[i].delivered
    for i in range(len(limits.quadratic_loss)):  # it is symmetric, so half of it will do
        lost = 2 * _loss_row(limits, outputs, i, i) + limits.quadratic_loss[i, i] * outputs[i]
        surplus -= outputs[i] * lost
    return surplus


@inlined
def gain_of(limits: Limits, outputs: np.ndarray, i: int) -> float:
    """What one more MW of column `i` adds to the surplus."""
    lost = 2 * _loss_row(limits, outputs, i, len(limits.quadratic_loss))
    return limits.columns[i].delivered - lost


@inlined
def curvature_of(limits: Limits, i: int) -> float:
    return limits.quadratic_loss[i, i] if len(limits.quadratic_loss) else 0.0


@inlined
def balancing_step(gain: float, curvature: float, surplus: float) -> float:
    """Moving a column by d adds ``gain d - curvature d^2`` to the surplus; solve that for zero."""
    if gain <= 0:
        return 0.0
    if curvature == 0:
        return -surplus / gain
    return -2 * surplus / (gain + np.sqrt(max(gain * gain + 4 * curvature * surplus, 0.0)))


@inlined
def _loss_row(limits: Limits, outputs: np.ndarray, i: int, end: int) -> float:
    total = 0.0
    for j in range(end):
        total += limits.quadratic_loss[i, j] * outputs[j]
    return total


@inlined
def add_up(limits: Limits, work: Workspace, outputs: np.ndarray, t: int) -> None:
    """Write down the rows' sums and the spare reserve."""
    for r in range(len(work.sums)):
        work.sums[r] = 0.0
    spare = -limits.periods[t].reserve
    for i in range(len(outputs)):
        column = limits.columns[i]
        spare += held(column, limits.slots[t, i].top, outputs[i])
        for k in range(column.first_term, column.end_term):
            work.sums[limits.terms[k].row] += limits.terms[k].weight * outputs[i]
    work.tally[0].spare_reserve = spare if limits.periods[t].reserve > 0 else np.inf


@inlined
def unmet_rows_and_reserve(limits: Limits, work: Workspace, t: int) -> float:
    unmet = max(-work.tally[0].spare_reserve, 0.0)
    for r in range(len(work.sums)):
        row = limits.rows[t, r]
        unmet += max(row.low - work.sums[r], 0.0) + max(work.sums[r] - row.high, 0.0)
    return unmet


@inlined
def held(column: Record, top: float, output: float) -> float:
    reserve = min(top - output, column.cap)
    return min(reserve, column.slope * output) if column.slope < np.inf else reserve


@inlined
def random(tally: Record) -> float:
    """Uniform on [0, 1), by Knuth's 64-bit linear congruential generator."""
    tally.random = tally.random * 6364136223846793005 + 1442695040888963407
    return ((tally.random >> 33) & 0x7FFFFFFF) / 0x80000000
