"""The smooth stretch of its unit's curve in which each output of a schedule lies."""

from typing import NamedTuple

import numpy as np

from dedmodel.data.curves import Curve, distance_from, evaluate, is_convex, nearest_on
from dedmodel.data.pieces import Pieces, ranges
from dedmodel.system import System
from dedmodel.tolerances import EDGE

KINK = 1e-6  # MW within which an output counts as lying on a kink


class Cells(NamedTuple):
    """Arrays of periods by columns. A convex curve is one cell; a store either charges or not."""

    low: np.ndarray
    high: np.ndarray
    piece: np.ndarray  # the index in the unit's curve
    sign: np.ndarray  # of the valve term's sine

    def same_as(self, other: "Cells") -> bool:
        return all(map(np.array_equal, self, other))


def cells_around(system: System, outputs: np.ndarray, prices: np.ndarray | None = None) -> Cells:
    """The nearest cells that are within reach.

    On a kink, an output takes the side that gains more at its price. `prices` holds one per
    output, and is estimated from the schedule if absent.
    """
    outputs = outputs.clip(system.low, system.high)
    paid = np.broadcast_to(
        _typical_slopes(system, outputs) if prices is None else prices, system.shape
    )
    cells = Cells(system.low.copy(), system.high.copy(), *np.zeros((2, *system.shape), int))
    stores = range(len(system.names))[system.kinds.stores]
    for i, curve in enumerate(system.curves):
        if is_convex(curve) and i not in stores:
            low, high = np.array(curve[0].low), np.array(curve[-1].high)
        else:
            reach = system.low[:, i], system.high[:, i]
            probe = _favoured_side(curve, outputs[:, i], paid[:, i] - system.price[:, i], *reach)
            low, high, cells.piece[:, i], cells.sign[:, i] = _locate(curve, probe, *reach)
        cells.low[:, i] = np.clip(system.low[:, i], low, high)
        cells.high[:, i] = np.clip(system.high[:, i], low, high)
    cells.low[~system.on] = cells.high[~system.on] = 0.0
    return cells


def even_loading(system: System) -> np.ndarray:
    """Demand shared so that every source runs at the same fraction of its range."""
    low, high = system.low.copy(), system.high.copy()
    idle = slice(system.kinds.stores.start, None)  # stores, ties and shedding
    low[:, idle] = high[:, idle] = np.clip(0.0, low[:, idle], high[:, idle])
    share = (system.demand - low @ system.supply) / (high - low).sum(axis=1).clip(1e-9)
    return low + share.clip(0, 1)[:, None] * (high - low)


def _typical_slopes(system: System, outputs: np.ndarray) -> np.ndarray:
    """Each period's median marginal cost, over the outputs that are on no kink if there are any."""
    below, at, above = system.values(outputs + KINK * np.array([-1, 0, 1])[:, None, None])
    slopes = (above - below) / (2 * KINK)
    inside = (outputs > system.low + KINK) & (outputs < system.high - KINK)
    smooth = (
        inside
        & (system.supply > 0)
        & (np.abs(above - 2 * at + below) <= 1e-3 * np.abs(above - below))
    )
    counted = smooth | ~smooth.any(axis=1, keepdims=True)
    return np.nanmedian(np.where(counted, slopes, np.nan), axis=1, keepdims=True)


def _favoured_side(
    curve: Curve, outputs: np.ndarray, prices: np.ndarray, low: np.ndarray, high: np.ndarray
) -> np.ndarray:
    """Each output, nudged up or down along the curve; unmoved if it can go neither way."""
    steps = np.array([[-KINK], [KINK]])
    probes = outputs + steps
    allowed = (distance_from(curve, probes) == 0) & (low <= probes) & (probes <= high)
    down, up = np.where(allowed, evaluate(curve, probes) - prices * steps, np.inf)
    return np.where(allowed.any(axis=0), np.where(up < down, probes[1], probes[0]), outputs)


def _locate(
    curve: Curve, outputs: np.ndarray, low: np.ndarray, high: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The ends, piece and sign of the cheapest of the nearest cells."""
    pieces = Pieces.of(curve)
    owners, knots = pieces.knots()
    within = np.flatnonzero(owners[1:] == owners[:-1])
    owners, starts, stops = owners[within], knots[within], knots[within + 1]
    # Each output's nearest point on the cells in reach, then the cheapest cell that holds it.
    targets = nearest_on(curve, outputs)
    ends = np.sort(knots)
    below = ends[(ends.searchsorted(high + EDGE, "right") - 1).clip(0)]
    above = ends[ends.searchsorted(low - EDGE).clip(max=len(ends) - 1)]
    targets = np.where(targets > high + EDGE, below, np.where(targets < low - EDGE, above, targets))
    order = np.argsort(targets)
    cells, held = ranges(
        targets[order].searchsorted(starts - EDGE),
        targets[order].searchsorted(stops + EDGE, "right"),
    )
    held = order[held]
    inside = targets[held].clip(starts[cells], stops[cells])
    values = pieces.values(owners[cells], targets[held])
    ranked = np.lexsort((inside != targets[held], values, held))
    best = cells[ranked[np.unique(held[ranked], return_index=True)[1]]]
    piece, middle = owners[best], (starts[best] + stops[best]) / 2
    angle = pieces.fields.freq[piece] * (middle - pieces.fields.origin[piece])
    return starts[best], stops[best], piece, np.where(np.sin(angle) < 0, -1, 1)
