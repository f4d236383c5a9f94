"""Changing one output, with a journal by which to take changes back."""

from dedmodel.compiled import subroutine
from heuristics.pairwise.arrays import JOURNALLED, NEAR, Fleet, State, Work
from heuristics.pairwise.fines import take_room
from heuristics.pairwise.primitives import anchor_from, cost


@subroutine
def alter(fleet: Fleet, state: State, work: Work, period: int, unit: int, output: float) -> float:
    """Set one output. Returns the change in cost and fines."""
    entry = work.journal[work.counts[JOURNALLED]]
    entry.period, entry.unit, entry.output = period, unit, state.outputs[period, unit]
    work.counts[JOURNALLED] += 1
    return _place(fleet, state, period, unit, output)


@subroutine
def undo(fleet: Fleet, state: State, work: Work, mark: int) -> None:
    """Go back to when the journal was `mark` entries long."""
    while work.counts[JOURNALLED] > mark:
        work.counts[JOURNALLED] -= 1
        entry = work.journal[work.counts[JOURNALLED]]
        _place(fleet, state, entry.period, entry.unit, entry.output)


@subroutine
def _place(fleet: Fleet, state: State, period: int, unit: int, output: float) -> float:
    cell, old = fleet.cells[period, unit], state.outputs[period, unit]
    old_cost, new_cost = state.costs[period, unit], cost(fleet, unit, output) + cell.price * output
    state.outputs[period, unit], state.costs[period, unit] = output, new_cost
    anchor = anchor_from(fleet, unit, output - NEAR)
    resting = anchor < fleet.units[unit].anchor_end and fleet.anchors[anchor] < output + NEAR
    state.loose[period, unit] = not resting and cell.low + NEAR < output < cell.high - NEAR
    for other in range(len(fleet.loss_matrix)):
        state.yields[period, other] -= 2 * fleet.loss_matrix[unit, other] * (output - old)
    return new_cost - old_cost + take_room(state.joint, fleet, period, unit, old, output)
