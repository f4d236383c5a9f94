"""Steps that several methods share."""

import numpy as np

from heuristics.population.search import Search


def three_others(rng: np.random.Generator, members: int) -> np.ndarray:
    """Three rows of indices: for each member, three others that differ from one another."""
    first, second, third = rng.integers(
        [[members - 1], [members - 2], [members - 3]], size=(3, members)
    )
    # Each draw skips the places that the earlier ones took.
    second += second >= first
    third += third >= np.minimum(first, second)
    third += third >= np.maximum(first, second)
    return (np.arange(members) + 1 + np.array([first, second, third])) % members


def keep_better(
    search: Search, positions: np.ndarray, fitness: np.ndarray, trials: np.ndarray
) -> None:
    """Let each repaired trial replace its member, in place, unless it is worse."""
    trials, trial_fitness = search.repair_and_evaluate(trials)
    better = trial_fitness <= fitness
    positions[better], fitness[better] = trials[better], trial_fitness[better]
