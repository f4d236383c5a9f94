"""The arrays that the search kernels work on, and how they are made from a `System`."""

from typing import NamedTuple

import numpy as np

from dedmodel.data.curves import Curve, Piece
from dedmodel.system import System

LONGEST_WINDOW = 12  # periods in one pair move
MOST_CANDIDATES = 96  # per period of a pair move

PIECE = np.dtype([(name, float) for name in Piece._fields])
UNIT = np.dtype(
    [
        *[(name, float) for name in ("ramp_up", "ramp_down", "p_max", "cap", "slope")],
        *[(name, np.int64) for name in ("piece", "piece_end", "anchor", "anchor_end")],
        ("bowed", np.int64),  # is the cost convex enough somewhere to rest between anchors?
    ]
)
# Outputs of a pair of units in one period. `excess` is their cost above the period's least, and
# `total` sums that along the best path here, which comes from `previous`. `trend` is +1 or -1
# if the candidate lies a full ramp above or below the one that it was derived from.
CANDIDATE = np.dtype(
    [
        *[(name, float) for name in ("x", "y", "excess", "total")],
        *[(name, np.int32) for name in ("previous", "trend")],
    ]
)
# One period of a pair move: the present outputs, the range of x, and the balance between them.
STAGE = np.dtype(
    [
        *[(name, float) for name in ("x", "y", "x_low", "x_high", "y_low", "y_high")],
        *[(name, float) for name in ("x_yield", "y_yield", "xx", "xy", "yy", "price", "least")],
        *[(name, np.int64) for name in ("first", "second", "lossy", "count")],
    ]
)
CHANGE = np.dtype([("period", np.int64), ("unit", np.int64), ("output", float)])


class Fleet(NamedTuple):
    """What never changes. Anchors are the outputs where a cost has a kink or ends."""

    units: np.ndarray  # of UNIT
    movable: np.ndarray  # the units that have any choice
    pieces: np.ndarray  # of PIECE
    anchors: np.ndarray
    low: np.ndarray
    high: np.ndarray
    loss_matrix: np.ndarray  # empty without losses
    rows: np.ndarray  # units by rows


class State(NamedTuple):
    """A feasible schedule, and the sums that follow it."""

    outputs: np.ndarray
    costs: np.ndarray
    loose: np.ndarray  # is the output away from every anchor?
    yields: np.ndarray  # 1 minus the marginal loss; empty without losses
    spare_reserve: np.ndarray  # empty without reserve
    room: np.ndarray  # periods by rows by (down, up)


class Work(NamedTuple):
    """One thread's scratch space."""

    stages: np.ndarray  # of STAGE
    candidates: np.ndarray  # of CANDIDATE
    changed: np.ndarray  # units by (start, stop): the periods to retry; start >= stop if none
    queue: np.ndarray  # the units with such periods
    journal: np.ndarray  # of CHANGE: what to restore if a kick is rejected
    counts: np.ndarray  # the lengths of queue and journal, and the moves tried
    random: np.ndarray


QUEUED, JOURNALLED, MOVES = 0, 1, 2


def fleet_of(system: System) -> Fleet:
    units = np.zeros(len(system.units), UNIT)
    units["ramp_up"], units["ramp_down"] = system.ramp_up, system.ramp_down
    if reserve := system.reserve:
        units["p_max"], units["cap"], units["slope"] = (
            reserve.top.max(axis=0),
            reserve.cap,
            reserve.slope,
        )
    anchors = [_anchors(system, unit) for unit in range(len(units))]
    for name, lists in ("piece", system.curves), ("anchor", anchors):
        ends = np.cumsum([0, *map(len, lists)])
        units[name], units[f"{name}_end"] = ends[:-1], ends[1:]
    units["bowed"] = list(map(_is_bowed, system.curves))
    return Fleet(
        units=units,
        movable=np.flatnonzero((system.low < system.high).any(axis=0)),
        pieces=np.array([tuple(piece) for curve in system.curves for piece in curve], PIECE),
        anchors=np.concatenate(anchors),
        low=np.ascontiguousarray(system.low),
        high=np.ascontiguousarray(system.high),
        loss_matrix=system.losses.quadratic if system.losses else np.empty((0, 0)),
        rows=np.ascontiguousarray(system.rows.matrix.T),
    )


def state_of(system: System, fleet: Fleet, outputs: np.ndarray) -> State:
    outputs = np.array(outputs, order="C")
    sums, reserve = outputs @ fleet.rows, system.reserve
    loose = np.empty(outputs.shape, bool)
    for unit, (start, stop) in enumerate(fleet.units[["anchor", "anchor_end"]].tolist()):
        anchors, column = fleet.anchors[start:stop], outputs[:, unit]
        loose[:, unit] = anchors.searchsorted(column - 1e-6) == anchors.searchsorted(column + 1e-6)
    return State(
        outputs=outputs,
        costs=system.values(outputs),
        loose=loose,
        yields=1 - system.losses.gradient(outputs) if system.losses else np.empty((0, 0)),
        spare_reserve=reserve.held(outputs).sum(1) - reserve.required if reserve else np.empty(0),
        room=np.stack([sums - system.rows.low, system.rows.high - sums], axis=-1),
    )


def new_work(unit_count: int, rng: np.random.Generator) -> Work:
    # Padding keeps two threads' small arrays off the same cache line.
    return Work(
        stages=np.zeros(LONGEST_WINDOW, STAGE),
        candidates=np.zeros((LONGEST_WINDOW, MOST_CANDIDATES), CANDIDATE),
        changed=np.zeros((unit_count + 8, 2), np.int64),
        queue=np.zeros(unit_count + 8, np.int64),
        journal=np.zeros(4096, CHANGE),
        counts=np.zeros(16, np.int64),
        random=rng.integers(1, 2**63, 16, np.uint64),
    )


def _anchors(system: System, unit: int) -> np.ndarray:
    knots = [piece.knots() for piece in system.curves[unit]]
    if system.reserve:
        knots.append(system.reserve.kinks(unit))
    return np.unique(np.concatenate(knots))


def _is_bowed(curve: Curve) -> bool:
    return any(p.greatest_curvature() > 0.1 * p.amp * p.freq**2 for p in curve if p.low < p.high)
