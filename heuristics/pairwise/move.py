"""The pair move: the cheapest way to run two units over a window, all else held.

With ``excess(t, c)`` the cost of candidate c above the cheapest of its period,

    total(t, c) = excess(t, c) + min of total(t - 1, b) over the b within both units' ramps of c.

The present path's total is a budget: whatever exceeds it is dropped, and usually that is all.
No grid is used, and every move keeps the balance, limits, ramps and zones exactly.
"""

import math
from typing import NamedTuple

import numpy as np

from dedmodel.compiled import inlined, subroutine
from heuristics.pairwise.arrays import JOURNALLED, MOST_CANDIDATES, MOVES, Fleet, State, Work
from heuristics.pairwise.changes import alter, undo
from heuristics.pairwise.fines import fine
from heuristics.pairwise.primitives import SLACK, Record
from heuristics.pairwise.stages import highest, list_candidates, lowest, open_stages, pair_cost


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
    """Make the best such move, if it gains enough. Returns the change in cost and fines."""
    first, second = move.first, move.second
    if not fleet.units[second].supply:
        first, second = second, first
    length, budget = move.stop - move.start, -move.least_gain
    work.counts[MOVES] += 1
    if not fleet.units[second].supply:
        return 0.0
    open_stages(fleet, state, work, first, second, move.start, move.stop)
    for step in range(length):
        stage = work.stages[step]
        price = move.price if move.priced_start <= stage.period < move.priced_stop else 0.0
        stage.x_price += price
        list_candidates(fleet, state, work, stage, work.candidates[step])
        present = state.costs[stage.period, first] + state.costs[stage.period, second]
        present += price * stage.x + fine(state.joint, fleet, work, stage, stage.x, stage.y)
        budget += _price_candidates(fleet, state, work, stage, present)
    if budget <= 0:
        return 0.0
    for step in range(length - 1, -1, -1):
        _drop_beyond(work.stages[step], work.candidates[step], budget)
        if step > 0:
            _add_ramped(fleet, state, work, step, step - 1, budget)
    for index in range(work.stages[0].count):
        work.candidates[0, index].total = work.candidates[0, index].excess
    for step in range(1, length):
        _add_ramped(fleet, state, work, step - 1, step, budget)
        _link(fleet, work, step)
        _drop_beyond(work.stages[step], work.candidates[step], budget)
    mark = work.counts[JOURNALLED]
    change = _adopt_path(fleet, state, work, length)
    # Each stage fined a store as if no other stage moved it, which may have been too hopeful.
    if move.price == 0 and change > -move.least_gain:
        undo(fleet, state, work, mark)
        return 0.0
    return change


@inlined
def _price_candidates(
    fleet: Fleet, state: State, work: Work, stage: Record, present: float
) -> float:
    """Set each candidate's excess, and return that of the present pair."""
    candidates = work.candidates[stage.step]
    least = candidates[0].excess = present
    for index in range(1, stage.count):
        candidate = candidates[np.uint64(index)]
        candidate.excess = pair_cost(fleet, state, work, stage, candidate.x, candidate.y)
        least = min(least, candidate.excess)
    for index in range(stage.count):
        candidate = candidates[np.uint64(index)]
        candidate.total = candidate.excess = candidate.excess - least
    stage.least = least
    return present - least


@subroutine
def _drop_beyond(stage: Record, candidates: np.ndarray, budget: float) -> None:
    kept = 0
    for index in range(stage.count):
        if candidates[np.uint64(index)].total < budget:
            candidates[np.uint64(kept)] = candidates[np.uint64(index)]
            kept += 1
    stage.count = kept


@subroutine
def _add_ramped(
    fleet: Fleet, state: State, work: Work, source: int, target: int, budget: float
) -> None:
    """Add to a stage the points that lie one tightest ramp from its neighbour's candidates.

    A run of such points keeps its direction, which keeps their number from doubling each period.
    """
    stage, onward = work.stages[target], target > source
    later = work.stages[max(source, target)].period
    first, second = fleet.cells[later, stage.first], fleet.cells[later, stage.second]
    x_up, x_down = (first.up, first.down) if onward else (first.down, first.up)
    y_up, y_down = (second.up, second.down) if onward else (second.down, second.up)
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
                new.excess = pair_cost(fleet, state, work, stage, x, y) - stage.least
                new.total = origin.total + new.excess
                stage.count += new.total < budget


@inlined
def _link(fleet: Fleet, work: Work, step: int) -> None:
    """One step of the recurrence."""
    stage, earlier = work.stages[step], work.candidates[step - 1]
    first, second = fleet.cells[stage.period, stage.first], fleet.cells[stage.period, stage.second]
    for index in range(stage.count):
        candidate = work.candidates[step, index]
        x_low, x_high = candidate.x - first.up - SLACK, candidate.x + first.down + SLACK
        y_low, y_high = candidate.y - second.up - SLACK, candidate.y + second.down + SLACK
        least, previous = math.inf, 0
        for other in range(work.stages[step - 1].count):
            origin = earlier[np.uint64(other)]
            within = (x_low <= origin.x) & (origin.x <= x_high)
            if within & (y_low <= origin.y) & (origin.y <= y_high) & (origin.total < least):
                least, previous = origin.total, other
        candidate.total, candidate.previous = least + candidate.excess, previous


@inlined
def _adopt_path(fleet: Fleet, state: State, work: Work, length: int) -> float:
    """Follow the path back from the cheapest candidate of the last stage, if any is left."""
    change, index, last = 0.0, -1, work.candidates[length - 1]
    for other in range(work.stages[length - 1].count):
        if index < 0 or last[other].total < last[index].total:
            index = other
    if index < 0 or work.counts[JOURNALLED] + 2 * length > len(work.journal):
        return 0.0
    for step in range(length - 1, -1, -1):
        stage, chosen = work.stages[step], work.candidates[step, index]
        index = chosen.previous
        if chosen.x != stage.x:
            change += alter(fleet, state, work, stage.period, stage.first, chosen.x)
            change += alter(fleet, state, work, stage.period, stage.second, chosen.y)
    return change
