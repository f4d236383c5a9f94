"""One pass over the horizon, window by window.

A window leaves its stores enough to reach their final energy at full charging power. Whether there
will be power to charge with shows only later. So with stores a dead end is not final: the pass
takes back its latest windows until there is a way on, and solves them in one piece.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from dedmodel.phrases import listed
from dedmodel.run import Outcome, Prices
from dedmodel.system import System
from hybrid.rolling.windows import Budget, Window

_GROWTH = 1.25  # of a window at each step back: little more foresight than needed, in few steps

# Solves one window, from its system, the outputs fixed before it, and its weight in the budget.
Step = Callable[[Window, System, np.ndarray, float], Outcome]


@dataclass
class Roller:
    windows: list[Window]
    budget: Budget

    def roll(self, system: System, share: float = 1.0, step: Step | None = None) -> Outcome:
        """`share` is the pass's part of the budget. By default, each window is solved as it is."""
        outputs, ahead = np.zeros(system.shape), self.windows[::-1]
        done: dict[Window, Outcome] = {}
        while ahead:
            window = ahead.pop()
            seen = system.following(outputs, window.start, window.stop)
            part = (step or self._plain)(window, seen, outputs, share * window.size)
            if part.outputs is not None and _holds(seen, part.outputs[: window.kept]):
                outputs[window.start : window.fixed] = part.outputs[: window.kept]
                done[window] = part
            elif system.stores and done:
                planned = sum(later.size for later in ahead)
                ahead.append(self._stepped_back(window, done, ahead))
                self.budget.periods_left += share * (sum(later.size for later in ahead) - planned)
            else:
                return _dead_end(seen, part, first=not done)
        return _joined(outputs, done, self._remarks(done))

    def _plain(self, window: Window, seen: System, _: np.ndarray, weight: float) -> Outcome:
        start = self.budget.run.start
        return self.budget.spend(seen, None if start is None else start[window.span], weight)

    def _stepped_back(
        self, stuck: Window, done: dict[Window, Outcome], ahead: list[Window]
    ) -> Window:
        """The window that replaces `stuck`, and those that it takes from `done` and `ahead`."""
        merged, again = stuck, False
        while done and merged.size < _GROWTH * stuck.size:
            undone, _ = done.popitem()
            merged, again = merged._replace(start=undone.start), again or undone not in self.windows
        # A stretch that fails again would be solved anew for every later window, unless it doubles.
        doubled = 2 * merged.size
        while again and ahead and merged.size < doubled:
            merged = ahead.pop()._replace(start=merged.start)
        return merged

    def _remarks(self, done: dict[Window, Outcome]) -> tuple[str, ...]:
        planned = set(self.windows)
        if not (merged := [f"{w.start + 1} to {w.fixed}" for w in done if w not in planned]):
            return ()
        return (
            f"periods {listed(merged)} were dispatched in one piece, because window by window "
            "they ran into a dead end, such as a store that cannot reach its energy_final",
        )


def _joined(outputs: np.ndarray, done: dict[Window, Outcome], notes: tuple[str, ...]) -> Outcome:
    parts = done.values()
    violations = [v for part in parts if (v := part.violation_before_repair) is not None]
    return Outcome(
        outputs,
        prices=_joined_prices({window: part.prices for window, part in done.items()}),
        notes=tuple(dict.fromkeys([*(note for part in parts for note in part.notes), *notes])),
        hull_prices=_joined_prices({window: part.hull_prices for window, part in done.items()}),
        violation_before_repair=max(violations, default=None),
    )


def _joined_prices(parts: dict[Window, Prices | None]) -> Prices | None:
    """Each window's own. They ignore later periods, so they are at best local to the whole."""
    if any(part is None for part in parts.values()):
        return None

    def joined(key: str) -> Any:
        pairs = ((window, getattr(part, key)) for window, part in parts.items())
        kept = [own[: window.kept] for window, own in pairs if own is not None]
        return np.concatenate(kept) if len(kept) == len(parts) else None

    keys = "energy", "reserve", "buses", "lines"
    return Prices(**{key: joined(key) for key in keys}, local=True)


def _holds(seen: System, outputs: np.ndarray) -> bool:
    uncapped = seen.minimising(seen.objective._replace(emission_cap=None))
    return uncapped.window(0, len(outputs)).is_feasible(outputs)


def _dead_end(seen: System, part: Outcome, first: bool) -> Outcome:
    proven = part.bound == math.inf
    if first and proven:
        return Outcome(bound=math.inf, reason=part.reason)
    last = seen.first_period + seen.periods - 1
    periods = f"period {last}" if seen.periods == 1 else f"periods {seen.first_period} to {last}"
    reason = f"{periods} cannot be met" if proven else f"no schedule was found for {periods}"
    if not first:
        reason += " from the outputs that earlier windows fixed"
    if part.reason:
        reason += f" ({part.reason})"
    if not first:
        reason += "; the whole horizon may still be feasible, so try more look-ahead"
    return Outcome(reason=reason, notes=part.notes)
