"""What a pair move pays for the joint limits, and where it meets them.

A system without joint limits passes None for them, and numba then compiles none of this.
"""

import math

import numpy as np

from dedmodel.compiled import inlined, subroutine
from heuristics.pairwise.arrays import Fleet, Work
from heuristics.pairwise.joint import Joint
from heuristics.pairwise.primitives import SLACK, Record, append, x_for, y_for

_MOST_STEPS = 8  # of Newton's method


@subroutine
def fine(joint: Joint | None, fleet: Fleet, work: Work, stage: Record, x: float, y: float) -> float:
    """The fines less the rewards that depend on this stage, with its pair at x and y."""
    if joint is None:
        return 0.0
    total, period, rows = 0.0, stage.period, joint.matrix.shape[1]
    for index in range(stage.risks):
        risk = work.risks[np.uint64(stage.step), index]
        excess = risk.x_use * (x - stage.x) + risk.y_use * (y - stage.y) - risk.room
        total += max(excess * risk.fine, excess * risk.reward)
    if joint.has_reserve:
        total += _fine(joint, period, rows, -_room_left(joint, fleet, stage, rows, x, y))
    for unit, old, new in (stage.first, stage.x, x), (stage.second, stage.y, y):
        limit = fleet.units[unit].store
        if limit >= 0:
            drawn = _drawn(fleet.units[unit], new) - _drawn(fleet.units[unit], old)
            for later in range(period, len(joint.room)):
                total += _fine(joint, later, limit, drawn - joint.room[later, limit])
                total += _fine(joint, later, limit + 1, -drawn - joint.room[later, limit + 1])
    return total


@subroutine
def take_room(
    joint: Joint | None, fleet: Fleet, period: int, unit: int, old: float, new: float
) -> float:
    """Book one output's change. Returns the change in the fines less the rewards."""
    if joint is None:
        return 0.0
    change, rows, record = 0.0, joint.matrix.shape[1], fleet.units[unit]
    for row in range(rows):
        room, use = joint.room[period, row], joint.matrix[unit, row] * (new - old)
        if room < max(use, 0.0) or row < joint.tolls:
            change += _take(joint, period, row, use)
        else:
            joint.room[period, row] = room - use
    if joint.has_reserve:
        freed = _held(fleet, period, unit, new) - _held(fleet, period, unit, old)
        change += _take(joint, period, rows, -freed)
    if record.store >= 0:
        drawn = _drawn(record, new) - _drawn(record, old)
        for later in range(period, len(joint.room)):
            change += _take(joint, later, record.store, drawn)
            change += _take(joint, later, record.store + 1, -drawn)
    return change


@subroutine
def is_overstepped(joint: Joint | None, period: int) -> bool:
    """Whether a row or the reserve is."""
    if joint is None:
        return False
    overstepped = False
    for limit in range(joint.tolls, joint.matrix.shape[1] + joint.has_reserve):
        overstepped |= joint.room[period, limit] < -SLACK
    return overstepped


@subroutine
def list_risks(joint: Joint | None, work: Work, stage: Record) -> None:
    """Note the few rows that can cost anything within the stage's range."""
    if joint is None:
        return
    first, second = joint.matrix[stage.first], joint.matrix[stage.second]
    room, tolls = joint.room[stage.period], joint.tolls
    x_down, y_up = stage.x_low - stage.x, stage.y_high - stage.y
    x_up, y_down = stage.x_high - stage.x, stage.y_low - stage.y
    for row in range(len(first)):
        x_use, y_use = first[row], second[row]
        most = max(x_use * x_down + y_use * y_up, x_use * x_up + y_use * y_down)
        if most > room[row] or row < tolls:
            risk = work.risks[stage.step, stage.risks]
            risk.row, risk.x_use, risk.y_use, risk.room = row, x_use, y_use, room[row]
            risk.fine, risk.reward = joint.fine[stage.period, row], joint.reward[stage.period, row]
            stage.risks += 1


