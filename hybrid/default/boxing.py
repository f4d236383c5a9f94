"""How the two bounds by boxes spend a budget: sweep, hand in, and look closer if they idle."""

import math

import numpy as np

from dedmodel.bounds.boxes.chain import Chain
from dedmodel.bounds.boxes.statement import state
from dedmodel.bounds.lagrangian.ascent import Lagrangian
from dedmodel.bounds.lagrangian.dual import Multipliers
from dedmodel.bounds.lagrangian.marginals import hand_over
from dedmodel.run import Run
from dedmodel.system import System
from dedmodel.tolerances import LEAST_GAP
from hybrid.default.ledger import Ledger
from hybrid.refine import refine

BOXES, PERIODS = "the box bound", "the period bound"
_MOST_INTERVALS = 4_000_000  # some 350 MB
_MOST_COLUMNS = 300  # a box's LP is dense
_CLOSER, _MOST_IDLE = 8, 6  # how much more care follows an idle sweep, and how often in vain
# To pass the other bounds, a period of nine ramping units takes about 500 boxes and 25 ms.
_UNITS, _BOXES, _SECONDS, _GROWTH = 9, 500, 0.025, 1.6
# To close a gap, boxes well above the cheapest must be split too. To raise a bound, they need not.
_NEAR_TO_CLOSE, _NEAR_TO_RAISE = 3.0, 0.3
_HANDED_CELLS = 256, 4096  # for each unit: fewer lose what the periods gain, and more add little
_SECONDS_PER_PIECE = 3e-4  # nominal, to lay a polyline below it
_SECONDS_TO_HAND_OVER = 3e-7  # nominal, for each cell of each output
_HANDED_TABLE = 4_000_000  # cells over all outputs


def seconds_to_pay(system: System, prices: Multipliers) -> float:
    """A nominal time after which the box bound leads; infinite if that takes too much memory."""
    spans, columns = system.high - system.low, len(system.names)
    ramped = (np.minimum(system.steps.up, system.steps.down) < spans)[1:].any(axis=0).sum()
    # Where rows or the reserve bind, the other bounds are sooner passed.
    size = system.periods * _GROWTH ** (min(ramped, 50) - _UNITS) / (2 if prices.bind else 1)
    boxes = max(_BOXES * size, 10 * system.periods)
    if columns > _MOST_COLUMNS or boxes * columns > _MOST_INTERVALS:
        return math.inf
    laying_out = _SECONDS_PER_PIECE * sum(map(len, system.curves))
    return laying_out + _SECONDS * size * max(1.0, columns / (_UNITS + 1))


class Boxing:
    """Feeds a chain of boxes into a ledger, a budget at a time."""

    def __init__(self, ledger: Ledger, source: str, chain: Chain) -> None:
        self._ledger, self._source, self._chain = ledger, source, chain
        self._idle, self._gap_when_idle, self._refined_at = 0, math.inf, -math.inf

    @classmethod
    def of_whole_costs(cls, ledger: Ledger, prices: Multipliers) -> "Boxing":
        """The box bound, which can close the gap of a small fleet."""
        tolerance = max(ledger.run.gap, LEAST_GAP) * max(abs(ledger.value), 1e-3) / 2
        statement = state(ledger.system, prices, tolerance)
        return cls(ledger, BOXES, Chain(statement, ledger.value, _NEAR_TO_CLOSE, ledger.run))

    @classmethod
    def of_periods(cls, ledger: Ledger, lagrangian: Lagrangian, seconds: float) -> "Boxing | None":
        """The period bound, which starts from the Lagrangian's; None if `seconds` are too few."""
        system, prices, run = ledger.system, lagrangian.prices, ledger.run
        table = min(_HANDED_TABLE, seconds / 2 / _SECONDS_TO_HAND_OVER)
        cells = min(int(table) // math.prod(system.shape), _HANDED_CELLS[1])
        if cells < _HANDED_CELLS[0] or len(system.names) > _MOST_COLUMNS:
            return None
        gap, dual = ledger.value - ledger.bound, lagrangian.rigorous_dual(run, cells)
        rebates = hand_over(dual, prices, lagrangian.outputs, 2 * gap / system.periods)
        statement = state(system, prices, gap / 100, rebates)  # there is no hope of closing it
        return cls(ledger, PERIODS, Chain(statement, ledger.value, _NEAR_TO_RAISE, run))

    @property
    def promising(self) -> bool:
        """Whether a larger budget could help."""
        exhausted = self._idle >= _MOST_IDLE or self._chain.size > _MOST_INTERVALS
        return self._ledger.trusts(self._source) and not exhausted

    def advance(self, run: Run, budget: float) -> None:
        """Work for about `budget` nominal seconds."""
        ledger, chain = self._ledger, self._chain
        end = chain.seconds + budget
        while self.promising and chain.seconds < end and not (ledger.settled or run.expired):
            chain.ceiling = ledger.value
            idle = chain.sweep(run)
            ledger.prove(chain.bound, self._source)
            if self._source == BOXES and not idle:
                ledger.offer_near(chain.outputs)
            if idle and not ledger.settled:
                self._look_closer(run)

    def _look_closer(self, run: Run) -> None:
        """The cheapest chain is nearly a true schedule, so it may well beat the ledger's."""
        ledger, chain = self._ledger, self._chain
        if self._source == BOXES and chain.bound > self._refined_at:
            ledger.offer_near(chain.outputs)
            if self._idle and not ledger.settled:
                ledger.take(refine(ledger.system, chain.outputs, run))
                self._refined_at = chain.bound
        if (gap := ledger.value - chain.bound) < self._gap_when_idle / 2:
            self._idle, self._gap_when_idle = 0, gap
        self._idle += 1
        chain.care = float(_CLOSER) ** -self._idle
