"""The Lagrangian dual function: price every row that joins columns, and let each go alone.

The loss joins units too. About a reference schedule R it is replaced by the separable
``loss(R) + gradient'(P - R) + shift |P - R|^2``, which errs on the safe side if `shift` is
B's least eigenvalue (for a positive price) or its greatest (for a negative one).
"""

from typing import NamedTuple

import numpy as np

from dedmodel.bounds.lagrangian.grid import Grid
from dedmodel.bounds.lagrangian.paths import TARIFF, find_paths, new_paths, new_tables
from dedmodel.bounds.lagrangian.stored import value_stored_energy
from dedmodel.system import System
from dedmodel.threads import in_parallel

_WORTH_A_THREAD = 100_000  # nodes times periods
_ROUNDING = 1e-14  # of the terms that the value is summed from


class Multipliers(NamedTuple):
    """Prices on the rows; the same shape also holds the rows' shortfalls."""

    energy: np.ndarray  # per period
    reserve: np.ndarray  # per period, never negative
    rows: np.ndarray  # periods by rows: positive on the lower limit, negative on the upper
    emission: np.ndarray  # one number, never negative

    @property
    def bind(self) -> bool:
        """Whether a row or the reserve has a price."""
        return bool(self.rows.any() or self.reserve.any())

    def paid(self, system: System) -> np.ndarray:
        """What one MW of each column earns before losses, less its own price."""
        return self.energy[:, None] * system.supply + self.rows @ system.rows.matrix - system.price


class Dual:
    """The dual function on one grid. On a rigorous grid each of its values is a lower bound."""

    def __init__(self, system: System, grid: Grid, threads: int = 1, traced: bool = True) -> None:
        self.system, self.grid = system, grid
        periods, columns = system.shape
        work = periods * int((grid.axes["last"] - grid.axes["first"]).sum())
        lanes = min(threads, columns, 1 + work // _WORTH_A_THREAD)
        self._lanes = [
            (np.arange(lane, columns, lanes), new_tables(grid, periods if traced else 2))
            for lane in range(lanes)
        ]
        self._paths, self._stores_outputs = new_paths(grid), np.zeros((periods, 0))

    def value(self, prices: Multipliers, reference: np.ndarray) -> float:
        tariff, constant = self.tariff(prices, reference)
        in_parallel(
            lambda lane: find_paths(self.grid, tariff, *lane, self._paths),
            self._lanes,
            len(self._lanes),
        )
        totals = self._paths.totals
        return constant + float(
            np.minimum(totals * (1 - _ROUNDING), totals * (1 + _ROUNDING)).sum()
        )

    def response(
        self, prices: Multipliers, reference: np.ndarray
    ) -> tuple[np.ndarray, Multipliers]:
        """The outputs behind the last `value`, and their shortfalls, which are a subgradient."""
        system, nodes = self.system, self.grid.nodes.take(self._paths.nodes.T)
        outputs, rows, cap = nodes["output"], system.rows, system.objective.emission_cap
        outputs[:, system.kinds.stores] = self._stores_outputs
        energy, reserve = system.demand - outputs @ system.supply, np.zeros(system.periods)
        if losses := system.losses:
            step = outputs - reference
            slope = losses.gradient(reference) + self._shifts(prices) * step
            energy += losses.at(reference) + (slope * step).sum(axis=1)
        if system.reserve:
            reserve = system.reserve.required - system.reserve.held(outputs).sum(axis=1)
        sums = outputs @ rows.matrix.T
        free = np.where(prices.rows < 0, rows.high, np.clip(sums, rows.low, rows.high))
        emission = np.array(0.0 if cap is None else nodes["emission"].sum() - cap)
        beyond = np.where(prices.rows > 0, rows.low, free) - sums
        return outputs, Multipliers(energy, reserve, beyond, emission)

    def tariff(self, prices: Multipliers, reference: np.ndarray) -> tuple[np.ndarray, float]:
        """What each column is charged, by periods, and the part of the value that none affects."""
        system, energy, balance = self.system, prices.energy[:, None], self.system.balance
        tariff = np.zeros(system.shape[::-1], TARIFF).T
        linear, quadratic = tariff["linear"], tariff["quadratic"]
        linear += prices.paid(system)
        tariff["emission"] = prices.emission
        demand = system.demand + np.where(prices.energy > 0, -balance.shortfall, balance.overshoot)
        limit = np.where(prices.rows > 0, system.rows.low, system.rows.high)
        constant = system.fixed.sum() + prices.energy @ demand
        constant += (prices.rows * np.where(prices.rows, limit, 0)).sum()
        constant -= prices.emission * (system.objective.emission_cap or 0.0)
        if system.reserve:
            tariff["service"][:, system.kinds.units] = prices.reserve[:, None]
            constant += prices.reserve @ system.reserve.required
        if losses := system.losses:
            slope = energy * losses.gradient(reference)
            quadratic += energy * self._shifts(prices)
            linear += 2 * quadratic * reference - slope
            constant += prices.energy @ losses.at(reference)
            constant += ((quadratic * reference - slope) * reference).sum()
            constant -= (quadratic.clip(0) * self.grid.axes["width"] ** 2 / 4).sum()  # its sag
        if stores := system.stores:
            stored = value_stored_energy(system, stores, linear)
            tariff["service"][:, stores.columns], self._stores_outputs = stored[:2]
            constant += stored.constant
        return tariff.T, float(constant)

    def _shifts(self, prices: Multipliers) -> np.ndarray:
        system = self.system
        is_unit = np.arange(len(system.names)) < len(system.units)
        return np.where(prices.energy[:, None] >= 0, *system.loss_curvature) * is_unit
