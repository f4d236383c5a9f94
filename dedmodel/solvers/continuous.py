"""Solving a program without integer variables, with whatever bound its duals prove."""

import math
from dataclasses import replace

from dedmodel.data.system import TOLERANCE
from dedmodel.run import Run
from dedmodel.solvers.derivatives import Derivatives
from dedmodel.solvers.duality import dual_bound
from dedmodel.solvers.highs import run_highs
from dedmodel.solvers.ipopt import has_ipopt, run_ipopt
from dedmodel.solvers.program import Program
from dedmodel.solvers.solution import INFEASIBLE, Solution


def solve_continuous(program: Program, run: Run) -> Solution:
    """HiGHS if the program is linear, else Ipopt from the present values. Values are feasible."""
    if program.is_linear:
        return run_highs(program, run)
    if not has_ipopt():
        return Solution("failed")
    derivatives = Derivatives(program)
    found = run_ipopt(program, run, program.present_values(), derivatives=derivatives)
    if found.values is None or found.row_duals is None:
        return found
    bound = dual_bound(program, derivatives, found.values, found.row_duals)
    if bound == math.inf:
        return INFEASIBLE
    if program.excesses(found.values).max(initial=0) > TOLERANCE:
        return Solution("limit" if run.expired else "failed", bound=bound, message=found.message)
    return replace(found, bound=bound)
