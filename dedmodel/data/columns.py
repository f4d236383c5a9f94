"""The decisions of a problem as solvers see them: a column each, with bounds and costs.

A schedule is an array of MW, periods by columns. Indices count from 0.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dedmodel.data.curves import Curve, Piece, clip, curve_of, evaluate, is_convex
from dedmodel.data.objective import LEAST_EMISSION, Objective
from dedmodel.data.problem import Problem
from dedmodel.data.statement import Kinds
from dedmodel.data.unit import Unit
from dedmodel.tolerances import AUDIT

OFF: Curve = (Piece(0.0, 0.0),)


@dataclass(frozen=True, eq=False)
class Tariff:
    """The costs beyond the units' own curves, per hour and before any weight."""

    curves: tuple[Curve, ...]  # of the columns after the units
    price: np.ndarray  # periods by columns
    fixed: np.ndarray  # per period: the cost of spilling every curtailable MW


@dataclass(frozen=True, eq=False)
class Columns:
    """The objective is ``sum(on * curve(x) + price * x) + sum(fixed)``."""

    names: tuple[str, ...]
    kinds: Kinds
    units: tuple[Unit, ...]  # the first columns
    period_hours: float
    objective: Objective
    curves: tuple[Curve, ...]  # each column's share of the objective, where it is allowed
    tariff: Tariff
    on: np.ndarray  # periods by columns; where false, low = high = 0, which may lie off the curve
    low: np.ndarray  # periods by columns: the limits, narrowed to what the ramps can reach
    high: np.ndarray
    first_period: int  # the user's number for period 0, in messages

    @property
    def periods(self) -> int:
        return len(self.low)

    @property
    def shape(self) -> tuple[int, int]:
        return self.periods, len(self.names)

    @cached_property
    def supply(self) -> np.ndarray:
        """What one MW of each column adds to the whole system: a tie only moves power."""
        supply = np.ones(len(self.names))
        supply[self.kinds.ties] = 0.0
        return supply

    @cached_property
    def price(self) -> np.ndarray:
        """The objective per MW beyond the curves, periods by columns."""
        return self.objective.cost_weight * self.period_hours * self.tariff.price

    @cached_property
    def fixed(self) -> np.ndarray:
        return self.objective.cost_weight * self.period_hours * self.tariff.fixed

    @cached_property
    def emission_curves(self) -> tuple[Curve, ...]:
        return curves_of(self.units, self.tariff, LEAST_EMISSION, self.period_hours)

    @cached_property
    def has_convex_curves(self) -> bool:
        """Whether only losses, stores and the emission cap can make the problem non-convex."""
        return all(map(is_convex, self.curves))

    @cached_property
    def steepest(self) -> float:
        """The most that one MW in one period can change the objective."""
        slopes = (
            abs(piece.smooth_slope(end)) + piece.amp * piece.freq
            for curve in self.curves
            for piece in curve
            for end in (piece.low, piece.high)
        )
        return float(max(slopes) + np.abs(self.price).max())

    def curve_at(self, period: int, column: int) -> Curve:
        """A column's whole objective in one period, on the outputs that it may take then."""
        if not self.on[period, column]:
            return OFF
        at = period, column
        reached = clip(self.curves[column], self.low[at], self.high[at])
        return tuple(piece._replace(c1=piece.c1 + self.price[at]) for piece in reached)

    def values(self, outputs: np.ndarray) -> np.ndarray:
        """The objective of each output, for an array whose last axes are periods and columns."""
        return self._along(self.curves, outputs) + self.price * outputs

    def value(self, outputs: np.ndarray) -> float:
        return float(self.values(outputs).sum() + self.fixed.sum())

    def emissions(self, outputs: np.ndarray) -> np.ndarray:
        return self._along(self.emission_curves, outputs)

    def emission(self, outputs: np.ndarray) -> float:
        return float(self.emissions(outputs).sum())

    def _along(self, curves: tuple[Curve, ...], outputs: np.ndarray) -> np.ndarray:
        values = [evaluate(curve, outputs[..., c]) for c, curve in enumerate(curves)]
        return np.where(self.on, np.stack(values, axis=-1), 0.0)


def columns_of(problem: Problem, objective: Objective) -> Columns:
    units, kinds, names = problem.units, problem.kinds, problem.columns
    on = np.ones((problem.periods, len(names)), bool)
    on[:, kinds.units] = problem.table([unit.on for unit in units], absent=1.0) > 0
    low, high = _limits(problem, kinds, on.shape)
    tariff = _tariff(problem, kinds, low, high)
    curves = curves_of(units, tariff, objective, problem.period_hours)
    for c, unit in enumerate(units):
        if unit.zones:  # which may cover a limit
            low[:, c] = curves[c][0].low
            high[:, c] = high[:, c].clip(max=max(piece.high for piece in curves[c]))
    low, high = np.where(on, low, 0.0), np.where(on, high, 0.0)
    hours = problem.period_hours
    return Columns(names, kinds, units, hours, objective, curves, tariff, on, low, high, 1)


