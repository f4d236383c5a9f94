"""The pair move: the cheapest way to run two units over a window, all else held.

With ``excess(t, c)`` the cost of candidate c above the cheapest of its period,

    total(t, c) = excess(t, c) + min of total(t - 1, b) over the b within both units' ramps of c.

The present path's total is a budget: whatever exceeds it is dropped, and usually that is all.
No grid is used, and every move leaves the schedule exactly feasible.
"""

import math
from typing import NamedTuple

import numpy as np

from dedmodel.compiled import inlined, section, subroutine
from heuristics.pairwise.arrays import (
    JOURNALLED,
    MOST_CANDIDATES,
    MOVES,
    QUEUED,
    Fleet,
    State,
    Work,
)
from heuristics.pairwise.primitives import SLACK, Record, anchor_from, cost, held
from heuristics.pairwise.stages import (
    highest,
    list_candidates,
    lowest,
    open_stage,
    pair_cost,
    side_room,
)


class Move(NamedTuple):
    first: int
    second: int
    start: int  # the window of periods
    stop: int
    least_gain: float
    price: float  # added to the first unit's cost per MW, from `priced_start` up to `priced_stop`
    priced_start: int
    priced_stop: int


@subroutine
def make_move(fleet: Fleet, state: State, work: Work, move: Move) -> float:
    """Make the best such move, if it gains enough. Returns the change in the true cost."""
    length = move.stop - move.start
    budget = -move.least_gain
    work.counts[MOVES] += 1
    for step in range(length):
        stage, period = work.stages[step], move.start + step
        stage.first, stage.second = move.first, move.second
        stage.price = move.price if move.priced_start <= period < move.priced_stop else 0.0
        open_stage(fleet, state, stage, period, move.start, move.stop)
        list_candidates(fleet, work, stage, work.candidates[step])
        present = state.costs[period, move.first] + state.costs[period, move.second]
        budget += _price_candidates(fleet, stage, work.candidates[step], present)
    if budget <= 0:
        return 0.0
    for step in range(length - 1, -1, -1):
        _drop_beyond(work.stages[step], work.candidates[step], budget)
        if step > 0:
            _add_ramped(fleet, work, step, step - 1, budget)
    for step in range(1, length):
        _link(fleet, work, step, budget)
    last = _cheapest(work.stages[length - 1], work.candidates[length - 1])
    return 0.0 if last < 0 else _commit(fleet, state, work, move, last)


@inlined
def _price_candidates(fleet: Fleet, stage: Record, candidates: np.ndarray, present: float) -> float:
    """Set each candidate's excess, and return that of the present pair."""
    least = candidates[0].excess = present
    for index in range(1, stage.count):
        candidate = candidates[np.uint64(index)]
        candidate.excess = pair_cost(fleet, stage, candidate.x, candidate.y)
        least = min(least, candidate.excess)
    for index in range(stage.count):
        candidate = candidates[np.uint64(index)]
        candidate.total = candidate.excess = candidate.excess - least
    stage.least = least
    return present - least


@inlined
def _drop_beyond(stage: Record, candidates: np.ndarray, budget: float) -> None:
    kept = 0
    for index in range(stage.count):
        if candidates[np.uint64(index)].total < budget:
            candidates[np.uint64(kept)] = candidates[np.uint64(index)]
            kept += 1
    stage.count = kept


@subroutine
def _add_ramped(fleet: Fleet, work: Work, source: int, target: int, budget: float) -> None:
    """Add to a stage the points that lie one tightest ramp from its neighbour's candidates.

    A run of such points keeps its direction, which keeps their number from doubling each period.
    """
    stage, onward = work.stages[target], target > source
    first, second = fleet.units[stage.first], fleet.units[stage.second]
    x_up, x_down = (first.ramp_up, first.ramp_down) if onward else (first.ramp_down, first.ramp_up)
    y_up, y_down = (
        (second.ramp_up, second.ramp_down) if onward else (second.ramp_down, second.ramp_up)
    )
    for index in range(work.stages[source].count):
        origin = work.candidates[source, index]
        for trend in (1, -1):
            if origin.trend == -trend or stage.count == MOST_CANDIDATES:
                continue
            if trend > 0:
                x, y = highest(stage, origin.x + x_up, origin.y - y_down)
            else:
                x, y = lowest(stage, origin.x - x_down, origin.y + y_up)
            if stage.x_low + SLACK < x < stage.x_high - SLACK:
                new = work.candidates[target, stage.count]
                new.x, new.y, new.trend = x, y, trend
                new.excess = pair_cost(fleet, stage, x, y) - stage.least
                new.total = origin.total + new.excess
                stage.count += new.total < budget


