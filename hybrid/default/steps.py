"""The steps that `auto` and `exact` are made of, on one shared ledger.

Each takes the run that it may use, and does nothing where it cannot help.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dedmodel.bounds.consensus.sweeps import Consensus
from dedmodel.bounds.lagrangian.ascent import Lagrangian, Stage, nominal_seconds
from dedmodel.bounds.lagrangian.domains import domains_below
from dedmodel.model.piecewise.envelope import Envelope
from dedmodel.run import Method, Outcome, Prices, Run
from dedmodel.system import System
from dedmodel.tolerances import AUDIT
from heuristics.pairwise.search import PairwiseSearch
from hybrid.convex import solve_convex
from hybrid.default import milp
from hybrid.default.agreement import CONSENSUS, Agreement, suits_consensus
from hybrid.default.boxing import BOXES, PERIODS, Boxing, seconds_to_pay
from hybrid.default.capped import search_capped
from hybrid.default.ledger import Ledger
from hybrid.default.polish import leaving_time_to_polish, polish
from hybrid.default.start import find_start

LAGRANGIAN = "the Lagrangian bound"
_TINY, _CLOSED_BY_CONSENSUS, _QUICK_TO_POLISH = 12, 200, 3_000  # outputs
_QUICK_PIECES = 30  # of a curve; beyond these a move takes longer in proportion
_PATIENT = 4  # the scale of the MILP on a tiny case
_PATIENCE = 0.15  # of the standard moves: a search of fixed length ends after so many in vain
_LEAST_MOVES = 200  # for each output, in any search
_FINEST_PROOF, _DOMAIN_CELLS = 16_384, 4096  # cells for each unit
_DOMAIN_TABLE = 20_000_000  # cells over all outputs
_GRACE = 0.2  # seconds past the limit that the last refinement may take
_FLEET_PRICES = "no local prices were found for {} of {} periods, so the hull prices stand in"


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
        self._provers: dict[str, Agreement | Boxing] = {}  # those that have had a turn

    @property
    def open(self) -> bool:
        """Whether there is a schedule that may yet be improved, and time to try."""
        return self.ledger.outputs is not None and not (self.ledger.settled or self.run.expired)

    @property
    def promising(self) -> bool:
        """Whether a larger budget could raise a bound other than the MILP's."""
        return self.open and any(prover.promising for prover in self._provers.values())

    def solve_if_convex(self, run: Run) -> None:
        if run.start is not None:
            self.ledger.offer_near(run.start)
        if self.system.has_convex_curves:
            self.ledger.take(solve_convex(self.system, self.run), "the convex solver")

    def ascend(self, run: Run, stages: Sequence[Stage]) -> None:
        self._lagrangian.ascend(run, stages)

    def prove_prices(self, run: Run, cells: int) -> None:
        if self._floor == -math.inf or not self.run.expired:
            self._floor = max(self._floor, self._lagrangian.prove(run, cells))
            self.ledger.prove(self._floor, LAGRANGIAN)

    def ascend_if_quick(self, run: Run, stages: Sequence[Stage]) -> None:
        """Better prices for the consensus to start from."""
        wanted = CONSENSUS not in self._provers and self._is_wanted(CONSENSUS, run)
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
        pieces = sum(map(len, self.system.curves)) / len(self.system.curves)
        moves /= max(1.0, pieces / _QUICK_PIECES)
        if self.system.objective.emission_cap is not None:
            search_capped(ledger, self._floor, float(self._lagrangian.prices.emission), run, moves)
            return
        self._search = self._search or PairwiseSearch(self.system, ledger.outputs, self.run)
        self._search.adopt(ledger.outputs)
        patience = run.effort * _PATIENCE * standard if part < math.inf else math.inf
        self._search.improve(run, self._floor, moves, ledger.bound, patience)
        ledger.offer(self._search.best)

    def polish_if_small(self, run: Run) -> None:
        if self.open and self.system.periods > 1 and self._size <= _QUICK_TO_POLISH:
            polish(self.ledger, run)

    def close_gap_if_tiny(self, run: Run, seconds: float) -> None:
        if self._size <= _TINY:
            self.split_boxes_if_closing(run, seconds)
            self.close_gap_if_easy(run, _PATIENT)

    def split_boxes_if_closing(self, run: Run, seconds: float) -> None:
        """Boxes only price what joins periods beyond the ramps, and so leave a gap under it."""
        if not self.system.stores and self.system.objective.emission_cap is None:
            self.split_boxes(run, seconds)

    def split_boxes(self, run: Run, seconds: float) -> None:
        prices, seconds = self._lagrangian.prices, seconds * run.effort
        if not self.open or run.expired:
            return
        affordable = seconds_to_pay(self.system, prices) < min(seconds, run.seconds_left)
        if BOXES not in self._provers and affordable:
            self._provers[BOXES] = Boxing.of_whole_costs(self.ledger, prices)
        self._advance(BOXES, run, seconds)

    def bound_periods(self, run: Run, seconds: float) -> None:
        """The consensus only prices rows and reserve. Boxes hold each period to them."""
        if not (self._is_wanted(PERIODS, run) and self._lagrangian.prices.bind):
            return
        if PERIODS not in self._provers:
            budget = run.seconds_left if run.timed else seconds * run.effort
            if boxing := Boxing.of_periods(self.ledger, self._lagrangian, budget):
                self._provers[PERIODS] = boxing
        self._advance(PERIODS, run, seconds * run.effort)

    def seek_consensus_if_closing(self, run: Run, seconds: float) -> None:
        """Elsewhere it would take a third of a plain run, only to narrow the gap."""
        if self._size <= _CLOSED_BY_CONSENSUS or milp.is_nearly_closed(self.ledger):
            self.seek_consensus(run, seconds)

    def seek_consensus(self, run: Run, seconds: float) -> None:
        if not (self._is_wanted(CONSENSUS, run) and suits_consensus(self.system)):
            return
        if CONSENSUS not in self._provers:
            prices, reference = self._lagrangian.prices, self._lagrangian.outputs
            consensus = Consensus(self.system, prices, reference, self.ledger.value)
            self._provers[CONSENSUS] = Agreement(self.ledger, consensus)
        self._advance(CONSENSUS, run, seconds * run.effort)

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

    def _is_wanted(self, source: str, run: Run) -> bool:
        """A bound that trails gives up its turns. Boxes that lead leave the others no hope."""
        leader = self.ledger.leader or source
        rival = leader != source and leader in self._provers and self._provers[leader].promising
        outrun = rival and (leader == BOXES or source in self._provers)
        return self.open and not (run.expired or outrun)

    def _advance(self, source: str, run: Run, seconds: float) -> None:
        if prover := self._provers.get(source):
            prover.advance(run, seconds)

    def _reduced_envelope(self, run: Run) -> Envelope:
        """The envelope of those outputs that a cheaper schedule could still have."""
        ledger, lagrangian = self.ledger, self._lagrangian
        agreement = self._provers.get(CONSENSUS)
        if isinstance(agreement, Agreement) and ledger.trusts(CONSENSUS):
            return Envelope(self.system, agreement.consensus.domains())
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
            rows = spare.rows
            if rows is not None and own.rows is not None:
                rows = np.where(unknown[:, None], rows, own.rows)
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
