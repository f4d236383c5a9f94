"""Directed searching optimisation, after Shahrokhi, Valipour and Bathaee. See docs/papers.md."""

from typing import Annotated, Literal

import numpy as np

from heuristics.options import Coefficient, Fraction, Population
from heuristics.population.search import Search


def dso(
    search: Search,
    *,
    population: Population = 200,
    forward_probability: Fraction = 0.8,
    forward: Coefficient = 1.0,
    backward: Coefficient = 10.0,
    mutation_probability: Fraction = 0.001,
    direction: Annotated[Literal["member", "output"], "what draws its own"] = "member",
) -> None:
    """Every member but the best steps towards and past the best, or else away from it."""
    rng, lower, upper = search.rng, search.lower, search.upper
    positions, fitness = search.repair_and_evaluate(search.sample(population))
    for _ in search.iterations(1000):
        best = fitness.argmin()
        others = np.delete(np.arange(population), best)
        old = positions[others]
        draws = rng.random(old.shape if direction == "output" else (len(old), 1))
        reach = np.where(draws < forward_probability, 1 + forward, -backward)
        ends = np.clip(old + reach * (positions[best] - old), lower, upper)
        new = old + rng.random(old.shape) * (ends - old)
        members, outputs = np.nonzero(rng.random(old.shape) < mutation_probability)
        new[members, outputs] = rng.uniform(lower[outputs], upper[outputs])

        new, new_fitness = search.repair_and_evaluate(new)
        better = new_fitness <= fitness[others]
        positions[others[better]], fitness[others[better]] = new[better], new_fitness[better]
