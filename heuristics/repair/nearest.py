"""Repair of one period by the least total move, where lines, ties, stores or shedding take part.

One output's move then changes many rows, so several must move together. A linear programme finds
them. Its least sum of weighted distances leaves most outputs where the search put them.
"""

import numpy as np

from dedmodel.compiled import inlined, subroutine
from dedmodel.system import System
from heuristics.repair.period import (
    ACCEPTED,
    ATTEMPTS,
    MET,
    add_up,
    enter_box,
    gain_of,
    held,
    random,
    surplus_of,
    unmet_rows_and_reserve,
    within_band,
    zone_around,
)
from heuristics.repair.simplex import Tableau, define, solve
from heuristics.repair.tables import Limits, Record, Workspace

_BALANCE, _RESERVE, _FIRST_ROW = 0, 1, 2  # the tableau's rows
_ROUNDS = 6  # losses are linearised, and each round squares the error
_MOVES_PER_COLUMN = 5  # one each way, and one more beyond each kink of its reserve
_IN_BANDS, _ACROSS_ZONES = np.False_, np.True_  # numba compiles twice for Python's own
_EAGER, _LOATH = 1e-2, 1e2  # weights of a MW moved, where a unit's is 1 to 2


def tableau_for(limits: Limits) -> Tableau:
    moves = (_MOVES_PER_COLUMN if limits.periods["reserve"].any() else 2) * len(limits.columns)
    return Tableau.empty(_FIRST_ROW + limits.rows.shape[1], moves)


def reluctance_of(system: System) -> np.ndarray:
    """The weight of a move of each column, down and up. Ties go first, and shedding last."""
    reluctance = np.ones((system.shape[1], 2))
    reluctance[system.kinds.ties] = _EAGER
    reluctance[system.kinds.shed] = _EAGER, _LOATH
    return reluctance


@inlined
def settle_nearest(
    limits: Limits,
    work: Workspace,
    tableau: Tableau,
    reluctance: np.ndarray,
    outputs: np.ndarray,
    t: int,
) -> float:
    """Make the outputs of period `t` feasible, and return the MW by which that failed.

    Outputs keep to their side of the zones. If that fails, the zones are opened for one solve,
    and each output that ends inside one goes to either edge, by chance.
    """
    unmet = 0.0
    for _ in range(ATTEMPTS):
        outside, solvable = enter_box(limits, work, outputs, t), True
        for turn in range(_ROUNDS + 1):
            unmet = outside + _measure(limits, work, outputs, t)
            if unmet <= ACCEPTED:
                return 0.0
            if not solvable or turn == _ROUNDS:
                break
            solvable = _move(limits, work, tableau, reluctance, outputs, t, _IN_BANDS)
        if len(limits.zones) == 0:
            return unmet
        if not _move(limits, work, tableau, reluctance, outputs, t, _ACROSS_ZONES):
            break
        _scatter_in_zones(limits, work, outputs, t)
    return enter_box(limits, work, outputs, t) + _measure(limits, work, outputs, t)


@subroutine
def _measure(limits: Limits, work: Workspace, outputs: np.ndarray, t: int) -> float:
    add_up(limits, work, outputs, t)
    work.tally[0].surplus = surplus_of(limits, outputs, t)
    return abs(work.tally[0].surplus) + unmet_rows_and_reserve(limits, work, t)


@subroutine
def _move(
    limits: Limits,
    work: Workspace,
    tableau: Tableau,
    reluctance: np.ndarray,
    outputs: np.ndarray,
    t: int,
    across_zones: np.bool_,
) -> bool:
    """Mend what was measured, and return True; or go as far towards that as the boxes allow."""
    tally = work.tally[0]
    define(tableau.basic[_BALANCE], tally.surplus, 0.0, 0.0, -1)
    define(tableau.basic[_RESERVE], 0.0, -tally.spare_reserve, np.inf, -1)
    for r in range(len(work.sums)):
        row = limits.rows[t, r]
        define(tableau.basic[_FIRST_ROW + r], work.sums[r], row.low, row.high, -1)
    moves = 0
    for i in range(len(outputs)):
        chance = 1 + random(tally)
        for up in range(2):
            end = work.box[i].high if up else min(work.box[i].low, outputs[i])
            if not across_zones:
                end = within_band(limits, work, outputs[i], i, end)
            cost = chance * reluctance[i, up]
            moves = _offer(limits, tableau, moves, outputs, t, i, end, cost)
    solved = solve(tableau, moves)
    for k in range(len(tableau.basic) + moves):
        move = tableau.nonbasic[k] if k < moves else tableau.basic[k - moves]
        if move.column >= 0:
            outputs[move.column] += min(max(move.value, move.low), move.high)
    return solved


@inlined
def _offer(
    limits: Limits,
    tableau: Tableau,
    j: int,
    outputs: np.ndarray,
    t: int,
    i: int,
    end: float,
    cost: float,
) -> int:
    """Enter column `i`'s way to `end` as moves from `j` on, and return the next free place.

    The way is cut where the reserve has a kink. Reserve is concave, so moves that are made out of
    order can only understate it.
    """
    column, top, start = limits.columns[i], limits.slots[t, i].top, outputs[i]
    while abs(end - start) > MET:
        stop = _next_kink(column, top, start, end) if limits.periods[t].reserve > 0 else end
        length = stop - start
        define(tableau.nonbasic[j], 0.0, min(length, 0.0), max(length, 0.0), i)
        for r in range(len(tableau.basic)):
            tableau.weights[r, j] = 0.0
        for k in range(column.first_term, column.end_term):
            tableau.weights[_FIRST_ROW + limits.terms[k].row, j] = limits.terms[k].weight
        tableau.weights[_BALANCE, j] = gain_of(limits, outputs, i)
        tableau.weights[_RESERVE, j] = (held(column, top, stop) - held(column, top, start)) / length
        tableau.weights[-1, j] = cost if length > 0 else -cost
        start, j = stop, j + 1
    return j


@inlined
def _next_kink(column: Record, top: float, start: float, end: float) -> float:
    """The first output after `start` at which two of the reserve's limits meet, or else `end`."""
    for kink in top - column.cap, column.cap / column.slope, top / (1 + column.slope):
        if (kink - start) * (end - kink) > 0 and abs(kink - start) > MET:
            end = kink
    return end


@inlined
def _scatter_in_zones(limits: Limits, work: Workspace, outputs: np.ndarray, t: int) -> None:
    for i in range(len(outputs)):
        z = zone_around(limits, t, i, outputs[i] + MET)
        if z >= 0 and limits.zones[z].low + MET < outputs[i]:
            zone = limits.zones[z]
            outputs[i] = zone.low + (zone.high - zone.low) * random(work.tally[0])
