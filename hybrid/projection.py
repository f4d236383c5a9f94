"""A feasible schedule near a given one, by Ipopt. It is a local search, and may find none."""

from dataclasses import replace

import numpy as np

from dedmodel.data.curves import bands
from dedmodel.model.sparse import Sparse, nearest_program_of
from dedmodel.run import Run
from dedmodel.solvers.arrays.derivatives import Derivatives
from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.ipopt import run_ipopt
from dedmodel.system import System
from dedmodel.tolerances import EDGE, TOLERANCE

_MOST_SOLVES = 60


def project(system: System, outputs: np.ndarray, run: Run) -> np.ndarray | None:
    """Minimise the distance with the zones open, then shut outputs out of them a few at a time.

    Each goes to the nearer edge of its zone. If that leaves no schedule, they go one at a time,
    and one that fails alone goes to the farther edge.
    """
    if run.expired:
        return None
    stores = system.stores
    sparse = nearest_program_of(replace(system, stores=stores and stores.relaxed()), outputs)
    program, columns = sparse.program, sparse.draft.output.ravel()
    derivatives, x, attempts = Derivatives(program), sparse.point(outputs), [program]
    for _ in range(_MOST_SOLVES):
        if not attempts or run.expired:
            break
        program = attempts.pop(0)
        found = run_ipopt(program, run, x, derivatives=derivatives).values
        if found is None or program.excesses(found).max() > TOLERANCE:
            continue
        x, schedule = found, sparse.outputs(found)
        if not (trespasses := _trespasses(system, schedule)):
            if system.is_feasible(schedule):
                return schedule
            attempts = _held_to_one_direction(sparse, program, x) if stores else []
            continue
        first, near, far = trespasses[0]
        choices = [trespasses, [(first, near, far)], [(first, far, near)]]
        attempts = []
        for choice in choices[len(trespasses) == 1 :]:
            low, high = program.low.copy(), program.high.copy()
            for place, edge, other in choice:
                (high if edge < other else low)[columns[place]] = edge
            attempts.append(replace(program, low=low, high=high))
    return None


def _held_to_one_direction(sparse: Sparse, program: Program, x: np.ndarray) -> list[Program]:
    """Where a store charged and discharged at once, close the lesser of the two."""
    charge, discharge = sparse.variables("charge"), sparse.variables("discharge")
    lesser = np.where(x[charge] < x[discharge], charge, discharge)
    high = program.high.copy()
    high[lesser[x[lesser] > EDGE]] = 0.0
    return [replace(program, high=high)] if (high < program.high).any() else []


def _trespasses(system: System, outputs: np.ndarray) -> list[tuple[int, float, float]]:
    """The flat index, nearer edge and farther edge of each unit's first output in each zone."""
    found = []
    for i, unit in enumerate(system.units):
        if not unit.zones:
            continue
        edges, column = np.ravel(bands(system.curves[i])), outputs[:, i]
        above = np.searchsorted(edges, column).clip(1, len(edges) - 1)
        inside = np.flatnonzero((above % 2 == 0) & (column < edges[above]) & system.on[:, i])
        # Neighbouring periods sent to opposite edges could break a ramp.
        apart = (np.diff(inside, prepend=-2) > 1) | (np.diff(above[inside], prepend=0) != 0)
        for t in inside[apart].tolist():
            near, far = sorted(edges[above[t] - 1 :][:2], key=lambda edge: abs(edge - column[t]))
            found.append((t * len(system.names) + i, near, far))
    return sorted(found)
