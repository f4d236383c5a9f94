"""Rolling-horizon dispatch: any method, a few periods at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from dedmodel.bounds.screening import screen
from dedmodel.data.objective import LEAST_EMISSION
from dedmodel.run import Method, Outcome, Prices, Run
from dedmodel.system import System

_CLEAN_SHARE = 0.25  # of the budget, for the least-emission pass that divides an emission cap


class Window(NamedTuple):
    """The method sees the periods from `start` up to `stop`; those up to `fixed` are final."""

    start: int
    fixed: int
    stop: int

    @property
    def size(self) -> int:
        return self.stop - self.start


def rolling(method: Method, window: int, lookahead: int = 0) -> Method:
    """The method that fixes `window` periods at a time, each time seeing `lookahead` more."""

    def roll(system: System, run: Run) -> Outcome:
        windows = list(windows_of(system.periods, window, lookahead))
        if len(windows) == 1:
            return method(system, run)
        roller = _Roller(method, windows, _Budget(run, sum(w.size for w in windows)))
        cap = system.objective.emission_cap
        outcome = roller.roll(system) if cap is None else roller.roll_within(system, cap)
        return replace(outcome, evaluations=roller.budget.evaluations)

    return roll


def windows_of(periods: int, window: int, lookahead: int) -> Iterator[Window]:
    """The first window that sees the end is the last: a later one would learn nothing new."""
    start = 0
    while (stop := start + window + lookahead) < periods:
        yield Window(start, start + window, stop)
        start += window
    yield Window(start, periods, periods)


@dataclass
class _Budget:
    """Shares time and evaluations by the periods solved. What one solve leaves, the rest get."""

    run: Run
    periods_left: float
    evaluations: int | None = None  # spent so far
    solves: int = 0

    def spend(
        self, method: Method, system: System, start: np.ndarray | None, weight: float
    ) -> Outcome:
        fraction = weight / max(self.periods_left, weight)
        self.periods_left -= weight
        self.solves += 1
        if reason := screen(system):
            return Outcome.infeasible(reason)
        options = dict(self.run.options)
        limit = options.get("evaluations")
        if isinstance(limit, int | float | np.integer) and 1 <= limit < math.inf:
            options["evaluations"] = max(1, int(fraction * (limit - (self.evaluations or 0))))
        seed = int(np.random.SeedSequence([self.run.seed, self.solves]).generate_state(1)[0] >> 1)
        own = replace(self.run, seed=seed, start=start, options=options, silent=True)
        outcome = method(system, own.share(fraction))
        if outcome.evaluations is not None:
            self.evaluations = (self.evaluations or 0) + outcome.evaluations
        return outcome


@dataclass
class _Roller:
    method: Method
    windows: list[Window]
    budget: _Budget

    def roll(self, system: System, weight: float = 1.0, clean: np.ndarray | None = None) -> Outcome:
        """One pass over the horizon. Under a cap, `clean` is a schedule that keeps within it."""
        outputs, parts = np.zeros(system.shape), []
        start = self.budget.run.start
        shares = None if clean is None else _CapShares(system, clean)
        for window in self.windows:
            span, kept = slice(window.start, window.stop), window.fixed - window.start
            seen = system.following(outputs, window.start, window.stop)
            work = weight * window.size
            if shares is None:
                warm = None if start is None else start[span]
                part = self.budget.spend(self.method, seen, warm, work)
            else:
                part = self._capped(seen, shares.allowance(window), shares.clean[span], work)
            if part.outputs is None or not _holds(seen, part.outputs[:kept]):
                return _dead_end(seen, part, first=window.start == 0)
            outputs[window.start : window.fixed] = part.outputs[:kept]
            parts.append(part)
            if shares:
                shares.spent += seen.emissions(part.outputs)[:kept].sum()
        notes = tuple(dict.fromkeys(note for part in parts for note in part.notes))
        violations = [v for part in parts if (v := part.violation_before_repair) is not None]
        return Outcome(
            outputs,
            prices=self._joined([part.prices for part in parts]),
            notes=notes,
            hull_prices=self._joined([part.hull_prices for part in parts]),
            violation_before_repair=max(violations, default=None),
        )

    def roll_within(self, system: System, cap: float) -> Outcome:
        """Roll for least emission to learn what each period needs, then for the objective."""
        if system.objective.cost_weight == 0:
            return self.roll(system.minimising(system.objective._replace(emission_cap=None)))
        clean = self.roll(system.minimising(LEAST_EMISSION), _CLEAN_SHARE)
        if clean.outputs is None:
            return clean
        if (least := system.emission(clean.outputs)) > cap:
            return Outcome(
                reason=f"the cleanest schedule found window by window emits {least:,.2f}, above "
                f"the cap of {cap:,.2f}; try more look-ahead, or the whole horizon at once"
            )
        capped = self.roll(system, 1 - _CLEAN_SHARE, clean.outputs)
        if capped.outputs is not None and system.is_feasible(capped.outputs):
            return capped
        note = "the windows could not share the emission cap, so each one minimises emission"
        return Outcome(clean.outputs, notes=(*clean.notes, note))

    def _capped(self, seen: System, allowance: float, clean: np.ndarray, work: float) -> Outcome:
        capped = seen.minimising(seen.objective._replace(emission_cap=allowance))
        part = self.budget.spend(self.method, capped, clean, work)
        if part.outputs is not None and capped.is_feasible(part.outputs):
            return part
        # The outputs at the seam may put the allowance out of reach; later windows make up for it.
        self.budget.periods_left += work
        part = self.budget.spend(self.method, seen.minimising(LEAST_EMISSION), clean, work)
        return replace(part, prices=None, hull_prices=None)

    def _joined(self, parts: list[Prices | None]) -> Prices | None:
        """Each window's own. They ignore later periods, so they are at best local to the whole."""
        if any(part is None for part in parts):
            return None

        def joined(key: str) -> Any:
            pairs = zip(self.windows, (getattr(part, key) for part in parts), strict=True)
            kept = [own[: w.fixed - w.start] for w, own in pairs if own is not None]
            return np.concatenate(kept) if len(kept) == len(parts) else None

        keys = "energy", "reserve", "buses", "lines"
        return Prices(**{key: joined(key) for key in keys}, local=True)


class _CapShares:
    """A window may emit what the clean schedule does, plus its periods' share of what is spare."""

    def __init__(self, system: System, clean: np.ndarray) -> None:
        self.clean, self.spent = clean, 0.0
        self._cap = system.objective.emission_cap or 0.0
        self._needs = system.emissions(clean).sum(axis=1)

    def allowance(self, window: Window) -> float:
        ahead = self._needs[window.start :]
        spare = self._cap - self.spent - ahead.sum()
        return float(ahead[: window.size].sum() + spare * window.size / len(ahead))


def _holds(seen: System, outputs: np.ndarray) -> bool:
    uncapped = seen.minimising(seen.objective._replace(emission_cap=None))
    return uncapped.window(0, len(outputs)).is_feasible(outputs)


def _dead_end(seen: System, part: Outcome, first: bool) -> Outcome:
    proven = part.bound == math.inf
    if first and proven:
        return Outcome.infeasible(part.reason or "the first window has no feasible schedule")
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
