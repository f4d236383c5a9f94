"""SCIP, in process through the optional pyscipopt. It reads the model from a .nl file."""

import math
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.errors import InfeasibleConstraintException

from dedmodel import clock
from dedmodel.errors import InputError
from dedmodel.run import Run
from dedmodel.solvers.nl import write_nl
from dedmodel.solvers.solution import INFEASIBLE, Solution
from dedmodel.threads import watched

_SECOND_OPINION = {"presolving/maxrounds": 0, "presolving/maxrestarts": 0, "numerics/feastol": 1e-6}


def has_scip() -> bool:
    try:
        with clock.loading():
            import pyscipopt  # noqa: F401
    except ImportError:
        return False
    return True


def solve_scip(
    model: pyo.ConcreteModel, run: Run, *, node_limit: int | None = None, tolerance: float = 1e-6
) -> Solution:
    """Solve a model and load the values, if any. SCIP's `tolerance` is relative to each row."""
    if not has_scip():
        raise InputError("the solver 'scip' is not installed; run: pip install 'dedkit[scip]'")
    settings = {
        "misc/catchctrlc": False,  # it would print, and hide the signal from us
        "numerics/feastol": tolerance,
        "limits/gap": run.gap / 2,
        "limits/totalnodes": -1 if node_limit is None else node_limit,
    }
    first = _solve(model, run, settings)
    return _solve(model, run, settings | _SECOND_OPINION) if first.status == "infeasible" else first


def _solve(model: pyo.ConcreteModel, run: Run, settings: dict[str, Any]) -> Solution:
    import pyscipopt

    if run.expired:
        return Solution("limit")
    scip = pyscipopt.Model()
    scip.hideOutput()

    def solve() -> Solution:
        try:
            variables = _read_into(scip, model)
            scip.setParams(settings | {"limits/time": min(run.seconds_left, 1e20)})
            _optimise(scip)
            return _solution(scip, variables)
        except InfeasibleConstraintException:  # a row without a free variable is false
            return INFEASIBLE
        except Exception as error:  # pyscipopt raises nothing more specific
            return Solution("failed", message=f"SCIP: {error}")

    return watched(solve, run, lambda: _interrupt(scip))


def _read_into(scip: Any, model: pyo.ConcreteModel) -> list[tuple[Any, Any]]:
    """Returns each of the model's variables beside SCIP's."""
    with TemporaryDirectory() as folder:
        path = Path(folder) / "model.nl"
        with path.open("w", newline="") as stream:
            variables = write_nl(model, stream)
        path.with_suffix(".col").write_text("".join(f"v{k}\n" for k in range(len(variables))))
        scip.readProblem(str(path))
    by_name = {variable.name: variable for variable in scip.getVars()}
    return [(variable, by_name[f"v{k}"]) for k, variable in enumerate(variables)]


def _optimise(scip: Any) -> None:
    scip.optimizeNogil()


def _interrupt(scip: Any) -> None:
    with suppress(Exception):  # refused between SCIP's stages
        scip.interruptSolve()


def _solution(scip: Any, variables: list[tuple[Any, Any]]) -> Solution:
    status, message = scip.getStatus(), f"SCIP: {scip.getStatus()}"
    if status == "infeasible":
        return INFEASIBLE
    if status in ("unbounded", "inforunbd"):
        return Solution("failed", message=message)
    sign = 1 if scip.getObjectiveSense() == "minimize" else -1
    bound = sign * scip.getDualbound()
    bound = -math.inf if scip.isInfinity(abs(bound)) else bound
    if not scip.getNSols():
        return Solution("limit", bound=bound, message=message)
    best = scip.getBestSol()
    values = np.array([best[theirs] for _, theirs in variables])
    for (ours, _), value in zip(variables, values.tolist(), strict=True):
        ours.set_value(value, skip_validation=True)
    solved, objective = status in ("optimal", "gaplimit"), sign * scip.getSolObjVal(best)
    return Solution("optimal" if solved else "limit", values, objective, bound, message=message)