def curves_of(
    units: tuple[Unit, ...], tariff: Tariff, objective: Objective, hours: float
) -> tuple[Curve, ...]:
    weight = objective.cost_weight * hours
    others = (tuple(p._replace(c1=weight * p.c1) for p in curve) for curve in tariff.curves)
    return (*(curve_of(unit, objective, hours) for unit in units), *others)


def unit_field(columns: Columns, key: str, absent: float = np.inf) -> np.ndarray:
    """A number for each column: the unit's own, or `absent`."""
    values = np.full(len(columns.names), absent)
    stated = (getattr(unit, key) for unit in columns.units)
    values[columns.kinds.units] = [absent if value is None else value for value in stated]
    return values


def snapped(columns: Columns, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Computed limits, moved outward to any end of a piece that the audit would let them reach.

    So a ramp of 20.1 from 100.1 does reach a zone's edge at 120.2.
    """
    low, high = low.copy(), high.copy()
    for c in np.flatnonzero(((low > columns.low) | (high < columns.high)).any(axis=0)):
        pieces = columns.curves[c]
        starts, ends = np.sort([p.low for p in pieces]), np.sort([p.high for p in pieces])
        above = starts[(np.searchsorted(starts, high[:, c] + _REACH, "right") - 1).clip(0)]
        below = ends[np.searchsorted(ends, low[:, c] - _REACH).clip(max=len(ends) - 1)]
        high[:, c] = _moved(high[:, c], np.minimum(above, columns.high[:, c]), 1)
        low[:, c] = _moved(low[:, c], np.maximum(below, columns.low[:, c]), -1)
    crossed = (low > high) & (low - high <= _REACH)
    return np.where(crossed, high, low), high


_REACH = 0.9 * AUDIT  # short of the audit's limit, so that a schedule on the snapped end passes


def _moved(limit: np.ndarray, end: np.ndarray, sign: int) -> np.ndarray:
    gain = sign * (end - limit)
    return np.where((gain > 0) & (gain <= _REACH), end, limit)


def _limits(problem: Problem, kinds: Kinds, shape: Any) -> tuple[np.ndarray, np.ndarray]:
    units, stores = problem.units, problem.storage
    low, high = np.zeros(shape), np.zeros(shape)
    available = problem.table([unit.available for unit in units], absent=np.inf)
    low[:, kinds.units] = [unit.p_min for unit in units]
    high[:, kinds.units] = np.minimum([unit.p_max for unit in units], available)
    for c, source in enumerate(problem.curtailable, kinds.renewables.start):
        high[:, c] = problem.offered(source)
    low[:, kinds.stores] = [-store.charge_max for store in stores]
    high[:, kinds.stores] = [store.discharge_max for store in stores]
    for c, tie in enumerate(problem.ties, kinds.ties.start):
        low[:, c], high[:, c] = tie.flow_range
    if problem.shed_cost is not None:
        high[:, kinds.shed] = problem.bus_demand[:, problem.shed_buses].clip(0)
    return low + 0.0, high  # adding 0 turns -0 into 0


def _tariff(problem: Problem, kinds: Kinds, low: np.ndarray, high: np.ndarray) -> Tariff:
    spill_costs = [source.curtailment_cost or 0.0 for source in problem.curtailable]
    slopes = [  # below and above 0
        *((-cost, -cost) for cost in spill_costs),
        *((0.0, store.discharge_cost) for store in problem.storage),
        *((-tie.cost, tie.cost) for tie in problem.ties),
        *[(problem.shed_cost or 0.0,) * 2] * (kinds.shed.stop - kinds.shed.start),
    ]
    others = slice(kinds.units.stop, None)
    ranges = zip(low[:, others].min(axis=0), high[:, others].max(axis=0), slopes, strict=True)
    curves = tuple(_kinked(float(least), float(most), *pair) for least, most, pair in ranges)
    price = np.zeros_like(low)
    price[:, kinds.units] = problem.table([unit.price for unit in problem.units])
    return Tariff(curves, price, high[:, kinds.renewables] @ np.array(spill_costs))


def _kinked(low: float, high: float, slope_below: float, slope_above: float) -> Curve:
    if low < 0 < high:
        return Piece(low, 0.0, c1=slope_below), Piece(0.0, high, c1=slope_above)
    return (Piece(low, high, c1=slope_below if low < 0 else slope_above),)
