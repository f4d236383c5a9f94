"""The bat algorithm, after Namdari and Sedaghati. See docs/papers.md."""

import math

import numpy as np

from heuristics.options import Coefficient, Fraction, Population
from heuristics.population.operators import keep_better
from heuristics.population.search import Search


def ba(
    search: Search,
    *,
    population: Population = 100,
    min_frequency: Coefficient = 0.0,
    max_frequency: Coefficient = 2.0,
    loudness: Coefficient = 1.0,
    pulse_rate: Fraction = 0.9,
    alpha: Fraction = 0.9,
    gamma: Coefficient = 0.9,
) -> None:
    """Equations 13 to 16."""
    bats = Bats(search, population, loudness)
    for turn, _ in enumerate(search.iterations(1000)):
        bats.fly(min_frequency, max_frequency)
        bats.wander(pulse_rate * (1 - math.exp(-gamma * turn)), alpha)


class Bats:
    """A colony and its two movements, which the modified algorithm shares."""

    def __init__(self, search: Search, population: int, loudness: float) -> None:
        self._search = search
        self.positions, self.fitness = search.repair_and_evaluate(search.sample(population))
        self._velocities = np.zeros_like(self.positions)
        self._loudness = np.full(population, float(loudness))

    @property
    def best(self) -> np.ndarray:
        return self.positions[self.fitness.argmin()]

    def try_out(self, trials: np.ndarray) -> None:
        keep_better(self._search, self.positions, self.fitness, trials)

    def fly(self, min_frequency: float, max_frequency: float) -> None:
        """Equation 13."""
        draws = self._search.rng.random((len(self.positions), 1))
        frequencies = min_frequency + draws * (max_frequency - min_frequency)
        self._velocities += frequencies * (self.best - self.positions)
        self.try_out(self.positions + self._velocities)

    def wander(self, pulse_rate: float, alpha: float) -> None:
        """Equations 14 to 16: a short random step from the best bat, kept only if it beats it."""
        rng = self._search.rng
        beta = rng.random(len(self.positions))
        walkers = np.flatnonzero(beta < pulse_rate)
        steps = self._loudness.mean() * rng.uniform(-1, 1, (len(walkers), self.best.size))
        ends, fitness = self._search.repair_and_evaluate(self.best + steps)
        kept = (beta[walkers] < self._loudness[walkers]) & (fitness < self.fitness.min())
        self.positions[walkers[kept]], self.fitness[walkers[kept]] = ends[kept], fitness[kept]
        self._loudness[walkers[kept]] *= alpha
