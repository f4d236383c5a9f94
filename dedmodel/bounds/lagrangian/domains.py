"""Ruling out outputs by their reduced cost.

A schedule that passes through a cell costs at least the dual value plus the amount by which the
unit's cheapest path through that cell exceeds its cheapest path of all.
"""

from collections.abc import Iterator

import numpy as np

from dedmodel.bounds.lagrangian.dual import Dual, Multipliers
from dedmodel.bounds.lagrangian.paths import Paths, Tariff, find_paths, new_tables
from dedmodel.model.piecewise.envelope import Domains, Interval


def domains_below(
    dual: Dual, prices: Multipliers, reference: np.ndarray, ceiling: float
) -> Domains:
    """Intervals that hold every schedule whose objective is at most `ceiling`."""
    slack = ceiling - dual.value(prices, reference) + 1e-9 * abs(ceiling)
    excesses = _path_excesses(dual, dual.tariff(prices, reference)[0])
    return [
        [intervals_of(axis, row <= slack) for row in excess]
        for axis, excess in zip(dual.grid.axes, excesses, strict=True)
    ]


def intervals_of(axis: np.void, kept: np.ndarray) -> list[Interval]:
    """The runs of kept cells, in MW."""
    ends = axis["origin"] + axis["width"] * np.flatnonzero(np.diff(kept, prepend=0, append=0))
    return list(zip(ends[::2].tolist(), ends[1::2].tolist(), strict=True))


def _path_excesses(dual: Dual, tariff: Tariff) -> Iterator[np.ndarray]:
    """For each unit, periods by cells: from one pass forward in time and one backward."""
    grid, (periods, units) = dual.grid, dual.system.shape
    axes = grid.axes.copy()
    axes["rise"], axes["fall"] = grid.axes["fall"], grid.axes["rise"]
    mirror_grid = grid._replace(axes=axes, low=_mirror(grid.low), high=_mirror(grid.high))
    mirror_tariff = Tariff._make([*map(_mirror, tariff[:3]), tariff.emission])
    forward, backward = new_tables(grid, periods), new_tables(grid, periods)
    paths = Paths(np.empty(units), np.empty((units, periods), np.int64))
    for unit, cells in enumerate(axes["cells"]):
        find_paths(mirror_grid, mirror_tariff, np.array([unit]), backward, paths)
        find_paths(grid, tariff, np.array([unit]), forward, paths)
        stage = np.nan_to_num(forward.stage[:, :cells], posinf=0.0)
        yield forward.total[:, :cells] + backward.total[::-1, :cells] - stage - paths.totals[unit]


def _mirror(by_period: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(by_period[..., ::-1])
