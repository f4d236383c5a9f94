"""The windows of a rolling horizon, and the budget that they share."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dedmodel.bounds.screening import screen
from dedmodel.data.objective import FEASIBILITY
from dedmodel.model.sparse import relaxed_program_of
from dedmodel.network.watch import Watch
from dedmodel.run import Method, Outcome, Run
from dedmodel.solvers.continuous import solve_continuous
from dedmodel.system import System
from hybrid.lazy_lines import relax


class Window(NamedTuple):
    """The method sees the periods from `start` up to `stop`; those up to `fixed` are final."""

    start: int
    fixed: int
    stop: int

    @property
    def size(self) -> int:
        return self.stop - self.start

    @property
    def kept(self) -> int:
        return self.fixed - self.start

    @property
    def span(self) -> slice:
        return slice(self.start, self.stop)


def windows_of(periods: int, window: int, lookahead: int) -> Iterator[Window]:
    """The first window that sees the end is the last: a later one would learn nothing new."""
    start = 0
    while (stop := start + window + lookahead) < periods:
        yield Window(start, start + window, stop)
        start += window
    yield Window(start, periods, periods)


@dataclass
class Budget:
    """Shares time and evaluations by the periods solved. What one solve leaves, the rest get."""

    method: Method
    run: Run
    periods_left: float
    evaluations: int | None = None  # spent so far
    solves: int = 0

    def spend(self, system: System, start: np.ndarray | None, weight: float) -> Outcome:
        fraction = weight / max(self.periods_left, weight)
        self.periods_left -= weight
        self.solves += 1
        if reason := screen(system):
            return Outcome.infeasible(reason)
        if system.stores and _is_ruled_out(system, self.run.share(fraction)):
            return Outcome(bound=math.inf)  # and the step back has this window's budget too
        options = dict(self.run.options)
        limit = options.get("evaluations")
        if isinstance(limit, int | float | np.integer) and 1 <= limit < math.inf:
            options["evaluations"] = max(1, int(fraction * (limit - (self.evaluations or 0))))
        seed = int(np.random.SeedSequence([self.run.seed, self.solves]).generate_state(1)[0] >> 1)
        own = replace(self.run, seed=seed, start=start, options=options, silent=True)
        outcome = self.method(system, own.share(fraction))
        if outcome.evaluations is not None:
            self.evaluations = (self.evaluations or 0) + outcome.evaluations
        return outcome


def _is_ruled_out(system: System, run: Run) -> bool:
    """Whether even the convex relaxation has no schedule."""
    bare = replace(system.minimising(FEASIBILITY), network=None)
    if system.network:
        return relax(bare, Watch(system.network), run).bound == math.inf
    return solve_continuous(relaxed_program_of(bare).program, run).bound == math.inf
