"""The components that we understand. Any other is refused, so that none is dropped unseen."""

from collections.abc import Iterator
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.set import SetOf
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity

from dedmodel.errors import InputError

BLOCKS = pyo.Block, Disjunct

# Rows, and what only holds numbers or expressions for them. A Piecewise is a Block of such parts.
_PLAIN = {
    pyo.Block, pyo.Var, pyo.Constraint, pyo.Objective, pyo.Expression, pyo.Param, pyo.Set,
    pyo.RangeSet, SetOf, pyo.Suffix, pyo.BuildAction, pyo.BuildCheck,
}  # fmt: skip
_RESTATED = {
    pyo.SOSConstraint, pyo.LogicalConstraint, pyo.BooleanVar, Disjunct, Disjunction,
    Complementarity,
}  # fmt: skip
# A Port only names variables, and a ContinuousSet only indexes them. An Arc or a DerivativeVar
# states something, and is refused until the user has expanded or discretised it.
_INERT = {"Port", "ContinuousSet"}
_SUFFIXES_THAT_CONSTRAIN = {"sosno", "sos", "cvar"}  # AMPL's way to state SOS and complementarity


def needs_restating(model: pyo.Block) -> bool:
    """Whether the model holds more than rows. Raises if it holds what we do not understand."""
    kinds = set()
    for part in model.component_objects(active=True, descend_into=BLOCKS):
        known = part.ctype in _PLAIN | _RESTATED or part.ctype.__name__ in _INERT
        if not known or (part.ctype is pyo.Suffix and part.local_name in _SUFFIXES_THAT_CONSTRAIN):
            raise refusal(part, "state it as constraints, for example by a transformation of Pyomo")
        kinds.add(part.ctype)
    for variable in variables(model):
        if variable.fixed and variable.value is None:
            raise refusal(variable, "it is fixed, but has no value")
    return bool(kinds & _RESTATED)


def refusal(part: Any, why: str) -> InputError:
    return InputError(f"solve_model cannot take the {part.ctype.__name__} {part.name!r}: {why}")


def active(model: pyo.Block, kind: type) -> list[Any]:
    return list(model.component_data_objects(kind, active=True, descend_into=BLOCKS))


def variables(model: pyo.Block, kind: type = pyo.Var) -> Iterator[Any]:
    """Also those of inactive blocks, which an active constraint may still use."""
    return model.component_data_objects(kind, descend_into=BLOCKS)
