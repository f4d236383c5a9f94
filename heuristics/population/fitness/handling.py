"""The ways to handle constraints. Arrays are by member, period and column."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from dedmodel.data.objective import LEAST_EMISSION
from dedmodel.system import System
from dedmodel.tolerances import TOLERANCE
from heuristics.population.fitness.pricing import Pricing
from heuristics.repair import Repair
from heuristics.repair.penalty import BREACH, clip_and_measure
from heuristics.repair.tables import limits_of, workspace_for

# Enough for nearly every member. A search can spare the rest, and saves the time.
_SWEEPS = 12
_NO_SLACKS = np.empty((0, 0), int)

Handling = Literal["slack", "full_penalty", "repair", "penalty"]


class Scores(NamedTuple):
    """A population as it was priced."""

    outputs: np.ndarray
    fitness: np.ndarray  # lower is better
    value: np.ndarray  # the objective; infinite for an infeasible member


class ByRepair:
    """A feasible member's fitness is its objective. The others rank below, by their violation."""

    def __init__(self, system: System) -> None:
        self._repair = Repair(system, _SWEEPS)
        self._price, self._above_cap = Pricing(system), _emission_above_cap(system)

    def adjust(self, population: np.ndarray) -> np.ndarray:
        return self._repair(population)[0]

    def score(self, population: np.ndarray) -> Scores:
        outputs, violation = self._repair(population)
        if self._above_cap:
            violation += self._above_cap(outputs)
        value = np.where(violation > 0, np.inf, self._price(outputs))
        return Scores(outputs, np.minimum(value, self._price.ceiling * (1 + violation)), value)


class ByPenalty:
    """Outputs are clipped to their limits, and every other violation is squared and charged.

    "penalty" also clips to ramp reach of the period before. "slack" does that too, and in each
    period lets a running unit, drawn at random, take what it can of the imbalance.
    """

    def __init__(
        self, system: System, handling: Handling, weight: float, rng: np.random.Generator
    ) -> None:
        self._system, self._handling, self._weight, self._rng = system, handling, weight, rng
        self._limits = limits_of(system)
        self._price, self._above_cap = Pricing(system), _emission_above_cap(system)
        running = system.on[:, system.kinds.units]
        self._running_first, self._running = np.argsort(~running), running.sum(axis=1)

    def adjust(self, population: np.ndarray) -> np.ndarray:
        return self._clipped(population)[0]

    def score(self, population: np.ndarray) -> Scores:
        outputs, breaches = self._clipped(population)
        squares, worst = breaches["squares"], breaches["worst"]
        for excess in self._over_the_horizon(outputs):
            excess = excess.reshape(len(outputs), -1).clip(0)
            squares, worst = (
                squares + (excess**2).sum(axis=1),
                np.maximum(worst, excess.max(axis=1)),
            )
        value = self._price(outputs)
        fitness = value + self._weight * squares
        return Scores(outputs, fitness, np.where(worst > TOLERANCE, np.inf, value))

    def _clipped(self, population: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        outputs, breaches = np.array(population, order="C"), np.zeros(len(population), BREACH)
        slacks = self._slacks(len(outputs)) if self._handling == "slack" else _NO_SLACKS
        work, to_ramps = workspace_for(self._limits), self._handling != "full_penalty"
        clip_and_measure(self._limits, work, outputs, to_ramps, slacks, breaches)
        return outputs, breaches

    def _slacks(self, members: int) -> np.ndarray:
        periods = np.arange(len(self._running))
        draws = self._rng.random((members, len(periods))) * self._running
        return self._running_first[periods, draws.astype(int)]

    def _over_the_horizon(self, outputs: np.ndarray) -> Iterator[np.ndarray]:
        if self._system.stores:
            yield self._system.stores.excess(self._system, outputs)
        if self._above_cap:
            yield self._above_cap(outputs)


def _emission_above_cap(system: System) -> Callable[[np.ndarray], np.ndarray] | None:
    if (cap := system.objective.emission_cap) is None:
        return None
    emission = Pricing(system.minimising(LEAST_EMISSION))
    return lambda outputs: (emission(outputs) - cap).clip(0)
