"""The Lagrangian bound: find good prices on coarse grids, then prove their value on a fine one.

The ascent is a subgradient method that scales each price's step by its own recent shortfalls,
so the number of rounds does not grow with the horizon. Any prices give a valid bound.
"""

import math
import statistics
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from dedmodel.bounds.lagrangian.dual import Dual, Multipliers
from dedmodel.bounds.lagrangian.grid import extent, make_grid, widths_for
from dedmodel.data.curves import Curve, evaluate
from dedmodel.run import Run
from dedmodel.system import System
from dedmodel.tolerances import EDGE

_MOMENTUM = 0.8
_PROOF_CELLS = 300_000_000  # over all units and periods; a second or two of work
_CELLS_PER_SECOND = 50_000_000  # a cautious guess, to fit a proof into the time left


class Stage(NamedTuple):
    """Rounds of ascent on one grid. The steps are fractions of a typical price."""

    cells: int
    rounds: int
    first_step: float
    last_step: float


ROUGH = Stage(32, 50, 0.3, 0.03), Stage(96, 30, 0.03, 0.003)
FINE = Stage(128, 100, 0.04, 0.008), Stage(512, 100, 0.01, 0.0002)
FINEST = Stage(256, 600, 0.05, 0.005), Stage(2048, 200, 0.005, 0.00002)


def nominal_seconds(system: System, stages: Sequence[Stage]) -> float:
    outputs = system.periods * len(system.units)
    return sum(stage.rounds * (2e-4 + 4e-9 * stage.cells * outputs) for stage in stages)


class Lagrangian:
    """Prices on the rows that join the units, improved step by step.

    Attributes
    ----------
    outputs
        The units' average response to recent prices: nearly balanced, and a good place to start.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        self.prices, self._scales = _merit_order_prices(system)
        self.outputs = (system.low + system.high) / 2

    def ascend(self, run: Run, stages: Sequence[Stage]) -> None:
        """Under a time limit, each stage cools early enough to leave the later ones their share."""
        for index, stage in enumerate(stages):
            if not run.expired:
                self._climb(run.share(1 / (len(stages) - index)), stage)

    def prove(self, run: Run, cells: int) -> float:
        """A rigorous bound at the present prices, on at most that many cells for each unit."""
        return self.rigorous_dual(run, cells).value(self.prices, self.outputs)

    def rigorous_dual(self, run: Run, cells: int) -> Dual:
        periods, units = self.system.periods, len(self.system.units)
        # Laying out a unit's nodes costs about as much as a hundred periods on them.
        affordable = min(_PROOF_CELLS, _CELLS_PER_SECOND * run.seconds_left)
        widths = widths_for(self.system, np.clip(affordable / units / (periods + 100), 32, cells))
        return Dual(self.system, make_grid(self.system, widths), run.threads, traced=False)

    def _climb(self, run: Run, stage: Stage) -> None:
        system, seconds = self.system, run.seconds_left
        dual = Dual(system, make_grid(system, widths_for(system, stage.cells), False), run.threads)
        trend = size = [np.zeros_like(price) for price in self.prices]
        for count in range(1, stage.rounds + 1):
            dual.value(self.prices, self.outputs)
            response, shortfalls = dual.response(self.prices, self.outputs)
            self.outputs += (response - self.outputs) * max(0.04, 1 / count)
            trend = _blend(trend, shortfalls, 1 - _MOMENTUM)
            size = _blend(size, [shortfall**2 for shortfall in shortfalls], max(0.1, 1 / count))
            late = 1 - run.seconds_left / seconds if 0 < seconds < math.inf else 0.0
            done = max(count / stage.rounds, late)
            step = stage.first_step * (stage.last_step / stage.first_step) ** done
            moves = zip(self.prices, self._scales, trend, size, strict=True)
            self._set(Multipliers(*(p + step * s * m / (v**0.5 + 1e-9) for p, s, m, v in moves)))
            if run.expired:
                return

    def _set(self, new: Multipliers) -> None:
        """Keep each sign legal. A row's price stops at zero on its way to the other limit."""
        rows = np.where(new.rows * self.prices.rows < 0, 0.0, new.rows)
        limit = np.where(rows > 0, self.system.rows.low, self.system.rows.high)
        rows = np.where(np.isfinite(limit), rows, 0.0)
        self.prices = Multipliers(new.energy, new.reserve.clip(0), rows, new.emission.clip(0))


def _blend(old: Sequence[np.ndarray], new: Sequence[np.ndarray], part: float) -> list[np.ndarray]:
    return [before + part * (after - before) for before, after in zip(old, new, strict=True)]


def _merit_order_prices(system: System) -> tuple[Multipliers, tuple[Any, ...]]:
    """Prices from the columns' mean slopes, and the size of a typical price of each kind."""
    spans = (system.high - system.low).clip(0) * system.supply
    slopes = (system.values(system.high) - system.values(system.low)) / (spans + EDGE)
    order = np.argsort(np.where(spans > 0, slopes, -np.inf))
    needed = np.minimum(system.demand - system.low @ system.supply, spans.sum(axis=1) - EDGE)
    reached = np.take_along_axis(spans, order, 1).cumsum(axis=1) > needed[:, None].clip(0)
    periods = np.arange(system.periods)
    marginal = periods, order[periods, reached.argmax(axis=1)]
    energy = np.where(spans[marginal] > 0, slopes[marginal], 0.0)
    typical = typical_slope(system, system.curves)
    scale = np.maximum(np.abs(energy), typical)
    per_emission = 0.0
    if system.objective.emission_cap is not None:
        per_emission = typical / typical_slope(system, system.emission_curves)
    prices = Multipliers(energy, 0 * energy, np.zeros_like(system.rows.low), np.array(0.0))
    return prices, (scale, scale, scale[:, None], per_emission)


def typical_slope(system: System, curves: Sequence[Curve]) -> float:
    """The units' median steepness, which a penalty unit does not sway."""
    samples = np.linspace(*extent(system), 16).T[system.kinds.units]
    steepness = [
        np.abs(np.diff(evaluate(curve, outputs))).sum() / (outputs[-1] - outputs[0] + EDGE)
        for curve, outputs in zip(curves, samples, strict=False)
    ]
    return statistics.median_low([slope for slope in steepness if slope > 0] or [1.0])
