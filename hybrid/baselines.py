"""The local baseline that papers compare with: Ipopt alone, with no search."""

import math
from dataclasses import replace

from dedmodel.errors import InputError
from dedmodel.model.cells import even_loading
from dedmodel.model.sparse import relaxed_program_of
from dedmodel.run import Outcome, Run
from dedmodel.solvers.continuous import solve_continuous
from dedmodel.solvers.ipopt import has_ipopt
from dedmodel.system import System
from hybrid.convex import solve_convex
from hybrid.refine import refine


def ipopt(system: System, run: Run) -> Outcome:
    """A local optimum, from the warm start or else from the convex relaxation's optimum."""
    if not has_ipopt():
        raise InputError("the method 'ipopt' needs cyipopt, which is not installed")
    if system.has_convex_curves:
        outcome = solve_convex(system, run)
        if run.start is None or outcome.outputs is not None:
            return outcome
    if run.start is not None:
        return refine(system, run.start, run, crossing=True)
    sparse = relaxed_program_of(system)
    relaxed = solve_continuous(sparse.program, run)
    if relaxed.bound == math.inf:
        return Outcome.infeasible("no schedule exists, even with the prohibited zones allowed")
    start = even_loading(system) if relaxed.values is None else sparse.outputs(relaxed.values)
    return replace(refine(system, start, run, crossing=True), bound=relaxed.bound)
