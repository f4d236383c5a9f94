"""The array solvers for a Pyomo model: read it, solve it, and leave the values in it."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from dedmodel.polling import until_expired
from dedmodel.run import Run
from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.arrays.reader import read
from dedmodel.solvers.arrays.switches import with_least_switches
from dedmodel.solvers.highs import run_highs
from dedmodel.solvers.outer.loop import solve_program
from dedmodel.solvers.solution import Solution
from dedmodel.system import System
from dedmodel.tolerances import AUDIT, TOLERANCE

_SPARE = 0.8 * TOLERANCE  # by which rows may give way, so that the answer still passes its checks


def solve_highs(
    model: pyo.ConcreteModel, run: Run, *, warm: bool = False, **settings: Any
) -> Solution:
    """As `run_highs`. `warm` starts a MILP from the model's present values."""
    with until_expired(run):
        program = read(model)
        start = program.present_values() if warm else None
        return _loaded(program, run_highs(program, run, start=start, **settings))
    return Solution("limit")


def solve_in_house(model: pyo.ConcreteModel, run: Run, system: System | None = None) -> Solution:
    """As `solve_program`, from the model's present values.

    Given the model's system, "infeasible" means that no values would pass the audit either.
    """
    with until_expired(run):
        program = with_least_switches(read(model))
        solution = solve_program(program, run, program.present_values())
        if system and solution.status == "infeasible":
            solution = _within_tolerance(program, run, system)
        return _loaded(program, solution)
    return Solution("limit")


def _within_tolerance(program: Program, run: Run, system: System) -> Solution:
    # Bounds hold the reach of the initial outputs, to which every step may add the tolerance.
    # So may every island to the balance of the whole.
    room = AUDIT * system.balance.islands, AUDIT * system.periods
    widest = solve_program(program.widened(*room), run)
    if not widest.has_values:
        return widest
    free = np.where(program.low < program.high, _SPARE, 0.0)
    near = solve_program(program.widened(_SPARE, free), run)
    if near.has_values:
        return near
    return Solution("failed", message="the constraints conflict by about the tolerance, 1e-6")


def _loaded(program: Program, solution: Solution) -> Solution:
    if solution.values is not None:
        program.load(solution.values)
    return solution
