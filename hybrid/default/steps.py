"""The steps that `auto` and `exact` are made of, on one shared ledger."""

import math
from dataclasses import replace

import numpy as np

from dedmodel.bounds.diagnosis import explain
from dedmodel.bounds.domains import domains_below
from dedmodel.bounds.lagrangian import FINE, FINEST, ROUGH, Lagrangian
from dedmodel.data.objective import LEAST_EMISSION
from dedmodel.data.system import TOLERANCE, System
from dedmodel.model.envelope import Envelope
from dedmodel.run import Outcome, Prices, Run
from heuristics.pairwise.search import PairwiseSearch
from heuristics.repair import Repair
from hybrid.convex import solve_convex
from hybrid.default.capped import search_capped
from hybrid.default.ledger import Ledger
from hybrid.default.polish import polish
from hybrid.default.start import find_start

_FLEET_PRICES = "the prices are the Lagrangian's, because Ipopt gave none for this schedule"


class Steps:
    def __init__(self, system: System, run: Run) -> None:
        self.system, self.run, self.ledger = system, run, Ledger(system, run)
        self.size = math.prod(system.shape)
        self.lagrangian = Lagrangian(system)
        self._search: PairwiseSearch | None = None

    @property
    def open(self) -> bool:
        """Whether there is a schedule that may yet be improved, and time to try."""
        return self.ledger.outputs is not None and not (self.ledger.settled or self.run.expired)

    @property
    def standard_moves(self) -> float:
        """The search's work when there is no time limit."""
        return self.run.effort * min(15_000 * self.size, 4_000_000 + 150 * self.size)

    def begin(self) -> None:
        """Solve a convex system outright. Otherwise get a first bound and a first schedule."""
        ledger, run = self.ledger, self.run
        if run.start is not None:
            ledger.offer(run.start)
            ledger.offer(Repair(self.system)(run.start[None])[0][0])
        if self.system.has_convex_curves:
            ledger.take(solve_convex(self.system, run))
        if ledger.settled:
            return
        self.lagrangian.ascend(run.share(0.2), ROUGH)
        ledger.prove(self.lagrangian.prove(run.share(0.05), 1024))
        if self.system.objective.emission_cap is not None:
            self._begin_below_cap(self.system.objective.emission_cap)
        elif not ledger.settled:
            find_start(ledger, self.lagrangian.outputs, run)

    def search(self, run: Run, moves: float) -> None:
        ledger = self.ledger
        if not self.open or ledger.outputs is None:
            return
        if self.system.objective.emission_cap is not None:
            search_capped(ledger, float(self.lagrangian.prices.emission), run, moves)
            return
        self._search = self._search or PairwiseSearch(self.system, ledger.outputs, self.run)
        self._search.adopt(ledger.outputs)
        self._search.improve(run, ledger.bound, moves)
        ledger.offer(self._search.best)

    def tighten_bound(self, run: Run, finest: bool = False) -> None:
        if self.open:
            self.lagrangian.ascend(run.share(0.8), FINEST if finest else FINE)
            self.ledger.prove(self.lagrangian.prove(run, 16_384))

    def reduced_envelope(self, run: Run) -> Envelope:
        """The envelope of those outputs that a cheaper schedule could still have."""
        lagrangian, ceiling = self.lagrangian, self.ledger.value
        dual = lagrangian.rigorous_dual(run, min(4096, 20_000_000 // self.size + 32))
        domains = domains_below(dual, lagrangian.prices, lagrangian.outputs, ceiling)
        return Envelope(self.system, domains)

    def finish(self) -> Outcome:
        ledger, prices = self.ledger, self.lagrangian.prices
        polish(ledger, self.run)
        if ledger.outputs is not None and ledger.prices is None:
            ledger.prices = Prices(prices.energy, prices.reserve, local=True)
            ledger.notes += (_FLEET_PRICES,)
        if ledger.bound == math.inf and ledger.reason is None:
            ledger.reason = explain(self.system, self.run.within(30))
        return ledger.outcome()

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
