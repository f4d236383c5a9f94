"""The referee: prices a schedule and checks every constraint, from the problem's own fields.

It shares no code with the model or the kernels, so that a fault there cannot hide here.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from dedmodel.data.problem import Problem
from dedmodel.data.unit import Fuel, Unit

FEASIBILITY_TOLERANCE = 1e-6  # MW
_ROUNDING = 1e-9  # MW by which a fuel segment still covers an output

# A family, the unit or group (if any), and the excess in MW per period.
Excess = tuple[str, str | None, np.ndarray]


@dataclass(frozen=True)
class Violation:
    """One broken constraint.

    Attributes
    ----------
    family
        "balance", "limits", "zone", "ramp", "reserve" or "group".
    unit
        The name of the unit or group; None for balance and reserve.
    period
        Counted from 1.
    size
        In MW.
    """

    family: str
    unit: str | None
    period: int
    size: float


@dataclass(frozen=True, eq=False)
class Audit:
    """The true figures of a schedule.

    Attributes
    ----------
    cost, emission
        Totals over the horizon. `emission` is None if no unit has emission data.
    loss
        The energy lost over the horizon, in MWh.
    losses
        MW lost in each period.
    violations
        Those above `tolerance`, largest first.
    """

    cost: float
    emission: float | None
    loss: float
    losses: np.ndarray = field(repr=False)
    violations: tuple[Violation, ...]
    tolerance: float

    @property
    def feasible(self) -> bool:
        return not self.violations


def audit(problem: Problem, outputs: np.ndarray, tolerance: float = FEASIBILITY_TOLERANCE) -> Audit:
    """Price and check finite `outputs`, an array of periods by units."""
    columns = list(zip(problem.units, outputs.T, strict=True))
    hours, losses = problem.period_hours, _losses(problem, outputs)
    violations = [
        Violation(family, name, int(period) + 1, float(excess[period]))
        for family, name, excess in _excesses(problem, outputs, losses)
        for period in np.flatnonzero(~(excess <= tolerance))
    ]
    emission = hours * float(sum(emission_rate(*column).sum() for column in columns))
    return Audit(
        cost=hours * float(sum(cost_rate(*column).sum() for column in columns)),
        emission=emission if problem.has_emission else None,
        loss=hours * float(losses.sum()),
        losses=losses,
        violations=tuple(sorted(violations, key=lambda violation: -violation.size)),
        tolerance=tolerance,
    )


def cost_rate(unit: Unit, output: np.ndarray) -> np.ndarray:
    """Cost per hour. Beyond the stated range, the nearest formula or line is extended."""
    if unit.cost_curve:
        return _polyline(np.array(unit.cost_curve), output)
    if not unit.fuels:
        return _formula(unit, output)
    outside = np.array([np.maximum(f.p_min - output, output - f.p_max) for f in unit.fuels])
    covering = outside <= np.maximum(outside.min(axis=0), _ROUNDING)
    return np.where(covering, [_formula(fuel, output) for fuel in unit.fuels], np.inf).min(axis=0)


def emission_rate(unit: Unit, output: np.ndarray) -> np.ndarray:
    if (e := unit.emission) is None:
        return np.zeros_like(output)
    return e.e0 + e.e1 * output + e.e2 * output**2 + e.exp_amp * np.exp(e.exp_rate * output)


def _formula(segment: Unit | Fuel, output: np.ndarray) -> np.ndarray:
    origin = segment.p_min if segment.valve_origin is None else segment.valve_origin
    valve = np.abs(segment.valve_amp * np.sin(segment.valve_freq * (origin - output)))
    return segment.c0 + segment.c1 * output + segment.c2 * output**2 + valve


def _polyline(points: np.ndarray, output: np.ndarray) -> np.ndarray:
    knots, costs = points.T
    if len(knots) == 1:
        return np.full_like(output, costs[0])
    left = np.clip(np.searchsorted(knots, output) - 1, 0, len(knots) - 2)
    return costs[left] + (np.diff(costs) / np.diff(knots))[left] * (output - knots[left])


def _losses(problem: Problem, outputs: np.ndarray) -> np.ndarray:
    if (loss := problem.loss) is None:
        return np.zeros(problem.periods)
    base = loss.base_mva or 1.0
    scaled = outputs / base
    quadratic = ((scaled @ np.array(loss.B)) * scaled).sum(axis=1) if loss.B else 0.0
    linear = scaled @ np.array(loss.B0) if loss.B0 else 0.0
    return base * (quadratic + linear + np.full(problem.periods, loss.B00))


def _excesses(problem: Problem, outputs: np.ndarray, losses: np.ndarray) -> Iterator[Excess]:
    supply = outputs.sum(axis=1) + problem.renewable_output
    yield "balance", None, np.abs(supply - problem.demand - losses)
    for unit, output in zip(problem.units, outputs.T, strict=True):
        yield from _unit_excesses(unit, output, problem.period_hours)
    if any(problem.reserve):
        yield "reserve", None, problem.required_reserve - sum(map(_held, problem.units, outputs.T))
    by_name = dict(zip(problem.unit_names, outputs.T, strict=True))
    for group in problem.groups:
        total = np.sum([by_name[name] for name in group.units], axis=0)
        if group.p_min is not None:
            yield "group", group.name, group.p_min - total
        if group.p_max is not None:
            yield "group", group.name, total - group.p_max


def _unit_excesses(unit: Unit, output: np.ndarray, hours: float) -> Iterator[Excess]:
    yield "limits", unit.name, np.maximum(unit.p_min - output, output - unit.p_max)
    for low, high in unit.zones:
        yield "zone", unit.name, np.minimum(output - low, high - output)
    step = np.diff(output, prepend=output[0] if unit.p_initial is None else unit.p_initial)
    if unit.ramp_up is not None:
        yield "ramp", unit.name, step - unit.ramp_up * hours
    if unit.ramp_down is not None:
        yield "ramp", unit.name, -step - unit.ramp_down * hours


def _held(unit: Unit, output: np.ndarray) -> np.ndarray:
    held = unit.p_max - output
    if unit.reserve_max is not None:
        held = np.minimum(held, unit.reserve_max)
    elif unit.zones:
        return np.zeros_like(output)
    if unit.spinning_level is not None:
        held = np.minimum(held, output * (unit.p_max / unit.spinning_level - 1))
    return np.maximum(held, 0.0)
