"""Rolling-horizon dispatch: any method, a few periods at a time."""

from dataclasses import replace

from dedmodel.run import Method, Outcome, Run
from dedmodel.system import System
from hybrid.rolling.capped import roll_within_cap
from hybrid.rolling.passes import Roller
from hybrid.rolling.windows import Budget, windows_of

__all__ = ["rolling", "windows_of"]


def rolling(method: Method, window: int, lookahead: int = 0) -> Method:
    """The method that fixes `window` periods at a time, each time seeing `lookahead` more."""

    def roll(system: System, run: Run) -> Outcome:
        windows = list(windows_of(system.periods, window, lookahead))
        if len(windows) == 1:
            return method(system, run)
        roller = Roller(windows, Budget(method, run, sum(w.size for w in windows)))
        cap = system.objective.emission_cap
        outcome = roller.roll(system) if cap is None else roll_within_cap(roller, system, cap)
        return replace(outcome, evaluations=roller.budget.evaluations)

    return roll
