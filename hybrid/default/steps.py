"""The steps that `auto` and `exact` are made of, on one shared ledger.

Whatever needs Pyomo is imported only when it is reached, because a small case may never do so.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dedmodel import clock
from dedmodel.bounds.consensus.sweeps import Consensus
from dedmodel.bounds.lagrangian.ascent import ROUGH, Lagrangian, Stage
from dedmodel.bounds.lagrangian.domains import domains_below
from dedmodel.data.objective import LEAST_EMISSION
from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.run import Outcome, Prices, Run, relative_gap
from dedmodel.system import System
from dedmodel.tolerances import TOLERANCE
from heuristics.pairwise.search import PairwiseSearch
from heuristics.repair import Repair
from hybrid.default.agreement import Agreement, suits_consensus
from hybrid.default.ledger import Ledger
from hybrid.default.milp import close_gap
from hybrid.default.polish import polish
from hybrid.default.start import find_start

_SMALL = 3_000  # unit-periods up to which a Pyomo model is cheap to build
_LARGEST_MILP, _BUILT_PER_SECOND = 30_000, 300  # unit-periods
_FEW_BINARIES, _NODES, _ROUNDS = 80, 400, 8
_GRACE = 0.2  # seconds past the limit that the last refinement may take
_NEARLY_CLOSED = 1e-4
_FLEET_PRICES = "Ipopt gave no prices for {} of {} periods, so those are the Lagrangian's"


class Steps:
    def __init__(self, system: System, run: Run) -> None:
        system = _within_demand(system)
        self.system, self.run, self.ledger = system, run, Ledger(system, run)
        self.size = math.prod(system.shape)
        self.lagrangian = Lagrangian(system)
        self._floor = -math.inf  # the best Lagrangian bound
        self._search: PairwiseSearch | None = None
        self._agreement: Agreement | None = None

    @property
    def open(self) -> bool:
        """Whether there is a schedule that may yet be improved, and time to try."""
        return self.ledger.outputs is not None and not (self.ledger.settled or self.run.expired)

    @property
    def standard_moves(self) -> float:
        """The search's work when there is no time limit."""
        return self.run.effort * min(15_000 * self.size, 2_200_000 + 200 * self.size)

    def begin(self) -> None:
        """Solve a convex system outright. Otherwise get a first bound and a first schedule."""
        ledger, run = self.ledger, self.run
        if run.start is not None:
            ledger.offer(run.start)
            ledger.offer(Repair(self.system)(run.start[None])[0][0])
        if self.system.has_convex_curves:
            with clock.loading():
                from hybrid.convex import solve_convex
            ledger.take(solve_convex(self.system, run))
        if ledger.settled:
            return
        self.lagrangian.ascend(run.share(0.2), ROUGH)
        self._prove_floor(run.share(0.05), 1024)
        if self.system.objective.emission_cap is not None:
            self._begin_below_cap(self.system.objective.emission_cap)
        elif not ledger.settled:
            find_start(ledger, self.lagrangian.outputs, run)

    def search(self, run: Run, moves: float) -> None:
        ledger = self.ledger
        if not self.open or ledger.outputs is None:
            return
        if self.system.objective.emission_cap is not None:
            with clock.loading():
                from hybrid.default.capped import search_capped
            search_capped(ledger, self._floor, float(self.lagrangian.prices.emission), run, moves)
            return
        self._search = self._search or PairwiseSearch(self.system, ledger.outputs, self.run)
        self._search.adopt(ledger.outputs)
        self._search.improve(run, self._floor, moves, ledger.bound)
        ledger.offer(self._search.best)

    def tighten_bound(self, run: Run, stages: Sequence[Stage]) -> None:
        if self.open:
            self.lagrangian.ascend(run.share(0.8), stages)
            self._prove_floor(run, 16_384)

    def seek_consensus(self, run: Run, budget: float) -> bool:
        """Raise the bound beyond the Lagrangian's. Returns whether a larger budget could help."""
        if not self.open or run.expired or not suits_consensus(self.system):
            return False
        if self._agreement is None:
            prices, reference = self.lagrangian.prices, self.lagrangian.outputs
            consensus = Consensus(self.system, prices, reference, self.ledger.value)
            self._agreement = Agreement(self.ledger, consensus)
        return self._agreement.advance(run, budget)

    def close_gap_if_easy(self, run: Run, scale: int = 1) -> None:
        """Try the MILP if few binaries are left. A larger `scale` admits more, and works longer."""
        if not self.open or run.expired:
            return
        nearly_closed = relative_gap(self.ledger.value, self.ledger.bound) < _NEARLY_CLOSED
        if self.size > (_SMALL if nearly_closed else _SMALL / 5):
            return
        envelope = self._reduced_envelope(run.share(0.2))
        choices = envelope.binaries * (0.2 if self.system.periods == 1 else 1)
        if choices <= _FEW_BINARIES * min(scale * run.effort, 2) * (2.5 if nearly_closed else 1):
            close_gap(
                self.ledger, envelope, run, scale**2 * _NODES, scale * _ROUNDS, patient=scale > 1
            )

    def close_gap(self, run: Run, nodes: int | None = None, rounds: float = math.inf) -> None:
        """The MILP, unless building it, which cannot be interrupted, would use up the time."""
        if self.open and self.size < min(_LARGEST_MILP, _BUILT_PER_SECOND * run.seconds_left):
            close_gap(self.ledger, self._reduced_envelope(run.share(0.1)), run, nodes, rounds)

    def polish_if_small(self, run: Run) -> None:
        if self.open and self.system.periods > 1 and self.size <= _SMALL:
            polish(self.ledger, run)

    def _prove_floor(self, run: Run, cells: int) -> None:
        self._floor = max(self._floor, self.lagrangian.prove(run, cells))
        self.ledger.prove(self._floor)

    def _reduced_envelope(self, run: Run) -> Envelope:
        """The envelope of those outputs that a cheaper schedule could still have."""
        if self._agreement:
            return Envelope(self.system, self._agreement.consensus.domains())
        lagrangian, ceiling = self.lagrangian, self.ledger.value
        dual = lagrangian.rigorous_dual(run, min(4096, 20_000_000 // self.size + 32))
        domains = domains_below(dual, lagrangian.prices, lagrangian.outputs, ceiling)
        return Envelope(self.system, domains)

    def finish(self) -> Outcome:
        ledger = self.ledger
        polish(ledger, replace(self.run, deadline=self.run.deadline + _GRACE))
        if ledger.outputs is not None:
            self._complete_prices()
        if ledger.bound == math.inf and ledger.reason is None:
            with clock.loading():
                from dedmodel.bounds.diagnosis import explain
            ledger.reason = explain(self.system, self.run.within(30))
        return ledger.outcome()

    def _complete_prices(self) -> None:
        ledger, (energy, reserve, *_) = self.ledger, self.lagrangian.prices
        own = ledger.prices or Prices(energy * np.nan, reserve, local=True)
        if (unknown := np.isnan(own.energy)).any():
            energy, reserve = np.where(unknown, (energy, reserve), own[:2])
            ledger.prices = Prices(energy, reserve, local=True)
            ledger.notes += (_FLEET_PRICES.format(unknown.sum(), len(unknown)),)

    def _begin_below_cap(self, cap: float) -> None:
        if self.ledger.outputs is not None:
            return
        run = replace(self.run, silent=True, gap=1e-9)
        cleanest = Steps(self.system.minimising(LEAST_EMISSION), run)
        cleanest.begin()
        cleanest.search(run.share(0.2), cleanest.standard_moves / 10)
        least = cleanest.finish()
        self.ledger.offer(least.outputs)
        if self.ledger.outputs is None and least.bound > cap + TOLERANCE:
            too_low = f"no schedule emits less than {least.bound:,.2f}, and the cap is {cap:,.2f}"
            self.ledger.take(Outcome.infeasible(least.reason or too_low))


def _within_demand(system: System) -> System:
    """Cut limits that demand puts out of reach, lest a huge p_max make every grid coarse."""
    if system.losses:
        return system
    room = (system.demand - system.low.sum(axis=1)).max().clip(0)
    high = np.minimum(system.high, system.low.max(axis=0) + 1.1 * room + 1)
    return replace(system, high=high) if (high < system.high).any() else system
