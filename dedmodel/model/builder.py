"""The Pyomo model in each of its forms. docs/model.md gives the equations."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyomo.core as pyo

from dedmodel.data.curves import Curve
from dedmodel.errors import unknown
from dedmodel.memory import collector_paused
from dedmodel.model.cells import Cells, cells_around, even_loading
from dedmodel.model.choices import add_choices
from dedmodel.model.components import add_losses, add_rows, expression_of, new_model
from dedmodel.model.piecewise.form import build_piecewise
from dedmodel.model.relaxations import convex_below, convex_relaxation, without_valves
from dedmodel.model.sums import emission_sum, objective_sum
from dedmodel.system import System

FORMS = ("exact", "smooth", "convex", "miqp", "milp")


@collector_paused()
def build(system: System, form: str, outputs: np.ndarray | None = None) -> pyo.ConcreteModel:
    """A model that minimises `model.objective`.

    The smooth form is built around `outputs`, or else around an even loading of the units.
    """
    if form not in FORMS:
        raise unknown("form", form, FORMS)
    if form == "milp":
        return build_piecewise(system)
    if form == "smooth":
        cells = cells_around(system, even_loading(system) if outputs is None else outputs)
        system = replace(system, low=cells.low, high=cells.high)
        return _build(system, system.emission_curves, cells)
    if form == "convex":
        return _build(convex_relaxation(system), list(map(convex_below, system.emission_curves)))
    if form == "miqp":
        system = replace(system, curves=tuple(map(without_valves, system.curves)))
    return _build(system, system.emission_curves)


def _build(
    system: System, emission_curves: Sequence[Curve], cells: Cells | None = None
) -> pyo.ConcreteModel:
    draft = system.draft()
    smooth_costs = objective_sum(draft, system.curves, cells)
    model, variables = new_model(draft)
    if system.losses:
        add_losses(model, system.losses)
    add_rows(model, draft, variables)
    if (cap := system.objective.emission_cap) is not None:
        emitted = expression_of(emission_sum(draft, emission_curves), variables)
        model.emission_cap = pyo.Constraint(expr=emitted <= cap)
    other_costs = 0.0 if cells else add_choices(model, system, system.curves)
    model.objective = pyo.Objective(expr=expression_of(smooth_costs, variables) + other_costs)
    return model
