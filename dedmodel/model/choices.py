"""The cost of a curve that is not convex: binaries choose a piece, and valves are variables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo

from dedmodel.data.columns import Columns
from dedmodel.data.curves import Curve, Piece, is_convex
from dedmodel.model.components import weighted_sum
from dedmodel.model.relaxations import has_one_formula
from dedmodel.polling import polled

_VARIABLES = {"chosen": pyo.Binary, "part": pyo.Reals, "valve": pyo.Reals}
_ROWS = "one_piece", "sum_of_parts", "piece_low", "piece_high", "valve_crest", "valve_trough"


def add_choices(model: pyo.ConcreteModel, columns: Columns, curves: Sequence[Curve]) -> Any:
    """Add what the curves that are not convex need, and return the sum of their costs."""
    for name, domain in _VARIABLES.items():
        model.add_component(name, pyo.Var(pyo.Any, domain=domain, dense=False))
    for name in _ROWS:
        model.add_component(name, pyo.Constraint(pyo.Any))
    places = (
        (t, name, curve)
        for name, curve, on in zip(columns.names, curves, columns.on.T, strict=True)
        if not is_convex(curve)
        for t in np.flatnonzero(on).tolist()
    )
    total = pyo.quicksum(_cost(model, t + 1, name, curve) for t, name, curve in polled(places))
    for name in (*_VARIABLES, *_ROWS):
        if not len(model.component(name)):
            model.del_component(name)
    return total


def _cost(model: pyo.ConcreteModel, t: int, name: str, curve: Curve) -> Any:
    output, first = model.output[t, name], curve[0]
    cost = first.exp_amp  # all of a unit's pieces share the exponential
    if first.exp_amp and first.exp_rate:
        cost *= pyo.exp(first.exp_rate * output)
    if len(curve) > 1:
        parts = _choose_piece(model, t, name, curve)
    if has_one_formula(curve):
        return cost + _quadratic(first, 1, output) + _valve(model, (t, name, 1), first, 1)
    for k, (piece, (chosen, part)) in enumerate(zip(curve, parts, strict=True), 1):
        cost += _quadratic(piece, chosen, part) + _valve(model, (t, name, k), piece, chosen)
    return cost


def _choose_piece(
    model: pyo.ConcreteModel, t: int, name: str, curve: Curve
) -> list[tuple[Any, Any]]:
    """One binary is set, and its piece's part is the output. The other parts are zero."""
    pairs = []
    for k, piece in enumerate(curve, 1):
        chosen, part = model.chosen[t, name, k], model.part[t, name, k]
        part.bounds = min(piece.low, 0.0), max(piece.high, 0.0)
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
    valve, output = model.valve[index], model.output[index[:2]]
    valve.bounds = 0.0, 1.0
    wave = pyo.sin(piece.freq * output - piece.freq * piece.origin)
    model.valve_crest[index] = wave - valve <= 1 - chosen
    model.valve_trough[index] = -wave - valve <= 1 - chosen
    return piece.amp * valve


def _quadratic(piece: Piece, chosen: Any, x: Any) -> Any:
    line = piece.c0 * chosen + piece.c1 * x
    return line + piece.c2 * x**2 if piece.c2 else line