@subroutine
def add_edges(joint: Joint | None, fleet: Fleet, work: Work, stage: Record) -> None:
    """Add the points where the pair first oversteps a limit, or ceases to overstep one."""
    if joint is None:
        return
    rows, room = joint.matrix.shape[1], joint.room[stage.period]
    candidates, trade = work.candidates[stage.step], stage.x_yield / stage.y_yield
    fall, rise, falling, rising = stage.x_low - stage.x, stage.x_high - stage.x, -1, -1
    for index in range(stage.risks):
        risk = work.risks[stage.step, index]
        step = risk.room / (risk.x_use - risk.y_use * trade)
        if risk.room < -SLACK:
            _add_edge(joint, fleet, stage, candidates, risk.row, stage.x + step)
        elif SLACK < step < rise:
            rise, rising = step, risk.row
        elif fall < step < -SLACK:
            fall, falling = step, risk.row
    for row, step in (falling, fall), (rising, rise):
        if row >= 0:
            _add_edge(joint, fleet, stage, candidates, row, stage.x + step)
    if joint.has_reserve:
        for end in stage.x_low, stage.x_high:
            left = _room_left(joint, fleet, stage, rows, end, y_for(stage, end))
            if left < -SLACK < room[rows]:
                _add_edge(joint, fleet, stage, candidates, rows, end)
            elif room[rows] < -SLACK < left:
                _add_edge(joint, fleet, stage, candidates, rows, stage.x)
    for unit, output in (stage.first, stage.x), (stage.second, stage.y):
        record = fleet.units[unit]
        if record.store >= 0:
            for limit, sign in (record.store, 1.0), (record.store + 1, -1.0):
                spare = math.inf
                for later in range(stage.period, len(joint.room)):
                    spare = min(spare, joint.room[later, limit])
                drawn = _drawn(record, output) + sign * spare
                edge = drawn / (record.drain if drawn > 0 else record.fill)
                append(stage, candidates, edge if unit == stage.first else x_for(stage, edge))


@subroutine
def _add_edge(
    joint: Joint, fleet: Fleet, stage: Record, candidates: np.ndarray, limit: int, x: float
) -> None:
    """Newton's method on the room of a row or the reserve, from a guess at its zero.

    Only losses bend a row's room. The reserve's is concave, so the guess must lie outside it.
    """
    probe = 1e-6 * (stage.x_high - stage.x_low) * (1 if 2 * x < stage.x_low + stage.x_high else -1)
    for _ in range(_MOST_STEPS):
        if not stage.x_low <= x <= stage.x_high:
            return
        left = _room_left(joint, fleet, stage, limit, x, y_for(stage, x))
        if abs(left) < 0.01 * SLACK:
            append(stage, candidates, x)
            return
        beside = _room_left(joint, fleet, stage, limit, x + probe, y_for(stage, x + probe))
        x -= left * probe / (beside - left)


@subroutine
def _room_left(joint: Joint, fleet: Fleet, stage: Record, limit: int, x: float, y: float) -> float:
    """That of a row or the reserve, with the pair at x and y."""
    left, period = joint.room[stage.period, limit], stage.period
    for unit, old, new in (stage.first, stage.x, x), (stage.second, stage.y, y):
        if limit < joint.matrix.shape[1]:
            left -= joint.matrix[unit, limit] * (new - old)
        else:
            left += _held(fleet, period, unit, new) - _held(fleet, period, unit, old)
    return left


@inlined
def _take(joint: Joint, period: int, limit: int, amount: float) -> float:
    room = joint.room[period, limit]
    joint.room[period, limit] = room - amount
    return _fine(joint, period, limit, amount - room) - _fine(joint, period, limit, -room)


@inlined
def _fine(joint: Joint, period: int, limit: int, excess: float) -> float:
    return excess * (joint.fine[period, limit] if excess > 0 else joint.reward[period, limit])


@inlined
def _held(fleet: Fleet, period: int, unit: int, output: float) -> float:
    record = fleet.units[unit]
    most = min(fleet.cells[period, unit].top - output, record.cap)
    return min(most, record.slope * output) if record.slope < math.inf else most


@inlined
def _drawn(store: Record, output: float) -> float:
    """The energy that a store gives up in one period."""
    return output * (store.drain if output > 0 else store.fill)
