"""The arrays that the search kernels work on, and how they are made from a `System`.

The kernels call every column of the schedule a unit, be it a generator, a store or a tie.
"""

from typing import NamedTuple

import numpy as np

from dedmodel.compiled import by_reference
from dedmodel.data.curves import Curve, Piece
from dedmodel.system import System
from heuristics.pairwise.joint import Joint, JointLimits

LONGEST_WINDOW = 12  # periods in one pair move
MOST_CANDIDATES = 96  # per period of a pair move
NEAR = 1e-6  # MW within which an output rests on an anchor


def _record(floats: str, integers: str = "") -> np.dtype:
    kinds = [(name, float) for name in floats.split()]
    return np.dtype(kinds + [(name, np.int64) for name in integers.split()])


# `reach` is the highest output that this piece or an earlier one of its unit covers.
PIECE = _record(" ".join([*Piece._fields, "reach"]))
# `bowed`: is the cost convex enough somewhere to rest between anchors? A store's energy falls by
# `drain` per MW out and rises by `fill` per MW in, and `store` is the first of its joint limits.
UNIT = _record("cap slope drain fill", "piece piece_end anchor anchor_end bowed supply store")
# One unit in one period. `up` and `down` limit the step from the period before.
CELL = _record("low high up down price top")
# Outputs of a pair of units in one period. `excess` is their cost above the period's least, and
# `total` sums that along the best path here, which comes from `previous`. `trend` is +1 or -1
# if the candidate lies a full ramp above or below the one that it was derived from.
CANDIDATE = _record("x y excess total", "previous trend")
# One period of a pair move: the present outputs, their ranges, and the balance between them.
STAGE = _record(
    "x y x_low x_high y_low y_high x_price y_price x_yield y_yield xx xy yy least",
    "step period first second uneven count risks",
)
# A row that a stage may overstep, and the room that one more MW of x or of y uses.
RISK = _record("x_use y_use room fine reward", "row")
CHANGE = _record("output", "period unit")


@by_reference
class Fleet(NamedTuple):
    """What never changes. Anchors are the outputs where a cost has a kink or ends."""

    units: np.ndarray  # of UNIT
    cells: np.ndarray  # of CELL, periods by units
    movable: np.ndarray  # the units that the moves choose from
    pieces: np.ndarray  # of PIECE
    anchors: np.ndarray
    loss_matrix: np.ndarray  # empty without losses


@by_reference
class State(NamedTuple):
    """A balanced schedule within its limits, ramps and zones, and the sums that follow it."""

    outputs: np.ndarray
    costs: np.ndarray
    loose: np.ndarray  # is the output away from every anchor and limit?
    yields: np.ndarray  # what one more MW adds to the balance
    joint: Joint | None


@by_reference
class Work(NamedTuple):
    """One thread's scratch space."""

    stages: np.ndarray  # of STAGE
    candidates: np.ndarray  # of CANDIDATE
    risks: np.ndarray  # of RISK
    changed: np.ndarray  # units by (start, stop): the periods to retry; start >= stop if none
    queue: np.ndarray  # the units with such periods
    journal: np.ndarray  # of CHANGE: what to restore if a kick is rejected
    counts: np.ndarray  # the lengths of queue and journal, and the moves tried
    random: np.ndarray


QUEUED, JOURNALLED, MOVES = 0, 1, 2


def fleet_of(system: System, limits: JointLimits) -> Fleet:
    units, cells = np.zeros(system.shape[1], UNIT), np.zeros(system.shape, CELL)
    cells["low"], cells["high"], cells["price"] = system.low, system.high, system.price
    cells["up"], cells["down"] = system.steps.up, system.steps.down
    if reserve := system.reserve:
        cells["top"], units["cap"], units["slope"] = reserve.top, reserve.cap, reserve.slope
    units["supply"], units["store"] = system.supply, limits.of_stores
    if stores := system.stores:
        units["drain"][stores.columns] = system.period_hours / stores.discharge_efficiency
        units["fill"][stores.columns] = system.period_hours * stores.charge_efficiency
    anchors = [_anchors(system, unit) for unit in range(len(units))]
    for name, lists in ("piece", system.curves), ("anchor", anchors):
        ends = np.cumsum([0, *map(len, lists)])
        units[name], units[f"{name}_end"] = ends[:-1], ends[1:]
    units["bowed"] = list(map(_is_bowed, system.curves))
    return Fleet(
        units=units,
        cells=cells,
        movable=np.setdiff1d(np.flatnonzero((system.low < system.high).any(0)), limits.followers),
        pieces=np.array([piece for curve in system.curves for piece in _pieces(curve)], PIECE),
        anchors=np.concatenate(anchors),
        loss_matrix=system.losses.quadratic if system.losses else np.empty((0, 0)),
    )


def state_of(system: System, fleet: Fleet, outputs: np.ndarray, joint: Joint | None) -> State:
    outputs = np.array(outputs, order="C")
    loose = (system.low + NEAR < outputs) & (outputs < system.high - NEAR)
    for unit, (start, stop) in enumerate(fleet.units[["anchor", "anchor_end"]].tolist()):
        anchors, column = fleet.anchors[start:stop], outputs[:, unit]
        loose[:, unit] &= anchors.searchsorted(column - NEAR) == anchors.searchsorted(column + NEAR)
    losing = system.losses.gradient(outputs) if system.losses else np.zeros(outputs.shape)
    costs = np.ascontiguousarray(system.values(outputs))
    return State(outputs, costs, loose, system.supply - losing, joint)


def new_work(unit_count: int, limit_count: int, rng: np.random.Generator) -> Work:
    # Padding keeps two threads' small arrays off the same cache line.
    return Work(
        stages=np.zeros(LONGEST_WINDOW, STAGE),
        candidates=np.zeros((LONGEST_WINDOW, MOST_CANDIDATES), CANDIDATE),
        risks=np.zeros((LONGEST_WINDOW, limit_count), RISK),
        changed=np.zeros((unit_count + 8, 2), np.int64),
        queue=np.zeros(unit_count + 8, np.int64),
        journal=np.zeros(4096, CHANGE),
        counts=np.zeros(16, np.int64),
        random=rng.integers(1, 2**63, 16, np.uint64),
    )


def _pieces(curve: Curve) -> list[tuple[float, ...]]:
    reaches = np.maximum.accumulate([piece.high for piece in curve])
    return [(*piece, reach) for piece, reach in zip(curve, reaches, strict=True)]


def _anchors(system: System, unit: int) -> np.ndarray:
    knots = [piece.knots() for piece in system.curves[unit]]
    if system.reserve:
        knots.append(system.reserve.kinks(unit))
    return np.unique(np.concatenate(knots))


def _is_bowed(curve: Curve) -> bool:
    return any(p.greatest_curvature() > 0.1 * p.amp * p.freq**2 for p in curve if p.low < p.high)
