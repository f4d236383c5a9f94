"""The ways to handle constraints. Arrays are by member, period and column."""

from typing import NamedTuple

import numpy as np

from dedmodel.data.objective import LEAST_EMISSION
from dedmodel.system import System
from dedmodel.tolerances import TOLERANCE
from heuristics.population.fitness.pricing import Pricing
from heuristics.repair import Repair

# Enough for nearly every member. A search can spare the rest, and saves the time.
_SWEEPS = 12


class Scores(NamedTuple):
    """A population as it was priced."""

    outputs: np.ndarray
    fitness: np.ndarray  # lower is better
    value: np.ndarray  # the objective; infinite for an infeasible member


class ByRepair:
    """A feasible member's fitness is its objective. The others rank below, by their violation."""

    def __init__(self, system: System) -> None:
        self._repair = Repair(system, _SWEEPS)
        self._price = Pricing(system)
        self._cap = system.objective.emission_cap
        self._emission = None if self._cap is None else Pricing(system.minimising(LEAST_EMISSION))

    def adjust(self, population: np.ndarray) -> np.ndarray:
        return self._repair(population)[0]

    def score(self, population: np.ndarray) -> Scores:
        outputs, violation = self._repair(population)
        if self._emission:
            violation += (self._emission(outputs) - self._cap).clip(0)
        value = np.where(violation > 0, np.inf, self._price(outputs))
        return Scores(outputs, np.minimum(value, self._price.ceiling * (1 + violation)), value)


class ByFullPenalty:
    """Outputs are clipped to their limits. Every other violation is squared and charged."""

    def __init__(self, system: System, weight: float) -> None:
        self._system = system
        self._weight = weight
        self._price = Pricing(system)

    def adjust(self, population: np.ndarray) -> np.ndarray:
        return np.clip(population, self._system.low, self._system.high, order="C")

    def score(self, population: np.ndarray) -> Scores:
        outputs = self.adjust(population)
        excesses = [e.reshape(len(outputs), -1) for e in self._system.excesses(outputs)]
        excess, value = np.hstack(excesses).clip(0), self._price(outputs)
        fitness = value + self._weight * np.einsum("mk,mk->m", excess, excess)
        return Scores(outputs, fitness, np.where(excess.max(axis=1) > TOLERANCE, np.inf, value))


class ByPenalty(ByFullPenalty):
    """Outputs are also clipped to ramp reach of the period before."""

    def adjust(self, population: np.ndarray) -> np.ndarray:
        outputs = super().adjust(population)
        for t in range(1, self._system.periods):
            outputs[:, t] = _clipped(outputs[:, t], *self._reach(outputs, t))
        return outputs

    def _reach(self, outputs: np.ndarray, t: int) -> tuple[np.ndarray, np.ndarray]:
        """Where a limit and a ramp conflict, the limit holds."""
        system, before = self._system, outputs[:, t - 1]
        low, high = system.low[t], system.high[t]
        if t == 0:
            return low, high
        least, most = before - system.steps.down[t], before + system.steps.up[t]
        return _clipped(least, low, high), _clipped(most, low, high)


class BySlack(ByPenalty):
    """In each period, a unit drawn at random also takes what it can of the imbalance."""

    def __init__(self, system: System, weight: float, rng: np.random.Generator) -> None:
        super().__init__(system, weight)
        self._rng = rng

    def adjust(self, population: np.ndarray) -> np.ndarray:
        outputs = np.array(population, order="C")
        for t in range(self._system.periods):
            low, high = self._reach(outputs, t)
            balanced = self._balanced(_clipped(outputs[:, t], low, high), t)
            outputs[:, t] = _clipped(balanced, low, high)
        return outputs

    def _balanced(self, outputs: np.ndarray, t: int) -> np.ndarray:
        """Moving the slack by d adds ``gain d - curvature d^2`` to the surplus."""
        system, losses = self._system, self._system.losses
        running = np.flatnonzero(system.on[t, system.kinds.units])
        if not len(running):
            return outputs
        slack = self._rng.choice(running, len(outputs))
        places = np.arange(len(outputs)), slack
        surplus, gain, curvature = outputs @ system.supply - system.demand[t], 1.0, 0.0
        if losses:
            surplus -= losses.at(outputs)
            gain, curvature = 1 - losses.gradient(outputs)[places], losses.quadratic[slack, slack]
        root = np.sqrt((gain**2 + 4 * curvature * surplus).clip(0))
        outputs[places] -= 2 * surplus / (gain + root).clip(1e-9)
        return outputs


def _clipped(values: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """`np.clip` without its checks, which outlast the work on one period."""
    return np.minimum(np.maximum(values, low), high)
