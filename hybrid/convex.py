"""Problems whose curves are convex need no search: one solve, and its duals prove it optimal."""

from dataclasses import replace

from dedmodel.model.cells import even_loading
from dedmodel.model.sparse import program_of
from dedmodel.run import Outcome, Run
from dedmodel.solvers.continuous import solve_continuous
from dedmodel.solvers.ipopt import has_ipopt
from dedmodel.system import System

NO_IPOPT = "Ipopt is not installed, so PIQP took its place"


def solve_convex(system: System, run: Run) -> Outcome:
    """The optimum, its prices and a proven bound, for a system that `has_convex_curves`.

    Losses can still make the problem non-convex. The bound then holds, but may leave a gap.
    """
    if run.expired:
        return Outcome()
    sparse = program_of(replace(system, stores=system.stores and system.stores.relaxed()))
    solution = solve_continuous(sparse.program, run, sparse.point(even_loading(system)))
    notes = () if sparse.program.is_quadratic or has_ipopt() else (NO_IPOPT,)
    if solution.values is None or not system.is_feasible(
        outputs := sparse.outputs(solution.values)
    ):
        return Outcome(bound=solution.bound, notes=notes)
    value = system.value(outputs)
    run.record(value, min(solution.bound, value))
    duals, local = solution.row_duals, not solution.is_proven
    prices = None if duals is None else sparse.prices(duals, local=local)
    return Outcome(outputs, solution.bound, prices, notes=notes)
