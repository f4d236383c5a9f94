"""Reading a Pyomo model into a `Program`."""

import math
from array import array
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core import expr as nodes
from scipy.sparse import csr_array

from dedmodel.errors import InputError
from dedmodel.memory import collector_paused
from dedmodel.polling import polled
from dedmodel.solvers.arrays.program import NO_CURVED, Curved, Products, Program, UnreadableError
from dedmodel.solvers.components import inventory
from dedmodel.tolerances import AUDIT

Affine = tuple[list[int], list[float], float]  # columns, their weights, and a constant


@collector_paused()
def read(model: pyo.ConcreteModel) -> Program:
    """The model's active constraints and objective. One to be maximised is negated."""
    variables = list(inventory.variables(model))
    for sos in model.component_data_objects(pyo.SOSConstraint, active=True):
        raise UnreadableError(f"{sos.name}: each variable in it needs two bounds")
    constraints = list(model.component_data_objects(pyo.Constraint, active=True))
    objective = active_objective(model)
    terms = _Terms({id(variable): column for column, variable in enumerate(variables)})
    limits = []
    for constraint in polled(constraints, 16):
        low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
        constant = terms.add_row(constraint, body, 1.0)
        limits.append((_or(low, -math.inf) - constant, _or(high, math.inf) - constant))
    offset = terms.add_row(objective, objective.expr, 1.0 if objective.is_minimizing() else -1.0)
    bounds = np.array([_held(v) if v.fixed else v.bounds for v in variables], dtype=float)
    row_low, row_high = np.array(limits).reshape(-1, 2).T.copy()
    program = Program(
        low=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
        high=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
        integer=np.array([not variable.is_continuous() for variable in variables]),
        row_low=row_low,
        row_high=row_high,
        linear=terms.linear(),
        offset=offset,
        products=terms.products(),
        curved=terms.curved(),
        variables=variables,
        constraints=constraints,
    )
    with np.errstate(all="ignore"):  # one product shows every term that is not finite
        at_zero = replace(program, curved=NO_CURVED).rows(np.zeros(len(variables)))
    at_zero[:-1] += np.where(np.isnan(row_low) | np.isnan(row_high), np.nan, 0.0)
    for row in np.flatnonzero(~np.isfinite(at_zero)):
        raise InputError(f"{[*constraints, objective][row].name} holds a number that is not finite")
    return program


def active_objective(model: pyo.ConcreteModel) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"the model needs one active objective, but has {len(objectives)}")
    return objectives[0]


def _held(variable: Any) -> tuple[float, float]:
    """The limits of a fixed variable, which cross if its bounds do not admit its value."""
    low, high, value = _or(variable.lb, -math.inf), _or(variable.ub, math.inf), variable.value
    return max(value, low - AUDIT), min(value, high + AUDIT)


def _or(bound: float | None, absent: float) -> float:
    return absent if bound is None else bound


def _is_constant(node: Any) -> bool:
    return type(node) in nodes.native_numeric_types or not pyo.is_potentially_variable(node)


