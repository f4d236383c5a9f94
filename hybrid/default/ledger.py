"""The best that is known so far in one solve."""

import math
from functools import cached_property

import numpy as np

from dedmodel.run import Outcome, Prices, Run
from dedmodel.solvers.witness import Witness
from dedmodel.system import System
from heuristics.repair import Repair


class Ledger:
    """Keeps the cheapest feasible schedule and the highest bound that the steps hand in.

    A bound above a feasible schedule is a fault. Its source is then not believed again.
    """

    def __init__(self, system: System, run: Run) -> None:
        self.system, self.run = system, run
        self.outputs: np.ndarray | None = None
        self.value = math.inf
        self.prices: Prices | None = None  # those of `outputs`, if known
        self.notes: tuple[str, ...] = ()
        self._bounds: dict[str, float] = {}  # the highest from each source that is believed
        self._reasons: dict[str, str] = {}
        self._distrusted: set[str] = set()

    @property
    def bound(self) -> float:
        return min(max(self._bounds.values(), default=-math.inf), self.value)

    @property
    def settled(self) -> bool:
        """Whether the schedule is proven optimal, or the system infeasible."""
        return self.bound == math.inf or self.run.closes(self.value, self.bound)

    @property
    def leader(self) -> str | None:
        """The source of the highest bound."""
        return max(self._bounds, key=self._bounds.__getitem__, default=None)

    def trusts(self, source: str) -> bool:
        return source not in self._distrusted

    def offer(self, outputs: np.ndarray | None, prices: Prices | None = None) -> None:
        if outputs is None or not self.system.is_feasible(outputs):
            return
        if (value := self.system.value(outputs)) < self.value:
            same = self.outputs is not None and np.allclose(outputs, self.outputs, 0, 1e-4)
            self.prices = prices or (self.prices if same else None)
            self.outputs, self.value = outputs, value
            self._check_bounds()
            self.run.record(best=value)
        elif prices and outputs is self.outputs:
            self.prices = prices

    def offer_near(self, outputs: np.ndarray) -> None:
        """Offer a schedule, repaired if it is not feasible."""
        if not self.system.is_feasible(outputs):
            outputs = self._repair(outputs[None])[0][0]
        self.offer(outputs)

    def prove(self, bound: float, source: str) -> None:
        """Hand in a bound, which is infinite if there is no schedule."""
        if self.trusts(source) and bound > self._bounds.get(source, -math.inf):
            self._bounds[source] = bound
            self._check_bounds()
            self.run.record(bound=self.bound)

    def take(self, outcome: Outcome, source: str = "a solver") -> None:
        self.offer(outcome.outputs, outcome.prices)
        self.prove(outcome.bound, source)
        self.notes += outcome.notes
        if outcome.reason:
            self._reasons[source] = outcome.reason

    def outcome(self) -> Outcome:
        reason = next(iter(self._reasons.values()), None) if self.outputs is None else None
        return Outcome(self.outputs, self.bound, self.prices, reason, self.notes)

    @cached_property
    def _repair(self) -> Repair:
        return Repair(self.system)

    def _check_bounds(self) -> None:
        above = {source: bound for source, bound in self._bounds.items() if bound > self.value}
        if self.outputs is None or not above:
            return
        witness = Witness.of(self.system, self.outputs)
        for source, bound in above.items():
            if witness.refutes(bound, source, self.run):
                del self._bounds[source]
                self._distrusted.add(source)
