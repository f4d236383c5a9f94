"""The constraint families that every form of the model shares, one function each.

The model counts periods from 1 and knows units by name: ``model.output[period, unit]``.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from dedmodel.system import System
from dedmodel.tolerances import EDGE


def add_outputs(model: pyo.ConcreteModel, system: System) -> None:
    """The decision variables, bounded by the limits and the reach of the initial outputs."""
    names = [unit.name for unit in system.units]
    model.periods = pyo.RangeSet(system.periods)
    model.units = pyo.Set(initialize=names)
    model.output = pyo.Var(model.periods, model.units)
    bounds = zip(system.low.ravel().tolist(), system.high.ravel().tolist(), strict=True)
    for output, (low, high) in zip(model.output.values(), bounds, strict=True):
        output.setlb(low)
        output.setub(high)


def add_balance(model: pyo.ConcreteModel, system: System, *, at_least: bool = False) -> None:
    """Generation meets demand plus `model.loss`, which must exist if the system has losses."""

    def balance(_: Any, t: int) -> Any:
        loss = model.loss[t] if system.losses else 0.0
        supply, demand = pyo.quicksum(outputs_in(model, t)) - loss, float(system.demand[t - 1])
        return supply >= demand if at_least else supply == demand

    model.balance = pyo.Constraint(model.periods, rule=balance)


def add_losses(model: pyo.ConcreteModel, system: System) -> None:
    """The exact B-coefficient loss of each period, as the expression `model.loss`."""
    if (losses := system.losses) is None:
        return
    upper = np.triu(losses.quadratic) + np.triu(losses.quadratic, 1)
    partners = {i: np.flatnonzero(row).tolist() for i, row in enumerate(upper) if row.any()}
    weights = {i: upper[i, columns].tolist() for i, columns in partners.items()}

    def loss(_: Any, t: int) -> Any:
        output = outputs_in(model, t)
        quadratic = pyo.quicksum(
            output[i] * weighted_sum(weights[i], [output[j] for j in columns])
            for i, columns in partners.items()
        )
        return quadratic + weighted_sum(losses.linear, output) + losses.constant

    model.loss = pyo.Expression(model.periods, rule=loss)


def add_ramps(model: pyo.ConcreteModel, system: System) -> None:
    """Each step between periods stays within the unit's ramps, where the bounds let those bind."""
    low, high, up, down = system.low, system.high, system.ramp_up, system.ramp_down
    excess = np.maximum(high[1:] - low[:-1] - up, high[:-1] - low[1:] - down)
    limits = {
        (step + 2, system.units[i].name): (finite(-down[i]), finite(up[i]))
        for step, i in np.argwhere(excess > EDGE).tolist()
    }

    def ramp(_: Any, t: int, name: str) -> Any:
        step = weighted_sum((1, -1), (model.output[t, name], model.output[t - 1, name]))
        return limits[t, name][0], step, limits[t, name][1]

    model.ramp = pyo.Constraint(list(limits), rule=ramp)


def add_reserve(model: pyo.ConcreteModel, system: System) -> None:
    """The reserve that units hold, each at most its three limits, covers the requirement."""
    if (reserve := system.reserve) is None:
        return
    cap, p_max, slope = (
        dict(zip(model.units, column.tolist(), strict=True))
        for column in (
            np.minimum(reserve.cap, reserve.p_max - system.low.min(axis=0)),
            reserve.p_max,
            reserve.slope,
        )
    )
    model.held = pyo.Var(model.periods, model.units, bounds=lambda _, t, g: (0, max(cap[g], 0)))
    holders = [name for name in model.units if cap[name] > 0]
    model.headroom = pyo.Constraint(
        model.periods, holders, rule=lambda m, t, g: m.held[t, g] + m.output[t, g] <= p_max[g]
    )
    model.spinning = pyo.Constraint(
        model.periods,
        [name for name in holders if np.isfinite(slope[name])],
        rule=lambda m, t, g: m.held[t, g] - slope[g] * m.output[t, g] <= 0,
    )
    model.reserve = pyo.Constraint(
        model.periods,
        rule=lambda m, t: (
            pyo.quicksum(m.held[t, g] for g in m.units) >= float(reserve.required[t - 1])
        ),
    )


def add_groups(model: pyo.ConcreteModel, system: System) -> None:
    """Each group's summed output stays within its limits."""
    rows = system.rows
    index = {name: row for row, name in enumerate(rows.names)}

    def group(_: Any, t: int, name: str) -> Any:
        row = index[name]
        low, high = finite(rows.low[t - 1, row]), finite(rows.high[t - 1, row])
        if low is None and high is None:
            return pyo.Constraint.Skip
        return low, weighted_sum(rows.matrix[row], outputs_in(model, t)), high

    model.group = pyo.Constraint(model.periods, list(index), rule=group)


def outputs_in(model: pyo.ConcreteModel, period: int) -> list[Any]:
    return [model.output[period, name] for name in model.units]


def weighted_sum(weights: Iterable[float], variables: Iterable[Any]) -> Any:
    """A linear expression, built several times faster than by operators."""
    pairs = zip(weights, variables, strict=True)
    return LinearExpression([MonomialTermExpression((float(w), v)) for w, v in pairs if w])


def finite(bound: float) -> float | None:
    return float(bound) if np.isfinite(bound) else None
