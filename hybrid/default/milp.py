"""The adaptive MILP: solve the under-estimate, tighten it at the solution, and repeat."""

import math

import numpy as np

from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.model.piecewise.form import build_piecewise, start_from
from dedmodel.model.readout import outputs_of
from dedmodel.run import Run
from dedmodel.solvers.highs import solve_highs
from heuristics.repair import Repair
from hybrid.default.ledger import Ledger
from hybrid.refine import refine

_OPTIONS = {"mip_feasibility_tolerance": 1e-8}


def close_gap(
    ledger: Ledger, envelope: Envelope, run: Run, nodes: int | None = None, rounds: float = math.inf
) -> None:
    """Work until the ledger is settled, or the time, the rounds or one round's nodes are spent.

    The envelope may leave out outputs that no schedule cheaper than the ledger's can have.
    """
    system, repair = ledger.system, Repair(ledger.system)
    while rounds > 0 and not (ledger.settled or run.expired):
        rounds -= 1
        if ledger.outputs is not None:
            envelope.tighten(ledger.outputs, _tolerance(ledger))
        model = build_piecewise(system, envelope)
        if ledger.outputs is not None:
            start_from(model, envelope, ledger.outputs)
        warm = ledger.outputs is not None
        solution = solve_highs(
            model, run, gap=run.gap / 2, warm=warm, node_limit=nodes, highs_options=_OPTIONS
        )
        if solution.has_values:
            relaxed = outputs_of(model)
            ledger.offer(repair(relaxed[None])[0][0])
        ledger.prove(solution.bound)
        if solution.status != "optimal" or ledger.settled:
            return
        ledger.take(refine(system, relaxed, run))
        if not envelope.tighten(relaxed, _tolerance(ledger)):
            return


def _tolerance(ledger: Ledger) -> float:
    """How far one output's estimate may fall short without using up the gap."""
    size = abs(ledger.value) if ledger.outputs is not None else 1.0
    return max(ledger.run.gap, 1e-10) * size / 4 / float(np.prod(ledger.system.shape))
