"""The checks that a search may run into, though the relaxed optimum does not."""

from typing import NamedTuple

import numpy as np

from dedmodel.data.columns import Columns
from dedmodel.families.rows import Rows
from dedmodel.network.grid import Grid
from dedmodel.network.overloads import overloads

_MOST_EXAMINED = 20_000_000  # checks times outputs: a fraction of a second
_MOST_CANDIDATES = 3000


class Threats(NamedTuple):
    checks: np.ndarray  # the nearest first
    distance: np.ndarray  # to the limit, in standard deviations of the flow
    complete: bool  # no schedule can break any other check


def threats(grid: Grid, columns: Columns, outputs: np.ndarray, spread: np.ndarray) -> Threats:
    """The checks near `outputs`, if each column strays from them by about its `spread` in MW."""
    most = min(_MOST_EXAMINED // outputs.size, _MOST_CANDIDATES)
    checks, complete = _candidates(grid, outputs, most)
    rows = grid.rows(checks)
    # Moves keep the balance, so only a factor's difference from the others counts.
    variance = spread**2 * columns.supply
    centre = rows.matrix @ variance / max(variance.sum(), 1e-300)
    deviation = np.linalg.norm((rows.matrix - centre[:, None] * columns.supply) * spread, axis=1)
    distance = -rows.excess(columns, outputs).max(axis=0) / deviation.clip(1e-9)
    order = np.argsort(distance, kind="stable")
    order = order[_can_break(rows, columns, outputs @ columns.supply)[order]]
    return Threats(checks[order], distance[order], complete)


def _candidates(grid: Grid, outputs: np.ndarray, most: int) -> tuple[np.ndarray, bool]:
    """Every check if there are few, and else the `most` that have the least room."""
    intact, after = (np.flatnonzero(np.isfinite(r).any(0)) for r in (grid.normal, grid.emergency))
    if len(intact) + len(after) * len(grid.outages) <= most:
        line, lost = np.meshgrid(after, grid.outages)
        return np.append(intact, grid.checks_of(line, lost)[line != lost]), True
    near = overloads(grid, outputs, -np.inf)
    ranked = near.check[np.argsort(-near.excess, kind="stable")]
    return ranked[np.sort(np.unique(ranked, return_index=True)[1])[:most]], False


def _can_break(rows: Rows, columns: Columns, supplied: np.ndarray) -> np.ndarray:
    """Whether outputs within their limits, of the same total, can take each row past a limit."""
    most, least = (s * _greatest(s * rows.matrix, columns, supplied) for s in (1, -1))
    return ((most > rows.high) | (least < rows.low)).any(axis=0)


def _greatest(matrix: np.ndarray, columns: Columns, supplied: np.ndarray) -> np.ndarray:
    """Periods by rows. The columns with the largest factors fill up first; ties go to an end."""
    span, supply = columns.high - columns.low, columns.supply
    order = np.argsort(-matrix, axis=1)
    factors = np.take_along_axis(matrix, order, axis=1)
    greatest = columns.low @ matrix.T + (span * (1 - supply)) @ matrix.clip(0).T
    for t, room in enumerate(supplied - columns.low @ supply):
        spans = (span[t] * supply)[order]
        greatest[t] += (factors * (room - spans.cumsum(axis=1) + spans).clip(0, spans)).sum(axis=1)
    return greatest