class _Terms:
    """Collects the terms of one row after another."""

    def __init__(self, column_of: dict[int, int]) -> None:
        self._column_of = column_of
        self._row = 0
        self._starts = [0]
        self._columns: list[int] = []
        self._weights: list[float] = []
        self._product_counts: list[int] = []
        self._firsts, self._seconds, self._product_weights = array("q"), array("q"), array("d")
        self._curved: list[tuple[int, int, bool, float, float, float]] = []

    def add_row(self, owner: Any, expression: Any, factor: float) -> float:
        """Add the next row, and return its constant term."""
        try:
            constant = self._add(expression, factor)
        except UnreadableError as error:
            raise UnreadableError(f"{owner.name}: {error}") from None
        except KeyError:
            raise InputError(f"{owner.name} uses a variable of another model") from None
        self._starts.append(len(self._columns))
        self._product_counts.append(len(self._firsts))
        self._row += 1
        return constant

    def linear(self) -> csr_array:
        entries = np.array(self._weights, float), np.array(self._columns, int), self._starts
        matrix = csr_array(entries, shape=(self._row, len(self._column_of)))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix

    def products(self) -> Products:
        rows = np.repeat(np.arange(self._row), np.diff(self._product_counts, prepend=0))
        pair, weights = (self._firsts, self._seconds), np.array(self._product_weights)
        kept = weights != 0
        return Products(rows[kept], np.maximum(*pair)[kept], np.minimum(*pair)[kept], weights[kept])

    def curved(self) -> Curved:
        row, column, is_sine, *numbers = np.array(self._curved).reshape(-1, 6).T
        return Curved(row.astype(int), column.astype(int), is_sine.astype(bool), *numbers)

    def _add(self, node: Any, factor: float) -> float:
        """Add ``factor * node`` to the present row, and return its constant part."""
        if _is_constant(node):
            return factor * pyo.value(node)
        if node.is_variable_type():
            self._columns.append(self._column_of[id(node)])
            self._weights.append(factor)
            return 0.0
        if isinstance(node, nodes.LinearExpression):
            return self._add_linear(node.args, factor)
        if isinstance(node, nodes.SumExpression) or node.is_named_expression_type():
            return sum(self._add(term, factor) for term in polled(node.args))
        if isinstance(node, nodes.NegationExpression):
            return self._add(node.args[0], -factor)
        if isinstance(node, nodes.ProductExpression):
            return self._add_product(*node.args, factor=factor)
        if isinstance(node, nodes.DivisionExpression) and _is_constant(node.args[1]):
            return self._add(node.args[0], factor / pyo.value(node.args[1]))
        if isinstance(node, nodes.PowExpression) and _is_constant(node.args[1]):
            if pyo.value(node.args[1]) == 2:
                return self._add_product(node.args[0], node.args[0], factor=factor)
        elif isinstance(node, nodes.UnaryFunctionExpression):
            return self._add_function(node.getname(), node.args[0], factor)
        raise UnreadableError(f"cannot read a term of the kind {node.getname()!r}")

    def _add_linear(self, terms: list[Any], factor: float) -> float:
        """The same for a linear sum. Most of a model passes through this loop."""
        columns, weights, column_of, constant = self._columns, self._weights, self._column_of, 0.0
        for term in terms:
            if type(term) is nodes.MonomialTermExpression:
                weight, variable = term.args
                columns.append(column_of[id(variable)])
                weights.append(factor * (weight if type(weight) is float else pyo.value(weight)))
            else:
                constant += self._add(term, factor)
        return constant

    def _add_product(self, left: Any, right: Any, *, factor: float) -> float:
        if _is_constant(left):
            return self._add(right, factor * pyo.value(left))
        if _is_constant(right):
            return self._add(left, factor * pyo.value(right))
        columns, weights, constant = self._affine(right, factor)
        left_columns, left_weights, left_constant = self._affine(left, 1.0)
        for column, weight in zip(left_columns, left_weights, strict=True):
            self._firsts.fromlist([column] * len(columns))
            self._seconds.fromlist(columns)
            self._product_weights.fromlist([weight * other for other in weights])
        if left_constant:
            self._columns += columns
            self._weights += [left_constant * weight for weight in weights]
        return self._add(left, constant) if constant else 0.0

    def _add_function(self, name: str, argument: Any, factor: float) -> float:
        if name not in ("sin", "cos", "exp"):
            raise UnreadableError(f"cannot read the function {name}")
        columns, weights, shift = self._affine(argument, 1.0)
        if len(set(columns)) > 1:
            raise UnreadableError(f"cannot read {name} of several variables")
        if not sum(weights):
            return factor * getattr(math, name)(shift)
        shift += math.pi / 2 if name == "cos" else 0.0
        self._curved.append((self._row, columns[0], name != "exp", factor, sum(weights), shift))
        return 0.0

    def _affine(self, node: Any, factor: float) -> Affine:
        """The terms of ``factor * node``, which must be linear, without adding them."""
        start, nonlinear = len(self._columns), len(self._firsts) + len(self._curved)
        constant = self._add(node, factor)
        if len(self._firsts) + len(self._curved) > nonlinear:
            raise UnreadableError("cannot read one nonlinear term inside another")
        columns, weights = self._columns[start:], self._weights[start:]
        del self._columns[start:], self._weights[start:]
        return columns, weights, constant
