"""Constriction particle swarm, after Khosravi and Yazdani-Asrami. See docs/papers.md."""

import math

import numpy as np

from heuristics.options import Coefficient, Fraction, Population
from heuristics.population.operators import keep_better
from heuristics.population.search import Search


def ipso(
    search: Search, *, population: Population = 100, phi: Coefficient = 4.1, kappa: Fraction = 1.0
) -> None:
    """Equations 11, 13 and 14."""
    rng = search.rng
    constriction = 2 * kappa / (phi - 2 + math.sqrt(phi**2 - 4 * phi)) if phi > 4 else kappa
    positions, fitness = search.repair_and_evaluate(search.sample(population))
    bests, velocities = positions.copy(), np.zeros_like(positions)
    for _ in search.iterations(2000):
        own, shared = phi / 2 * rng.random((2, *positions.shape))
        pull = own * (bests - positions) + shared * (bests[fitness.argmin()] - positions)
        velocities = constriction * (velocities + pull)
        positions += velocities
        keep_better(search, bests, fitness, positions)
