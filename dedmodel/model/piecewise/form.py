"""The MILP as a Pyomo model, for users and their solvers."""

import pyomo.core as pyo

from dedmodel.memory import collector_paused
from dedmodel.model.components import add_rows, new_model, weighted_sum
from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.model.piecewise.milp import Linear, Piecewise
from dedmodel.system import System

_PARTS = 4  # of each arch, in the form that users get
_MOST_ARCHES = 400


@collector_paused()
def build_piecewise(system: System, envelope: Envelope | None = None) -> pyo.ConcreteModel:
    milp = Piecewise(envelope or _standard_envelope(system))
    model, variables = new_model(milp.draft)
    add_rows(model, milp.draft, variables)

    def expression(total: Linear) -> pyo.Expression:
        return weighted_sum(total.weights, (variables[k] for k in total.variables)) + total.constant

    if milp.emission:
        model.emission = pyo.Var(bounds=(None, system.objective.emission_cap))
        model.emission_cap = pyo.Constraint(expr=expression(milp.emission) <= model.emission)
    model.objective = pyo.Objective(expr=expression(milp.objective))
    return model


def _standard_envelope(system: System) -> Envelope:
    envelope = Envelope(system, most_arches=_MOST_ARCHES, symmetric=False)
    few_arches = max(map(len, envelope.segments.values())) <= 16
    envelope.subdivide(_PARTS if few_arches else 1)
    if system.losses:
        for share in (0.1, 0.3, 0.7, 0.9):
            loading = system.low + share * (system.high - system.low)
            for touches, row in zip(envelope.loss_touches, loading, strict=True):
                touches.append(row)
    return envelope
