"""Problems whose curves are convex need no search: one solve, and its duals prove it optimal."""

from dedmodel.model.builder import build
from dedmodel.model.cells import even_loading
from dedmodel.model.readout import outputs_of, prices_of, set_outputs
from dedmodel.run import Outcome, Run
from dedmodel.solvers.arrays.reader import read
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
    model = build(system, "exact")
    if run.expired:  # on a large system, building and reading each take a while
        return Outcome()
    set_outputs(model, even_loading(system))
    program = read(model)
    solution = solve_continuous(program, run, program.present_values())
    notes = () if program.is_linear or has_ipopt() else (NO_IPOPT,)
    if solution.values is not None:
        program.load(solution.values)
        if system.is_feasible(outputs := outputs_of(model)):
            run.record(solution.objective, min(solution.bound, solution.objective))
            prices = prices_of(model, solution, local=not solution.is_proven)
            return Outcome(outputs, solution.bound, prices, notes=notes)
    return Outcome(bound=solution.bound, notes=notes)
