"""Special ordered sets and complementarity, which both let only some quantities leave zero."""

from typing import Any

import pyomo.core as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.core.expr import RelationalExpression

from dedmodel.solvers.components.inventory import refusal


def members_of(sos: Any) -> list[Any]:
    return [variable for variable, _ in sorted(sos.get_items(), key=lambda item: item[1])]


def restate_sos(sos: Any, block: pyo.Block) -> None:
    """One binary for each run of neighbours that may be nonzero. Without bounds, it stays."""
    members, width = members_of(sos), sos.level
    ranges = [(m.value, m.value) if m.fixed else m.bounds for m in members]
    if len(members) > width:
        if any(None in bounds for bounds in ranges):
            return
        runs = [block.binaries.add() for _ in members[width - 1 :]]
        block.rows.add(pyo.quicksum(runs) == 1)
        for k, (member, (low, high)) in enumerate(zip(members, ranges, strict=True)):
            allowed = pyo.quicksum(runs[max(0, k - width + 1) : k + 1])
            block.rows.add(member <= high * allowed)
            block.rows.add(member >= low * allowed)
    sos.deactivate()


def sides_of(condition: Any) -> tuple[list[Any], Any | None]:
    """The slack of each limit, the lower first, and the expression that has no limit, if any."""
    slacks, free = [], None
    for side in condition._args:  # Pyomo offers no other way to them
        if not isinstance(side, RelationalExpression):
            free = side
            continue
        row = pyo.Constraint(expr=side)
        row.construct()
        if row.has_lb():
            slacks.append(row.body - row.lb)
        if row.has_ub():
            slacks.append(row.ub - row.body)
    if len(slacks) != 2:
        raise refusal(condition, "it needs exactly two finite limits")
    return slacks, free


def restate_complementarity(condition: Any, block: pyo.Block) -> None:
    """Of two slacks one is zero. A free side is positive only at the other's lower limit, and
    negative only at its upper."""
    (first, second), free = sides_of(condition)
    first, second = _nonnegative(first, block), _nonnegative(second, block)
    pairs = [(first, second)]
    if free is not None:
        above, below = _at_most(free, block), _at_most(-free, block)
        block.rows.add(above - below == free)
        pairs = [(first, above), (second, below)]
    block.pairs = pyo.SOSConstraint(range(len(pairs)), rule=lambda _, k: list(pairs[k]), sos=1)
    condition.deactivate()


def _nonnegative(expression: Any, block: pyo.Block) -> Any:
    slack = _at_most(expression, block)
    block.rows.add(slack == expression)
    return slack


def _at_most(expression: Any, block: pyo.Block) -> Any:
    """A new variable, from zero to the most that the expression can be."""
    variable, most = block.reals.add(), compute_bounds_on_expr(expression)[1]
    variable.bounds = 0.0, None if most is None else max(most, 0.0)
    return variable
