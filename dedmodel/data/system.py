"""The problem as solvers see it: arrays in MW per period, and curves to minimise.

A schedule is an array of outputs, periods by units. Indices count from 0.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dedmodel.data.curves import Curve, bands, curve_of, evaluate, is_convex
from dedmodel.data.objective import LEAST_COST, LEAST_EMISSION, Objective
from dedmodel.data.problem import Problem
from dedmodel.data.unit import Unit
from dedmodel.errors import InputError

TOLERANCE = 5e-7  # MW; half the audit's, so that what a solver accepts also passes there


class Losses(NamedTuple):
    """The loss in MW: ``P' quadratic P + linear' P + constant``."""

    quadratic: np.ndarray
    linear: np.ndarray
    constant: float

    def at(self, outputs: np.ndarray) -> np.ndarray:
        return ((outputs @ self.quadratic + self.linear) * outputs).sum(axis=-1) + self.constant

    def gradient(self, outputs: np.ndarray) -> np.ndarray:
        return 2 * outputs @ self.quadratic + self.linear


class Reserve(NamedTuple):
    """A unit holds ``min(p_max - P, cap, slope P)``; an infinite cap or slope does not apply."""

    required: np.ndarray  # per period
    p_max: np.ndarray
    cap: np.ndarray
    slope: np.ndarray

    def held(self, outputs: np.ndarray) -> np.ndarray:
        sloped = np.isfinite(self.slope)
        spinning = np.where(sloped, np.where(sloped, self.slope, 0.0) * outputs, np.inf)
        return np.minimum(np.minimum(self.p_max - outputs, self.cap), spinning)

    def of_unit(self, unit: int) -> "Reserve":
        return Reserve(self.required, self.p_max[unit], self.cap[unit], self.slope[unit])

    def kinks(self, unit: int) -> np.ndarray:
        """The outputs at which two of a unit's three limits meet."""
        p_max, cap, slope = self.p_max[unit], self.cap[unit], self.slope[unit]
        crossings = [p_max - cap]
        if 0 < slope < np.inf:
            crossings += [cap / slope, p_max / (1 + slope)]
        return np.array([output for output in crossings if np.isfinite(output)])


class Rows(NamedTuple):
    """General linear limits in each period t: ``low[t] <= matrix @ P <= high[t]``."""

    names: tuple[str, ...]
    matrix: np.ndarray  # rows by units
    low: np.ndarray  # periods by rows; infinite where there is no limit
    high: np.ndarray


