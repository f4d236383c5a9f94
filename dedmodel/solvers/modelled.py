"""The array solvers for a Pyomo model: read it, solve it, and leave the values in it."""

from typing import Any

import pyomo.core as pyo

from dedmodel.run import Run
from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.arrays.reader import read
from dedmodel.solvers.highs import run_highs
from dedmodel.solvers.outer.loop import solve_program
from dedmodel.solvers.solution import Solution


def solve_highs(
    model: pyo.ConcreteModel, run: Run, *, warm: bool = False, **settings: Any
) -> Solution:
    """As `run_highs`. `warm` starts a MILP from the model's present values."""
    program = read(model)
    start = program.present_values() if warm else None
    return _loaded(program, run_highs(program, run, start=start, **settings))


def solve_in_house(model: pyo.ConcreteModel, run: Run) -> Solution:
    """As `solve_program`, from the model's present values."""
    program = read(model)
    return _loaded(program, solve_program(program, run, program.present_values()))


def _loaded(program: Program, solution: Solution) -> Solution:
    if solution.values is not None:
        program.load(solution.values)
    return solution
