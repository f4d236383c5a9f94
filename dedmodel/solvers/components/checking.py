"""Checking the values in a model against all that it holds, as the user stated it.

Pyomo evaluates the expressions, so that a fault in our reader or in a restatement cannot hide.
"""

from collections.abc import Iterator
from typing import Any

import pyomo.core as pyo
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity

from dedmodel.solvers.components.domains import distance_to_domain
from dedmodel.solvers.components.exclusions import members_of, sides_of
from dedmodel.solvers.components.inventory import variables


def first_broken(model: pyo.ConcreteModel, tolerance: float) -> str | None:
    """What the values break, in words."""
    for part in _broken_parts(model, tolerance):
        return f"the constraint {part.name}"
    for variable in variables(model):
        if (value := variable.value) is not None:
            low, high = variable.bounds
            excesses = [0.0 if low is None else low - value, 0.0 if high is None else value - high]
            if variable.domain is not pyo.Reals:
                excesses.append(distance_to_domain(variable))
            if not max(excesses) <= tolerance:
                return f"the constraint on the values of {variable.name}"
    return None


def _broken_parts(block: pyo.Block, tolerance: float) -> Iterator[Any]:
    for kind, holds in _TESTS.items():
        for part in block.component_data_objects(kind, active=True):
            try:
                if not holds(part, tolerance):
                    yield part
            except (ValueError, ArithmeticError):  # it has no value at this point
                yield part
    for disjunct in block.component_data_objects(Disjunct, active=True):
        if _is_chosen(disjunct):
            yield from _broken_parts(disjunct, tolerance)


def _is_chosen(disjunct: Any) -> bool:
    return (disjunct.binary_indicator_var.value or 0) > 0.5


def _sos_holds(sos: Any, tolerance: float) -> bool:
    places = [k for k, member in enumerate(members_of(sos)) if abs(member.value or 0) > tolerance]
    return not places or places[-1] - places[0] < sos.level


def _disjunction_holds(disjunction: Any, _: float) -> bool:
    chosen = sum(map(_is_chosen, disjunction.disjuncts))
    return chosen == 1 if disjunction.xor else chosen >= 1


def _complementarity_holds(condition: Any, tolerance: float) -> bool:
    slacks, free = sides_of(condition)
    first, second = map(pyo.value, slacks)
    if free is None:
        return abs(min(first, second)) <= tolerance
    pressures = min(first, pyo.value(free)), min(second, -pyo.value(free))
    return min(first, second) >= -tolerance and max(pressures) <= tolerance


_TESTS = {
    pyo.Constraint: lambda row, tolerance: row.slack() >= -tolerance,
    pyo.SOSConstraint: _sos_holds,
    pyo.LogicalConstraint: lambda statement, _: pyo.value(statement.expr),
    Disjunction: _disjunction_holds,
    Complementarity: _complementarity_holds,
}
