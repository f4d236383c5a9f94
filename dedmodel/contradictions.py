"""What happens when a bound lies above a feasible schedule: rule 5 of `dedmodel.tolerances`."""

import math

import numpy as np

from dedmodel.run import Run
from dedmodel.system import System
from dedmodel.tolerances import EDGE, ROUNDING, excusable

_LEVERAGE = 1e4  # MW of output that one MW of a limit can move, as behind nearly parallel rows
_USUAL_MARGINAL_LOSS = 0.01  # MW for each MW, which `_LEVERAGE` allows for


def is_withdrawn(bound: float, outputs: np.ndarray, system: System, run: Run, words: str) -> bool:
    """Whether a feasible schedule contradicts the bound. If so, the user is told in these `words`.

    It is a fault, unless the schedule may owe its cost or its existence to the tolerance.
    """
    value = system.value(outputs)
    if bound <= value + excusable(value):
        return False
    violation = sum(float(excess.clip(0).sum()) for excess in system.excesses(outputs))
    # A limit on one period can hold back every other, through ramps and stores.
    if bound <= value + excusable(value, system.steepest, 2 * system.periods * violation):
        return False
    if bound == math.inf:
        both_may_be_right = violation > ROUNDING * np.abs(outputs).sum()
    else:
        moved = _leverage(system) * violation + EDGE * outputs.size
        both_may_be_right = bound <= value + excusable(value, system.steepest, moved)
    if not run.silent:
        run.monitor.forget_bounds()
    if both_may_be_right:
        run.note(f"the schedule relies on the tolerance of 0.000001 MW: {words}")
    else:
        run.fault(words)
    return True


def _leverage(system: System) -> float:
    """How many MW of output one MW of a limit may be able to move.

    A line, a reserve or a set of ramps can limit the total output. As the demand is fixed, that
    is a limit on the losses, and the flatter they are, the further it moves the units.
    """
    if system.losses is None:
        return _LEVERAGE
    marginal = float(np.abs(system.losses.gradient(system.high)).max())
    return _LEVERAGE * max(1.0, _USUAL_MARGINAL_LOSS / (marginal or 1.0))
