"""The terms that we understand in a user's rows, checked before any time is spent on solving."""

import io
from collections.abc import Collection, Iterator
from typing import Any

import pyomo.core as pyo
from pyomo.common.errors import PyomoException
from pyomo.common.log import LoggingIntercept
from pyomo.core import expr as nodes

from dedmodel.solvers.components.domains import distance_to_domain
from dedmodel.solvers.components.inventory import BLOCKS, needs_restating, refusal
from dedmodel.tolerances import AUDIT

_ARITHMETIC = (
    nodes.SumExpression, nodes.ProductExpression, nodes.DivisionExpression, nodes.PowExpression,
    nodes.NegationExpression,
)  # fmt: skip
_FUNCTIONS = nodes.UnaryFunctionExpression, nodes.Expr_ifExpression, nodes.RelationalExpression
_SCIP_READS = {"abs", "cos", "exp", "log", "log10", "sin", "sqrt"}
# The transformations "mpec.nl" and "mpec.standard_form" leave only these marks of the condition.
_MARKS_OF_COMPLEMENTARITY = "_complementarity", "_complementarity_type"


def require_understood(model: pyo.ConcreteModel, built: Collection[str], solver: str) -> None:
    """Refuse by name what the solver cannot be given. Components named in `built` are ours."""
    needs_restating(model)
    checks = {pyo.Var: _check_variable, pyo.Constraint: _check_row, pyo.Objective: _check_row}
    with LoggingIntercept(io.StringIO(), "pyomo"):  # Pyomo logs to standard output
        for kind, check in checks.items():
            for part in _own_parts(model, kind, built):
                try:
                    check(part, solver)
                except (ValueError, ArithmeticError, AttributeError, PyomoException) as error:
                    raise refusal(part, " ".join(str(error).split())) from None


def _own_parts(model: pyo.ConcreteModel, kind: type, built: Collection[str]) -> Iterator[Any]:
    for component in model.component_objects(kind, active=True, descend_into=BLOCKS):
        if component.name not in built:
            yield from (part for part in component.values() if part.active)


def _check_variable(variable: Any, _: str) -> None:
    low, high = variable.bounds  # raises if one is a parameter without a value
    if variable.fixed and low != high and distance_to_domain(variable) > AUDIT:
        raise ValueError(f"it is fixed at {variable.value}, which is not in its domain")


def _check_row(row: Any, solver: str) -> None:
    if any(hasattr(row, mark) for mark in _MARKS_OF_COMPLEMENTARITY):
        raise ValueError("it is half of a Complementarity; leave that untransformed")
    is_constraint = row.ctype is pyo.Constraint
    waiting = [row.to_bounded_expression(evaluate_bounds=True)[1] if is_constraint else row.expr]
    while waiting:
        node = waiting.pop()
        if not pyo.is_potentially_variable(node):
            pyo.value(node)
        elif node.is_variable_type():
            if node.ctype is not pyo.Var or node.model() is not row.model():
                raise ValueError(f"{node.name} is not a Var of this model")
        elif node.is_named_expression_type() or _is_understood(node, solver):
            waiting += node.args
        else:
            raise ValueError(f"the function {node.getname()!r} must be stated with binaries")


def _is_understood(node: Any, solver: str) -> bool:
    if isinstance(node, _FUNCTIONS):
        return solver.lower() != "scip" or node.getname() in _SCIP_READS
    return isinstance(node, _ARITHMETIC)
