"""Any method on a grid. The method sees no network, only rows for the lines that matter.

A bound without some lines is still a bound, and so is a proof that no schedule exists. A schedule
counts only once every line and contingency has been checked.
"""

import math
from dataclasses import replace

import numpy as np

from dedmodel.model.bus_prices import with_loss_and_shedding
from dedmodel.model.cells import even_loading
from dedmodel.network.threats import threats
from dedmodel.network.watch import Watch
from dedmodel.run import Method, Outcome, Prices, Run
from dedmodel.system import System
from dedmodel.tolerances import TOLERANCE
from heuristics.repair import Repair
from hybrid.grid_diagnosis import explain_on_grid
from hybrid.lazy_lines import relax

_FEW_ROWS = 40  # so few slow no method down, so all that can bind are given
_MOST_ROWS = 300  # given beyond those that the relaxation needed
_NEAR = 2.5  # standard deviations of a flow, within which an optimising method may reach a limit
_STRAY = 0.2  # of its range: about how far valve points and zones move a unit from the relaxation
_ROWS_PER_ROUND = 30  # in each period
_RELAXATION_SHARE = 0.3  # of a time limit, unless the relaxation is the answer
_ROUND_SHARE = 0.9  # of the time left, while another round may be needed
_SECONDS_TO_EXPLAIN = 30
_REPAIRED = "the method's schedule overloaded a line that it had not been given, and was repaired"

_optimising: set[Method] = set()


def optimising(method: Method) -> Method:
    """Marks a method that ends near the convex relaxation's optimum, and on it if it can."""
    _optimising.add(method)
    return method


def on_grid(method: Method, system: System, run: Run) -> Outcome:
    if system.network is None:
        return method(system, run)
    for note in system.network.notes:
        run.note(note)
    rounds = _Rounds(method, system)
    outcome = rounds.solve(run)
    if outcome.bound == math.inf and outcome.outputs is None and not system.margin:
        patient = replace(run, silent=True).within(_SECONDS_TO_EXPLAIN)
        return replace(outcome, reason=outcome.reason or rounds.explain(patient))
    both = outcome.prices, outcome.hull_prices
    prices, hull_prices = (rounds.priced(each, outcome.outputs) for each in both)
    return replace(outcome, prices=prices, hull_prices=hull_prices)


class _Rounds:
    def __init__(self, method: Method, system: System) -> None:
        assert system.network
        self._method, self._watch = method, Watch(system.network)
        self._bare = replace(system, network=None)

    @property
    def seen(self) -> System:
        """The system as the method sees it."""
        return self._bare.with_rows(self._watch.rows)

    def solve(self, run: Run) -> Outcome:
        bare, optimises = self._bare, self._method in _optimising
        may_settle = optimises and bare.has_convex_curves and run.solver in (None, "highs")
        relaxed = relax(bare, self._watch, run if may_settle else run.share(_RELAXATION_SHARE))
        if may_settle and relaxed.outputs is not None and self.seen.is_feasible(relaxed.outputs):
            value = bare.value(relaxed.outputs)
            run.record(value, min(relaxed.bound, value))
            if run.closes(value, relaxed.bound):
                return relaxed
        if relaxed.bound == math.inf:
            return relaxed
        centre = even_loading(bare) if relaxed.outputs is None else relaxed.outputs
        complete = self._anticipate(centre, _NEAR if optimises else math.inf)
        outcome = self._repeat(run, 1.0 if complete else _ROUND_SHARE)
        return replace(outcome, bound=max(outcome.bound, relaxed.bound)) if optimises else outcome

    def explain(self, run: Run) -> str:
        return explain_on_grid(self._bare, self._watch, run)

    def priced(self, prices: Prices | None, outputs: np.ndarray | None) -> Prices | None:
        """With the duals of the added rows turned into the prices of buses and lines."""
        if prices is None or prices.rows is None:
            return prices
        bare, grid = self._bare, self._watch.grid
        own, balances = len(bare.rows.names), len(grid.live_islands) - 1
        buses, lines = self._watch.prices(prices.energy, prices.rows[:, own - balances :])
        buses = with_loss_and_shedding(bare, grid, prices.energy, buses, outputs)
        return prices._replace(rows=prices.rows[:, :own], buses=buses, lines=lines)

    def _anticipate(self, outputs: np.ndarray, reach: float) -> bool:
        """Watch the checks within `reach` of `outputs` too. Returns whether no other can bind."""
        bare = self._bare
        near = threats(self._watch.grid, bare, outputs, _STRAY * (bare.high - bare.low).max(axis=0))
        count = min(max(int((near.distance <= reach).sum()), _FEW_ROWS), _MOST_ROWS)
        self._watch.add(near.checks[:count])
        return near.complete and count >= len(near.checks)

    def _repeat(self, run: Run, share: float) -> Outcome:
        """Run the method until its schedule overloads nothing, or its budget is spent."""
        bound, repaired = -math.inf, None
        while True:
            seen = self.seen
            outcome = self._method(seen, run.share(share))
            outputs, bound = outcome.outputs, max(bound, outcome.bound)
            if outputs is None or not seen.is_feasible(outputs):
                break
            if not self._watch_overloads(outputs):
                return replace(outcome, bound=bound)
            repaired = mended if (mended := self._repaired(outputs)) is not None else repaired
            if not run.silent:
                run.monitor.forget_best()
            if repaired is not None:
                run.record(seen.value(repaired), evaluations=outcome.evaluations)
            if run.expired or outcome.evaluations is not None:  # a budget is spent only once
                break
            run = replace(run, start=outputs if repaired is None else repaired)
        if repaired is None:
            return replace(outcome, bound=bound)
        notes = (*outcome.notes, _REPAIRED)
        return replace(outcome, outputs=repaired, bound=bound, prices=None, notes=notes)

    def _watch_overloads(self, outputs: np.ndarray) -> bool:
        beyond = TOLERANCE - self._bare.margin / 2
        return self._watch.add_overloaded(outputs, _ROWS_PER_ROUND, beyond)

    def _repaired(self, outputs: np.ndarray) -> np.ndarray | None:
        while True:
            seen = self.seen
            outputs = Repair(seen)(outputs[None])[0][0]
            if not seen.is_feasible(outputs):
                return None
            if not self._watch_overloads(outputs):
                return outputs
