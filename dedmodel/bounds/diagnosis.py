"""Why a system that is proven infeasible is so, in the user's terms.

A search finds the first period that no schedule reaches. An elastic model then lets that period's
rows give way, and its least violation names the constraint and the shortfall. Each family of
constraints brings its own words.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from dedmodel.data.curves import bands
from dedmodel.data.objective import FEASIBILITY
from dedmodel.families.draft import ABSENT, Blame, Draft
from dedmodel.families.family import at, pressed
from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.model.piecewise.milp import Piecewise
from dedmodel.model.sparse import Sparse, program_of
from dedmodel.phrases import listed, mw
from dedmodel.run import Run
from dedmodel.solvers.arrays.program import Program
from dedmodel.solvers.highs import run_highs
from dedmodel.system import System
from dedmodel.tolerances import AUDIT

_UNEXPLAINED = "no schedule meets all the constraints together"
_MOST_ROUNDS = 8  # of tightening the losses


class _Suspect(NamedTuple):
    """A row of the last period that may give way."""

    row: int
    label: str
    blame: Blame


class _Attempt(NamedTuple):
    outputs: np.ndarray
    faults: list[str]


def explain(system: System, run: Run) -> str:
    return diagnose(system, run)[0]


def diagnose(system: System, run: Run) -> tuple[str, np.ndarray | None]:
    """The reason, and the outputs that come nearest, up to the period that cannot be met."""
    system = system.minimising(FEASIBILITY)
    reachable, unreachable = 0, system.periods
    while unreachable - reachable > 1 and not run.expired:
        # Short windows first, since they are the quickest to solve.
        middle = min((reachable + unreachable) // 2, 4 * reachable + 24)
        if _solve(system.window(0, middle), run, elastic=False) is None:
            unreachable = middle
        else:
            reachable = middle
    head = system.window(0, unreachable)
    if run.expired or not (best := _solve(head, run, elastic=True)) or not best.faults:
        return _UNEXPLAINED, None
    obstacles = _obstacles(head, best.outputs)
    held_back = f", given {' and '.join(obstacles)}" if obstacles else ""
    faults = " and ".join(best.faults) if len(best.faults) < 4 else listed(best.faults)
    period = head.first_period + head.periods - 1
    return f"period {period} cannot be met: at best, {faults}{held_back}", best.outputs


def _solve(system: System, run: Run, elastic: bool) -> _Attempt | None:
    """The solved relaxation, with its losses tightened a few times; None if it has no solution."""
    is_linear = not system.losses and system.has_convex_curves
    envelope = None if is_linear else Envelope(system, symmetric=False)
    for _ in range(_MOST_ROUNDS):
        sparse = _relaxation(system, envelope)
        program, outputs, suspects = sparse.program, sparse.draft.output, _suspects(sparse.draft)
        solution = run_highs(_loosened(program, suspects) if elastic else program, run)
        if solution.values is None:
            return None
        x = solution.values
        if not (envelope and envelope.tighten(x[outputs], np.inf)):
            break
    given = x[len(program.low) :].reshape(2, -1)
    faults = [
        suspects[k].blame.words(suspects[k].label, mw(given[side, k]), side == 0)
        for side, k in sorted(np.argwhere(given > AUDIT / 10), key=lambda place: -given[*place])
    ]
    return _Attempt(x[outputs], faults)


def _relaxation(system: System, envelope: Envelope | None) -> Sparse:
    if envelope is None:
        return program_of(system)
    milp = Piecewise(envelope)
    return Sparse(milp.program(), milp.draft)


def _suspects(draft: Draft) -> list[_Suspect]:
    return [
        _Suspect(row, label, block.blame)
        for block in draft.row_blocks.values()
        if block.blame
        for label, row in zip(block.labels or [""], block.numbers[-1].tolist(), strict=False)
        if row != ABSENT
    ]


def _loosened(program: Program, suspects: list[_Suspect]) -> Program:
    """With two more variables for each suspect: by how much it is too low, and too high."""
    count, rows = 2 * len(suspects), [suspect.row for suspect in suspects] * 2
    weights = [suspect.blame.weight for suspect in suspects] * 2
    places = rows + [len(program.row_low)] * count, np.tile(np.arange(count), 2)
    entries = np.append(np.repeat([1.0, -1.0], len(suspects)), weights)
    giving = csr_array((entries, places), shape=(program.linear.shape[0], count))
    return replace(
        program,
        low=np.append(program.low, np.zeros(count)),
        high=np.append(program.high, np.full(count, np.inf)),
        integer=np.append(program.integer, np.zeros(count, bool)),
        linear=csr_array(hstack([program.linear, giving], format="csr")),
    )


def _obstacles(system: System, outputs: np.ndarray) -> list[str]:
    """The limits that the last period's outputs press against."""
    edges = (np.ravel(bands(curve))[1:-1] for curve in system.curves)
    on_an_edge = [at(*pair).any() for pair in zip(outputs[-1], edges, strict=True)]
    found = [text for f in system.families.values() for text in f.obstacles(system, outputs)]
    found += pressed("the prohibited zones of", system.names, on_an_edge & system.on[-1])
    return found + pressed("the outages of", system.names, ~system.on[-1])
