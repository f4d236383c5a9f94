"""A first feasible schedule: by repair if there is room, and by a MILP if there is little."""

from dataclasses import replace

import numpy as np

from dedmodel.data.objective import FEASIBILITY
from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.run import Outcome, Run
from heuristics.repair import Repair
from hybrid.default.ledger import Ledger
from hybrid.default.milp import close_gap

_RANDOM_TRIES = 30
_MOST_NODES, _MOST_ROUNDS = 100_000, 40  # for the MILP, when there is no time limit


def find_start(ledger: Ledger, guess: np.ndarray, run: Run) -> None:
    """Hand in a feasible schedule, or the proof that there is none, or nothing if time runs out."""
    system, rng = ledger.system, np.random.default_rng(run.seed)
    repair = Repair(system)
    for _ in range(1 + min(_RANDOM_TRIES, 100_000 // guess.size)):
        ledger.offer(repair(guess[None])[0][0])
        if ledger.outputs is not None or run.expired:
            return
        guess = rng.uniform(system.low, system.high)
    costless = Ledger(system.minimising(FEASIBILITY), replace(run, silent=True))
    limits = () if run.timed else (_MOST_NODES, _MOST_ROUNDS)
    close_gap(costless, Envelope(costless.system), run, *limits)
    ledger.take(Outcome(costless.outputs, np.inf if costless.bound == np.inf else -np.inf))
