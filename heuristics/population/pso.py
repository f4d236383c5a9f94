"""Inertia-weight particle swarm, after Ab Ghani and others. See docs/papers.md."""

import numpy as np

from heuristics.options import Coefficient, Fraction, Population
from heuristics.population.operators import keep_better
from heuristics.population.search import Search


def pso(
    search: Search,
    *,
    population: Population = 50,
    inertia: Fraction = 0.7,
    cognitive: Coefficient = 1.5,
    social: Coefficient = 1.5,
    margin: Coefficient = 1.0,
) -> None:
    """Equations 4 to 9. An output that leaves its bounds is drawn again between them.

    The bounds lie `margin` times a unit's range beyond its limits. With none, the redrawing
    throws back every particle that nears an optimum with outputs at their limits.
    """
    rng, beyond = search.rng, margin * (search.upper - search.lower)
    lower, upper = search.lower - beyond, search.upper + beyond
    positions, fitness = search.repair_and_evaluate(search.sample(population))
    bests, velocities = positions.copy(), np.zeros_like(positions)
    for _ in search.iterations(3000):
        velocities *= inertia
        velocities += cognitive * rng.random(positions.shape) * (bests - positions)
        velocities += social * rng.random(positions.shape) * (bests[fitness.argmin()] - positions)
        positions += velocities
        members, outputs = np.nonzero((positions < lower) | (positions > upper))
        positions[members, outputs] = rng.uniform(lower[outputs], upper[outputs])
        keep_better(search, bests, fitness, positions)
