"""A start for the simplex method on a long horizon, from stretches of it that are solved alone.

A simplex step costs more the larger the program is, so time grows faster than the horizon. Without
the rows that join them, the stretches' optimal bases make up a dual feasible basis of the whole,
and the dual simplex method has only to mend the joints. The answer is the same; it comes sooner.
"""

from dataclasses import replace

import numpy as np

from dedmodel.run import Run
from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.engine import Basis, Engine
from dedmodel.threads import in_parallel

_STRETCH = 168  # periods; a joint takes as many steps as some ten periods do
_LEAST_STRETCHES, _LEAST_VARIABLES = 4, 30_000  # below which one solve is as quick


def stitched_basis(program: Program, periods: np.ndarray, run: Run) -> Basis | None:
    """`periods` holds each variable's. None if it would not pay, or if a stretch has no optimum."""
    stretch = periods // _STRETCH
    if (count := stretch.max() + 1) < _LEAST_STRETCHES or len(periods) < _LEAST_VARIABLES:
        return None
    owner, whole = _owners(program, stretch), Basis.of_slacks(program)

    def solve(numbers: np.ndarray) -> bool:
        last = None
        for number in numbers:
            columns, rows = np.flatnonzero(stretch == number), np.flatnonzero(owner == number)
            engine = Engine(_part(program, columns, rows), {})
            if last and (len(last.columns), len(last.rows)) == (len(columns), len(rows)):
                engine.start_at(last)  # one week is much like the one before
            if engine.solve(run) != "optimal":
                return False
            whole.columns[columns], whole.rows[rows] = last = engine.basis()
        return True

    shares = np.array_split(np.arange(count), min(run.threads, count // 2))
    return whole if all(in_parallel(solve, shares, len(shares))) else None


def _owners(program: Program, stretch: np.ndarray) -> np.ndarray:
    """The stretch that holds all of each row's variables, or -1."""
    entries, height = program.linear[:-1].tocoo(), len(program.row_low)
    owner = np.full(height, -1)
    owner[entries.row] = stretch[entries.col]
    owner[entries.row[owner[entries.row] != stretch[entries.col]]] = -1
    return owner


def _part(program: Program, columns: np.ndarray, rows: np.ndarray) -> Program:
    return replace(
        program,
        low=program.low[columns],
        high=program.high[columns],
        integer=program.integer[columns],
        row_low=program.row_low[rows],
        row_high=program.row_high[rows],
        linear=program.linear[np.append(rows, len(program.row_low))][:, columns],
    )