@section
def _link(fleet: Fleet, work: Work, step: int, budget: float) -> None:
    """One step of the recurrence."""
    stage, earlier = work.stages[step], work.candidates[step - 1]
    if step == 1:
        for index in range(work.stages[0].count):
            earlier[index].total = earlier[index].excess
    _add_ramped(fleet, work, step - 1, step, budget)
    first, second = fleet.units[stage.first], fleet.units[stage.second]
    for index in range(stage.count):
        candidate = work.candidates[step, index]
        x_low, x_high = candidate.x - first.ramp_up - SLACK, candidate.x + first.ramp_down + SLACK
        y_low, y_high = candidate.y - second.ramp_up - SLACK, candidate.y + second.ramp_down + SLACK
        least, previous = math.inf, 0
        for other in range(work.stages[step - 1].count):
            origin = earlier[np.uint64(other)]
            within = (x_low <= origin.x) & (origin.x <= x_high)
            if within & (y_low <= origin.y) & (origin.y <= y_high) & (origin.total < least):
                least, previous = origin.total, other
        candidate.total, candidate.previous = least + candidate.excess, previous
    _drop_beyond(stage, work.candidates[step], budget)


@inlined
def _cheapest(stage: Record, candidates: np.ndarray) -> int:
    best = -1
    for index in range(stage.count):
        if best < 0 or candidates[index].total < candidates[best].total:
            best = index
    return best


@section
def _commit(fleet: Fleet, state: State, work: Work, move: Move, last: int) -> float:
    """Follow the path back from its last candidate: once to check it, and once to adopt it."""
    length, change = move.stop - move.start, 0.0
    if work.counts[JOURNALLED] + 2 * length > len(work.journal):
        return 0.0
    for adopting in (False, True):
        index = last
        for step in range(length - 1, -1, -1):
            stage, chosen, period = (
                work.stages[step],
                work.candidates[step, index],
                move.start + step,
            )
            index = chosen.previous
            if chosen.x == stage.x:
                continue
            if adopting:
                change += _alter(fleet, state, work, period, move.first, chosen.x)
                change += _alter(fleet, state, work, period, move.second, chosen.y)
            # With losses the room is not quite concave, so the range alone does not ensure it.
            elif side_room(fleet, state, stage, period, chosen.x, chosen.y) < -SLACK:
                return 0.0
    return change


@subroutine
def _alter(fleet: Fleet, state: State, work: Work, period: int, unit: int, output: float) -> float:
    entry = work.journal[work.counts[JOURNALLED]]
    entry.period, entry.unit, entry.output = period, unit, state.outputs[period, unit]
    work.counts[JOURNALLED] += 1
    retry(work, unit, period, period + 1)
    return place(fleet, state, period, unit, output)


@inlined
def retry(work: Work, unit: int, start: int, stop: int) -> None:
    """Queue a unit, so that the descent looks at it again in these periods."""
    span = work.changed[unit]
    if span[0] >= span[1]:
        work.queue[work.counts[QUEUED]] = unit
        work.counts[QUEUED] += 1
        span[0], span[1] = start, stop
    else:
        span[0], span[1] = min(span[0], start), max(span[1], stop)


@subroutine
def place(fleet: Fleet, state: State, period: int, unit: int, output: float) -> float:
    """Set one output and update what follows from it. Returns the change in cost."""
    old, old_cost = state.outputs[period, unit], state.costs[period, unit]
    state.outputs[period, unit], state.costs[period, unit] = output, cost(fleet, unit, output)
    state.loose[period, unit] = anchor_from(fleet, unit, output - 1e-6) == anchor_from(
        fleet, unit, output + 1e-6
    )
    for other in range(len(fleet.loss_matrix)):
        state.yields[period, other] -= 2 * fleet.loss_matrix[unit, other] * (output - old)
    if len(state.spare_reserve):
        record = fleet.units[unit]
        state.spare_reserve[period] += held(record, output) - held(record, old)
    for row in range(fleet.rows.shape[1]):
        state.room[period, row, 0] += fleet.rows[unit, row] * (output - old)
        state.room[period, row, 1] -= fleet.rows[unit, row] * (output - old)
    return state.costs[period, unit] - old_cost
