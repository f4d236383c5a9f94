"""The adaptive MILP: solve the under-estimate, tighten it at the solution, and repeat."""

import math

from dedmodel import clock
from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.run import Run
from heuristics.repair import Repair
from hybrid.default.ledger import Ledger


def close_gap(
    ledger: Ledger,
    envelope: Envelope,
    run: Run,
    nodes: int | None = None,
    rounds: float = math.inf,
    patient: bool = True,
) -> None:
    """Work until the ledger is settled, or the time, the rounds or one round's nodes are spent.

    The envelope may leave out outputs that no schedule cheaper than the ledger's can have.
    Unless `patient`, stop also when two rounds have not halved the gap.
    """
    with clock.loading():
        from dedmodel.bounds.milp import solve_piecewise
        from hybrid.refine import refine
    system, repair = ledger.system, Repair(ledger.system)
    gaps: list[float] = []
    while len(gaps) < rounds and not (ledger.settled or run.expired):
        gaps.append(ledger.value - ledger.bound)
        if not patient and len(gaps) > 2 and gaps[-1] > gaps[-3] / 2:
            return
        if ledger.outputs is not None:
            envelope.tighten(ledger.outputs, _tolerance(ledger))
        solution, relaxed = solve_piecewise(envelope, run, ledger.outputs, nodes)
        if relaxed is not None:
            ledger.offer(repair(relaxed[None])[0][0])
        ledger.prove(solution.bound)
        if relaxed is None or solution.status != "optimal" or ledger.settled:
            return
        ledger.take(refine(system, relaxed, run))
        if not envelope.tighten(relaxed, _tolerance(ledger)):
            return


def _tolerance(ledger: Ledger) -> float:
    """How far one output's estimate may fall short without using up the gap."""
    size = abs(ledger.value) if ledger.outputs is not None else 1.0
    return max(ledger.run.gap, 1e-10) * size / 4 / math.prod(ledger.system.shape)
