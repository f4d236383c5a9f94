"""Differential evolution, after Elaiw, Xia and Shehata. See docs/papers.md."""

import numpy as np

from heuristics.options import Coefficient, Fraction, Population
from heuristics.population.operators import keep_better, three_others
from heuristics.population.search import Search


def de(
    search: Search,
    *,
    population: Population = 60,
    mutation: Coefficient = 0.423,
    crossover: Fraction = 0.885,
) -> None:
    """DE/rand/1/bin: equations 3.1 to 3.4, with `mutation` for F and `crossover` for CR."""
    rng, everyone = search.rng, np.arange(population)
    targets, fitness = search.repair_and_evaluate(search.sample(population))
    for _ in search.iterations(20_000):
        base, plus, minus = targets[three_others(rng, population)]
        mutants = base + mutation * (plus - minus)
        crossed = rng.random(targets.shape, np.float32) <= crossover
        crossed[everyone, rng.integers(targets.shape[1], size=population)] = True
        keep_better(search, targets, fitness, np.where(crossed, mutants, targets))
