"""What a pair of units may do in one period while every other output is held.

The first unit's output is x and the second's is y. Balance ties y to x, so the choice is an
interval of x, and the candidates are the points in it where the pair's cost can be least. A tie
supplies nothing: it comes first in its pair, and y then stays as it is.
"""

import math

import numpy as np

from dedmodel.compiled import inlined, subroutine
from heuristics.pairwise.arrays import Fleet, State, Work
from heuristics.pairwise.fines import add_edges, fine, list_risks
from heuristics.pairwise.primitives import (
    SLACK,
    Record,
    anchor_from,
    append,
    below,
    cost,
    x_for,
    y_for,
)

_MOST_ANCHORS = 12  # per unit and stage; of more, the nearest and a random sample are tried
_PROBE = 1e-5  # of the range, between the points that a parabola is fitted to


@inlined
def open_stages(
    fleet: Fleet, state: State, work: Work, first: int, second: int, start: int, stop: int
) -> None:
    """Set each stage's balance and range, for a window whose neighbouring periods are held."""
    x_low = x_high = state.outputs[max(start - 1, 0), first]
    y_low = y_high = state.outputs[max(start - 1, 0), second]
    for period in range(start, stop):
        stage, x, y = (
            work.stages[period - start],
            fleet.cells[period, first],
            fleet.cells[period, second],
        )
        stage.step, stage.period, stage.first, stage.second = period - start, period, first, second
        stage.x, stage.y = state.outputs[period, first], state.outputs[period, second]
        stage.x_price, stage.y_price = x.price, y.price
        stage.x_yield, stage.y_yield = state.yields[period, first], state.yields[period, second]
        stage.uneven = len(fleet.loss_matrix) > 0 or stage.x_yield == 0
        if len(fleet.loss_matrix):
            stage.xx, stage.yy = fleet.loss_matrix[first, first], fleet.loss_matrix[second, second]
            stage.xy = fleet.loss_matrix[first, second]
        stage.x_low = x_low = max(x.low, x_low - x.down)
        stage.y_low = y_low = max(y.low, y_low - y.down)
        stage.x_high = x_high = min(x.high, x_high + x.up)
        stage.y_high = y_high = min(y.high, y_high + y.up)
    if stop < len(state.outputs):
        x_low = x_high = state.outputs[stop, first]
        y_low = y_high = state.outputs[stop, second]
    for period in range(stop - 1, start - 1, -1):
        stage = work.stages[period - start]
        if period + 1 < len(state.outputs):
            x, y = fleet.cells[period + 1, first], fleet.cells[period + 1, second]
            x_low, x_high = max(stage.x_low, x_low - x.up), min(stage.x_high, x_high + x.down)
            y_low, y_high = max(stage.y_low, y_low - y.up), min(stage.y_high, y_high + y.down)
        stage.x_low, stage.y_high = x_low, y_high = lowest(stage, x_low, y_high)
        stage.x_high, stage.y_low = x_high, y_low = highest(stage, x_high, y_low)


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
def pair_cost(fleet: Fleet, state: State, work: Work, stage: Record, x: float, y: float) -> float:
    own = cost(fleet, stage.first, x) + cost(fleet, stage.second, y)
    return own + stage.x_price * x + stage.y_price * y + fine(state.joint, fleet, work, stage, x, y)


@inlined
def list_candidates(
    fleet: Fleet, state: State, work: Work, stage: Record, candidates: np.ndarray
) -> None:
    """The present pair first; then the range's ends, anchors, edges and any bowl's bottom."""
    stage.count = stage.risks = 0
    _put(stage, candidates, stage.x, stage.y)
    if stage.x_low < stage.x - SLACK:
        _put(stage, candidates, stage.x_low, stage.y_high)
    if stage.x_high > stage.x + SLACK:
        _put(stage, candidates, stage.x_high, stage.y_low)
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
                _put(stage, candidates, x, y_for(stage, anchor) if of_first else anchor)
            if index < near:
                index = min(near, index + stride)
            else:
                index += 1 if index < near + 4 else stride
    list_risks(state.joint, work, stage)
    add_edges(state.joint, fleet, work, stage)
    if fleet.units[stage.first].bowed or fleet.units[stage.second].bowed:
        append(stage, candidates, _newton_step(fleet, state, work, stage))


@inlined
def _put(stage: Record, candidates: np.ndarray, x: float, y: float) -> None:
    candidate = candidates[np.uint64(stage.count)]
    candidate.x, candidate.y, candidate.trend = x, y, 0
    stage.count += 1


@subroutine
def _newton_step(fleet: Fleet, state: State, work: Work, stage: Record) -> float:
    """The bottom of the parabola through three points on the downhill side; NaN if none."""
    here = pair_cost(fleet, state, work, stage, stage.x, stage.y)
    for side in (_PROBE, -_PROBE):
        probe = side * (stage.x_high - stage.x_low)
        near, far = stage.x + probe, stage.x + 2 * probe
        drop = here - pair_cost(fleet, state, work, stage, near, y_for(stage, near))
        if drop > 0:
            bend = pair_cost(fleet, state, work, stage, far, y_for(stage, far)) - here + 2 * drop
            return stage.x + probe * (0.5 + drop / bend) if bend > 0 else math.nan
    return math.nan
