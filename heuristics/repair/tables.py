"""A system's constraints, and the scratch space, as the repair's kernels read them."""

from typing import Any, NamedTuple

import numpy as np

from dedmodel.compiled import by_reference
from dedmodel.data.curves import bands
from dedmodel.system import System

Record = Any  # one element of a record array


def record_type(floats: str, integers: str = "") -> np.dtype:
    """A record with the fields named, each list separated by spaces."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype(fields)


INTERVAL = record_type("low high")
_PERIOD = record_type("demand reserve")
_COLUMN = record_type("delivered cap slope", "first_zone end_zone first_term end_term")
_SLOT = record_type("low high up down top", "on")
_TERM = record_type("weight", "row")
_TALLY = record_type("surplus spare_reserve", "random")


@by_reference
class Limits(NamedTuple):
    """Record arrays keep this tuple short, and with it the time to compile."""

    periods: np.ndarray  # demand (with the constant loss) and required reserve
    columns: np.ndarray  # supply less linear loss, reserve terms, slices of `zones` and `terms`
    slots: np.ndarray  # periods by columns: limits, the ramps from the period before, reserve's top
    zones: np.ndarray  # open intervals, rising within each column
    terms: np.ndarray  # the non-zero weights of the rows, column by column
    rows: np.ndarray  # intervals, periods by rows
    quadratic_loss: np.ndarray  # columns by columns; empty without losses


@by_reference
class Workspace(NamedTuple):
    """The state of the period under repair."""

    box: np.ndarray  # per column, the interval that its limits, ramps and stored energy allow
    sums: np.ndarray  # per row
    tally: np.ndarray  # one record


def limits_of(system: System) -> Limits:
    losses, reserve = system.losses, system.reserve
    periods, columns = np.zeros(system.periods, _PERIOD), np.zeros(system.shape[1], _COLUMN)
    periods["demand"] = system.demand + (losses.constant if losses else 0.0)
    columns["delivered"] = system.supply - (losses.linear if losses else 0.0)

    slots = np.zeros(system.shape, _SLOT)
    slots["low"], slots["high"] = system.low, system.high
    slots["up"], slots["down"], slots["on"] = system.steps.up, system.steps.down, system.on
    if reserve:
        periods["reserve"], slots["top"] = reserve.required, reserve.top
        columns["cap"], columns["slope"] = reserve.cap, reserve.slope

    edges = [np.ravel(bands(curve))[1:-1] for curve in system.curves]
    ends = np.cumsum([0, *map(len, edges)]) // 2
    columns["first_zone"], columns["end_zone"] = ends[:-1], ends[1:]

    weights = system.rows.sparse.tocsc()
    weights.eliminate_zeros()
    terms, rows = np.empty(weights.nnz, _TERM), np.empty(system.rows.low.shape, INTERVAL)
    terms["row"], terms["weight"] = weights.indices, weights.data
    columns["first_term"], columns["end_term"] = weights.indptr[:-1], weights.indptr[1:]
    rows["low"], rows["high"] = system.rows.low, system.rows.high
    return Limits(
        periods=periods,
        columns=columns,
        slots=slots,
        zones=np.concatenate(edges, dtype=float).view(INTERVAL),
        terms=terms,
        rows=rows,
        quadratic_loss=np.array(losses.quadratic, order="C") if losses else np.empty((0, 0)),
    )


def workspace_for(limits: Limits) -> Workspace:
    box = np.empty(len(limits.columns), INTERVAL)
    return Workspace(box, np.empty(limits.rows.shape[1]), np.zeros(1, _TALLY))
