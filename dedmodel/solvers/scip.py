"""SCIP, in process through the optional pyscipopt. It reads the model from a .nl file."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyomo.core as pyo

from dedmodel.errors import InputError
from dedmodel.run import Run
from dedmodel.solvers.nl import write_nl
from dedmodel.solvers.solution import INFEASIBLE, Solution

_POLL_SECONDS = 0.05


def has_scip() -> bool:
    try:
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
    import pyscipopt

    if run.expired:
        return Solution("limit")
    scip = pyscipopt.Model()
    scip.hideOutput()
    try:
        variables = _read_into(scip, model)
        scip.setParams(
            {
                "misc/catchctrlc": False,  # it would print, and hide the signal from us
                "numerics/feastol": tolerance,
                "limits/gap": run.gap / 2,
                "limits/time": min(run.seconds_left, 1e20),
                "limits/totalnodes": -1 if node_limit is None else node_limit,
            }
        )
        _optimise(scip, run)
        return _solution(scip, variables)
    except Exception as error:  # pyscipopt raises nothing more specific
        return Solution("failed", message=f"SCIP: {error}")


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


def _optimise(scip: Any, run: Run) -> None:
    """Solve in another thread, so that this one can see Ctrl-C."""
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(scip.optimizeNogil)
        try:
            while not (run.expired or wait([solving], _POLL_SECONDS).done):
                pass
        finally:
            while not solving.done():
                with suppress(Exception):  # refused between SCIP's stages
                    scip.interruptSolve()
                wait([solving], _POLL_SECONDS)
        solving.result()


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
