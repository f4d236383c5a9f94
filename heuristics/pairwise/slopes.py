"""The marginal costs of a system, which set the size of the search's kicks and fines."""

import numpy as np

from dedmodel.data.curves import evaluate
from dedmodel.system import System
from heuristics.pairwise.arrays import NEAR

_SAMPLES = 64  # along each curve
_OUT_OF_MERIT = 3  # times the marginal cost of the dearest column in use


class Slopes:
    def __init__(self, system: System) -> None:
        self._system = system
        high = system.high.max(axis=0)
        outputs = np.linspace(np.where(system.on, system.low, high).min(axis=0), high, _SAMPLES)
        values = np.column_stack(list(map(evaluate, system.curves, outputs.T)))
        self._steps = np.diff(outputs, axis=0)
        self._slopes = np.diff(values, axis=0) / np.where(self._steps > 0, self._steps, 1.0)
        self._slopes += system.price.mean(axis=0)
        self._ordinary = np.ones(system.shape[1], bool)
        self._ordinary[system.kinds.shed] = False

    def out_of_merit(self, outputs: np.ndarray) -> np.ndarray:
        """The columns, such as shedding, that a schedule never uses and that are far too dear."""
        system = self._system
        used = (outputs > system.low + NEAR).any(axis=0)
        dearest = np.abs(self._slopes[:, used & self._ordinary]).max(initial=0)
        cheapest = self._slopes.min(axis=0) + (system.price - system.price.mean(axis=0)).min(axis=0)
        return ~used & (cheapest > _OUT_OF_MERIT * dearest) & (dearest > 0)

    def spread(self, left_out: np.ndarray) -> float:
        """The standard deviation of the marginal cost over the other columns' whole range."""
        weights = self._steps * (self._ordinary & ~left_out)
        if not weights.any():
            return 1.0
        mean = np.average(self._slopes, weights=weights)
        spread = np.sqrt(np.average((self._slopes - mean) ** 2, weights=weights))
        return float(max(spread, 1e-3 * abs(mean))) or 1.0
