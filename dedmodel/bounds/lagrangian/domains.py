"""Ruling out outputs by their reduced cost.

A schedule that passes through a cell costs at least the dual value plus the amount by which the
column's cheapest path through that cell exceeds its cheapest path of all.
"""

from collections.abc import Iterator

import numpy as np

from dedmodel.bounds.lagrangian.dual import Dual, Multipliers
from dedmodel.bounds.lagrangian.marginals import arrivals, stages_of
from dedmodel.model.piecewise.envelope import Domains, Interval
from dedmodel.tolerances import excusable, outward


def domains_below(
    dual: Dual, prices: Multipliers, reference: np.ndarray, ceiling: float
) -> Domains:
    """Intervals that hold every schedule whose objective is at most `ceiling`."""
    slack = max(0.0, ceiling - dual.value(prices, reference)) + excusable(ceiling)
    excesses = _path_excesses(dual, dual.tariff(prices, reference)[0])
    return [
        [intervals_of(axis, row <= slack, is_on) for row, is_on in zip(excess, on, strict=True)]
        for axis, excess, on in zip(dual.grid.axes, excesses, dual.system.on.T, strict=True)
    ]


def intervals_of(axis: np.void, kept: np.ndarray, is_on: bool) -> list[Interval]:
    """The runs of kept cells, in MW."""
    if not is_on:
        return [(0.0, 0.0)]
    ends = axis["origin"] + axis["width"] * np.flatnonzero(np.diff(kept, prepend=0, append=0))
    lows, highs = outward(ends[::2], ends[1::2])
    return list(zip(lows.tolist(), highs.tolist(), strict=True))


def _path_excesses(dual: Dual, tariff: np.ndarray) -> Iterator[np.ndarray]:
    """For each column, periods by cells."""
    for limits, stages in zip(dual.grid.limits, stages_of(dual.grid, tariff), strict=True):
        totals = arrivals(stages, limits, 1) + stages + arrivals(stages, limits, -1)
        yield totals - totals[0].min()
