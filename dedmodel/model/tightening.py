"""Where a model is looser than the problem, and how to close the difference for a while.

The relaxed forms open the zones and loosen the losses. A store may charge and discharge at once in
the convex form, and in every form if it loses nothing by that. A user's constraint on `energy` or
`charge` could then hold in the model, but not for the schedule.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pyomo.core as pyo
from pyomo.common.modeling import unique_component_name

from dedmodel.model.builder import build
from dedmodel.model.readout import outputs_of, set_values, values_of
from dedmodel.solvers.components.checking import first_broken
from dedmodel.system import System
from dedmodel.tolerances import AUDIT

_IDLE = AUDIT / 100  # MW of charge or discharge that is a solver's noise


def is_true(model: pyo.ConcreteModel, system: System, relaxed: bool) -> bool:
    """Whether the model holds with the stores' true values, which this puts into it."""
    outputs = outputs_of(model)
    if relaxed and not system.is_feasible(outputs):
        return False
    if (stores := system.stores) is None:
        return True
    if not (np.minimum(values_of(model.charge), values_of(model.discharge)) > _IDLE).any():
        return True
    net = outputs[:, stores.columns]
    set_values(model.charge, (-net).clip(0))
    set_values(model.discharge, net.clip(0))
    set_values(model.energy, stores.energy(outputs))
    return first_broken(model, AUDIT) is None


@contextmanager
def true_constraints(model: pyo.ConcreteModel, system: System, relaxed: bool) -> Iterator[None]:
    """Hold stores to one direction; in a `relaxed` form also add the zones and exact losses."""
    true = _zones_and_losses(model, system) if relaxed else pyo.Block(concrete=True)
    if system.stores:
        _add_directions(model, true)
    is_formula = relaxed and system.losses and model.loss.ctype is pyo.Expression
    loosened = {t: loss.expr for t, loss in model.loss.items()} if is_formula else {}
    model.add_component(unique_component_name(model, "_true_constraints"), true)
    try:
        for t in loosened:
            model.loss[t] = true.loss[t].expr
        yield
    finally:
        model.del_component(true)
        for t, formula in loosened.items():
            model.loss[t] = formula


def _zones_and_losses(model: pyo.ConcreteModel, system: System) -> pyo.ConcreteModel:
    true = build(replace(system, network=None, stores=None), "miqp")
    true.objective.deactivate()
    true.same = pyo.ConstraintList()
    for at, output in true.output.items():
        true.same.add(output == model.output[at])
    return true


def _add_directions(model: pyo.ConcreteModel, block: pyo.Block) -> None:
    block.charging, block.directions = pyo.VarList(domain=pyo.Binary), pyo.ConstraintList()
    for at, charge in model.charge.items():
        discharge = model.discharge[at]
        if charge.ub and discharge.ub and at not in (model.component("charging") or ()):
            charging = block.charging.add()
            block.directions.add(charge <= charge.ub * charging)
            block.directions.add(discharge <= discharge.ub * (1 - charging))
