"""A first feasible schedule: by repair if there is room, and by a solver if there is little."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dedmodel.data.objective import FEASIBILITY
from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.run import Outcome, Run
from dedmodel.solvers.ipopt import has_ipopt
from dedmodel.system import System
from heuristics.repair import Repair
from hybrid.default.ledger import Ledger
from hybrid.default.milp import close_gap
from hybrid.projection import project

_RANDOM_TRIES = 30
_MOST_NODES, _MOST_ROUNDS = 100_000, 40  # for the MILP, when there is no time limit


def find_start(ledger: Ledger, guess: np.ndarray, run: Run) -> None:
    """Hand in a feasible schedule, or the proof that there is none, or nothing if time runs out."""
    system = ledger.system
    for outputs in _attempts(system, guess, run):
        ledger.offer(outputs)
        if ledger.outputs is not None or run.expired:
            return
    costless = Ledger(system.minimising(FEASIBILITY), replace(run, silent=True))
    limits = () if run.timed else (_MOST_NODES, _MOST_ROUNDS)
    close_gap(costless, Envelope(costless.system), run, *limits)
    ledger.take(Outcome(costless.outputs, np.inf if costless.bound == np.inf else -np.inf))


def _attempts(system: System, guess: np.ndarray, run: Run) -> Iterator[np.ndarray | None]:
    """Schedules that may be feasible: those near the guess first, since it is a cheap one."""
    repair, rng = Repair(system), np.random.default_rng(run.seed)
    yield repair(guess[None])[0][0]
    if has_ipopt():
        yield project(system, guess, run.share(0.5))
    for _ in range(min(_RANDOM_TRIES, 100_000 // guess.size)):
        yield repair(rng.uniform(system.low, system.high)[None])[0][0]
