"""A draft and its sums as Pyomo components.

The model counts periods from 1 and knows columns by name: ``model.output[period, unit]``.
No component holds a rule, so a model can be pickled.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from dedmodel.families.balance import Losses
from dedmodel.families.draft import Block, Draft
from dedmodel.model.sums import Sum
from dedmodel.polling import polled

_ALWAYS_THERE = ("ramp", "group", "headroom", "spinning")  # even if empty: users' code reads them


def new_model(draft: Draft) -> tuple[pyo.ConcreteModel, list[Any]]:
    """A model with the draft's variables, and those variables in the draft's order."""
    model, columns = pyo.ConcreteModel("dispatch"), draft.columns
    model.periods = pyo.RangeSet(columns.periods)
    model.units = pyo.Set(initialize=columns.names[columns.kinds.units])
    model.columns = pyo.Set(initialize=columns.names)
    variables = []
    for block in draft.variable_blocks.values():
        domain = pyo.Binary if block.binary else pyo.Reals
        model.add_component(block.name, component := pyo.Var(*_index(model, block), domain=domain))
        limits = zip(component.values(), _finite(block.low), _finite(block.high), strict=True)
        for variable, low, high in polled(limits):
            variable.setlb(low)
            variable.setub(high)
        variables += component.values()
    return model, variables


def add_rows(model: pyo.ConcreteModel, draft: Draft, variables: Sequence[Any]) -> None:
    """The draft's rows. The balance is less `model.loss`, if there is one."""
    matrix, row = draft.matrix(), 0
    starts, columns, weights = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    for block in draft.row_blocks.values():
        if not len(block.low) and block.name not in _ALWAYS_THERE:
            continue
        model.add_component(block.name, component := pyo.Constraint(*_index(model, block)))
        limits = zip(block.indices(), _finite(block.low), _finite(block.high), strict=True)
        for key, low, high in polled(limits, 16):
            span = slice(starts[row], starts[row + 1])
            body = weighted_sum(weights[span], (variables[k] for k in columns[span]))
            if not body.nargs():  # a row must hold a variable
                body = LinearExpression([MonomialTermExpression((0.0, variables[0]))])
            if block.name == "balance" and model.component("loss") is not None:
                body -= model.loss[key]
            component[key] = (body, low) if low == high else (low, body, high)
            row += 1


def add_losses(model: pyo.ConcreteModel, losses: Losses) -> None:
    """The exact B-coefficient loss of each period, as the expression `model.loss`."""
    upper = np.triu(losses.quadratic) + np.triu(losses.quadratic, 1)
    partners = {i: np.flatnonzero(row).tolist() for i, row in enumerate(upper) if row.any()}
    model.loss = pyo.Expression(model.periods)
    for t in model.periods:
        output = outputs_in(model, t)
        quadratic = pyo.quicksum(
            output[i] * weighted_sum(upper[i, columns], [output[j] for j in columns])
            for i, columns in polled(partners.items(), 2)
        )
        model.loss[t] = quadratic + weighted_sum(losses.linear, output) + losses.constant


def expression_of(terms: Sum, variables: Sequence[Any]) -> Any:
    parts = [weighted_sum(terms.c1, (variables[k] for k in terms.variable.tolist()))]
    if not parts[0].nargs():  # an objective or a row must hold a variable
        parts = [LinearExpression([MonomialTermExpression((0.0, variables[0]))])]
    numbers = zip(*(a.tolist() for a in terms[1:]), strict=True)
    for k, _, c2, amp, freq, origin, exp_amp, rate in polled(numbers):
        x = variables[k]
        if c2:
            parts.append(c2 * x**2)
        if amp:
            parts.append(amp * pyo.sin(freq * x - freq * origin))
        if exp_amp:
            parts.append(exp_amp * pyo.exp(rate * x))
    return pyo.quicksum(parts, start=terms.constant)


def outputs_in(model: pyo.ConcreteModel, period: int) -> list[Any]:
    return [model.output[period, name] for name in model.columns]


def weighted_sum(weights: Iterable[float], variables: Iterable[Any]) -> Any:
    """A linear expression, built several times faster than by operators."""
    pairs = zip(weights, variables, strict=True)
    return LinearExpression([MonomialTermExpression((float(w), v)) for w, v in pairs if w])


def _index(model: pyo.ConcreteModel, block: Block) -> tuple[Any, ...]:
    if block.name == "output":
        return model.periods, model.columns
    if block.labels is None and len(block.low) == len(model.periods):
        return (model.periods,)
    return (block.indices(),)


def _finite(bounds: np.ndarray) -> list[float | None]:
    return np.where(np.isfinite(bounds), bounds.astype(object), None).tolist()  # type: ignore[call-overload]
