"""Repair of one period, each unit within its box.

Units take turns, from a random one on, to absorb as much of what is unmet as they can. So few
outputs move, and the rest stay where the search put them, on their valve points for instance.
"""

from typing import Any

import numpy as np

from dedmodel.compiled import inlined, subroutine
from heuristics.repair.tables import Limits, Workspace

_MET = 1e-9  # MW left over that need no move
_ACCEPTED = 1e-7  # MW left over in a period that count as none
_ATTEMPTS = 12

Record = Any  # one element of a record array


@inlined
def settle(limits: Limits, work: Workspace, outputs: np.ndarray, t: int) -> float:
    """Make the outputs of period `t` feasible, and return the MW by which that failed."""
    coupled = len(work.sums) > 0 or limits.periods[t].reserve > 0
    unmet = 0.0
    for attempt in range(_ATTEMPTS):
        if attempt > 0 and not _jolt(work, outputs):
            break
        unmet = _enter_box(limits, work, outputs)
        work.tally[0].surplus = _surplus(limits, outputs, t)
        if coupled:
            unmet += _meet_groups_and_reserve(limits, work, outputs, t)
        _balance(limits, work, outputs, t, coupled)
        unmet += abs(work.tally[0].surplus)
        if unmet <= _ACCEPTED:
            return 0.0
    return unmet


@inlined
def _enter_box(limits: Limits, work: Workspace, outputs: np.ndarray) -> float:
    """Move each output to the nearest allowed one. Returns the MW by which boxes were left."""
    outside = 0.0
    for i in range(len(outputs)):
        unit, box = limits.units[i], work.box[i]
        output = min(max(outputs[i], box.low), box.high)
        for z in range(unit.first_zone, unit.end_zone):
            zone = limits.zones[z]
            if zone.low < output < zone.high:
                nearer_low = output - zone.low < zone.high - output
                go_down = zone.high > box.high + _MET or (nearer_low and zone.low >= box.low)
                output = zone.low if go_down else zone.high
        outputs[i] = output
        outside += max(box.low - output, 0.0)
    return outside


@inlined
def _surplus(limits: Limits, outputs: np.ndarray, t: int) -> float:
    surplus = -limits.periods[t].demand
    for i in range(len(outputs)):
        surplus += outputs[i] * (1 - limits.units[i].loss - _loss_row(limits, outputs, i))
    return surplus


@inlined
def _loss_row(limits: Limits, outputs: np.ndarray, i: int) -> float:
    total = 0.0
    for j in range(len(limits.quadratic_loss)):
        total += limits.quadratic_loss[i, j] * outputs[j]
    return total


@inlined
def _balance(limits: Limits, work: Workspace, outputs: np.ndarray, t: int, coupled: bool) -> None:
    """Moving a unit by d adds ``gain d - curvature d^2`` to the surplus; solve that for zero.

    The first round spares the units at an end of their box. Groups and reserve get a third
    round, because one unit's move can free another.
    """
    tally, count = work.tally[0], len(outputs)
    i = int(_random(tally) * count)
    for turn in range(3 * count if coupled else 2 * count):
        if abs(tally.surplus) <= _MET:
            return
        i = i + 1 if i + 1 < count else 0
        if turn < count and not work.box[i].low + _MET < outputs[i] < work.box[i].high - _MET:
            continue
        gain = 1 - limits.units[i].loss - 2 * _loss_row(limits, outputs, i)
        curvature = limits.quadratic_loss[i, i] if len(limits.quadratic_loss) else 0.0
        if gain > 0:
            root = np.sqrt(max(gain * gain + 4 * curvature * tally.surplus, 0.0))
            target = outputs[i] - 2 * tally.surplus / (gain + root)
            target = _within_band(limits, work, outputs[i], i, target)
            if coupled:
                target = _move_coupled(limits, work, outputs[i], t, i, target, True)
            step, outputs[i] = target - outputs[i], target
            tally.surplus += (gain - curvature * step) * step


@subroutine
def _meet_groups_and_reserve(limits: Limits, work: Workspace, outputs: np.ndarray, t: int) -> float:
    """Returns the MW that stay unmet. The balance is left for later."""
    tally, count = work.tally[0], len(outputs)
    _add_up(limits, work, outputs, t)
    first = int(_random(tally) * count)
    for turn in range(3 * count):  # a round for the groups, then two for the reserve
        i, for_groups = (first + turn) % count, turn < count
        if for_groups:
            target = outputs[i] + _step_for_groups(limits, work, t, i)
        elif tally.spare_reserve < -_MET:
            target = _target_for_reserve(limits.units[i], outputs[i], -tally.spare_reserve)
        else:
            break
        if target != outputs[i]:
            target = _within_band(limits, work, outputs[i], i, target)
            outputs[i] = _move_coupled(limits, work, outputs[i], t, i, target, not for_groups)
    tally.surplus = _surplus(limits, outputs, t)
    unmet = max(-tally.spare_reserve, 0.0)
    for r in range(len(work.sums)):
        row = limits.rows[t, r]
        unmet += max(row.low - work.sums[r], 0.0) + max(work.sums[r] - row.high, 0.0)
    return unmet


