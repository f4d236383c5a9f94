"""The modified bat algorithm, after Namdari and Sedaghati. See docs/papers.md."""

import math
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from heuristics.options import Coefficient, Fraction, Population
from heuristics.population.ba import Bats
from heuristics.population.operators import three_others
from heuristics.population.search import Search

# The paper states none of these. A trial that changes many outputs at once is seldom better, so a
# longer schedule gets a smaller crossover, and spends the same budget on fewer bats and more turns.
_CROSSED, _MOST_CROSSOVER = 8, 0.2  # outputs that a trial vector changes; and their share
_OUTPUTS_IN_ALL, _POPULATIONS = 4000, (20, 100)
_TURNS_IN_ALL = 100_000


def mba(
    search: Search,
    *,
    population: Annotated[Population | Literal["auto"], "by the size of the problem"] = "auto",
    min_frequency: Coefficient = 0.0,
    max_frequency: Coefficient = 2.0,
    loudness: Coefficient = 1.0,
    pulse_rate: Fraction = 0.9,
    alpha: Fraction = 0.9,
    gamma: Coefficient = 0.9,
    levy_exponent: Annotated[float, Field(gt=1, le=3)] = 1.5,
    levy_step: Coefficient = 0.01,
    crossover: Annotated[Fraction | Literal["auto"], "likewise"] = "auto",
) -> None:
    """The bat algorithm, then a Levy flight (17, 18) and two trial vectors (19, 20) per bat."""
    rng, outputs = search.rng, len(search.lower)
    usual = int(np.clip(_OUTPUTS_IN_ALL // outputs, *_POPULATIONS))
    if population == "auto":
        population = usual
    if crossover == "auto":
        crossover = min(_CROSSED / outputs, _MOST_CROSSOVER)
    bats = Bats(search, population, loudness)
    positions = bats.positions
    for turn, _ in enumerate(search.iterations(_TURNS_IN_ALL // usual)):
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
