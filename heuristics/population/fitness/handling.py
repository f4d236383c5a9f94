"""The two ways to handle constraints. Arrays are by member, period and unit."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dedmodel.data.curves import bands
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
        self._price = Pricing(system.curves)
        self._cap = _EmissionCap(system)
        self._ceiling = system.periods * self._price.ceiling + 1.0

    def adjust(self, population: np.ndarray) -> np.ndarray:
        return self._repair(population)[0]

    def score(self, population: np.ndarray) -> Scores:
        outputs, violation = self._repair(population)
        violation += self._cap.excess(outputs)
        value = np.where(violation > 0, np.inf, self._price(outputs))
        return Scores(outputs, np.minimum(value, self._ceiling * (1 + violation)), value)


class ByPenalty:
    """Outputs are clipped to limits and ramps; other violations are squared and charged."""

    def __init__(self, system: System, weight: float) -> None:
        self._system = system
        self._weight = weight
        self._price = Pricing(system.curves)
        self._cap = _EmissionCap(system)
        self._zones = [
            (unit, below[1], above[0])
            for unit, curve in enumerate(system.curves)
            for below, above in pairwise(bands(curve))
        ]
        ends = np.array([(bands(curve)[0][0], bands(curve)[-1][1]) for curve in system.curves])
        self._low, self._high = (np.clip(bound, *ends.T) for bound in (system.low, system.high))

    def adjust(self, population: np.ndarray) -> np.ndarray:
        system, outputs = self._system, np.clip(population, self._low, self._high, order="C")
        for before, now in pairwise(outputs.swapaxes(0, 1)):
            now.clip(before - system.ramp_down, before + system.ramp_up, out=now)
        return outputs

    def score(self, population: np.ndarray) -> Scores:
        outputs = self.adjust(population)
        excess = np.hstack([e.reshape(len(outputs), -1) for e in self._excesses(outputs)]).clip(0)
        value = self._price(outputs)
        fitness = value + self._weight * np.square(excess).sum(axis=1)
        return Scores(outputs, fitness, np.where(excess.max(axis=1) > TOLERANCE, np.inf, value))

    def _excesses(self, outputs: np.ndarray) -> list[np.ndarray]:
        system, sums = self._system, outputs @ self._system.rows.matrix.T
        excesses = [
            np.abs(system.surplus(outputs)),
            np.maximum(system.rows.low - sums, sums - system.rows.high),
            self._cap.excess(outputs),
        ]
        for unit, low, high in self._zones:
            excesses.append(np.minimum(outputs[..., unit] - low, high - outputs[..., unit]))
        if system.reserve:
            excesses.append(system.reserve.required - system.reserve.held(outputs).sum(axis=-1))
        return excesses


class _EmissionCap:
    def __init__(self, system: System) -> None:
        self._cap = system.objective.emission_cap
        self._emission = None if self._cap is None else Pricing(system.emission_curves)

    def excess(self, outputs: np.ndarray) -> np.ndarray:
        if self._cap is None or self._emission is None:
            return np.zeros(len(outputs))
        return (self._emission(outputs) - self._cap).clip(0)
