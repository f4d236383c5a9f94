"""A feasible schedule near a given one, by Ipopt. It is a local search, and may find none."""

from dataclasses import replace

import numpy as np
import pyomo.core as pyo

from dedmodel.data.curves import bands
from dedmodel.model.builder import build_constraints
from dedmodel.model.readout import set_outputs
from dedmodel.run import Run
from dedmodel.solvers.arrays.derivatives import Derivatives
from dedmodel.solvers.arrays.reader import read
from dedmodel.solvers.ipopt import run_ipopt
from dedmodel.system import System
from dedmodel.tolerances import TOLERANCE

_MOST_SOLVES = 60


def project(system: System, outputs: np.ndarray, run: Run) -> np.ndarray | None:
    """Minimise the distance with the zones open, then shut outputs out of them a few at a time.

    Each goes to the nearer edge of its zone. If that leaves no schedule, they go one at a time,
    and one that fails alone goes to the farther edge.
    """
    if run.expired:
        return None
    model = build_constraints(system)
    pairs = zip(model.output.values(), outputs.ravel().tolist(), strict=True)
    model.objective = pyo.Objective(expr=pyo.quicksum((x - wanted) ** 2 for x, wanted in pairs))
    set_outputs(model, outputs)
    program = read(model)
    derivatives, columns = Derivatives(program), program.columns_of(model.output)
    x, attempts = program.present_values(), [program]
    for _ in range(_MOST_SOLVES):
        if not attempts or run.expired:
            break
        program = attempts.pop(0)
        found = run_ipopt(program, run, x, derivatives=derivatives).values
        if found is None or program.excesses(found).max() > TOLERANCE:
            continue
        x, schedule = found, found[columns].reshape(system.shape)
        if not (trespasses := _trespasses(system, schedule)):
            return schedule if system.is_feasible(schedule) else None
        first, near, far = trespasses[0]
        choices = [trespasses, [(first, near, far)], [(first, far, near)]]
        attempts = []
        for choice in choices[len(trespasses) == 1 :]:
            low, high = program.low.copy(), program.high.copy()
            for place, edge, other in choice:
                (high if edge < other else low)[columns[place]] = edge
            attempts.append(replace(program, low=low, high=high))
    return None


def _trespasses(system: System, outputs: np.ndarray) -> list[tuple[int, float, float]]:
    """The flat index, nearer edge and farther edge of each unit's first output in each zone."""
    found = []
    for i, curve in enumerate(system.curves):
        edges = [-np.inf, *np.ravel(bands(curve)), np.inf]
        for below, above in zip(edges[::2], edges[1::2], strict=True):
            column = outputs[:, i]
            inside = np.flatnonzero((below < column) & (column < above))
            # Neighbouring periods sent to opposite edges could break a ramp.
            for t in inside[np.diff(inside, prepend=-2) > 1].tolist():
                near, far = sorted((below, above), key=lambda edge: abs(edge - column[t]))
                found.append((t * len(system.units) + i, near, far))
    return sorted(found)
