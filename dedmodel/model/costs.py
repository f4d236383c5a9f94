"""The objective: one function for each way that a unit's curve enters the model."""

from collections.abc import Sequence
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import MonomialTermExpression

from dedmodel.data.curves import Curve, Piece, is_convex
from dedmodel.model.cells import Cells
from dedmodel.model.constraints import weighted_sum
from dedmodel.model.relaxations import convex_below, has_one_formula
from dedmodel.system import System


def add_objective(
    model: pyo.ConcreteModel, curves: Sequence[Curve], *, convex: bool = False
) -> None:
    """Minimise the curves, with binaries for those that need them, unless all are `convex`."""
    _declare_parts(model)
    terms = []
    for name, curve in zip(model.units, curves, strict=True):
        cost = _convex_cost if convex or is_convex(curve) else _general_cost
        terms += [cost(model, t, name, curve) for t in model.periods]
    _minimise(model, terms)


def add_smooth_objective(model: pyo.ConcreteModel, system: System, cells: Cells) -> None:
    """Minimise each output's formula in its cell, where the valve term is a signed sine."""
    _declare_parts(model)
    terms = []
    for i, (name, curve) in enumerate(zip(model.units, system.curves, strict=True)):
        if is_convex(curve):
            terms += [_convex_cost(model, t, name, curve) for t in model.periods]
            continue
        places = zip(
            model.periods, cells.piece[:, i].tolist(), cells.sign[:, i].tolist(), strict=True
        )
        for t, k, sign in places:
            output = model.output[t, name]
            terms.append(_smooth(curve[k], output) + _sine(curve[k], output, sign))
    _minimise(model, terms)


def add_emission_cap(model: pyo.ConcreteModel, system: System, *, convex: bool = False) -> None:
    """Emission over the horizon stays within the cap. `convex` relaxes any concave curve."""
    if (cap := system.objective.emission_cap) is None:
        return
    curves = map(convex_below, system.emission_curves) if convex else system.emission_curves
    # The row must hold a variable even if every unit emits at a constant rate.
    anchor = MonomialTermExpression((0.0, next(iter(model.output.values()))))
    emitted = pyo.quicksum(
        _smooth(curve[0], model.output[t, name])
        for name, curve in zip(model.units, curves, strict=True)
        for t in model.periods
    )
    model.emission_cap = pyo.Constraint(expr=anchor + emitted <= cap)


def _convex_cost(model: pyo.ConcreteModel, t: int, name: str, curve: Curve) -> Any:
    """The output climbs the pieces by steps. The cheaper come first, so no binary is needed."""
    output, first = model.output[t, name], curve[0]
    if len(curve) == 1 and first.low < first.high:
        return _smooth(first, output)
    cost = float(first._replace(exp_amp=0.0).value(first.low)) + _growth(first, output)
    steps = []
    for k, piece in enumerate(curve, 1):
        if piece.low < piece.high:
            steps.append(step := _new(model.step, (t, name, k), 0.0, piece.high - piece.low))
            cost += _quadratic(0.0, piece.c1 + 2 * piece.c2 * piece.low, piece.c2, step)
    if steps or output.lb < output.ub:
        model.sum_of_steps[t, name] = output - pyo.quicksum(steps) == first.low
    return cost


def _general_cost(model: pyo.ConcreteModel, t: int, name: str, curve: Curve) -> Any:
    output, first = model.output[t, name], curve[0]
    if len(curve) > 1:
        parts = _choose_piece(model, t, name, curve)
    if has_one_formula(curve):
        return _smooth(first, output) + _valve(model, (t, name, 1), first, 1)
    cost = _growth(first, output)
    for k, (piece, (chosen, part)) in enumerate(zip(curve, parts, strict=True), 1):
        cost += _quadratic(piece.c0 * chosen, piece.c1, piece.c2, part)
        cost += _valve(model, (t, name, k), piece, chosen)
    return cost


def _choose_piece(
    model: pyo.ConcreteModel, t: int, name: str, curve: Curve
) -> list[tuple[Any, Any]]:
    """One binary is set, and its piece's part is the output. The other parts are zero."""
    pairs = []
    for k, piece in enumerate(curve, 1):
        chosen = model.chosen[t, name, k]
        part = _new(model.part, (t, name, k), min(piece.low, 0.0), max(piece.high, 0.0))
        model.piece_low[t, name, k] = weighted_sum((1, -piece.low), (part, chosen)) >= 0
        model.piece_high[t, name, k] = weighted_sum((1, -piece.high), (part, chosen)) <= 0
        pairs.append((chosen, part))
    model.one_piece[t, name] = pyo.quicksum(chosen for chosen, _ in pairs) == 1
    model.sum_of_parts[t, name] = model.output[t, name] == pyo.quicksum(part for _, part in pairs)
    return pairs


def _valve(model: pyo.ConcreteModel, index: tuple[int, str, int], piece: Piece, chosen: Any) -> Any:
    """A variable above the sine and its negative, which suits solvers better than `abs`."""
    if not piece.amp:
        return 0.0
    valve, output = _new(model.valve, index, 0.0, 1.0), model.output[index[:2]]
    wave = _sine(piece._replace(amp=1.0), output, 1)
    model.valve_crest[index] = wave - valve <= 1 - chosen
    model.valve_trough[index] = -wave - valve <= 1 - chosen
    return piece.amp * valve


def _smooth(piece: Piece, output: Any) -> Any:
    return _quadratic(piece.c0, piece.c1, piece.c2, output) + _growth(piece, output)


def _quadratic(c0: Any, c1: float, c2: float, x: Any) -> Any:
    return c0 + c1 * x + c2 * x**2 if c2 else c0 + c1 * x


def _growth(piece: Piece, output: Any) -> Any:
    if not (piece.exp_amp and piece.exp_rate):
        return piece.exp_amp
    return piece.exp_amp * pyo.exp(piece.exp_rate * output)


def _sine(piece: Piece, output: Any, sign: int) -> Any:
    if not piece.amp:
        return 0.0
    return sign * piece.amp * pyo.sin(piece.freq * output - piece.freq * piece.origin)


_VARIABLES = {"step": pyo.Reals, "chosen": pyo.Binary, "part": pyo.Reals, "valve": pyo.Reals}
_ROWS = (
    "sum_of_steps", "one_piece", "sum_of_parts", "piece_low", "piece_high", "valve_crest",
    "valve_trough",
)  # fmt: skip


def _declare_parts(model: pyo.ConcreteModel) -> None:
    """Sparse components, which get an entry only where a curve calls for one."""
    for name, domain in _VARIABLES.items():
        model.add_component(name, pyo.Var(pyo.Any, domain=domain, dense=False))
    for name in _ROWS:
        model.add_component(name, pyo.Constraint(pyo.Any))


def _new(variables: Any, index: tuple[int, str, int], low: float, high: float) -> Any:
    variable = variables[index]
    variable.bounds = low, high
    return variable


def _minimise(model: pyo.ConcreteModel, terms: list[Any]) -> None:
    model.objective = pyo.Objective(expr=pyo.quicksum(terms))
    for name in (*_VARIABLES, *_ROWS):
        if not len(model.component(name)):
            model.del_component(name)
