"""Solving a model to which the user has added constraints or variables."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyomo.core as pyo

from dedmodel.errors import InputError
from dedmodel.model.cells import cells_around
from dedmodel.model.readout import outputs_of, prices_of, set_values
from dedmodel.model.tightening import is_true, true_constraints
from dedmodel.polling import until_expired
from dedmodel.run import Outcome, Run
from dedmodel.solvers.arrays.program import UnreadableError
from dedmodel.solvers.components.checking import first_broken
from dedmodel.solvers.components.inventory import variables
from dedmodel.solvers.components.restating import restated
from dedmodel.solvers.modelled import solve_in_house
from dedmodel.solvers.scip import has_scip
from dedmodel.solvers.solution import Solution
from dedmodel.system import System
from dedmodel.tolerances import AUDIT
from hybrid.external import solve_and_polish, why_none

_NO_SCHEDULE = "no schedule meets the model's constraints, your own included"


def solve_custom(model: pyo.ConcreteModel, system: System, form: str, run: Run) -> Outcome:
    """A schedule that meets every active constraint, and a bound on the model's objective."""
    outcome = Outcome(reason=why_none(Solution("limit")))
    with restated(model) as plain, until_expired(run):
        outcome = _solve_plain(plain, system, form, run)
    if outcome.outputs is not None and (broken := first_broken(model, AUDIT)):
        return Outcome(bound=outcome.bound, reason=f"the solver's answer breaks {broken}")
    return outcome


def is_one_cell(system: System) -> bool:
    """Whether the smooth form leaves out no schedule. It lets a store only charge or discharge."""
    return system.has_convex_curves and system.stores is None


def _solve_plain(model: pyo.ConcreteModel, system: System, form: str, run: Run) -> Outcome:
    if run.start is not None:
        _start_from(model, system, run.start)
    # The smooth form holds a part of the problem only, and so proves nothing about the whole.
    whole = form != "smooth" or is_one_cell(system)
    relaxed = form in ("convex", "milp")
    solution = _solve(model, system, run.share(0.75) if relaxed and system.losses else run)
    convex = system.has_convex_curves and all(map(_is_continuous, variables(model)))
    prices = prices_of(model, system, solution, local=not (convex and solution.is_proven and whole))
    if solution.has_values and not is_true(model, system, relaxed):
        with true_constraints(model, system, relaxed):
            again = _solve(model, system, run)
        solution, prices = replace(again, bound=max(again.bound, solution.bound)), None
    bound = solution.bound if whole else -math.inf
    if solution.status == "infeasible":
        within = "" if bound == math.inf else ", within the pieces of the smooth form"
        return Outcome(bound=bound, reason=_NO_SCHEDULE + within)
    if not solution.has_values:
        return Outcome(bound=bound, reason=why_none(solution))
    return Outcome(outputs_of(model), bound, prices)


def _solve(model: pyo.ConcreteModel, system: System, run: Run) -> Solution:
    if run.solver not in (None, "highs"):
        return _confirmed(model, system, run, solve_and_polish(model, run, str(run.solver)))
    try:
        return solve_in_house(model, run, system)
    except UnreadableError as error:
        if run.solver is None and has_scip():
            return solve_and_polish(model, run, "scip")
        raise InputError(f"{error}; name another solver, or install dedkit[scip]") from None


def _confirmed(model: pyo.ConcreteModel, system: System, run: Run, solution: Solution) -> Solution:
    """A named solver's "infeasible" gives way to values that we find within the tolerance."""
    if solution.status == "infeasible":
        with suppress(UnreadableError):
            if (own := solve_in_house(model, run, system)).has_values:
                return own
    return solution


def _start_from(model: pyo.ConcreteModel, system: System, outputs: np.ndarray) -> None:
    set_values(model.output, outputs)
    pieces = dict(zip(model.output, cells_around(system, outputs).piece.ravel() + 1, strict=True))
    for (t, name, k), chosen in dict(model.component("chosen") or {}).items():
        if not chosen.fixed:
            chosen.set_value(int(pieces[t, name] == k))


def _is_continuous(variable: pyo.Var) -> bool:
    return variable.is_continuous() or variable.fixed
