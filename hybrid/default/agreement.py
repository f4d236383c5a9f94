"""How the consensus bound spends a budget: sweep until it stalls, then halve the cells."""

import math

from dedmodel.bounds.consensus.sweeps import Consensus
from dedmodel.data.system import System
from dedmodel.run import Run
from hybrid.default.ledger import Ledger

_MOST_UNITS = 40  # the rounding of a knapsack grows with the fleet, while the gap shrinks
_MOST_CELLS = 20_000_000  # over all units and periods
_STALL = 0.002  # of the gap, gained by one sweep
_FUTILE = 0.02  # of the gap, gained by three halvings


def suits_consensus(system: System) -> bool:
    return 1 < len(system.units) <= _MOST_UNITS and math.prod(system.shape) <= 20_000


def raise_bound(ledger: Ledger, consensus: Consensus, run: Run, budget: float) -> bool:
    """Work for about `budget` nominal seconds. Returns whether more work could still help."""
    consensus.ceiling, gaps = ledger.value, []
    while not (ledger.settled or run.expired) and budget > 0:
        before = consensus.bound
        consensus.sweep(run)
        budget -= consensus.sweep_seconds
        ledger.prove(consensus.bound)
        gap = ledger.value - consensus.bound
        if consensus.bound - before > _STALL * gap:
            continue
        gaps.append(gap)
        futile = len(gaps) > 3 and gap > (1 - _FUTILE) * gaps[-4]
        if futile or 2 * consensus.cells * max(ledger.system.periods, 20) > _MOST_CELLS:
            return False
        if 8 * consensus.sweep_seconds > min(budget, run.seconds_left):
            break
        consensus.halve_cells()
    return True
