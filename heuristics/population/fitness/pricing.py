"""The objective of a whole population at once, in loops that compile to vector instructions."""

import math
from itertools import pairwise

import numpy as np

from dedmodel.compiled import inlined, kernel
from dedmodel.data.curves import Curve, Piece, bands, evaluate
from dedmodel.system import System
from dedmodel.tolerances import EDGE

_PIECE = np.dtype([(name, float) for name in Piece._fields])
# Taylor's series of sin(x) / x in x^2. Within pi / 2 it is good to 1e-15.
_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(10))


class Pricing:
    """What `System.value` gives for each schedule, whose units that are off must be at 0."""

    def __init__(self, system: System) -> None:
        curves = [_across_zones(curve) for curve in system.curves]
        self._pieces = np.array([tuple(piece) for curve in curves for piece in curve], _PIECE)
        self._starts = np.cumsum([0, *map(len, curves)])
        self._price = system.price.ravel() if system.price.any() else None
        # The kernel prices every output, so take back what it charges for those that are off.
        off = zip(curves, (~system.on).sum(axis=0), strict=True)
        idle = sum(periods * evaluate(curve, np.zeros(1))[0] for curve, periods in off if periods)
        self._constant = system.fixed.sum() - idle
        beyond_curves = np.abs(system.price * system.high) + np.abs(system.price * system.low)
        self.ceiling = (  # above the objective of every schedule
            system.periods * sum(max(map(_ceiling, curve)) for curve in curves)
            + (beyond_curves.sum() + np.abs(system.fixed).sum() + 1.0)
        )

    def __call__(self, population: np.ndarray) -> np.ndarray:
        members, periods, columns = population.shape
        outputs = np.ascontiguousarray(population.reshape(-1, columns).T)
        totals, values, distances = np.zeros((3, members * periods))
        _add_up(self._pieces, self._starts, outputs, totals, values, distances)
        totals = totals.reshape(members, periods).sum(axis=1) + self._constant
        if self._price is not None:
            totals += np.einsum("mk,k->m", population.reshape(members, -1), self._price)
        return totals


def _across_zones(curve: Curve) -> Curve:
    """The curve with the pieces of one formula joined where only a zone parts them."""
    zones = {(below[1], above[0]) for below, above in pairwise(bands(curve))}
    joined: list[Piece] = []
    latest: dict[Piece, int] = {}  # of each formula
    for piece in sorted(curve):
        k = latest.get(formula := piece._replace(low=0.0, high=0.0))
        if k is not None and (joined[k].high, piece.low) in zones:
            joined[k] = joined[k]._replace(high=piece.high)
        else:
            latest[formula] = len(joined)
            joined.append(piece)
    return tuple(joined)


def _ceiling(piece: Piece) -> float:
    reach = max(abs(piece.low), abs(piece.high))
    growth = piece.exp_amp * np.exp(max(piece.exp_rate * piece.low, piece.exp_rate * piece.high))
    return abs(piece.c0) + abs(piece.c1) * reach + abs(piece.c2) * reach**2 + piece.amp + growth


@kernel
def _add_up(
    pieces: np.ndarray,
    starts: np.ndarray,
    outputs: np.ndarray,
    totals: np.ndarray,
    values: np.ndarray,
    distances: np.ndarray,
) -> None:
    """Add each column's row of `outputs`, priced, to `totals`. The last two arrays are scratch.

    The cheapest piece that covers an output counts; inside a zone, the nearest one.
    """
    for i in range(len(outputs)):
        for j in range(len(totals)):
            distances[j] = np.inf
        for k in range(starts[i], starts[i + 1]):
            _offer(pieces[k], outputs[i], values, distances)
        for j in range(len(totals)):
            totals[j] += values[j]
        emitter = pieces[starts[i]]  # all of a unit's pieces share one exponential term
        if emitter.exp_amp:
            for j in range(len(totals)):
                totals[j] += emitter.exp_amp * np.exp(emitter.exp_rate * outputs[i, j])


@inlined
def _offer(piece: Piece, outputs: np.ndarray, values: np.ndarray, distances: np.ndarray) -> None:
    low, high, c0, c1, c2 = piece.low, piece.high, piece.c0, piece.c1, piece.c2
    amp, origin, arches_per_mw = piece.amp, piece.origin, piece.freq / np.pi
    for j in range(len(outputs)):
        output, held, nearest = outputs[j], values[j], distances[j]
        value = c0 + (c1 + c2 * output) * output + amp * _arch(arches_per_mw * (output - origin))
        distance = max(max(low - output, output - high), EDGE)
        better = (distance < nearest) | ((distance == nearest) & (value < held))
        values[j], distances[j] = value if better else held, min(distance, nearest)


@inlined
def _arch(arches: float) -> float:
    """``|sin(pi arches)|``. The library's sine would take half of a whole run's time."""
    angle = np.pi * abs(arches - np.rint(arches))
    a, b, c, d, e, f, g, h, i, j = _SINE_SERIES  # a loop here would stop the vectorising
    x = angle * angle
    tail = f + x * (g + x * (h + x * (i + x * j)))
    return angle * (a + x * (b + x * (c + x * (d + x * (e + x * tail)))))
