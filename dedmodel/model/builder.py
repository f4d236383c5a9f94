"""The model in each of its forms. docs/model.md gives the equations."""

from dataclasses import replace

import numpy as np
import pyomo.core as pyo

from dedmodel.errors import unknown
from dedmodel.memory import collector_paused
from dedmodel.model import constraints, costs
from dedmodel.model.cells import Cells, cells_around
from dedmodel.model.relaxations import convex_below, convex_losses, without_valves
from dedmodel.system import System

FORMS = ("exact", "smooth", "convex", "miqp", "milp")


@collector_paused()
def build(system: System, form: str, outputs: np.ndarray | None = None) -> pyo.ConcreteModel:
    """A model that minimises `model.objective`.

    The smooth form is built around `outputs`, or else around an even loading of the units.
    """
    if form not in FORMS:
        raise unknown("form", form, FORMS)
    if form == "smooth":
        centre = even_loading(system) if outputs is None else outputs
        return build_smooth(system, cells_around(system, centre))
    if form == "convex":
        return _build_convex(system)
    if form == "milp":
        from dedmodel.model.piecewise.form import build_piecewise

        return build_piecewise(system)
    model = build_constraints(system)
    curves = system.curves if form == "exact" else [without_valves(c) for c in system.curves]
    costs.add_objective(model, curves)
    return model


@collector_paused()
def build_smooth(system: System, cells: Cells) -> pyo.ConcreteModel:
    """The true problem with each output held in its cell: a continuous, smooth model."""
    model = build_constraints(replace(system, low=cells.low, high=cells.high))
    costs.add_smooth_objective(model, system, cells)
    return model


@collector_paused()
def build_constraints(system: System) -> pyo.ConcreteModel:
    """Every true constraint but the zones, which come with the curves."""
    model = pyo.ConcreteModel("dispatch")
    constraints.add_outputs(model, system)
    constraints.add_losses(model, system)
    constraints.add_balance(model, system)
    constraints.add_ramps(model, system)
    constraints.add_reserve(model, system)
    constraints.add_groups(model, system)
    costs.add_emission_cap(model, system)
    return model


def _build_convex(system: System) -> pyo.ConcreteModel:
    curved_losses = bool(system.losses and system.losses.quadratic.any())
    model = pyo.ConcreteModel("dispatch")
    constraints.add_outputs(model, system)
    constraints.add_losses(model, replace(system, losses=convex_losses(system)))
    constraints.add_balance(model, system, at_least=curved_losses)
    constraints.add_ramps(model, system)
    constraints.add_reserve(model, system)
    constraints.add_groups(model, system)
    costs.add_emission_cap(model, system, convex=True)
    costs.add_objective(model, [convex_below(curve) for curve in system.curves], convex=True)
    return model


def even_loading(system: System) -> np.ndarray:
    """Demand shared so that every unit runs at the same fraction of its range."""
    span = system.high - system.low
    share = (system.demand - system.low.sum(axis=1)) / span.sum(axis=1).clip(1e-9)
    return system.low + share.clip(0, 1)[:, None] * span
