"""Which buses the lines join, and which lines cannot be lost without splitting them."""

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
    """Whether the loss of each line splits its island.

    In a depth-first tree, that is so of the line above a bus if no other leaves its subtree.
    networkx takes fifty times as long for this.
    """
    from scipy.sparse import coo_array, csgraph

    root = ends.max(initial=-1) + 1  # joined to one bus of each island
    firsts = np.unique(islands_of(ends, root), return_index=True)[1]
    links = np.hstack([ends, [np.full_like(firsts, root), firsts]])
    graph = coo_array((np.ones(links.shape[1]), tuple(links)), shape=(root + 1, root + 1))
    order, parent = csgraph.depth_first_order(graph.tocsr(), root, directed=False)
    rank = np.argsort(order)
    upper, lower = order[np.sort(rank[links], axis=0)]
    leaving = np.bincount(lower, minlength=root + 1) - np.bincount(upper, minlength=root + 1)
    for bus in order[:0:-1].tolist():
        leaving[parent[bus]] += leaving[bus]
    return ((parent[lower] == upper) & (leaving[lower] == 1))[: ends.shape[1]]
