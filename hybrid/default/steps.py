"""The steps that `auto` and `exact` are made of, on one shared ledger.

Each takes the run that it may use. Solvers are imported only when they are reached, because a
small case may never do so.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dedmodel import clock
from dedmodel.bounds.consensus.sweeps import Consensus
from dedmodel.bounds.lagrangian.ascent import Lagrangian, Stage, nominal_seconds
from dedmodel.bounds.lagrangian.domains import domains_below
from dedmodel.bounds.lagrangian.marginals import hand_over
from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.run import Method, Outcome, Prices, Run
from dedmodel.system import System
from dedmodel.tolerances import AUDIT
from heuristics.pairwise.search import PairwiseSearch
from heuristics.repair import Repair
from hybrid.default import milp
from hybrid.default.agreement import CONSENSUS, Agreement, suits_consensus
from hybrid.default.boxing import Boxing, binds, seconds_to_pay
from hybrid.default.ledger import Ledger
from hybrid.default.polish import leaving_time_to_polish, polish
from hybrid.default.start import find_start

LAGRANGIAN = "the Lagrangian bound"
_QUICK_TO_POLISH = 3_000  # outputs
_LEAST_MOVES = 200  # for each output, in any search
_FINEST_PROOF, _DOMAIN_CELLS = 16_384, 4096  # cells for each unit
_DOMAIN_TABLE = 20_000_000  # cells over all outputs
_GRACE = 0.2  # seconds past the limit that the last refinement may take
_FLEET_PRICES = "Ipopt gave no prices for {} of {} periods, so those are the Lagrangian's"


class Steps:
    """`cleanest` is a method for the least emission, which gives a start under a cap."""

    def __init__(self, system: System, run: Run, cleanest: Method) -> None:
        system = _within_demand(system)
        self.system, self.run, self.ledger = system, run, Ledger(system, run)
        self.working = leaving_time_to_polish(system, run)
        self._size, self._cleanest = system.periods * len(system.units), cleanest
        self._lagrangian = Lagrangian(system)
        self._floor = -math.inf  # the best Lagrangian bound
        self._search: PairwiseSearch | None = None
        self._agreement: Agreement | None = None
        self._boxing: Boxing | None = None

    @property
    def open(self) -> bool:
        """Whether there is a schedule that may yet be improved, and time to try."""
        return self.ledger.outputs is not None and not (self.ledger.settled or self.run.expired)

    @property
    def promising(self) -> bool:
        """Whether a larger budget could raise a bound other than the MILP's."""
        return self.open and any(
            part and part.promising for part in (self._boxing, self._agreement)
        )

    def solve_if_convex(self, run: Run) -> None:
        if run.start is not None:
            self.ledger.offer(run.start)
            self.ledger.offer(Repair(self.system)(run.start[None])[0][0])
        if self.system.has_convex_curves:
            with clock.loading():
                from hybrid.convex import solve_convex
            self.ledger.take(solve_convex(self.system, self.run), "the convex solver")

    def ascend(self, run: Run, stages: Sequence[Stage]) -> None:
        self._lagrangian.ascend(run, stages)

    def prove_prices(self, run: Run, cells: int) -> None:
        if self._floor == -math.inf or not self.run.expired:
            self._floor = max(self._floor, self._lagrangian.prove(run, cells))
            self.ledger.prove(self._floor, LAGRANGIAN)

    def ascend_if_quick(self, run: Run, stages: Sequence[Stage]) -> None:
        """Better prices for the consensus to start from."""
        wanted = self.open and not (self._boxes_lead or self._agreement)
        if wanted and run.timed and nominal_seconds(self.system, stages) < run.seconds_left:
            self.ascend(run, stages)
            self.prove_prices(self.working, _FINEST_PROOF)

    def find_start(self, _: Run) -> None:
        """An answer matters more than its polish, so this may use the whole run."""
        ledger, cap = self.ledger, self.system.objective.emission_cap
        if cap is None:
            find_start(ledger, self._lagrangian.outputs, self.run)
        elif ledger.outputs is None:
            least = self._cleanest(self.system, self.run)
            ledger.offer(least.outputs)
            if ledger.outputs is None and least.bound > cap + AUDIT:
                low = f"no schedule emits less than {least.bound:,.2f}, and the cap is {cap:,.2f}"
                reason = low if least.bound < math.inf else least.reason
                ledger.take(Outcome(bound=math.inf, reason=reason), "the least emission")

    def search(self, run: Run, part: float) -> None:
        """The pairwise search, for a part of its standard number of moves."""
        ledger, size = self.ledger, self._size
        if not self.open or ledger.outputs is None:
            return
        standard = min(15_000 * size, 2_200_000 + _LEAST_MOVES * size)
        moves = run.effort * max(part * standard, _LEAST_MOVES * size)
        if self.system.objective.emission_cap is not None:
            with clock.loading():
                from hybrid.default.capped import search_capped
            search_capped(ledger, self._floor, float(self._lagrangian.prices.emission), run, moves)
            return
        self._search = self._search or PairwiseSearch(self.system, ledger.outputs, self.run)
        self._search.adopt(ledger.outputs)
        self._search.improve(run, self._floor, moves, ledger.bound)
        ledger.offer(self._search.best)

    def polish_if_small(self, run: Run) -> None:
        if self.open and self.system.periods > 1 and self._size <= _QUICK_TO_POLISH:
            polish(self.ledger, run)

    def split_boxes(self, run: Run, seconds: float) -> None:
        prices, seconds = self._lagrangian.prices, seconds * run.effort
        if not self.open or run.expired:
            return
        if not self._boxing and seconds_to_pay(self.system, prices) < min(
            seconds, run.seconds_left
        ):
            self._boxing = Boxing(self.ledger, prices)
        if self._boxing:
            self._boxing.advance(run, seconds)

    def seek_consensus(self, run: Run, seconds: float) -> None:
        if not self.open or run.expired or self._boxes_lead or not suits_consensus(self.system):
            return
        if self._agreement is None:
            prices, reference = self._lagrangian.prices, self._lagrangian.outputs
            consensus = Consensus(self.system, prices, reference, self.ledger.value)
            self._agreement = Agreement(self.ledger, consensus)
        self._agreement.advance(run, seconds * run.effort)

    def bound_periods(self, run: Run, seconds: float) -> None:
        """The consensus only prices rows and reserve. Boxes hold each period to them."""
        lagrangian, ledger = self._lagrangian, self.ledger
        if not self.open or run.expired or self._boxes_lead or not binds(lagrangian.prices):
            return
        dual, gap = lagrangian.rigorous_dual(run, 1024), ledger.value - ledger.bound
        rebated, rebates = hand_over(dual, lagrangian.prices, lagrangian.outputs, gap)
        Boxing(ledger, lagrangian.prices, rebates, rebated).advance(run, seconds * run.effort)

    def close_gap_if_easy(self, run: Run, scale: int) -> None:
        if self.open and not run.expired and milp.may_be_easy(self.ledger):
            milp.close_gap_if_easy(self.ledger, self._reduced_envelope(run), run, scale)

    def close_gap(self, run: Run) -> None:
        if self.open and milp.can_be_built(self.system, run):
            milp.close_gap_at_length(self.ledger, self._reduced_envelope(run), run)

    def finish(self) -> Outcome:
        ledger = self.ledger
        polish(ledger, replace(self.run, deadline=self.run.deadline + _GRACE))
        if ledger.outputs is None:
            return ledger.outcome()
        energy, reserve, rows, _ = self._lagrangian.prices
        hull: Prices | None = Prices(energy, reserve, False, rows)
        if self._floor == -math.inf:  # a convex problem is its own hull
            hull = ledger.prices if ledger.prices and not ledger.prices.local else None
        self._complete_prices(Prices(energy, reserve, True, rows))
        return replace(ledger.outcome(), hull_prices=hull)

    @property
    def _boxes_lead(self) -> bool:
        return self._boxing is not None and self._boxing.promising

    def _reduced_envelope(self, run: Run) -> Envelope:
        """The envelope of those outputs that a cheaper schedule could still have."""
        ledger, lagrangian = self.ledger, self._lagrangian
        if self._agreement and ledger.trusts(CONSENSUS):
            return Envelope(self.system, self._agreement.consensus.domains())
        if not ledger.trusts(LAGRANGIAN):
            return Envelope(self.system)
        dual = lagrangian.rigorous_dual(run, min(_DOMAIN_CELLS, _DOMAIN_TABLE // self._size + 32))
        domains = domains_below(dual, lagrangian.prices, lagrangian.outputs, ledger.value)
        return Envelope(self.system, domains)

    def _complete_prices(self, spare: Prices) -> None:
        """Fill in the periods for which the refinement gave none."""
        ledger, own = self.ledger, self.ledger.prices
        unknown = np.isnan(own.energy) if own else np.ones(self.system.periods, bool)
        if not unknown.any():
            return
        if own:
            energy, reserve = np.where(unknown, spare[:2], own[:2])
            known_rows = spare.rows if own.rows is None else own.rows
            rows = np.where(unknown[:, None], spare.rows, known_rows)  # type: ignore[arg-type]
            spare = Prices(energy, reserve, True, rows)
        ledger.prices = spare
        ledger.notes += (_FLEET_PRICES.format(unknown.sum(), len(unknown)),)


def _within_demand(system: System) -> System:
    """Cut limits that demand puts far out of reach, lest a huge p_max make every grid coarse."""
    if system.losses:
        return system
    room = (system.demand - system.low @ system.supply).max().clip(0)
    reach = np.where(system.supply, system.low.max(axis=0) + 1.1 * room + 1, np.inf)
    return (
        replace(system, high=np.minimum(system.high, reach))
        if (system.high > reach).any()
        else system
    )
