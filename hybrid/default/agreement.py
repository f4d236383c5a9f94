"""How the consensus bound spends a budget: sweep until it stalls, then halve the cells."""

import math

from dedmodel.bounds.consensus.sweeps import Consensus
from dedmodel.run import Run
from dedmodel.system import System
from hybrid.default.ledger import Ledger

CONSENSUS = "the consensus bound"
_MOST_UNITS = 40  # the rounding of a knapsack grows with the fleet, while the gap shrinks
_MOST_OUTPUTS = 20_000  # unit-periods
_MOST_CELLS = 20_000_000  # over all units and periods
_STALL = 0.004  # of the gap, gained by a sweep there and back
_FUTILE = 0.1  # of the gap, gained by three halvings


def suits_consensus(system: System) -> bool:
    return 1 < len(system.units) <= _MOST_UNITS and math.prod(system.shape) <= _MOST_OUTPUTS


class Agreement:
    """Feeds a consensus bound into a ledger, a budget at a time."""

    def __init__(self, ledger: Ledger, consensus: Consensus) -> None:
        self.consensus, self._ledger = consensus, ledger
        self._gaps: list[float] = []  # where each grid stalled
        self._stalled, self.promising = False, True  # whether a larger budget could help

    def advance(self, run: Run, budget: float) -> None:
        """Work for about `budget` nominal seconds."""
        ledger, consensus = self._ledger, self.consensus
        consensus.ceiling = ledger.value
        while self.promising and budget > 0 and not (ledger.settled or run.expired):
            if self._stalled:
                # A finer grid takes four times as long, and needs several sweeps to pay.
                seconds = 16 * consensus.sweep_seconds
                self.promising = not self._is_spent() and seconds < ledger.run.seconds_left
                if not self.promising or seconds > min(2 * budget, run.seconds_left):
                    return
                consensus.halve_cells()
            before = consensus.bound
            consensus.sweep(run)
            consensus.sweep(run)
            budget -= 2 * consensus.sweep_seconds
            ledger.prove(consensus.bound, CONSENSUS)
            self.promising = ledger.trusts(CONSENSUS)
            gap = ledger.value - consensus.bound
            self._stalled = consensus.bound - before <= _STALL * gap
            if self._stalled:
                self._gaps.append(gap)

    def _is_spent(self) -> bool:
        gaps, periods = self._gaps, self._ledger.system.periods
        futile = len(gaps) > 3 and gaps[-1] > (1 - _FUTILE) * gaps[-4]
        return futile or 2 * self.consensus.cells * max(periods, 20) > _MOST_CELLS
