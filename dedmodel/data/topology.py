"""Which buses the lines join, and which lines cannot be lost without splitting them."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from dedmodel.data.grid import Bus, Line, Tie


def ends_of(links: Sequence[Line | Tie], buses: Sequence[Bus]) -> np.ndarray:
    """The indices of the from-buses, and those of the to-buses."""
    index = {bus.name: b for b, bus in enumerate(buses)}
    ends = [index[link.from_bus] for link in links], [index[link.to_bus] for link in links]
    return np.array(ends, dtype=int)


def islands_of(ends: np.ndarray, bus_count: int) -> np.ndarray:
    """The number of each bus's island."""
    from scipy.sparse import coo_array, csgraph

    graph = coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(bus_count, bus_count))
    return csgraph.connected_components(graph.tocsr(), directed=False)[1]


def bridges_of(ends: np.ndarray) -> np.ndarray:
    """Whether the loss of each line splits its island."""
    import networkx

    pairs = list(map(frozenset, ends.T.tolist()))
    parallel = Counter(pairs)
    cuts = set(map(frozenset, networkx.bridges(networkx.Graph(list(map(tuple, parallel))))))
    return np.array([pair in cuts and parallel[pair] == 1 for pair in pairs], dtype=bool)
