"""What a pair of units may do in one period while every other output is held.

The first unit's output is x and the second's is y. Balance ties y to x, so the choice is an
interval of x, and the candidates are the points in it where the pair's cost can be least.
"""

import math

import numpy as np

from dedmodel.compiled import inlined, subroutine
from heuristics.pairwise.arrays import MOST_CANDIDATES, Fleet, State, Work
from heuristics.pairwise.primitives import (
    SLACK,
    Record,
    anchor_from,
    below,
    cost,
    held,
    x_for,
    y_for,
)

_MOST_ANCHORS = 12  # per unit and stage; of more, the nearest and a random sample are tried
_PROBE = 1e-3  # MW


@inlined
def open_stage(
    fleet: Fleet, state: State, stage: Record, period: int, start: int, stop: int
) -> None:
    """Set the stage's balance and range, for a window whose neighbouring periods are held."""
    first, second = stage.first, stage.second
    stage.x, stage.y = state.outputs[period, first], state.outputs[period, second]
    stage.lossy = len(fleet.loss_matrix) > 0
    if stage.lossy:
        stage.x_yield, stage.y_yield = state.yields[period, first], state.yields[period, second]
        stage.xx, stage.yy = fleet.loss_matrix[first, first], fleet.loss_matrix[second, second]
        stage.xy = fleet.loss_matrix[first, second]
    x_low, x_high = _reach(fleet, state, first, period, start, stop)
    y_low, y_high = _reach(fleet, state, second, period, start, stop)
    stage.x_low, stage.y_high = lowest(stage, x_low, y_high)
    stage.x_high, stage.y_low = highest(stage, x_high, y_low)
    if len(state.spare_reserve) or fleet.rows.shape[1]:
        _narrow(fleet, state, stage, period)


@inlined
def _reach(
    fleet: Fleet, state: State, unit: int, period: int, start: int, stop: int
) -> tuple[float, float]:
    low, high = fleet.low[period, unit], fleet.high[period, unit]
    up, down = fleet.units[unit].ramp_up, fleet.units[unit].ramp_down
    if start > 0:
        before, steps = state.outputs[start - 1, unit], period - start + 1
        low, high = max(low, before - steps * down), min(high, before + steps * up)
    if stop < len(state.outputs):
        after, steps = state.outputs[stop, unit], stop - period
        low, high = max(low, after - steps * up), min(high, after + steps * down)
    return low, high


@inlined
def lowest(stage: Record, x_least: float, y_most: float) -> tuple[float, float]:
    """The balanced pair of lowest x within two limits."""
    x = x_for(stage, y_most)
    return (x, y_most) if x > x_least else (x_least, y_for(stage, x_least))


@inlined
def highest(stage: Record, x_most: float, y_least: float) -> tuple[float, float]:
    x = x_for(stage, y_least)
    return (x, y_least) if x < x_most else (x_most, y_for(stage, x_most))


@subroutine
def side_room(fleet: Fleet, state: State, stage: Record, period: int, x: float, y: float) -> float:
    """The MW to spare in the tightest of the reserve and group rows that the move tightens."""
    room = math.inf
    if len(state.spare_reserve):
        first, second = fleet.units[stage.first], fleet.units[stage.second]
        gain = held(first, x) - held(first, stage.x) + held(second, y) - held(second, stage.y)
        if gain < -1e-11:
            room = state.spare_reserve[period] + gain
    for row in range(fleet.rows.shape[1]):
        rise = fleet.rows[stage.first, row] * (x - stage.x)
        rise += fleet.rows[stage.second, row] * (y - stage.y)
        if abs(rise) > 1e-11:
            room = min(room, state.room[period, row, int(rise > 0)] - abs(rise))
    return room


@subroutine
def _narrow(fleet: Fleet, state: State, stage: Record, period: int) -> None:
    """Pull both ends of the range in until the reserve and group rows hold.

    The room is concave and piecewise linear in x, so secant steps from outside land on its zero.
    """
    for upper in (False, True):
        x = stage.x_high if upper else stage.x_low
        y = stage.y_low if upper else stage.y_high
        inward = -_PROBE if upper else _PROBE
        for _ in range(8):
            room = side_room(fleet, state, stage, period, x, y)
            if room >= -0.01 * SLACK:
                break
            gain = (
                side_room(fleet, state, stage, period, x + inward, y_for(stage, x + inward)) - room
            )
            step = -room / gain if 0 < gain < math.inf else math.inf
            x = x + step * inward if step * _PROBE < abs(x - stage.x) else stage.x
            y = y_for(stage, x)
        if upper:
            stage.x_high, stage.y_low = x, y
        else:
            stage.x_low, stage.y_high = x, y


@inlined
def pair_cost(fleet: Fleet, stage: Record, x: float, y: float) -> float:
    return cost(fleet, stage.first, x) + cost(fleet, stage.second, y) + stage.price * (x - stage.x)


@inlined
def append(stage: Record, candidates: np.ndarray, x: float, y: float) -> None:
    if stage.count < MOST_CANDIDATES:
        candidate = candidates[np.uint64(stage.count)]
        candidate.x, candidate.y, candidate.trend = x, y, 0
        stage.count += 1


@inlined
def list_candidates(fleet: Fleet, work: Work, stage: Record, candidates: np.ndarray) -> None:
    """The present pair first; then the range's ends, both units' anchors and any bowl's bottom."""
    stage.count = 0
    append(stage, candidates, stage.x, stage.y)
    if stage.x_low < stage.x - SLACK:
        append(stage, candidates, stage.x_low, stage.y_high)
    if stage.x_high > stage.x + SLACK:
        append(stage, candidates, stage.x_high, stage.y_low)
    if stage.count == 1:
        return
    for of_first in (True, False):
        unit = stage.first if of_first else stage.second
        present = stage.x if of_first else stage.y
        index = anchor_from(fleet, unit, (stage.x_low if of_first else stage.y_low) + SLACK)
        end = (stage.x_high if of_first else stage.y_high) - SLACK
        near, stride = index, 1
        if fleet.units[unit].anchor_end - index > _MOST_ANCHORS:
            near = max(index, anchor_from(fleet, unit, present) - 2)
            stride = 1 + (anchor_from(fleet, unit, end) - index) // _MOST_ANCHORS
            index = min(near, index + below(work, stride))
        while index < fleet.units[unit].anchor_end and fleet.anchors[index] < end:
            anchor = fleet.anchors[index]
            if abs(anchor - present) > SLACK:
                x = anchor if of_first else x_for(stage, anchor)
                append(stage, candidates, x, y_for(stage, anchor) if of_first else anchor)
            if index < near:
                index = min(near, index + stride)
            else:
                index += 1 if index < near + 4 else stride
    if fleet.units[stage.first].bowed or fleet.units[stage.second].bowed:
        x = _newton_step(fleet, stage)
        if stage.x_low < x < stage.x_high:
            append(stage, candidates, x, y_for(stage, x))


@subroutine
def _newton_step(fleet: Fleet, stage: Record) -> float:
    """The bottom of the parabola through three points on the downhill side; NaN if none."""
    here = _cost_at(fleet, stage, stage.x)
    for probe in (_PROBE, -_PROBE):
        drop = here - _cost_at(fleet, stage, stage.x + probe)
        if drop > 0:
            bend = _cost_at(fleet, stage, stage.x + 2 * probe) - here + 2 * drop
            return stage.x + probe * (0.5 + drop / bend) if bend > 0 else math.nan
    return math.nan


@subroutine
def _cost_at(fleet: Fleet, stage: Record, x: float) -> float:
    return pair_cost(fleet, stage, x, y_for(stage, x))