@dataclass(frozen=True, eq=False)
class System:
    """Everything a solver may read. It holds no case name, stored schedule or target."""

    units: tuple[Unit, ...]
    period_hours: float
    objective: Objective
    demand: np.ndarray  # per period, net of renewables
    low: np.ndarray  # periods by units: the limits, narrowed to what `initial` can reach
    high: np.ndarray
    ramp_up: np.ndarray  # MW per period; infinite if unlimited
    ramp_down: np.ndarray
    initial: np.ndarray  # outputs before the first period; NaN if free
    losses: Losses | None
    reserve: Reserve | None
    rows: Rows
    first_period: int = 1  # the user's number for period 0, in messages

    @classmethod
    def of(cls, problem: Problem, objective: Objective = LEAST_COST) -> "System":
        if objective.needs_emission and not problem.has_emission:
            raise InputError("no unit has emission data, so emission cannot be minimised or capped")
        units, hours = problem.units, problem.period_hours
        unanchored = cls(
            units=units,
            period_hours=hours,
            objective=objective,
            demand=np.array(problem.demand) - problem.renewable_output,
            low=np.tile(_column(units, "p_min"), (problem.periods, 1)),
            high=np.tile(_column(units, "p_max"), (problem.periods, 1)),
            ramp_up=_column(units, "ramp_up") * hours,
            ramp_down=_column(units, "ramp_down") * hours,
            initial=np.full(len(units), np.nan),
            losses=Losses(*problem.loss.in_mw(len(units))) if problem.loss else None,
            reserve=_reserve(problem) if any(problem.reserve) else None,
            rows=_group_rows(problem),
        )
        return unanchored.window(0, problem.periods, before=_column(units, "p_initial", np.nan))

    @property
    def periods(self) -> int:
        return len(self.demand)

    @property
    def shape(self) -> tuple[int, int]:
        return self.periods, len(self.units)

    @cached_property
    def curves(self) -> tuple[Curve, ...]:
        """Each unit's share of the objective."""
        return tuple(curve_of(unit, self.objective, self.period_hours) for unit in self.units)

    @cached_property
    def emission_curves(self) -> tuple[Curve, ...]:
        return self.minimising(LEAST_EMISSION).curves

    @cached_property
    def has_convex_curves(self) -> bool:
        """Whether only the losses and the emission cap can make the problem non-convex."""
        return all(map(is_convex, self.curves))

    @cached_property
    def loss_curvature(self) -> tuple[float, float]:
        """The least and the greatest eigenvalue of the loss matrix."""
        if self.losses is None or not self.losses.quadratic.any():
            return 0.0, 0.0
        eigenvalues = np.linalg.eigvalsh(self.losses.quadratic)
        return float(eigenvalues[0]), float(eigenvalues[-1])

    def minimising(self, objective: Objective) -> "System":
        return replace(self, objective=objective)

    def window(
        self,
        start: int,
        stop: int,
        before: np.ndarray | None = None,
        after: np.ndarray | None = None,
    ) -> "System":
        """The periods from `start` up to `stop`, within ramp reach of the outputs either side."""
        span = slice(start, stop)
        low, high = self.low[span], self.high[span]
        steps = np.arange(1, len(low) + 1)[:, None]
        rise, fall = steps * self.ramp_up, steps * self.ramp_down
        if before is not None:
            low, high = _narrowed(low, high, before - fall, before + rise)
        if after is not None:
            low, high = _narrowed(low, high, after - rise[::-1], after + fall[::-1])
        if before is None:
            before = self.initial if start == 0 else np.full_like(self.initial, np.nan)
        reserve = self.reserve
        return replace(
            self,
            demand=self.demand[span],
            # Rounding may cross bounds that meet.
            low=np.where(low - high < 1e-9, np.minimum(low, high), low),
            high=high,
            initial=before,
            reserve=reserve._replace(required=reserve.required[span]) if reserve else None,
            rows=self.rows._replace(low=self.rows.low[span], high=self.rows.high[span]),
            first_period=self.first_period + start,
        )

    def values(self, outputs: np.ndarray) -> np.ndarray:
        """The objective of each output, for an array whose last axis is the units."""
        return np.stack([evaluate(c, outputs[..., i]) for i, c in enumerate(self.curves)], axis=-1)

    def value(self, outputs: np.ndarray) -> float:
        return float(self.values(outputs).sum())

    def emission(self, outputs: np.ndarray) -> float:
        return float(sum(map(np.sum, map(evaluate, self.emission_curves, outputs.T))))

    def surplus(self, outputs: np.ndarray) -> np.ndarray:
        """Generation beyond demand and losses, per period."""
        return outputs.sum(axis=-1) - self.demand - (self.losses.at(outputs) if self.losses else 0)

    def is_feasible(self, outputs: np.ndarray) -> bool:
        """A solver's own check. Only the audit's verdict reaches the user."""
        step, sums = np.diff(outputs, axis=0), outputs @ self.rows.matrix.T
        excesses = [
            np.abs(self.surplus(outputs)),
            np.maximum(self.low - outputs, outputs - self.high),
            np.maximum(step - self.ramp_up, -step - self.ramp_down),
            np.maximum(self.rows.low - sums, sums - self.rows.high),
        ]
        for curve, column in zip(self.curves, outputs.T, strict=True):
            excesses.append(
                np.min([np.maximum(a - column, column - b) for a, b in bands(curve)], 0)
            )
        if self.reserve:
            excesses.append(self.reserve.required - self.reserve.held(outputs).sum(axis=1))
        if self.objective.emission_cap is not None:
            excesses.append(np.array(self.emission(outputs) - self.objective.emission_cap))
        return all((excess <= TOLERANCE).all() for excess in excesses)


def _narrowed(
    low: np.ndarray, high: np.ndarray, least: np.ndarray, most: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    # Rounded, so that a ramp of 20.1 from 100.1 does reach a zone's edge at 120.2.
    return np.fmax(low, least.round(10)), np.fmin(high, most.round(10))


def _column(units: tuple[Unit, ...], key: str, absent: float = np.inf) -> np.ndarray:
    return np.array([absent if (value := getattr(unit, key)) is None else value for unit in units])


def _reserve(problem: Problem) -> Reserve:
    units = problem.units
    p_max, cap = _column(units, "p_max"), _column(units, "reserve_max")
    cap[[bool(unit.zones) and unit.reserve_max is None for unit in units]] = 0.0
    slope = [u.p_max / u.spinning_level - 1 if u.spinning_level else np.inf for u in units]
    return Reserve(problem.required_reserve, p_max, cap, np.array(slope))


def _group_rows(problem: Problem) -> Rows:
    groups = problem.groups
    index = {name: i for i, name in enumerate(problem.unit_names)}
    matrix = np.zeros((len(groups), len(index)))
    for row, group in zip(matrix, groups, strict=True):
        row[[index[name] for name in group.units]] = 1.0
    low = [-np.inf if group.p_min is None else group.p_min for group in groups]
    high = [np.inf if group.p_max is None else group.p_max for group in groups]
    each_period = problem.periods, 1
    names = tuple(group.name for group in groups)
    return Rows(names, matrix, np.tile(low, each_period), np.tile(high, each_period))
