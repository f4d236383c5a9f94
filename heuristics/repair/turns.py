"""Repair of one period by turns, where the only rows are groups of units.

Units take turns, from a random one on, to absorb as much of what is unmet as they can. So few
outputs move, and the rest stay where the search put them, on their valve points for instance.
"""

import numpy as np

from dedmodel.compiled import inlined, subroutine
from heuristics.repair.period import (
    ACCEPTED,
    ATTEMPTS,
    MET,
    add_up,
    balancing_step,
    curvature_of,
    enter_box,
    gain_of,
    held,
    random,
    surplus_of,
    unmet_rows_and_reserve,
    within_band,
)
from heuristics.repair.tables import Limits, Record, Workspace


@inlined
def settle_by_turns(limits: Limits, work: Workspace, outputs: np.ndarray, t: int) -> float:
    """Make the outputs of period `t` feasible, and return the MW by which that failed."""
    coupled = len(work.sums) > 0 or limits.periods[t].reserve > 0
    unmet = 0.0
    for attempt in range(ATTEMPTS):
        if attempt > 0 and not _jolt(work, outputs):
            break
        unmet = enter_box(limits, work, outputs, t)
        if coupled:
            unmet += _meet_groups_and_reserve(limits, work, outputs, t)
        work.tally[0].surplus = surplus_of(limits, outputs, t)
        _balance(limits, work, outputs, t, coupled)
        unmet += abs(work.tally[0].surplus)
        if unmet <= ACCEPTED:
            return 0.0
    return unmet


@inlined
def _balance(limits: Limits, work: Workspace, outputs: np.ndarray, t: int, coupled: bool) -> None:
    """The first round spares the units at an end of their box.

    Groups and reserve get a third round, because one unit's move can free another.
    """
    tally, count = work.tally[0], len(outputs)
    i = int(random(tally) * count)
    for turn in range(3 * count if coupled else 2 * count):
        if abs(tally.surplus) <= MET:
            return
        i = i + 1 if i + 1 < count else 0
        if turn < count and not work.box[i].low + MET < outputs[i] < work.box[i].high - MET:
            continue
        gain, curvature = gain_of(limits, outputs, i), curvature_of(limits, i)
        target = outputs[i] + balancing_step(gain, curvature, tally.surplus)
        target = within_band(limits, work, outputs[i], i, target)
        if coupled and target != outputs[i]:
            target = _move_coupled(limits, work, outputs[i], t, i, target, True)
        step, outputs[i] = target - outputs[i], target
        tally.surplus += (gain - curvature * step) * step


@subroutine
def _meet_groups_and_reserve(limits: Limits, work: Workspace, outputs: np.ndarray, t: int) -> float:
    """Returns the MW that stay unmet. The balance is left for later."""
    tally, count = work.tally[0], len(outputs)
    add_up(limits, work, outputs, t)
    i = int(random(tally) * count) - 1
    # A round for the groups, if there are any, then two for the reserve.
    for turn in range(0 if len(work.sums) else count, 3 * count):
        i, for_groups = i + 1 if i + 1 < count else 0, turn < count
        if for_groups:
            target = outputs[i] + _step_for_groups(limits, work, t, i)
        elif tally.spare_reserve < -MET:
            unit, top = limits.columns[i], limits.slots[t, i].top
            target = _target_for_reserve(unit, top, outputs[i], -tally.spare_reserve)
        else:
            break
        if target != outputs[i]:
            target = within_band(limits, work, outputs[i], i, target)
            outputs[i] = _move_coupled(limits, work, outputs[i], t, i, target, not for_groups)
    return unmet_rows_and_reserve(limits, work, t)


@inlined
def _step_for_groups(limits: Limits, work: Workspace, t: int, i: int) -> float:
    """The move of unit `i` that would mend the first of its groups that is broken."""
    for k in range(limits.columns[i].first_term, limits.columns[i].end_term):
        term = limits.terms[k]
        row, total = limits.rows[t, term.row], work.sums[term.row]
        lacking = min(max(total, row.low), row.high) - total
        if abs(lacking) > MET:
            return lacking / term.weight
    return 0.0


@inlined
def _target_for_reserve(unit: Record, top: float, output: float, lacking: float) -> float:
    """The nearest output that holds `lacking` more reserve, or as much as the unit can."""
    peak = top / (1 + 1 / unit.slope)
    return _holding(unit, top, output, min(held(unit, top, output) + lacking, min(unit.cap, peak)))


@inlined
def _holding(unit: Record, top: float, target: float, reserve: float) -> float:
    """The output nearest to `target` at which the unit holds that much reserve."""
    if reserve <= 0:
        return target
    target = min(target, top - reserve)
    return max(target, reserve / unit.slope) if unit.slope < np.inf else target


@subroutine
def _move_coupled(
    limits: Limits, work: Workspace, output: float, t: int, i: int, target: float, keep: bool
) -> float:
    """Go towards `target` while no group gets worse, nor the reserve if `keep`; book the move."""
    unit, top, tally = limits.columns[i], limits.slots[t, i].top, work.tally[0]
    before = held(unit, top, output)
    if keep:
        safe = _holding(unit, top, target, before - max(tally.spare_reserve, 0.0))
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
    tally.spare_reserve += held(unit, top, target) - before
    return target


@subroutine
def _jolt(work: Workspace, outputs: np.ndarray) -> bool:
    """Throw one unit some way towards balance, across zones and heedless of groups and reserve.

    Returns False if none can move, in which case only a wider box would help.
    """
    tally, count = work.tally[0], len(outputs)
    up = tally.surplus < 0 if abs(tally.surplus) > MET else random(tally) < 0.5
    first = int(random(tally) * count)
    for turn in range(count):
        i = (first + turn) % count
        room = (work.box[i].high if up else work.box[i].low) - outputs[i]
        if abs(room) > MET:
            outputs[i] += room * random(tally)
            return True
    return abs(tally.surplus) <= MET