@inlined
def _add_up(limits: Limits, work: Workspace, outputs: np.ndarray, t: int) -> None:
    for r in range(len(work.sums)):
        work.sums[r] = 0.0
    spare = -limits.periods[t].reserve
    for i in range(len(outputs)):
        unit = limits.units[i]
        spare += _held(unit, outputs[i])
        for k in range(unit.first_term, unit.end_term):
            work.sums[limits.terms[k].row] += limits.terms[k].weight * outputs[i]
    work.tally[0].spare_reserve = spare if limits.periods[t].reserve > 0 else np.inf


@inlined
def _step_for_groups(limits: Limits, work: Workspace, t: int, i: int) -> float:
    """The move of unit `i` that would mend the first of its groups that is broken."""
    for k in range(limits.units[i].first_term, limits.units[i].end_term):
        term = limits.terms[k]
        row, total = limits.rows[t, term.row], work.sums[term.row]
        lacking = min(max(total, row.low), row.high) - total
        if abs(lacking) > _MET:
            return lacking / term.weight
    return 0.0


@inlined
def _target_for_reserve(unit: Record, output: float, lacking: float) -> float:
    """The nearest output that holds `lacking` more reserve, or as much as the unit can."""
    peak = unit.p_max / (1 + 1 / unit.slope)
    return _holding(unit, output, min(_held(unit, output) + lacking, min(unit.cap, peak)))


@inlined
def _held(unit: Record, output: float) -> float:
    held = min(unit.p_max - output, unit.cap)
    return min(held, unit.slope * output) if unit.slope < np.inf else held


@inlined
def _holding(unit: Record, target: float, reserve: float) -> float:
    """The output nearest to `target` at which the unit holds that much reserve."""
    if reserve <= 0:
        return target
    target = min(target, unit.p_max - reserve)
    return max(target, reserve / unit.slope) if unit.slope < np.inf else target


@inlined
def _within_band(limits: Limits, work: Workspace, output: float, i: int, target: float) -> float:
    """As far from `output` towards `target` as the box and the zones allow."""
    low, high = min(work.box[i].low, output), work.box[i].high
    for z in range(limits.units[i].first_zone, limits.units[i].end_zone):
        zone = limits.zones[z]
        if zone.high <= output:
            low = max(low, zone.high)
        else:
            high = min(high, zone.low)
    return min(max(target, low), high)


@subroutine
def _move_coupled(
    limits: Limits, work: Workspace, output: float, t: int, i: int, target: float, keep: bool
) -> float:
    """Go towards `target` while no group gets worse, nor the reserve if `keep`; book the move."""
    unit, tally = limits.units[i], work.tally[0]
    held = _held(unit, output)
    if keep:
        safe = _holding(unit, target, held - max(tally.spare_reserve, 0.0))
        target = min(max(safe, min(output, target)), max(output, target))
    for k in range(unit.first_term, unit.end_term):
        term = limits.terms[k]
        row, total = limits.rows[t, term.row], work.sums[term.row]
        change = term.weight * (target - output)
        allowed = min(max(change, min(row.low - total, 0.0)), max(row.high - total, 0.0))
        if allowed != change:
            target = output + allowed / term.weight
    for k in range(unit.first_term, unit.end_term):
        work.sums[limits.terms[k].row] += limits.terms[k].weight * (target - output)
    tally.spare_reserve += _held(unit, target) - held
    return target


@subroutine
def _jolt(work: Workspace, outputs: np.ndarray) -> bool:
    """Throw one unit some way towards balance, across zones and heedless of groups and reserve.

    Returns False if none can move, in which case only a wider box would help.
    """
    tally, count = work.tally[0], len(outputs)
    up = tally.surplus < 0 if abs(tally.surplus) > _MET else _random(tally) < 0.5
    first = int(_random(tally) * count)
    for turn in range(count):
        i = (first + turn) % count
        room = (work.box[i].high if up else work.box[i].low) - outputs[i]
        if abs(room) > _MET:
            outputs[i] += room * _random(tally)
            return True
    return abs(tally.surplus) <= _MET


@inlined
def _random(tally: Record) -> float:
    """Uniform on [0, 1), by Knuth's 64-bit linear congruential generator."""
    tally.random = tally.random * 6364136223846793005 + 1442695040888963407
    return ((tally.random >> 33) & 0x7FFFFFFF) / 0x80000000
