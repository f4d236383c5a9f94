"""Each column's range cut into cells, with the nodes at which a cell's cost is least.

Outputs at most m cell widths apart lie at most m cells apart, so a path through the cells
relaxes the ramps. The width divides the tighter ramp, so the slack does not add up over time.

Between two neighbouring nodes a piece is smooth, and lies above its chord less a `sag`. With a
node at both edges of each cell, the least node therefore bounds the whole cell from below.
"""

from typing import NamedTuple

import numpy as np

from dedmodel.data.curves import distance_from, evaluate
from dedmodel.data.pieces import Pieces
from dedmodel.system import System
from dedmodel.tolerances import AUDIT, outward

# A column's `service` is what it gives beside power: a unit's reserve, or a store's gain of energy.
NODE = np.dtype(
    [*[(name, float) for name in ("output", "cost", "service", "emission")], ("cell", np.uint64)]
)
# A column's nodes are `first` up to `last`, by cell. After them come `marks` more for each period,
# at its own limits and kinks. Its cell k runs from ``origin + k width``.
AXIS = np.dtype(
    [
        *[(name, np.int64) for name in ("first", "last", "marks", "cells")],
        *[(name, float) for name in ("origin", "width")],
    ]
)
# In one period: the outputs allowed, the capacity for reserve, and the ramps into it in cells.
LIMITS = np.dtype(
    [
        *[(name, float) for name in ("low", "high", "top")],
        *[(name, np.int64) for name in ("rise", "fall")],
    ]
)
_LEAST_SPAN = 1e-3  # MW


class Grid(NamedTuple):
    axes: np.ndarray  # of AXIS, one per column
    nodes: np.ndarray  # of NODE
    limits: np.ndarray  # of LIMITS, columns by periods


def make_grid(
    system: System, widths: np.ndarray, rigorous: bool = True, only: list[np.ndarray] | None = None
) -> Grid:
    """Cells of the given widths. Unless `rigorous`, with half the nodes, and no proof.

    `only` lists, for each column, the cells that get nodes; by default all do.
    """
    axes, (bottom, top) = np.zeros(len(widths), AXIS), outward(*extent(system))
    # A ramp of m widths stays within m cells even if a schedule uses the audit's tolerance.
    tighter = np.minimum(system.ramp_up, system.ramp_down).clip(_LEAST_SPAN)
    axes["origin"], axes["width"] = bottom, widths * (1 + 1e-9 + AUDIT / tighter)
    axes["cells"] = (top - bottom).clip(0) / axes["width"] + 1 + 1e-9
    parts = []
    for column, axis in enumerate(axes):
        cells = only[column] if only else np.arange(axis["cells"])
        pieces = Pieces.of(system.curves[column])
        parts += [
            _shared_nodes(system, column, pieces, axis, rigorous, cells),
            _marks(system, column, axis, pieces.sags(axis["width"]).max()),
        ]
    ends = np.cumsum([0, *map(len, parts)])
    axes["first"], axes["last"] = ends[:-1:2], ends[1::2]
    axes["marks"] = np.diff(ends)[1::2] // system.periods
    return Grid(axes, np.concatenate(parts), _limits(system, widths, axes["cells"]))


def extent(system: System) -> tuple[np.ndarray, np.ndarray]:
    """Each column's least and greatest output while it is on."""
    counted = system.on | ~system.on.any(axis=0)
    return (
        system.low.min(axis=0, where=counted, initial=np.inf),
        system.high.max(axis=0, where=counted, initial=-np.inf),
    )


def widths_for(system: System, cells: float) -> np.ndarray:
    """Per unit, a width that divides its tighter ramp and gives about that many cells.

    The other columns are linear and have no ramps, so one cell is exact.
    """
    spans = _spans(system)
    widths = np.where(spans > 0, spans.clip(_LEAST_SPAN) / cells, _LEAST_SPAN)
    widths[len(system.units) :] = 2 * spans[len(system.units) :] + _LEAST_SPAN
    return _dividing_ramps(system, widths)


def shared_widths(system: System, cells: int) -> tuple[float, np.ndarray]:
    """One width for about that many cells in all, and each column's own, to suit its ramp."""
    spans = _spans(system)
    width = max(spans.sum(), _LEAST_SPAN) / cells
    ramps = np.concatenate([system.ramp_up, system.ramp_down])
    binding = ramps[ramps < np.minimum(np.tile(spans, 2), 1e9)]
    divisor = np.gcd.reduce(np.round(1000 * binding).astype(int)) / 1000
    if divisor >= width / 2:
        width = divisor / max(1, round(divisor / width))
    return width, _dividing_ramps(system, np.full(len(spans), width))


