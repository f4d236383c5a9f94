"""A copy of the user's model in which only rows, bounds and whole numbers remain."""

import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pyomo.core as pyo
from pyomo.common.errors import InfeasibleConstraintException, PyomoException
from pyomo.common.log import LoggingIntercept
from pyomo.common.modeling import unique_component_name
from pyomo.contrib.fbbt.fbbt import fbbt
from pyomo.core.expr import identify_variables
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity

from dedmodel import clock
from dedmodel.solvers.components.domains import restate_domain, with_odd_domains
from dedmodel.solvers.components.exclusions import restate_complementarity, restate_sos
from dedmodel.solvers.components.inventory import active, needs_restating, refusal, variables

_BOUNDING_PASSES = 3  # each reaches one row further from the variables that have bounds
_NOT_RESTATED = PyomoException, ValueError, TypeError, KeyError, AttributeError, RuntimeError


@contextmanager
def restated(model: pyo.ConcreteModel) -> Iterator[pyo.ConcreteModel]:
    """The model itself if it is plain. A copy's values go back into the model afterwards.

    A special ordered set whose members have no bounds is left in the copy, for SCIP.
    """
    if not (needs_restating(model) or with_odd_domains(model)):
        yield model
        return
    with clock.loading():
        import pyomo.environ  # noqa: F401  (registers the transformations)
    copy = model.clone()
    pairs = {
        kind: list(zip(variables(model, kind), variables(copy, kind), strict=True))
        for kind in (pyo.Var, pyo.BooleanVar)
    }
    with LoggingIntercept(io.StringIO(), "pyomo"):  # Pyomo logs to standard output
        _restate(copy)
    yield copy
    for theirs, ours in pairs[pyo.Var]:
        if not theirs.fixed:
            theirs.set_value(_tidy(ours), skip_validation=True)
    for theirs, ours in pairs[pyo.BooleanVar]:
        binary = ours.get_associated_binary()
        if not theirs.fixed and binary is not None and binary.value is not None:
            theirs.set_value(binary.value > 0.5)


def _restate(model: pyo.ConcreteModel) -> None:
    for suffix in list(model.component_objects(pyo.Suffix, descend_into=(pyo.Block, Disjunct))):
        if suffix.local_name == "BigM":  # one that is too small would cut off schedules
            suffix.clear()
    whole = _new_block(model)
    for variable in with_odd_domains(model):
        restate_domain(variable, whole)
    _fill_in_bounds(model)
    for condition in active(model, Complementarity):
        restate_complementarity(condition, _new_block(condition.parent_block()))
    for sos in active(model, pyo.SOSConstraint):
        restate_sos(sos, _new_block(sos.parent_block()))
    for statement in active(model, pyo.LogicalConstraint):
        _transform("contrib.logical_to_disjunctive", statement)
    for boolean in variables(model, pyo.BooleanVar):
        if boolean.fixed and (binary := boolean.get_associated_binary()) is not None:
            whole.rows.add(binary == int(boolean.value))
    for disjunction in list(model.component_data_objects(Disjunction, active=True)):
        _transform("gdp.bigm", disjunction)
    for part in active(model, Disjunct) + active(model, Disjunction):
        raise refusal(part, "every Disjunct must belong to an active Disjunction")


def _transform(name: str, part: Any) -> None:
    try:
        pyo.TransformationFactory(name).apply_to(part.model(), targets=[part])
    except _NOT_RESTATED as error:
        detail = " ".join(str(error).split())
        if "Cannot estimate M" in detail:
            detail = "each variable in its constraints needs two bounds"
        elif part.ctype is pyo.LogicalConstraint:
            detail = "it may join only BooleanVars; state a choice of constraints as a Disjunction"
        raise refusal(part, detail) from None


def _new_block(parent: pyo.Block) -> pyo.Block:
    """A place for new rows and variables. Within a Disjunct, its rows hold only if that does."""
    block = pyo.Block()
    parent.add_component(unique_component_name(parent, "_restated"), block)
    block.rows, block.reals = pyo.ConstraintList(), pyo.VarList()
    block.binaries = pyo.VarList(domain=pyo.Binary)
    block.integers = pyo.VarList(domain=pyo.Integers)
    return block


def _fill_in_bounds(model: pyo.ConcreteModel) -> None:
    """Give variables the bounds that linear rows imply, since a binary can only switch those."""
    rows = list(model.component_data_objects(pyo.Constraint, active=True))
    for _ in range(_BOUNDING_PASSES):
        rows = [row for row in rows if any(None in v.bounds for v in identify_variables(row.expr))]
        for row in rows:
            if row.body.polynomial_degree() == 1:
                with suppress(InfeasibleConstraintException):  # for a solver to prove
                    fbbt(row)


def _tidy(variable: Any) -> float | None:
    """The value, without a solver's noise if it is to be whole."""
    value = variable.value
    whole = value is not None and variable.is_integer() and abs(value - round(value)) < 1e-5
    return round(value) if whole else value
