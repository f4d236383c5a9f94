"""A system as the box bound reads it: polylines, and a few rows for each period.

What joins the periods, other than ramps, stays priced as in the Lagrangian: an emission cap, and
the stores' energy.
"""

import math
from typing import NamedTuple

import numpy as np

from dedmodel.bounds.boxes.period import Period
from dedmodel.bounds.boxes.polylines import Polylines, less, line_below, packed
from dedmodel.bounds.lagrangian.ascent import typical_slope
from dedmodel.bounds.lagrangian.dual import Multipliers
from dedmodel.bounds.lagrangian.grid import extent
from dedmodel.bounds.lagrangian.marginals import Rebates
from dedmodel.bounds.lagrangian.stored import value_stored_energy
from dedmodel.data.columns import OFF
from dedmodel.data.curves import clip
from dedmodel.system import System
from dedmodel.tolerances import AUDIT, outward


class Statement(NamedTuple):
    """A schedule costs at least `constant` plus its polylines, and it meets the periods' rows."""

    constant: float
    lines: Polylines
    periods: list[Period]
    low: np.ndarray
    high: np.ndarray
    rise: np.ndarray  # periods by columns, on the step into the period
    fall: np.ndarray


def state(
    system: System, prices: Multipliers, tolerance: float, rebates: Rebates | None = None
) -> Statement:
    """The costs are understated by about `tolerance` in all.

    Rebates are the part of the costs that another bound answers for.
    """
    tolerance /= math.prod(system.shape)
    constant, objective = float(system.fixed.sum()), system.objective
    if objective.emission_cap is not None:
        constant -= float(prices.emission) * objective.emission_cap
        weight = objective.emission_weight + float(prices.emission)
        system = system.minimising(objective._replace(emission_weight=weight, emission_cap=None))
    lines = [
        line_below(clip(curve, low - AUDIT, high + AUDIT) or curve, tolerance)
        for curve, low, high in zip(system.curves, *extent(system), strict=True)
    ]
    curves = np.where(system.on, np.arange(len(lines)), len(lines))
    lines.append(line_below(OFF, tolerance))

    def deduct(period: int, column: int, rebate: np.ndarray) -> None:
        lines.append(less(lines[curves[period, column]], rebate, tolerance))
        curves[period, column] = len(lines) - 1

    if stores := system.stores:
        stored = value_stored_energy(system, stores, prices.paid(system))
        constant += stored.constant
        ends = np.stack(
            [system.low.min(axis=0) - 1, 0 * system.supply, system.high.max(axis=0) + 1]
        )
        outputs = ends[:, stores.columns]
        for (period, s), value in np.ndenumerate(stored.values):
            rebate = np.column_stack([outputs[:, s], value * stores.gain(outputs)[:, s]])
            deduct(period, stores.columns.start + s, rebate)
    if rebates:
        constant += rebates.total
        for (period, column), is_on in np.ndenumerate(system.on):
            rebate = rebates.lines[column][period]
            deduct(period, column, rebate if is_on else rebate[:1])
    slope = typical_slope(system, system.curves)
    periods = [_period(system, t, curves[t], slope, tolerance) for t in range(system.periods)]
    fall, rise = outward(-system.steps.down, system.steps.up)
    return Statement(constant, packed(lines), periods, system.low, system.high, rise, -fall)


def _period(
    system: System, period: int, curves: np.ndarray, slope: float, tolerance: float
) -> Period:
    rows, balance, losses, units = system.rows, system.balance, system.losses, system.kinds.units
    low, high = system.low[period], system.high[period]
    middle, radius = rows.matrix @ (low + high) / 2, np.abs(rows.matrix) @ (high - low) / 2
    binds = (middle - radius < rows.low[period]) | (middle + radius > rows.high[period])
    demand = system.demand[period] + (losses.constant if losses else 0.0)
    limits = np.column_stack([rows.low[period, binds], rows.high[period, binds]])
    return Period(
        curves=curves,
        price=np.array(system.price[period]),
        matrix=np.vstack([system.supply - (losses.linear if losses else 0.0), rows.matrix[binds]]),
        limits=np.vstack([[demand - balance.shortfall, demand + balance.overshoot], limits]),
        loss=np.array(losses.quadratic[units, units]) if losses else np.zeros((0, 0)),
        loss_curvature=system.loss_curvature,
        reserve=float(system.reserve.required[period]) if system.reserve else 0.0,
        holding=_holding(system, period),
        slope=float(slope),
        tolerance=float(tolerance),
    )


def _holding(system: System, period: int) -> np.ndarray:
    """Each column's three limits on its reserve, as lines; one that does not apply is infinite."""
    if (reserve := system.reserve) is None:
        return np.zeros((0, 3, 2))
    lines, sloped = np.zeros((len(reserve.cap), 3, 2)), np.isfinite(reserve.slope)
    lines[:, 0, 0], lines[:, 0, 1], lines[:, 1, 0] = reserve.top[period], -1.0, reserve.cap
    lines[sloped, 2, 1], lines[~sloped, 2, 0] = reserve.slope[sloped], np.inf
    return lines
