"""A system's constraints, and the scratch space, as the repair's kernels read them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dedmodel.data.curves import bands
from dedmodel.system import System

_PERIOD = np.dtype([("demand", float), ("reserve", float)])
_UNIT = np.dtype(
    [(name, float) for name in ("ramp_up", "ramp_down", "loss", "p_max", "cap", "slope")]
    + [(name, np.int64) for name in ("first_zone", "end_zone", "first_term", "end_term")]
)
_INTERVAL = np.dtype([("low", float), ("high", float)])
_TERM = np.dtype([("row", np.int64), ("weight", float)])
_TALLY = np.dtype([("surplus", float), ("spare_reserve", float), ("random", np.int64)])


class Limits(NamedTuple):
    """Record arrays keep this tuple short, and with it the time to compile."""

    periods: np.ndarray  # demand (with the constant loss) and required reserve
    units: np.ndarray  # ramps, linear loss, reserve terms, and slices of `zones` and `terms`
    low: np.ndarray  # periods by units
    high: np.ndarray
    zones: np.ndarray  # open intervals
    terms: np.ndarray  # the non-zero weights of the group rows, unit by unit
    rows: np.ndarray  # intervals, periods by rows
    quadratic_loss: np.ndarray  # units by units; empty without losses


class Workspace(NamedTuple):
    """The state of the period under repair."""

    box: np.ndarray  # per unit, the interval that its limits and ramps allow
    sums: np.ndarray  # per row
    tally: np.ndarray  # one record


def limits_of(system: System) -> Limits:
    losses, reserve = system.losses, system.reserve
    periods, units = np.zeros(system.periods, _PERIOD), np.zeros(len(system.units), _UNIT)
    periods["demand"] = system.demand + (losses.constant if losses else 0.0)
    units["ramp_up"], units["ramp_down"] = system.ramp_up, system.ramp_down
    if losses:
        units["loss"] = losses.linear
    if reserve:
        periods["reserve"] = reserve.required
        units["p_max"], units["cap"], units["slope"] = (
            reserve.top.max(axis=0),
            reserve.cap,
            reserve.slope,
        )

    allowed = [bands(curve) for curve in system.curves]
    zones = [[(below[1], above[0]) for below, above in pairwise(unit)] for unit in allowed]
    terms = [[(row, unit[row]) for row in np.flatnonzero(unit)] for unit in system.rows.matrix.T]
    units["first_zone"], units["end_zone"] = _slices(zones)
    units["first_term"], units["end_term"] = _slices(terms)
    rows = np.empty(system.rows.low.shape, _INTERVAL)
    rows["low"], rows["high"] = system.rows.low, system.rows.high
    return Limits(
        periods=periods,
        units=units,
        low=np.maximum(system.low, [unit[0][0] for unit in allowed], order="C"),
        high=np.minimum(system.high, [unit[-1][1] for unit in allowed], order="C"),
        zones=np.array([zone for unit in zones for zone in unit], _INTERVAL),
        terms=np.array([term for unit in terms for term in unit], _TERM),
        rows=rows,
        quadratic_loss=np.array(losses.quadratic, order="C") if losses else np.empty((0, 0)),
    )


def workspace_for(limits: Limits) -> Workspace:
    box = np.empty(len(limits.units), _INTERVAL)
    return Workspace(box, np.empty(limits.rows.shape[1]), np.zeros(1, _TALLY))


def _slices(lists: list[list]) -> tuple[np.ndarray, np.ndarray]:
    """Where each list starts and ends once all are joined."""
    lengths = np.array([len(items) for items in lists])
    return lengths.cumsum() - lengths, lengths.cumsum()
