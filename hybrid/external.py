"""Handing the exact or the MIQP form to a solver that the user names."""

import math
from dataclasses import replace

import numpy as np
import pyomo.core as pyo

from dedmodel.model.builder import build
from dedmodel.model.readout import outputs_of, prices_of
from dedmodel.polling import until_expired
from dedmodel.run import Outcome, Run
from dedmodel.solvers.arrays.program import UnreadableError
from dedmodel.solvers.arrays.reader import read
from dedmodel.solvers.continuous import polish
from dedmodel.solvers.ipopt import has_ipopt
from dedmodel.solvers.modelled import solve_in_house
from dedmodel.solvers.named import solve_named
from dedmodel.solvers.solution import Solution
from dedmodel.system import System
from hybrid.refine import refine

_SOLVER_SHARE = 0.92  # of the time; the rest is for polishing
_GRACE_SECONDS = 0.4  # for polishing, even after the limit or Ctrl-C, lest the answer be lost
_TIGHT_TOLERANCE = 1e-9  # for an answer that we cannot polish


def solve_externally(system: System, run: Run, form: str) -> Outcome:
    """The answer of `run.solver`, polished to our feasibility tolerance, and its bound."""
    solution, found = Solution("limit"), Outcome()
    with until_expired(run):
        model = build(system, form)
        solution = solve_and_polish(model, run, run.solver or "scip")
    if solution.has_values and np.isfinite(outputs := outputs_of(model)).all():
        if system.is_feasible(outputs):
            local = not (system.has_convex_curves and solution.is_proven)
            found = Outcome(outputs, prices=prices_of(model, system, solution, local=local))
        else:
            found = refine(system, outputs, _with_grace(run))
    start = run.start
    if form == "exact" and start is not None and system.is_feasible(start):
        better = found.outputs is None or system.value(start) < system.value(found.outputs)
        found = Outcome(start) if better else found
    if found.outputs is None and solution.bound < math.inf:
        return Outcome(bound=solution.bound, reason=why_none(solution))
    return Outcome(found.outputs, solution.bound, found.prices, notes=found.notes)


def solve_and_polish(model: pyo.ConcreteModel, run: Run, solver: str) -> Solution:
    """Solve with the named solver, and leave the values, if any, in the model."""
    if solver.lower() == "highs":  # Pyomo's interface would refuse all but LP, MILP and QP
        return solve_in_house(model, run)
    try:
        program = read(model)
    except UnreadableError:
        program = None
    if program is None or not has_ipopt():  # no other local method stays near the answer
        return solve_named(model, run, solver, tolerance=_TIGHT_TOLERANCE)
    solution = solve_named(model, run.share(_SOLVER_SHARE), solver)
    if not solution.has_values:
        return solution
    polished = polish(program, _with_grace(run), program.present_values())
    if polished.values is None:
        return solution
    program.load(polished.values)
    return replace(polished, bound=max(solution.bound, polished.bound))


def why_none(solution: Solution) -> str:
    if solution.status == "failed" and solution.message:
        return f"the solver failed ({solution.message})"
    return "no feasible schedule was found within the budget"


def _with_grace(run: Run) -> Run:
    return Run(deadline=max(run.seconds_left, _GRACE_SECONDS))
