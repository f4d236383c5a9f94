"""The objective of a whole population at once, in loops that compile to vector instructions."""

import math

import numpy as np

from dedmodel.compiled import inlined, kernel
from dedmodel.data.curves import Curve, Piece
from dedmodel.tolerances import EDGE

_PIECE = np.dtype([(name, float) for name in Piece._fields])
# Taylor's series of sin(x) / x in x^2, highest power first. Within pi / 2 it is good to 1e-15.
_SINE_SERIES = np.array([(-1) ** k / math.factorial(2 * k + 1) for k in reversed(range(10))])


class Pricing:
    """Sums curves over schedules, as `System.value` does for one."""

    def __init__(self, curves: tuple[Curve, ...]) -> None:
        self._pieces = np.array([tuple(piece) for curve in curves for piece in curve], _PIECE)
        self._starts = np.cumsum([0, *map(len, curves)])
        self.ceiling = sum(max(map(_ceiling, curve)) for curve in curves)  # for one period

    def __call__(self, population: np.ndarray) -> np.ndarray:
        members, periods, units = population.shape
        outputs = np.ascontiguousarray(population.reshape(-1, units).T)
        totals, values, distances = np.zeros((3, members * periods))
        _add_up(self._pieces, self._starts, outputs, totals, values, distances)
        return totals.reshape(members, periods).sum(axis=1)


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
    """Add each unit's row of `outputs`, priced, to `totals`. The last two arrays are scratch.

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
    total = 0.0
    for k in range(len(_SINE_SERIES)):
        total = total * angle**2 + _SINE_SERIES[k]
    return total * angle
