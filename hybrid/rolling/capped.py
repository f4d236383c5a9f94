"""Dividing an emission cap, which covers the whole horizon, among the windows."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from dedmodel.data.objective import LEAST_EMISSION
from dedmodel.run import Outcome
from dedmodel.system import System
from hybrid.rolling.passes import Roller
from hybrid.rolling.windows import Budget, Window

_CLEAN_SHARE = 0.25  # of the budget, for the pass that minimises emission
_UNSHARED = "the windows could not share the emission cap, so each one minimises emission"


def roll_within_cap(roller: Roller, system: System, cap: float) -> Outcome:
    """Roll for least emission to learn what each period needs, then for the objective."""
    if system.objective.cost_weight == 0:
        return roller.roll(system.minimising(system.objective._replace(emission_cap=None)))
    budget = roller.budget
    clean = _cleanest(system, partial(roller.roll, share=_CLEAN_SHARE), budget, cap)
    if clean.outputs is None:
        return clean
    if (least := system.emission(clean.outputs)) > cap:
        return Outcome(
            reason=f"the cleanest schedule found window by window emits {least:,.2f}, above "
            f"the cap of {cap:,.2f}; try more look-ahead, or the whole horizon at once"
        )
    shares = _Shares(system, budget, cap, clean.outputs)
    capped = roller.roll(system, 1 - _CLEAN_SHARE, shares.step)
    if capped.outputs is not None and system.is_feasible(capped.outputs):
        return capped
    return Outcome(clean.outputs, notes=(*clean.notes, _UNSHARED))


@dataclass
class _Shares:
    """A window may emit what the clean schedule does, plus its periods' share of what is spare."""

    system: System
    budget: Budget
    cap: float
    clean: np.ndarray

    def step(self, window: Window, seen: System, outputs: np.ndarray, weight: float) -> Outcome:
        allowance = self._allowance(window, outputs)
        capped = seen.minimising(seen.objective._replace(emission_cap=allowance))
        solve = partial(self.budget.spend, start=self.clean[window.span], weight=weight)
        part = solve(capped)
        if part.outputs is not None and capped.is_feasible(part.outputs):
            return part
        # The outputs at the seam may put the allowance out of reach; later windows make up for it.
        self.budget.periods_left += weight
        return replace(_cleanest(seen, solve, self.budget), prices=None, hull_prices=None)

    def _allowance(self, window: Window, outputs: np.ndarray) -> float:
        fixed_then_clean = np.vstack([outputs[: window.start], self.clean[window.start :]])
        emitted = self.system.emissions(fixed_then_clean).sum(axis=1)
        share = window.size / (len(emitted) - window.start)
        return float(emitted[window.span].sum() + share * (self.cap - emitted.sum()))


def _cleanest(
    system: System, solve: Callable[[System], Outcome], budget: Budget, cap: float = np.inf
) -> Outcome:
    """The least emission. Shedding emits nothing, so it is allowed only as a last resort."""
    system, shed = system.minimising(LEAST_EMISSION), system.kinds.shed
    if system.high[:, shed].any():
        high, planned = system.high.copy(), budget.periods_left
        high[:, shed] = 0.0
        served = solve(replace(system, high=high))
        if served.outputs is not None and system.emission(served.outputs) <= cap:
            return served
        budget.periods_left = planned
    return solve(system)