def _spans(system: System) -> np.ndarray:
    bottom, top = extent(system)
    return (top - bottom).clip(0)


def _dividing_ramps(system: System, widths: np.ndarray) -> np.ndarray:
    ramp = np.minimum(system.ramp_up, system.ramp_down)
    ramp = np.where((ramp >= widths / 2) & (ramp < _spans(system)), ramp, widths)
    return ramp / np.round(ramp / widths).clip(1)


def _limits(system: System, widths: np.ndarray, cells: np.ndarray) -> np.ndarray:
    limits = np.zeros(system.shape, LIMITS)
    limits["low"], limits["high"] = outward(system.low, system.high)
    limits["low"][~system.on] = np.inf  # only its marks are open to a column that is off
    limits["top"] = np.inf
    if system.reserve:
        limits["top"][:, system.kinds.units] = system.reserve.top[:, system.kinds.units]
    for name, ramp in ("rise", system.steps.up), ("fall", system.steps.down):
        limits[name] = np.minimum(np.ceil(ramp / widths - 1e-10), cells)
    return np.ascontiguousarray(limits.T)


def _shared_nodes(
    system: System, column: int, pieces: Pieces, axis: np.void, rigorous: bool, cells: np.ndarray
) -> np.ndarray:
    """Nodes at the knots, and at both edges of each cell; or else in its middle."""
    cells, origin, width = cells[cells < axis["cells"]], axis["origin"], axis["width"]
    offsets = np.array([0, 1] if rigorous else [0.5])
    samples, owners = (
        origin + width * (cells[:, None] + offsets).ravel(),
        cells.repeat(len(offsets)),
    )
    pieces = pieces.between(origin, origin + width * axis["cells"])
    (knotted, knots), (sampled, inside) = pieces.knots(), pieces.covering(samples)
    on_piece = np.append(knotted, sampled)
    nodes = np.zeros(len(on_piece), NODE)
    nodes["output"] = np.append(knots, samples[inside])
    nodes["cell"] = np.append(_cells_of(axis, knots), owners[inside])
    nodes["cost"] = pieces.values(on_piece, nodes["output"]) - pieces.sags(width)[on_piece]
    return _with_services(system, column, nodes[np.argsort(nodes["cell"], kind="stable")], width)


def _marks(system: System, column: int, axis: np.void, sag: float) -> np.ndarray:
    """For each period, nodes at its limits and where its reserve has a kink."""
    low, high, on = system.low[:, column], system.high[:, column], system.on[:, column]
    outputs, curve = [low, high], system.curves[column]
    if reserve := system.reserve:
        top, cap, slope = reserve.top[:, column], reserve.cap[column], reserve.slope[column]
        kinks = [top - cap, top / (1 + slope), cap / slope if 0 < slope < np.inf else 0.0]
        outputs += [np.clip(kink, low, high) for kink in kinks]
    nodes = np.zeros((system.periods, len(outputs)), NODE)
    nodes["output"] = at = np.column_stack(outputs)
    nodes["cell"] = _cells_of(axis, at)
    allowed = (distance_from(curve, at) <= AUDIT) & (low <= high + AUDIT)[:, None]
    nodes["cost"] = np.where(allowed, evaluate(curve, at) - sag, np.inf)
    nodes = _with_services(system, column, nodes, axis["width"])
    nodes[~on] = np.zeros((), NODE)
    return nodes.ravel()


def _cells_of(axis: np.void, outputs: np.ndarray) -> np.ndarray:
    return np.floor((outputs - axis["origin"]) / axis["width"]).clip(0, axis["cells"] - 1)


def _with_services(system: System, column: int, nodes: np.ndarray, width: float) -> np.ndarray:
    outputs, reserve, stores = nodes["output"], system.reserve, system.stores
    if reserve and column < len(system.units):
        slope = reserve.slope[column]
        spinning = slope * outputs if slope < np.inf else np.inf
        nodes["service"] = np.minimum(reserve.cap[column], spinning)
    elif stores and stores.columns.start <= column < stores.columns.stop:
        nodes["service"] = stores.gain(outputs[..., None])[..., column - stores.columns.start]
    if system.objective.emission_cap is not None:
        whole = system.emission_curves[column]
        piece = whole[0]._replace(high=whole[-1].high)
        nodes["emission"] = piece.value(outputs) - Pieces.of((piece,)).sags(width)[0]
    return nodes
