"""The small compiled functions under the pair move: costs, balance and chance."""

import math
from typing import Any

import numpy as np

from dedmodel.compiled import inlined, subroutine
from dedmodel.tolerances import EDGE
from heuristics.pairwise.arrays import MOST_CANDIDATES, Fleet, Work

Record = Any  # one element of a structured array
SLACK = 1e-7  # MW of rounding that a move may leave in a constraint


@subroutine
def cost(fleet: Fleet, unit: int, output: float) -> float:
    """The cheapest piece that covers the output; infinite in a zone."""
    index, last = fleet.units[unit].piece, fleet.units[unit].piece_end - 1
    stop = last
    while index < stop:
        middle = (index + stop) >> 1
        if fleet.pieces[np.uint64(middle)].reach + EDGE < output:
            index = middle + 1
        else:
            stop = middle
    least = math.inf
    while index <= last and fleet.pieces[np.uint64(index)].low - EDGE <= output:
        piece = fleet.pieces[np.uint64(index)]
        if output <= piece.high + EDGE:
            value = piece.c0 + (piece.c1 + piece.c2 * output) * output
            value += piece.amp * _abs_sin(piece.freq * (output - piece.origin))
            if piece.exp_amp != 0:
                value += piece.exp_amp * math.exp(piece.exp_rate * output)
            least = min(least, value)
        index += 1
    return least


@inlined
def _abs_sin(angle: float) -> float:
    """Taylor's series about the nearest zero: good to 1e-9, and much faster than `sin`."""
    x = abs(angle - math.pi * np.rint(angle * (1 / math.pi)))
    x2 = x * x
    x4 = x2 * x2
    head = (1 - x2 * (1 / 6)) + x4 * (1 / 120 - x2 * (1 / 5040))
    tail = (1 / 362880 - x2 * (1 / 39916800)) + x4 * (1 / 6227020800)
    return x * (head + x4 * x4 * tail)


@inlined
def anchor_from(fleet: Fleet, unit: int, output: float) -> int:
    """The index of the unit's first anchor at or above the output."""
    start, stop = fleet.units[unit].anchor, fleet.units[unit].anchor_end
    while start < stop:
        middle = (start + stop) >> 1
        if fleet.anchors[np.uint64(middle)] < output:
            start = middle + 1
        else:
            stop = middle
    return start


@subroutine
def append(stage: Record, candidates: np.ndarray, x: float) -> None:
    """Add a candidate, if it lies inside the stage's range and away from the present pair."""
    inside = stage.x_low + SLACK < x < stage.x_high - SLACK
    if inside and abs(x - stage.x) > SLACK and stage.count < MOST_CANDIDATES:
        candidate = candidates[np.uint64(stage.count)]
        candidate.x, candidate.y, candidate.trend = x, y_for(stage, x), 0
        stage.count += 1


@inlined
def y_for(stage: Record, x: float) -> float:
    """The second unit's output that keeps the balance when the first runs at x."""
    if not stage.uneven:
        return stage.y - (x - stage.x)
    step = x - stage.x
    gained = (stage.x_yield - stage.xx * step) * step
    return stage.y + _offset(gained, stage.y_yield - 2 * stage.xy * step, stage.yy)


@inlined
def x_for(stage: Record, y: float) -> float:
    if not stage.uneven:
        return stage.x - (y - stage.y)
    if stage.x_yield == 0:
        return math.nan
    step = y - stage.y
    gained = (stage.y_yield - stage.yy * step) * step
    return stage.x + _offset(gained, stage.x_yield - 2 * stage.xy * step, stage.xx)


@inlined
def _offset(gained: float, linear: float, quadratic: float) -> float:
    """The root near 0 of ``gained + linear d - quadratic d^2``; NaN if there is none."""
    return -2 * gained / (linear + np.sqrt(linear * linear + 4 * quadratic * gained))


@inlined
def uniform(work: Work) -> float:
    """A number in [0, 1), by Marsaglia's xorshift."""
    bits = work.random[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    work.random[0] = bits
    return np.int64(bits >> np.uint64(11)) * 2.0**-53


@inlined
def below(work: Work, count: int) -> int:
    return int(uniform(work) * count)
