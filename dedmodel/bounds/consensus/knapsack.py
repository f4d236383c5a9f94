"""One period on its own: choose a cell for each unit so that together they can meet demand.

What a cell delivers is rounded down to a whole number of bins, and the sum of the bins must
fall in a window wide enough for every true schedule. That is a multiple-choice knapsack.
"""

import math
from collections.abc import Sequence

import numpy as np

from dedmodel.compiled import kernel
from dedmodel.families.balance import Losses
from dedmodel.tolerances import AUDIT

_MARGIN = 10 * AUDIT  # on each side of the window, for rounding and for a widened system


class Knapsack:
    """The cheapest balanced choice in one period, taken unit by unit.

    After `start`, call `others` and then `advance` once for each unit, in order.
    """

    def __init__(
        self, cells: Sequence[np.ndarray], width: float, demand: float, losses: Losses | None
    ) -> None:
        """`cells` holds, for each unit, the least and most MW that each of its cells supplies."""
        least = most = demand
        if losses:
            cells, least, most = _net_of_losses(cells, demand, losses)
        self.bins = []
        for low, high in (ends.T for ends in cells):
            bins = np.floor((low - low.min()) / width + 1e-7).astype(np.intp)
            least, most = least - (high - bins * width).max(), most - (low - bins * width).min()
            self.bins.append(bins)
        self._window = math.ceil((least - _MARGIN) / width), math.floor((most + _MARGIN) / width)

    def start(self, charges: Sequence[np.ndarray]) -> float:
        """Work out, from the last unit back, what completing each partial sum costs.

        Returns the least total charge of a balanced choice; infinite if there is none.
        """
        self._spans = np.array([bins.max() for bins in self.bins])
        reached = np.concatenate([[0], self._spans.cumsum()])
        self._least = np.maximum(0, self._window[0] - (reached[-1] - reached))
        self._most = np.minimum(reached, self._window[1])
        if (self._least > self._most).any():
            return math.inf
        rest, self._rests = np.zeros(self._most[-1] - self._least[-1] + 1), []
        for unit in reversed(range(len(self.bins))):
            beyond = self._most[unit] + self._spans[unit] - self._most[unit + 1]
            self._rests.append(_padded(rest, self._least[unit + 1] - self._least[unit], beyond))
            rest = _least_sums(self._rests[-1], self._by_bin(unit, charges[unit]))
        self._rests.reverse()
        self._so_far = np.zeros(1)
        return float(rest[0])

    def others(self, unit: int) -> np.ndarray:
        """For each cell of the unit, the least charge of the other units beside it."""
        return _least_sums(self._rests[unit], self._so_far)[self.bins[unit]]

    def advance(self, unit: int, charges: np.ndarray) -> None:
        span, least = self._spans[unit], self._least[unit]
        wanted = slice(self._least[unit + 1] - least, self._most[unit + 1] - least + span + 1)
        backward = self._by_bin(unit, charges)[::-1].copy()
        self._so_far = _least_sums(_padded(self._so_far, span, span)[wanted], backward)

    def finish(self) -> None:
        self._rests = []  # large on fine grids, and rebuilt by the next `start`

    def _by_bin(self, unit: int, charges: np.ndarray) -> np.ndarray:
        least = np.full(self._spans[unit] + 1, np.inf)
        np.minimum.at(least, self.bins[unit], charges)
        return least


def _net_of_losses(
    cells: Sequence[np.ndarray], demand: float, losses: Losses
) -> tuple[list[np.ndarray], float, float]:
    """What each cell delivers, and the range in which the sum must lie.

    With d the step from the middle of the cells, and B split into a diagonal, one common value
    and a rest, the loss is separable but for ``common (sum d)^2 + d' rest d``. Balance nearly
    fixes the first, and the second is small.
    """
    low, high = np.array([(ends.min(), ends.max()) for ends in cells]).T
    middle, radius = (low + high) / 2, (high - low) / 2
    matrix, slope = losses.quadratic, losses.gradient(middle)
    apart = ~np.eye(len(cells), dtype=bool)
    common = float(np.median(matrix[apart])) if apart.any() else 0.0
    needed = demand + losses.at(middle) - middle.sum()
    doubt = np.abs(slope - slope.mean()) @ radius + radius @ np.abs(matrix) @ radius
    sums = np.abs(needed + np.array([-doubt, doubt])) / abs(1 - slope.mean())
    shared = common * np.array([sums.min() * (abs(needed) > doubt), sums.max()]) ** 2
    rest = radius @ np.abs((matrix - common) * apart) @ radius
    delivered = []
    for ends, centre, rate, own in zip(
        cells, middle, slope, matrix.diagonal() - common, strict=True
    ):
        step = ends - centre
        sag = abs(own) * np.diff(ends) ** 2 / 4
        delivered.append(np.sort((1 - rate - own * step) * step) + sag * [-1, 1])
    return delivered, needed + shared.min() - rest, needed + shared.max() + rest


def _padded(values: np.ndarray, before: int, after: int) -> np.ndarray:
    padded = np.full(before + len(values) + after, np.inf)
    padded[before : before + len(values)] = values
    return padded


def _least_sums(long: np.ndarray, short: np.ndarray) -> np.ndarray:
    """``min over k of long[j + k] + short[k]``, for every j at which `short` fits."""
    least = np.full(len(long) - len(short) + 1, np.inf)
    _lower_to_sums(long, short, least)
    return least


@kernel
def _lower_to_sums(long: np.ndarray, short: np.ndarray, least: np.ndarray) -> None:
    for start in range(0, len(least), 2048):  # blocks that stay in the fastest cache
        block = least[start : start + 2048]
        for shift in range(len(short)):
            addend, shifted = short[shift], long[start + shift :]
            for index in range(len(block) if addend < math.inf else 0):
                total = shifted[index] + addend
                block[index] = total if total < block[index] else block[index]
