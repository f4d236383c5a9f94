"""The Pyomo model: building it, solving it with constraints of your own, and exporting it."""

import math
import warnings
from dataclasses import dataclass, replace
from typing import Any

from dedfiles.atomic import PathLike, writable
from dedkit.arguments import require_number, require_whole
from dedkit.cases import Case, as_problem
from dedkit.methods import find_method
from dedkit.referee import referee
from dedkit.result import Result
from dedkit.schedules import as_outputs
from dedkit.solving import objective_from, supervised
from dedmodel import clock
from dedmodel.bounds.screening import screen
from dedmodel.data.objective import Objective
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError, InputWarning, unknown
from dedmodel.run import DEFAULT_GAP, Outcome, Run
from dedmodel.solvers.ipopt import has_ipopt
from dedmodel.system import System
from hybrid.conduct import conduct

with clock.loading():
    import pyomo.core as pyo

    from dedfiles import solver_files
    from dedmodel.model.builder import FORMS, build
    from dedmodel.solvers.arrays.reader import active_objective, read
    from dedmodel.solvers.components.terms import require_understood
    from hybrid.baselines import ipopt
    from hybrid.custom import is_one_cell, solve_custom

_SEARCH_SHARE = 0.3  # of a time limit, for the search that gives valve points a good start
_OWN_OBJECTIVE = "the model's objective was changed, so nothing is proven about the cost"


@dataclass(frozen=True)
class _Origin:
    """What a model was built from. It travels with the model, and with its clones."""

    problem: Problem
    goal: Objective
    form: str
    expression: Any  # of the objective, as built
    components: frozenset[str]


def build_model(
    problem: Case,
    form: str = "exact",
    *,
    schedule: Any = None,
    objective: str = "cost",
    emission_price: float = 0.0,
    emission_cap: float | None = None,
) -> pyo.ConcreteModel:
    """The problem as a Pyomo model, whose variables ``output[period, unit]`` are in MW.

    Parameters
    ----------
    form
        "exact", "smooth", "convex", "miqp" or "milp"; docs/model.md describes them.
    schedule
        For the smooth form: the schedule in whose smooth pieces the outputs are held, in any form
        that `check` takes. By default it is the one that the method "ipopt" finds.
    objective, emission_price, emission_cap
        As in `solve`.
    """
    problem, goal = as_problem(problem), objective_from(objective, emission_price, emission_cap)
    model = _build(problem, System.of(problem, goal), form, schedule)
    components = frozenset(model.component_map())
    model._origin = _Origin(problem, goal, form, model.objective.expr, components)
    return model


def solve_model(
    model: pyo.ConcreteModel,
    *,
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    solver: str | None = None,
    seed: int = 1,
) -> Result:
    """Solve a model from `build_model`, with whatever you have added to it.

    The schedule passes the audit and meets your constraints. The bound, and the status
    "infeasible", speak of the problem with your constraints. The values stay in the model.

    Parameters
    ----------
    time_limit, gap, seed
        As in `solve`.
    solver
        "scip" or another installed Pyomo solver, in place of HiGHS and Ipopt.
    """
    origin = getattr(model, "_origin", None)
    if not isinstance(origin, _Origin):
        raise InputError("solve_model needs a model that build_model has made")
    run = Run(
        seed=require_whole("seed", seed, 0),
        gap=require_number("gap", gap, 0),
        deadline=math.inf if time_limit is None else require_number("time_limit", time_limit, 0),
        solver=solver,
    )
    system, objective = System.of(origin.problem, origin.goal), active_objective(model)
    as_built = objective.expr is origin.expression and objective.is_minimizing()
    ours = origin.components if as_built else origin.components - {"objective"}
    require_understood(model, ours, solver or "scip")
    with supervised(run.monitor):
        reason = screen(system)
        outcome = Outcome.infeasible(reason) if reason else _solve(model, system, origin.form, run)
    if not as_built and outcome.bound < math.inf:
        outcome = replace(outcome, bound=-math.inf, notes=(*outcome.notes, _OWN_OBJECTIVE))
    return referee(origin.problem, origin.goal, f"model:{origin.form}", run, outcome)


def export(
    problem: Case,
    path: PathLike,
    form: str | None = None,
    *,
    schedule: Any = None,
    objective: str = "cost",
    emission_price: float = 0.0,
    emission_cap: float | None = None,
) -> str:
    """Write the model as .nl (with .row and .col names), .lp or .mps, and return its form.

    The form is "exact" by default. Where .lp or .mps cannot hold a form's sines or exponentials,
    the form "milp" is written, with a warning. The other parameters are those of `build_model`.
    """
    path = writable(path, solver_files.SUFFIXES)
    for file in solver_files.files_of(path):
        writable(file)
    problem, goal = as_problem(problem), objective_from(objective, emission_price, emission_cap)
    system, form = solver_files.with_safe_names(System.of(problem, goal)), form or "exact"
    model = _build(problem, system, form, schedule)
    if path.suffix.lower() != ".nl" and len(read(model).curved.row):
        warnings.warn(
            f"{path.suffix} cannot hold the sines or exponentials of the {form} form, so the milp "
            "form was written, whose optimum is a lower bound; .nl holds every form",
            InputWarning,
            stacklevel=2,
        )
        form, model = "milp", build(system, "milp")
    solver_files.write(model, path)
    return form


def _build(problem: Problem, system: System, form: str, schedule: Any) -> pyo.ConcreteModel:
    if form not in FORMS:
        raise unknown("form", form, FORMS)
    if schedule is not None:
        if form != "smooth":
            raise InputError("a schedule applies to the form 'smooth' only")
        return build(system, form, as_outputs(problem, schedule))
    if form == "smooth" and not is_one_cell(system) and has_ipopt():
        return build(system, form, ipopt(system, Run()).outputs)
    return build(system, form)


def _solve(model: pyo.ConcreteModel, system: System, form: str, run: Run) -> Outcome:
    """With valve points, the problem without the user's constraints gives a start and a bound."""
    if form != "exact" or run.solver is not None or model.component("valve") is None:
        return solve_custom(model, system, form, run)
    free = conduct(find_method("auto"), system, replace(run.share(_SEARCH_SHARE), silent=True))
    if free.bound == math.inf:
        return free
    outcome = solve_custom(model, system, form, replace(run, start=free.outputs))
    return replace(outcome, bound=max(outcome.bound, free.bound))
