"""The Lagrangian dual function: price every row that joins units, and let each unit go alone.

The loss joins units too. About a reference schedule R it is replaced by the separable
``loss(R) + gradient'(P - R) + shift |P - R|^2``, which errs on the safe side if `shift` is
B's least eigenvalue (for a positive price) or its greatest (for a negative one).
"""

from typing import NamedTuple

import numpy as np

from dedmodel.bounds.lagrangian.grid import Grid
from dedmodel.bounds.lagrangian.paths import Paths, Tariff, find_paths, new_tables
from dedmodel.system import System
from dedmodel.threads import in_parallel

_WORTH_A_THREAD = 100_000  # cells times periods


class Multipliers(NamedTuple):
    """Prices on the rows; the same shape also holds the rows' shortfalls."""

    energy: np.ndarray  # per period
    reserve: np.ndarray  # per period, never negative
    rows: np.ndarray  # periods by rows: positive on the lower limit, negative on the upper
    emission: np.ndarray  # one number, never negative


class Dual:
    """The dual function on one grid. On a rigorous grid each of its values is a lower bound."""

    def __init__(self, system: System, grid: Grid, threads: int = 1, traced: bool = True) -> None:
        self.system, self.grid = system, grid
        periods, units = system.shape
        lanes = min(threads, units, 1 + len(grid.nodes) * periods // _WORTH_A_THREAD)
        self._lanes = [
            (np.arange(lane, units, lanes), new_tables(grid, periods if traced else 2))
            for lane in range(lanes)
        ]
        self._paths = Paths(np.empty(units), np.zeros((units, periods), np.int64))

    def value(self, prices: Multipliers, reference: np.ndarray) -> float:
        tariff, constant = self.tariff(prices, reference)
        in_parallel(
            lambda lane: find_paths(self.grid, tariff, *lane, self._paths),
            self._lanes,
            len(self._lanes),
        )
        return constant + float(self._paths.totals.sum())

    def response(
        self, prices: Multipliers, reference: np.ndarray
    ) -> tuple[np.ndarray, Multipliers]:
        """The outputs behind the last `value`, and their shortfalls, which are a subgradient."""
        system, nodes = self.system, self.grid.nodes[self._paths.nodes.T]
        outputs, rows, cap = nodes["output"], system.rows, system.objective.emission_cap
        energy = system.demand - outputs.sum(axis=1)
        if losses := system.losses:
            step = outputs - reference
            slope = losses.gradient(reference) + self._shifts(prices) * step
            energy += losses.at(reference) + (slope * step).sum(axis=1)
        sums = outputs @ rows.matrix.T
        free = np.where(prices.rows < 0, rows.high, np.clip(sums, rows.low, rows.high))
        return outputs, Multipliers(
            energy=energy,
            reserve=(system.reserve.required if system.reserve else 0) - nodes["held"].sum(axis=1),
            rows=np.where(prices.rows > 0, rows.low, free) - sums,
            emission=np.array(0.0 if cap is None else nodes["emission"].sum() - cap),
        )

    def tariff(self, prices: Multipliers, reference: np.ndarray) -> tuple[Tariff, float]:
        """What each unit is charged, and the part of the dual value that no unit affects."""
        system, energy = self.system, prices.energy[:, None]
        linear, quadratic = energy + prices.rows @ system.rows.matrix, np.zeros(system.shape)
        limit = np.where(prices.rows > 0, system.rows.low, system.rows.high)
        constant = (
            prices.energy @ system.demand + (prices.rows * np.where(prices.rows, limit, 0)).sum()
        )
        constant -= prices.emission * (system.objective.emission_cap or 0.0)
        if system.reserve:
            constant += prices.reserve @ system.reserve.required
        if losses := system.losses:
            slope, quadratic = (
                energy * losses.gradient(reference),
                quadratic + energy * self._shifts(prices),
            )
            linear += 2 * quadratic * reference - slope
            constant += prices.energy @ losses.at(reference)
            constant += ((quadratic * reference - slope) * reference).sum()
            constant -= (quadratic.clip(0) * self.grid.axes["width"] ** 2 / 4).sum()  # its sag
        by_unit = np.ascontiguousarray(linear.T), np.ascontiguousarray(quadratic.T)
        return Tariff(*by_unit, prices.reserve, float(prices.emission)), float(constant)

    def _shifts(self, prices: Multipliers) -> np.ndarray:
        return np.where(prices.energy[:, None] >= 0, *self.system.loss_curvature)
