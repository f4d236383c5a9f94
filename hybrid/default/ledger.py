"""The best that is known so far in one solve."""

import math

import numpy as np

from dedmodel.run import Outcome, Prices, Run
from dedmodel.system import System


class Ledger:
    """Keeps the cheapest feasible schedule and the highest bound that the steps hand in."""

    def __init__(self, system: System, run: Run) -> None:
        self.system, self.run = system, run
        self.outputs: np.ndarray | None = None
        self.value, self.bound = math.inf, -math.inf
        self.prices: Prices | None = None  # those of `outputs`, if known
        self.reason: str | None = None
        self.notes: tuple[str, ...] = ()

    @property
    def settled(self) -> bool:
        """Whether the schedule is proven optimal, or the system infeasible."""
        return self.bound == math.inf or self.run.closes(self.value, self.bound)

    def offer(self, outputs: np.ndarray | None, prices: Prices | None = None) -> None:
        if outputs is None or not self.system.is_feasible(outputs):
            return
        if (value := self.system.value(outputs)) < self.value:
            same = self.outputs is not None and np.allclose(outputs, self.outputs, 0, 1e-4)
            self.prices = prices or (self.prices if same else None)
            self.outputs, self.value = outputs, value
            self.run.record(best=value)
        elif prices and outputs is self.outputs:
            self.prices = prices

    def prove(self, bound: float) -> None:
        # A bound clearly above a feasible schedule can only be a solver's numerical failure.
        if self.bound < bound <= self.value + 1e-7 * abs(self.value):
            self.bound = min(bound, self.value)
            self.run.record(bound=self.bound)

    def take(self, outcome: Outcome) -> None:
        self.offer(outcome.outputs, outcome.prices)
        self.prove(outcome.bound)
        self.reason, self.notes = outcome.reason or self.reason, self.notes + outcome.notes

    def outcome(self) -> Outcome:
        return Outcome(self.outputs, self.bound, self.prices, self.reason, self.notes)
