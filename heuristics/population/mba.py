"""The modified bat algorithm, after Namdari and Sedaghati. See docs/papers.md."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from heuristics.options import Coefficient, Fraction, Population
from heuristics.population.ba import Bats
from heuristics.population.operators import three_others
from heuristics.population.search import Search


def mba(
    search: Search,
    *,
    population: Population = 100,
    min_frequency: Coefficient = 0.0,
    max_frequency: Coefficient = 2.0,
    loudness: Coefficient = 1.0,
    pulse_rate: Fraction = 0.9,
    alpha: Fraction = 0.9,
    gamma: Coefficient = 0.9,
    levy_exponent: Annotated[float, Field(gt=1, le=3)] = 1.5,
    levy_step: Coefficient = 0.01,
    crossover: Fraction = 0.2,
) -> None:
    """The bat algorithm, then a Levy flight (17, 18) and two trial vectors (19, 20) per bat."""
    rng = search.rng
    bats = Bats(search, population, loudness)
    positions = bats.positions
    for turn, _ in enumerate(search.iterations(1000)):
        bats.fly(min_frequency, max_frequency)
        bats.wander(pulse_rate * (1 - math.exp(-gamma * turn)), alpha)

        # Lengths from 1 up, with density proportional to length ** -levy_exponent.
        lengths = 1 + rng.pareto(levy_exponent - 1, positions.shape).clip(max=1e30)
        bats.try_out(positions + levy_step * lengths * rng.uniform(-1, 1, positions.shape))

        phi1, phi2, phi3 = rng.random((3, population, 1))
        base, plus, minus = positions[three_others(rng, population)]
        first = base + phi1 * (plus - minus)
        second = phi2 * bats.best + phi3 * (bats.best - positions)
        for trials in first, second:
            bats.try_out(np.where(rng.random(positions.shape) < crossover, trials, positions))
