"""A long horizon in stretches that are solved alone, without the rows that join them."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from dedmodel.run import Run
from dedmodel.solvers.arrays.duality import dual_bound
from dedmodel.solvers.arrays.program import Products, Program
from dedmodel.solvers.engine import Basis, Engine
from dedmodel.solvers.outer.loop import solve_program
from dedmodel.solvers.solution import Solution
from dedmodel.threads import in_parallel

_STRETCH = 168  # periods; a joint takes as many steps as some ten periods do
_LEAST_STRETCHES, _LEAST_VARIABLES = 4, 30_000  # below which one solve is as quick
_EAGERNESS = 3  # times its even share of the time that one tree may take, since most need little


def stitched_basis(program: Program, periods: np.ndarray, run: Run) -> Basis | None:
    """A start for an LP, whose simplex steps cost more the larger it is.

    The stretches' optimal bases make up a dual feasible basis of the whole, so the dual simplex
    method has only to mend the joints. `periods` holds each variable's. There is no basis if it
    would not pay, or if a stretch has no optimum.
    """
    stretch = periods // _STRETCH
    if (count := stretch.max() + 1) < _LEAST_STRETCHES or len(periods) < _LEAST_VARIABLES:
        return None
    owner, whole = _owners(program, stretch), Basis.of_slacks(program)

    def solve(numbers: np.ndarray) -> bool:
        last = None
        for number in numbers:
            columns, rows = np.flatnonzero(stretch == number), np.flatnonzero(owner == number)
            engine = Engine(_part(program, columns, rows), {})
            if last:
                engine.start_like(last)  # one week is much like the one before
            if engine.solve(run) != "optimal":
                return False
            (whole.columns[columns], whole.rows[rows]), last = engine.basis(), engine
        return True

    shares = np.array_split(np.arange(count), min(run.threads, count // 2))
    return whole if all(in_parallel(solve, shares, len(shares))) else None


def solve_apart(program: Program, stretch: np.ndarray, fractional: Solution, run: Run) -> Solution:
    """A bound on a MILP or separable MIQP, from one small tree for each stretch.

    `stretch` numbers each variable's, or is -1. The rows that leave a stretch are priced at the
    duals of the `fractional` solution. Whatever the whole numbers add to a stretch's part of the
    Lagrangian, they add to its bound. The values need not meet the rows that were priced.
    """
    assert fractional.values is not None and fractional.row_duals is not None
    x, duals, owner = fractional.values.copy(), fractional.row_duals, _owners(program, stretch)
    duals = duals * np.isfinite(np.where(duals > 0, program.row_low, program.row_high))
    bound, count = dual_bound(program, x, duals), stretch.max() + 1
    costs = np.append(-duals * (owner < 0), 1.0) @ program.linear
    priced = replace(program, linear=vstack([program.linear[:-1], [costs]], "csr"), offset=0.0)
    for number in range(count):
        if run.expired:
            break
        columns, rows = np.flatnonzero(stretch == number), np.flatnonzero(owner == number)
        part = _part(priced, columns, rows)
        # The gap is relative, so each part's objective is moved to its share of the whole.
        part = replace(part, offset=fractional.objective / count - part.rows(x[columns])[-1])
        share = run.share(min(1.0, _EAGERNESS / (count - number)))
        found = solve_program(part, replace(share, gap=run.gap / 2))
        bound += max(0.0, found.bound - dual_bound(part, x[columns], duals[rows]))
        if found.values is not None:
            x[columns] = found.values
    return Solution("limit", x, bound=bound)


def _owners(program: Program, stretch: np.ndarray) -> np.ndarray:
    """The stretch that holds all of each row's variables, or -1."""
    entries, height = program.linear[:-1].tocoo(), len(program.row_low)
    owner = np.full(height, -1)
    owner[entries.row] = stretch[entries.col]
    owner[entries.row[owner[entries.row] != stretch[entries.col]]] = -1
    return owner


def _part(program: Program, columns: np.ndarray, rows: np.ndarray) -> Program:
    """Of a program whose only products are squares in its objective."""
    squares = np.isin(program.products.first, columns, kind="table")
    squared = np.searchsorted(columns, program.products.first[squares])
    weights = program.products.weight[squares]
    constraints = program.linear[rows]  # which hold no other columns
    places = np.searchsorted(columns, constraints.indices)
    own = csr_array((constraints.data, places, constraints.indptr), (len(rows), len(columns)))
    return replace(
        program,
        low=program.low[columns],
        high=program.high[columns],
        integer=program.integer[columns],
        row_low=program.row_low[rows],
        row_high=program.row_high[rows],
        linear=vstack([own, csr_array(program.costs[None, columns])], "csr"),
        products=Products(np.full_like(squared, len(rows)), squared, squared, weights),
    )
