"""How the box bound spends a budget: sweep, hand in what it finds, and look closer if it idles."""

import math

import numpy as np

from dedmodel import clock
from dedmodel.bounds.boxes.chain import Chain
from dedmodel.bounds.boxes.statement import Rebates, state
from dedmodel.bounds.lagrangian.dual import Multipliers
from dedmodel.run import LEAST_GAP, Run
from dedmodel.system import System
from heuristics.repair import Repair
from hybrid.default.ledger import Ledger

BOXES, PERIODS = "the box bound", "the period bound"
_MOST_INTERVALS = 4_000_000  # some 350 MB
_MOST_COLUMNS = 300  # a box's LP is dense
_MOST_IDLE = (
    4  # sweeps without a split, each four times as careful, in which the gap does not halve
)
# To pass the other bounds, a period of nine ramping units takes about 500 boxes and 25 ms.
_UNITS, _BOXES, _SECONDS, _GROWTH = 9, 500, 0.025, 1.6


def seconds_to_pay(system: System, prices: Multipliers) -> float:
    """A nominal time after which the box bound leads; infinite if that takes too much memory."""
    spans, columns = system.high - system.low, len(system.names)
    ramped = (np.minimum(system.steps.up, system.steps.down) < spans)[1:].any(axis=0).sum()
    # Where rows or the reserve bind, the other bounds are sooner passed.
    size = system.periods * _GROWTH ** (min(ramped, 50) - _UNITS) / (2 if binds(prices) else 1)
    if (
        columns > _MOST_COLUMNS
        or max(_BOXES * size, 10 * system.periods) * columns > _MOST_INTERVALS
    ):
        return math.inf
    return _SECONDS * size * max(1.0, columns / (_UNITS + 1))


def binds(prices: Multipliers) -> bool:
    """Whether a row or the reserve has a price."""
    return bool(prices.rows.any() or prices.reserve.any())


class Boxing:
    """Feeds a chain of boxes into a ledger, a budget at a time.

    With `rebates`, the periods stand alone, and `rebated` is the least that those add up to.
    """

    def __init__(
        self,
        ledger: Ledger,
        prices: Multipliers,
        rebates: Rebates | None = None,
        rebated: float = 0.0,
    ) -> None:
        run, self._ledger, self._source = ledger.run, ledger, PERIODS if rebates else BOXES
        tolerance = max(run.gap, LEAST_GAP) * max(abs(ledger.value), 1e-3) / 2
        if rebates:  # there is no hope of closing the gap, so a hundredth of it is near enough
            tolerance = max(tolerance, (ledger.value - ledger.bound) / 100)
        statement = state(ledger.system, prices, tolerance, rebates)
        statement = statement._replace(constant=statement.constant + rebated)
        self._chain, self._repair = Chain(statement, ledger.value, run), Repair(ledger.system)
        self._idle, self._gap_when_idle = 0, math.inf

    @property
    def promising(self) -> bool:
        exhausted = self._idle >= _MOST_IDLE or self._chain.size > _MOST_INTERVALS
        return self._ledger.trusts(self._source) and not exhausted

    def advance(self, run: Run, budget: float) -> None:
        """Work for about `budget` nominal seconds."""
        ledger, chain = self._ledger, self._chain
        end = chain.seconds + budget
        while self.promising and chain.seconds < end and not (ledger.settled or run.expired):
            chain.ceiling = ledger.value
            idle = chain.sweep(run)
            if self._source == BOXES:
                ledger.offer(self._repair(chain.outputs[None])[0][0])
            ledger.prove(chain.bound, self._source)
            if idle and not ledger.settled:
                self._look_closer(run)

    def _look_closer(self, run: Run) -> None:
        """The cheapest chain is nearly a true schedule, so it may well beat the ledger's."""
        ledger, chain = self._ledger, self._chain
        if self._source == BOXES and self._idle:
            with clock.loading():
                from hybrid.refine import refine
            ledger.take(refine(ledger.system, chain.outputs, run))
        if (gap := ledger.value - chain.bound) < self._gap_when_idle / 2:
            self._idle, self._gap_when_idle = 0, gap
        self._idle += 1
        chain.care = 4.0**-self._idle
