"""The objective of a whole population at once."""

import numpy as np

from dedmodel.compiled import inlined, kernel
from dedmodel.data.curves import EDGE, Curve, Piece

_PIECE = np.dtype([(name, float) for name in Piece._fields])


class Pricing:
    """Sums curves over schedules, as `System.value` does for one."""

    def __init__(self, curves: tuple[Curve, ...]) -> None:
        self._pieces = np.array([tuple(piece) for curve in curves for piece in curve], _PIECE)
        self._starts = np.cumsum([0, *map(len, curves)])
        self.ceiling = sum(max(map(_ceiling, curve)) for curve in curves)  # for one period

    def __call__(self, population: np.ndarray) -> np.ndarray:
        totals = np.empty(len(population))
        _price_all(self._pieces, self._starts, population, totals)
        return totals


def _ceiling(piece: Piece) -> float:
    reach = max(abs(piece.low), abs(piece.high))
    growth = piece.exp_amp * np.exp(max(piece.exp_rate * piece.low, piece.exp_rate * piece.high))
    return abs(piece.c0) + abs(piece.c1) * reach + abs(piece.c2) * reach**2 + piece.amp + growth


@kernel
def _price_all(
    pieces: np.ndarray, starts: np.ndarray, population: np.ndarray, totals: np.ndarray
) -> None:
    """The cheapest piece that covers an output counts; inside a zone, the nearest one."""
    members, periods, units = population.shape
    for member in range(members):
        total = 0.0
        for t in range(periods):
            for i in range(units):
                output, nearest, value = population[member, t, i], np.inf, np.inf
                for k in range(starts[i], starts[i + 1]):
                    distance = max(max(pieces[k].low - output, output - pieces[k].high), EDGE)
                    if distance < nearest:
                        nearest, value = distance, np.inf
                    if distance == nearest:
                        value = min(value, _value(pieces[k], output))
                total += value
        totals[member] = total


@inlined
def _value(piece: Piece, output: float) -> float:
    value = piece.c0 + (piece.c1 + piece.c2 * output) * output
    if piece.amp:
        value += piece.amp * abs(np.sin(piece.freq * (output - piece.origin)))
    if piece.exp_amp:
        value += piece.exp_amp * np.exp(piece.exp_rate * output)
    return value
