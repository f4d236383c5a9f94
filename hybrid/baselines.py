"""The local baseline that papers compare with: Ipopt, with no search."""

import math
from dataclasses import replace

from dedmodel.errors import InputError
from dedmodel.model.cells import even_loading
from dedmodel.model.sparse import relaxed_program_of
from dedmodel.run import Outcome, Run
from dedmodel.solvers.continuous import LARGE, solve_continuous
from dedmodel.solvers.ipopt import has_ipopt
from dedmodel.system import System
from heuristics.repair import Repair
from hybrid.convex import solve_convex
from hybrid.grid import optimising
from hybrid.refine import refine

_DESCENT_SHARE = 0.7  # of a time limit, for the QPs that bring a large case near its local optimum


@optimising
def ipopt(system: System, run: Run) -> Outcome:
    """A local optimum, from the warm start or else from the convex relaxation's optimum."""
    if not has_ipopt():
        raise InputError("the method 'ipopt' needs cyipopt, which is not installed")
    start, bound = run.start, -math.inf
    if system.has_convex_curves:
        outcome = solve_convex(system, run)
        if outcome.outputs is not None or outcome.bound == math.inf:
            return outcome
        bound = outcome.bound
    if start is None:
        sparse = relaxed_program_of(system)
        relaxed = solve_continuous(sparse.program, run)
        if (bound := max(bound, relaxed.bound)) == math.inf:
            return Outcome(bound=bound)
        start = even_loading(system) if relaxed.values is None else sparse.outputs(relaxed.values)
    # Pieces that are chosen around an infeasible start may hold no schedule, which Ipopt is slow
    # to find out.
    repaired = Repair(system)(start[None])[0][0]
    start = repaired if system.is_feasible(repaired) else start
    descended = None
    if start.size >= LARGE:
        descended = refine(
            system, start, run.share(_DESCENT_SHARE), crossing=True, by_qps=True
        ).outputs
    if descended is None:
        return replace(refine(system, start, run, crossing=True), bound=bound)
    return replace(refine(system, descended, run), bound=bound)
