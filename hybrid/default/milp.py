"""The adaptive MILP: solve the under-estimate, tighten it at the solution, and repeat."""

import math

import numpy as np

from dedmodel.bounds.milp import solve_piecewise
from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.run import Run, relative_gap
from dedmodel.system import System
from dedmodel.tolerances import excusable
from hybrid.default.ledger import Ledger
from hybrid.refine import refine

MILP = "the MILP"
_NEARLY_CLOSED = 1e-4  # a gap that leaves the MILP so little to do that it can take a larger case
_EASY_OUTPUTS, _EASY_BINARIES = (600, 3_000), (80, 200)  # with an open gap, and a nearly closed one
_LONE_PERIOD = 5  # times as many binaries are easy where no ramps join them
_NODES, _ROUNDS = 400, 8  # of a first attempt
_LARGEST, _BUILT_PER_SECOND = 30_000, 300  # outputs
_NODE_WORK, _MOST_ROUNDS = 2_000_000, 50  # nodes times outputs, and rounds, without a time limit


def may_be_easy(ledger: Ledger) -> bool:
    return math.prod(ledger.system.shape) <= _EASY_OUTPUTS[is_nearly_closed(ledger)]


def close_gap_if_easy(ledger: Ledger, envelope: Envelope, run: Run, scale: int) -> None:
    """Try if few binaries are left. A larger `scale` admits more, and works longer."""
    most = _EASY_BINARIES[is_nearly_closed(ledger)] * min(scale * run.effort, 2)
    if envelope.binaries <= most * (_LONE_PERIOD if ledger.system.periods == 1 else 1):
        close_gap(ledger, envelope, run, scale**2 * _NODES, scale * _ROUNDS, patient=scale > 1)


def can_be_built(system: System, run: Run) -> bool:
    """Whether building the model would leave time to solve it."""
    return math.prod(system.shape) < min(_LARGEST, _BUILT_PER_SECOND * run.seconds_left)


def close_gap_at_length(ledger: Ledger, envelope: Envelope, run: Run) -> None:
    nodes = max(1, _NODE_WORK // math.prod(ledger.system.shape))
    close_gap(ledger, envelope, run, *(() if run.timed else (nodes, _MOST_ROUNDS)))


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
    gaps: list[float] = []
    while len(gaps) < rounds and ledger.trusts(MILP) and not (ledger.settled or run.expired):
        gaps.append(ledger.value - ledger.bound)
        if not patient and len(gaps) > 2 and gaps[-1] > gaps[-3] / 2:
            return
        if ledger.outputs is not None:
            envelope.tighten(ledger.outputs, _tolerance(ledger))
        solution, relaxed = solve_piecewise(envelope, run, ledger.outputs, nodes)
        if relaxed is not None and _is_cheaper(relaxed, ledger):
            ledger.offer_near(relaxed)
        ledger.prove(solution.bound, MILP)
        if relaxed is None or solution.status != "optimal" or ledger.settled:
            return
        ledger.take(refine(ledger.system, relaxed, run))
        if not envelope.tighten(relaxed, _tolerance(ledger)):
            return


def is_nearly_closed(ledger: Ledger) -> bool:
    return bool(relative_gap(ledger.value, ledger.bound) < _NEARLY_CLOSED)


def _is_cheaper(outputs: np.ndarray, ledger: Ledger) -> bool:
    """By more than the MILP's room can gain, lest such outputs displace an exact schedule."""
    value = ledger.system.value(outputs)
    return value + excusable(value) < ledger.value


def _tolerance(ledger: Ledger) -> float:
    """How far one output's estimate may fall short without using up the gap."""
    size = abs(ledger.value) if ledger.outputs is not None else 1.0
    return max(ledger.run.gap, 1e-10) * size / 4 / math.prod(ledger.system.shape)
