"""A solver that the user names: SCIP, or any other that Pyomo can run."""

import io
import math
import shutil
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.expr import identify_variables
from pyomo.repn.standard_repn import generate_standard_repn

from dedmodel import clock
from dedmodel.errors import InputError, unknown
from dedmodel.polling import polled
from dedmodel.run import Run
from dedmodel.solvers.arrays.reader import active_objective
from dedmodel.solvers.scip import solve_scip
from dedmodel.solvers.solution import INFEASIBLE, Solution, Status
from dedmodel.threads import watched
from dedmodel.tolerances import TOLERANCE

# The solvers that can prove something, with their options for the time limit and the gap.
_KNOWN = {
    "baron": ("MaxTime", "EpsR"),
    "cbc": ("sec", "ratio"),
    "cplex": ("timelimit", "mip_tolerances_mipgap"),
    "glpk": ("tmlim", "mipgap"),
    "gurobi": ("TimeLimit", "MIPGap"),
    "highs": ("time_limit", "mip_rel_gap"),
    "scip": ("limits/time", "limits/gap"),
    "xpress": ("maxtime", "miprelstop"),
}
_GLOBAL = {"baron", "scip"}  # whatever the model
_GLOBAL_IF_QUADRATIC = {"cplex", "gurobi"}  # they solve a non-convex one globally or refuse it
_FAINT = 1e-9  # HiGHS and SCIP take a coefficient up to this size for zero
_SCIP_WORK = 2_000_000  # nodes times outputs, in a run without a time limit


def solve_named(
    model: pyo.ConcreteModel, run: Run, name: str, *, tolerance: float = 1e-6
) -> Solution:
    """Solve a model and load the values, if any. A failure is a status, not an exception."""
    faint = _row_with_a_faint_term(model)
    solution = _dispatch(model, run, name, tolerance)
    if faint is None or solution.bound == -math.inf:
        return solution
    doubt = f"{name} may take a coefficient of {faint.name} for zero, so its proof is not used"
    if solution.status == "infeasible":
        return Solution("failed", message=doubt)
    run.note(doubt)
    return replace(solution, bound=-math.inf)


def _row_with_a_faint_term(model: pyo.ConcreteModel) -> Any | None:
    """The first with a coefficient that solvers drop, on a variable large enough to count."""
    for row in polled(model.component_data_objects(pyo.Constraint, active=True), 16):
        terms = generate_standard_repn(row.body, quadratic=False)
        for weight, variable in zip(terms.linear_coefs, terms.linear_vars, strict=True):
            if 0 < abs(weight) <= _FAINT:
                reach = max(math.inf if end is None else abs(end) for end in variable.bounds)
                if abs(weight) * reach > TOLERANCE:
                    return row
    return None


def _dispatch(model: pyo.ConcreteModel, run: Run, name: str, tolerance: float) -> Solution:
    if name.lower() == "scip":
        nodes = None if run.timed else max(100, _SCIP_WORK // len(model.output))
        return solve_scip(model, run, node_limit=nodes, tolerance=tolerance)
    with clock.loading():
        import pyomo.environ  # noqa: F401  (registers the solvers)

    def solve() -> Solution:
        solver = _installed(name)
        if run.expired:
            return Solution("limit")
        try:
            return _solve(solver, name, model, run)
        except Exception as error:  # each interface has exceptions of its own
            detail = str(error).strip().partition("\n")[0] or type(error).__name__
            return Solution("failed", message=f"{name}: {detail}")

    with LoggingIntercept(io.StringIO(), "pyomo"):  # Pyomo logs to standard output
        return watched(solve, run)


def _installed(name: str) -> Any:
    from pyomo.opt import SolverFactory

    if name not in SolverFactory and not shutil.which(name):
        raise unknown("solver", name, sorted(SolverFactory))
    try:
        solver = SolverFactory(name)
        if solver.available(exception_flag=False):
            return solver
    except Exception as error:
        raise InputError(f"the solver {name!r} cannot be started: {error}") from None
    raise InputError(f"the solver {name!r} is not installed, or Pyomo cannot find it")


def _solve(solver: Any, name: str, model: pyo.ConcreteModel, run: Run) -> Solution:
    family = next((part for part in name.split("_") if part in _KNOWN), None)
    settings: dict[str, Any] = {"load_solutions": False}
    if family:
        time_option, gap_option = _KNOWN[family]
        solver.options[gap_option] = run.gap / 2
        if run.timed:
            whole = family in ("glpk", "xpress")
            solver.options[time_option] = math.ceil(run.seconds_left) if whole else run.seconds_left
    elif run.timed:
        settings["timelimit"] = run.seconds_left
    results = solver.solve(model, **settings)
    ending = str(results.solver.termination_condition)
    expressions = [
        part.body if part.ctype is pyo.Constraint else part.expr
        for part in model.component_data_objects((pyo.Constraint, pyo.Objective), active=True)
    ]
    is_global = _searches_globally(family, expressions)
    if is_global and ending == "infeasible":
        return INFEASIBLE
    objective, bound, message = active_objective(model), -math.inf, f"{name}: {ending}"
    stated = results.problem.lower_bound
    # Without a search tree, Pyomo reports the last point's objective as the bound.
    is_bound = is_global and (family in _GLOBAL or _has_whole_numbers(expressions))
    if is_bound and objective.is_minimizing() and isinstance(stated, float) and abs(stated) < 1e19:
        bound = stated
    if not len(results.solution) or ending in ("infeasible", "unbounded", "error"):
        return Solution("limit" if "max" in ending else "failed", bound=bound, message=message)
    results.solver.status = "ok"  # or Pyomo would refuse what a stopped solver has found
    model.solutions.load_from(results)
    values = np.array([v.value for v in model.component_data_objects(pyo.Var)], dtype=float)
    value = pyo.value(objective) * (1 if objective.is_minimizing() else -1)
    status: Status = "optimal" if ending == "optimal" else "limit"
    return Solution(status, values, value, bound, message=message)


def _searches_globally(family: str | None, expressions: list[Any]) -> bool:
    if family is None or family in _GLOBAL:
        return family is not None
    degrees = (0, 1, 2) if family in _GLOBAL_IF_QUADRATIC else (0, 1)
    return all(expression.polynomial_degree() in degrees for expression in expressions)


def _has_whole_numbers(expressions: list[Any]) -> bool:
    used = (v for e in expressions for v in identify_variables(e, include_fixed=False))
    return any(variable.is_integer() for variable in used)
