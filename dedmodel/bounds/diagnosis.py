"""Why a system that is proven infeasible is so, in the user's terms.

Bisection finds the first period that no schedule reaches. An elastic model then lets that
period's rows give way, and its least violation names the constraint and the shortfall.
"""

from typing import Any

import numpy as np
import pyomo.core as pyo

from dedmodel.data.curves import bands
from dedmodel.data.objective import FEASIBILITY
from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.model.piecewise.form import build_piecewise
from dedmodel.model.readout import outputs_of
from dedmodel.phrases import listed, mw
from dedmodel.run import Run
from dedmodel.solvers.modelled import solve_highs
from dedmodel.system import System

# Balance gives way last, so that it is blamed only if dropping the others would not help.
_WEIGHTS = {"reserve": 1.0, "group": 30.0, "balance": 1000.0}
_UNEXPLAINED = "no schedule meets all the constraints together"
_MOST_ROUNDS = 8


def explain(system: System, run: Run) -> str:
    system = system.minimising(FEASIBILITY)
    reachable, unreachable = 0, system.periods
    while unreachable - reachable > 1 and not run.expired:
        middle = (reachable + unreachable) // 2
        if _solve(system.window(0, middle), run, elastic=False) is None:
            unreachable = middle
        else:
            reachable = middle
    head = system.window(0, unreachable)
    if run.expired or (model := _solve(head, run, elastic=True)) is None:
        return _UNEXPLAINED
    return _describe(head, model)


def _solve(system: System, run: Run, elastic: bool) -> pyo.ConcreteModel | None:
    """The solved relaxation, with its losses tightened a few times; None if it has no solution."""
    envelope = Envelope(system, symmetric=False)
    for _ in range(_MOST_ROUNDS):
        model = build_piecewise(system, envelope)
        if elastic:
            _loosen(model, system.periods)
        if not solve_highs(model, run).has_values:
            return None
        if not envelope.tighten(outputs_of(model), np.inf):
            break
    return model


def _loosen(model: pyo.ConcreteModel, period: int) -> None:
    model.short = pyo.Var(pyo.Any, domain=pyo.NonNegativeReals, dense=False)
    model.over = pyo.Var(pyo.Any, domain=pyo.NonNegativeReals, dense=False)
    penalties = []
    for family, weight in _WEIGHTS.items():
        for index, row in dict(model.component(family) or {}).items():
            t, name = index if isinstance(index, tuple) else (index, "")
            if t == period:
                short, over = model.short[family, name], model.over[family, name]
                row.set_value((row.lb, row.body + short - over, row.ub))
                penalties.append(weight * (short + over))
    model.objective.set_value(pyo.quicksum(penalties))


def _describe(system: System, model: pyo.ConcreteModel) -> str:
    faults = [
        _fault(family, name, variable.value, short=slack is model.short)
        for slack in (model.short, model.over)
        for (family, name), variable in slack.items()
        if (variable.value or 0.0) > 1e-7
    ]
    if not faults:
        return _UNEXPLAINED
    period = system.first_period + system.periods - 1
    obstacles = _obstacles(system, outputs_of(model))
    held_back = f", given {' and '.join(obstacles)}" if obstacles else ""
    return f"period {period} cannot be met: at best, {' and '.join(faults)}{held_back}"


def _fault(family: str, name: str, size: float, short: bool) -> str:
    amount = f"{mw(size)} MW"
    if family == "group":
        side = "below its p_min" if short else "above its p_max"
        return f"group {name!r} is {amount} {side}"
    if family == "reserve":
        return f"the reserve is {amount} short"
    return f"generation is {amount} {'short of' if short else 'above'} demand"


def _obstacles(system: System, outputs: np.ndarray) -> list[str]:
    """The ramps, zones and groups that the last period's outputs press against."""
    last, names = outputs[-1], np.array([unit.name for unit in system.units])
    step = last - (outputs[-2] if len(outputs) > 1 else system.initial)
    inner_edges = [np.ravel(bands(curve))[1:-1] for curve in system.curves]
    sums, rows = system.rows.matrix @ last, system.rows
    pressed = {
        "the ramp limits of": names[_at(step, system.ramp_up) | _at(-step, system.ramp_down)],
        "the prohibited zones of": names[
            [_at(*p).any() for p in zip(last, inner_edges, strict=True)]
        ],
        "the group limits of": np.array(rows.names)[
            _at(sums, rows.low[-1]) | _at(sums, rows.high[-1])
        ],
    }
    return [f"{what} {listed(whose.tolist())}" for what, whose in pressed.items() if len(whose)]


def _at(values: Any, limits: np.ndarray) -> np.ndarray:
    return np.abs(values - limits) < 1e-5
