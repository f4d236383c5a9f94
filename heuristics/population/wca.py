"""The water cycle algorithm, after Khosravi and Yazdani-Asrami. See docs/papers.md."""

import math

import numpy as np

from dedmodel.errors import InputError
from heuristics.options import Coefficient, Count, Population
from heuristics.population.search import Search

_SEA = 0  # the rivers come next, then the streams


def wca(
    search: Search,
    *,
    population: Population = 100,
    rivers: Count = 3,
    flow: Coefficient = 2.0,
    evaporation_distance: Coefficient = 1.0,
    rain_variance: Coefficient = 0.1,
) -> None:
    """Equations 17 to 24, with C as `flow`, d_max as `evaporation_distance`, U as the variance."""
    if population < 2 * (rivers + 1):
        raise InputError(
            f"option population must be at least {2 * (rivers + 1)}, to give the sea and each of "
            f"the {rivers} rivers a stream (got {population})"
        )
    rng = search.rng
    drops, fitness = search.repair_and_evaluate(search.sample(population))
    order = fitness.argsort()
    drops, fitness = drops[order], fitness[order]
    river_ids, stream_ids = np.arange(1, rivers + 1), np.arange(rivers + 1, population)
    outlets = _outlets(fitness[: rivers + 1], len(stream_ids))
    basins = [stream_ids[outlets == outlet] for outlet in range(rivers + 1)]

    def move(members: np.ndarray, places: np.ndarray) -> None:
        drops[members], fitness[members] = search.repair_and_evaluate(places)

    def run_off(members: np.ndarray, towards: np.ndarray) -> None:
        start = drops[members]
        move(members, start + flow * rng.random(start.shape) * (towards - start))

    def promote(outlet: int, members: np.ndarray) -> None:
        pair = [outlet, members[fitness[members].argmin()]]
        if fitness[pair[1]] < fitness[outlet]:
            drops[pair], fitness[pair] = drops[pair[::-1]], fitness[pair[::-1]]

    for spent in search.iterations(2000):
        run_off(stream_ids, drops[outlets])
        for outlet, basin in enumerate(basins):
            promote(outlet, basin)
        promote(_SEA, river_ids)
        run_off(river_ids, drops[_SEA])
        promote(_SEA, river_ids)

        distances = np.linalg.norm(drops - drops[_SEA], axis=1)
        joined = distances < evaporation_distance * math.exp(-spent)
        for river in river_ids[joined[river_ids]]:
            rained = np.append(basins[river], river)
            move(rained, search.sample(len(rained)))
            promote(river, basins[river])
        rained = basins[_SEA][joined[basins[_SEA]]]
        move(rained, rng.normal(drops[_SEA], math.sqrt(rain_variance), drops[rained].shape))
        promote(_SEA, basins[_SEA])


def _outlets(fitness: np.ndarray, streams: int) -> np.ndarray:
    """The river, or the sea, of each stream: one each, and the rest shared by equation 19."""
    weights = np.abs(fitness).clip(1e-300).cumsum()
    ends = np.rint(weights / weights[-1] * (streams - len(fitness))).astype(int)
    return np.repeat(np.arange(len(fitness)), 1 + np.diff(ends, prepend=0))
