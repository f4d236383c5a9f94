"""Each unit's output range cut into cells, with the nodes at which a cell's cost is least.

Outputs at most m cell widths apart lie at most m cells apart, so a path through the cells
relaxes the ramps. The width divides the tighter ramp, so the slack does not add up over time.

Between two neighbouring nodes a piece is smooth, and lies above its chord less a `sag`. With a
node at both edges of each cell, the least node therefore bounds the whole cell from below.
"""

from typing import NamedTuple

import numpy as np

from dedmodel.data.curves import Piece
from dedmodel.system import System

NODE = np.dtype(
    [*[(name, float) for name in ("output", "cost", "held", "emission")], ("cell", np.uint64)]
)
# A unit's nodes are `first` up to `last`. `rise` and `fall` are its ramps in cells, and its cell k
# runs from ``origin + k width``.
AXIS = np.dtype(
    [
        *[(name, np.int64) for name in ("first", "last", "cells", "rise", "fall")],
        *[(name, float) for name in ("origin", "width")],
    ]
)


class Grid(NamedTuple):
    axes: np.ndarray  # of AXIS, one per unit
    nodes: np.ndarray  # of NODE, by unit and then by cell
    low: np.ndarray  # units by periods
    high: np.ndarray


def make_grid(
    system: System, widths: np.ndarray, rigorous: bool = True, only: list[np.ndarray] | None = None
) -> Grid:
    """Cells of the given widths. Unless `rigorous`, with half the nodes, and no proof.

    `only` lists, for each unit, the cells that get nodes; by default all do.
    """
    axes = np.zeros(len(system.units), AXIS)
    axes["origin"] = system.low.min(axis=0)
    axes["width"] = widths * (1 + 1e-9)  # keeps a ramp of m widths within m cells despite rounding
    axes["cells"] = (system.high.max(axis=0) - axes["origin"]) / axes["width"] + 1 + 1e-12
    for name, ramp in ("rise", system.ramp_up), ("fall", system.ramp_down):
        axes[name] = np.minimum(np.ceil(ramp / widths - 1e-10), axes["cells"])
    nodes = [
        _nodes(system, unit, axis, rigorous, only[unit] if only else np.arange(axis["cells"]))
        for unit, axis in enumerate(axes)
    ]
    ends = np.cumsum([0, *map(len, nodes)])
    axes["first"], axes["last"] = ends[:-1], ends[1:]
    low, high = np.ascontiguousarray(system.low.T), np.ascontiguousarray(system.high.T)
    return Grid(axes, np.concatenate(nodes), low, high)


def widths_for(system: System, cells: float) -> np.ndarray:
    """Per unit, a width that divides its tighter ramp and gives about that many cells."""
    span = system.high.max(axis=0) - system.low.min(axis=0)
    return _dividing_ramps(system, np.where(span > 0, np.maximum(span, 1e-3) / cells, 1.0))


def shared_widths(system: System, cells: int) -> tuple[float, np.ndarray]:
    """One width for about that many cells in all, and each unit's: the same if its ramp allows."""
    span = system.high.max(axis=0) - system.low.min(axis=0)
    width = max(span.sum(), 1e-3) / cells
    ramps = np.concatenate([system.ramp_up, system.ramp_down])
    binding = ramps[ramps < np.minimum(np.tile(span, 2), 1e9)]
    divisor = np.gcd.reduce(np.round(1000 * binding).astype(int)) / 1000
    if divisor >= width / 2:
        width = divisor / max(1, round(divisor / width))
    return width, _dividing_ramps(system, np.full(len(span), width))


def _dividing_ramps(system: System, widths: np.ndarray) -> np.ndarray:
    span = system.high.max(axis=0) - system.low.min(axis=0)
    ramp = np.minimum(system.ramp_up, system.ramp_down)
    ramp = np.where((ramp >= widths / 2) & (ramp < span), ramp, widths)
    return ramp / np.round(ramp / widths).clip(1)


def _nodes(
    system: System, unit: int, axis: np.void, rigorous: bool, cells: np.ndarray
) -> np.ndarray:
    edges = axis["origin"] + axis["width"] * np.arange(axis["cells"] + 1)
    marks = np.unique([system.low[:, unit], system.high[:, unit]])
    if system.reserve:
        marks = np.append(marks, system.reserve.kinks(unit))
    cells = cells[cells < axis["cells"]]
    marks = np.append(marks, edges[cells] + (0 if rigorous else axis["width"] / 2))
    closed = cells if rigorous else cells[:0]
    parts = [_piece_nodes(piece, edges, marks, closed) for piece in system.curves[unit]]
    nodes = np.concatenate(parts)
    nodes = nodes[np.argsort(nodes["cell"], kind="stable")]
    if reserve := system.reserve:
        nodes["held"] = reserve.of_unit(unit, reserve.top[:, unit].argmax()).held(nodes["output"])
    if system.objective.emission_cap is not None:
        whole = system.emission_curves[unit]
        piece = whole[0]._replace(high=whole[-1].high)
        nodes["emission"] = piece.value(nodes["output"]) - _sag(piece, axis["width"])
    return nodes


def _piece_nodes(
    piece: Piece, edges: np.ndarray, marks: np.ndarray, closed: np.ndarray
) -> np.ndarray:
    """Nodes at the knots, at the marks, and at the upper edge of each `closed` cell."""
    low, high = max(piece.low, edges[0]), min(piece.high, edges[-1])
    points = np.append(piece.knots(), marks)
    points = points[(points >= low) & (points <= high) & (points < edges[-1])]
    cells = edges.searchsorted(points, side="right") - 1
    closed = closed[(edges[closed + 1] > low) & (edges[closed + 1] <= high)]
    points, cells = np.append(points, edges[closed + 1]), np.append(cells, closed)
    nodes = np.zeros(len(points), NODE)
    nodes["output"], nodes["cell"] = points, cells
    width = min(edges[1] - edges[0], piece.high - piece.low)
    nodes["cost"] = piece.value(points) - _sag(piece, width)
    return nodes


def _sag(piece: Piece, width: float) -> float:
    """How far a piece can dip below a chord of that width that spans no valve point."""
    return max(0.0, piece.greatest_curvature()) * width**2 / 8
