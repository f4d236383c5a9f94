"""The cheapest way into a box from the boxes of a neighbouring period.

Where two boxes' outputs lie further apart than a ramp, one or both must give way, at their slopes
and within their intervals. That is the cost of the link, and

    beyond(b) = min over a of beyond(a) + cost(a) + link(a, b).

Boxes stay in the order of their splitting, so neighbours in the list are alike. A tree over the
list holds the intervals and the least total below each node, and most of it is never visited.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from dedmodel.compiled import inlined, kernel
from dedmodel.tolerances import AUDIT

FAN = 4  # children of a node


class Neighbour(NamedTuple):
    """A period as seen from the next one or the one before. Node k has children from FAN k + 1."""

    spans: np.ndarray  # boxes by columns; box b is node ``len(ranges) + b``
    ranges: np.ndarray  # inner nodes by columns by (low, high)
    totals: np.ndarray  # per node: the least cost of that period and those beyond it
    side: int  # 0 if it comes before the period that looks at it, 1 if after
    rise: np.ndarray  # per column, the most by which an output may lie above the neighbour's
    fall: np.ndarray


def inner_nodes(boxes: int) -> int:
    """Of the smallest full tree with that many leaves."""
    nodes = 1
    while (FAN - 1) * nodes + 1 < boxes:
        nodes = FAN * nodes + 1
    return nodes


@kernel
def fill_tree(spans: np.ndarray, ranges: np.ndarray, totals: np.ndarray) -> None:
    """Work out the inner nodes from the boxes, for the totals of both sides."""
    inner = len(ranges)
    for node in range(inner - 1, -1, -1):
        first = FAN * node + 1
        for side in range(2):
            for child in range(first, first + FAN):
                totals[side, node] = min(totals[side, node], totals[side, child])
        for column in range(spans.shape[1] if totals[0, node] < math.inf else 0):
            low, high = math.inf, -math.inf
            for child in range(first, first + FAN):
                if totals[0, child] == math.inf:
                    continue
                if child < inner:
                    low, high = (
                        min(low, ranges[child, column, 0]),
                        max(high, ranges[child, column, 1]),
                    )
                else:
                    span = spans[child - inner, column]
                    low, high = min(low, span.low), max(high, span.high)
            ranges[node, column, 0], ranges[node, column, 1] = low, high


@kernel
def link_boxes(
    spans: np.ndarray,
    other: Neighbour,
    beyond: np.ndarray,
    links: np.ndarray,
    nodes: np.ndarray,
    floors: np.ndarray,
) -> None:
    """Lower each box's `beyond`, given as the most that is of interest, and note its best link.

    `nodes` and `floors` are the stack of a depth-first search that takes the best child first.
    """
    inner, link = len(other.ranges), 0
    for index in range(len(spans)):
        box, best, top = spans[index], beyond[index], 2
        nodes[0], floors[0] = 0, other.totals[0]
        nodes[1], floors[1] = inner + link, other.totals[inner + link]  # the last box's, as a guess
        while top:
            top -= 1
            node, bottom = nodes[top], top
            if floors[top] >= best:
                continue
            if node >= inner:
                total = _through_box(box, other, node - inner, other.totals[node], best)
                if total < best:
                    best, link = total, node - inner
                continue
            for child in range(FAN * node + 1, FAN * node + FAN + 1):
                floor = other.totals[child]
                if floor < best and child < inner:
                    floor = _through_node(box, other, child, floor, best)
                if floor < best:
                    place = top
                    while place > bottom and floors[place - 1] < floor:
                        nodes[place], floors[place] = nodes[place - 1], floors[place - 1]
                        place -= 1
                    nodes[place], floors[place], top = child, floor, top + 1
        links[index], beyond[index] = link, best if best < beyond[index] else math.inf


@inlined
def _through_node(box: np.ndarray, other: Neighbour, node: int, total: float, best: float) -> float:
    """No more than the total through any box below the node."""
    for column in range(len(box)):
        span = box[column]
        most = other.ranges[node, column, 1] + other.rise[column]
        least = other.ranges[node, column, 0] - other.fall[column]
        if span.low > most + AUDIT or span.high < least - AUDIT:
            return math.inf
        total += max(span.at - most, 0.0) * span.down[other.side]
        total += max(least - span.at, 0.0) * span.up[other.side]
    return total


@inlined
def _through_box(box: np.ndarray, other: Neighbour, link: int, total: float, best: float) -> float:
    for column in range(len(box)):
        total += give_way(box[column], other, link, column)[0]
        if total >= best:
            break
    return total


@inlined
def give_way(span: Any, other: Neighbour, link: int, column: int) -> tuple[float, float]:
    """The least cost of bringing two outputs within a ramp, and the step that `span` takes."""
    facing, side = other.spans[link, column], other.side
    excess = span.at - facing.at - other.rise[column]
    if excess > 0:
        sign, room, slope = -1.0, span.at - span.low, span.down[side]
        other_room, other_slope = facing.high - facing.at, facing.up[1 - side]
    else:
        excess = facing.at - span.at - other.fall[column]
        if excess <= 0:
            return 0.0, 0.0
        sign, room, slope = 1.0, span.high - span.at, span.up[side]
        other_room, other_slope = facing.at - facing.low, facing.down[1 - side]
    if excess > room + other_room + AUDIT:
        return math.inf, 0.0
    wanted = excess if slope < other_slope else 0.0 if slope > other_slope else excess / 2
    step = min(max(wanted, excess - other_room), room)
    return step * slope + (excess - step) * other_slope, sign * step
