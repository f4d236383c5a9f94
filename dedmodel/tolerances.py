"""The one policy for tolerances.

1. A schedule is *feasible* if it passes the audit: every constraint holds to `AUDIT` MW.
2. A solver accepts a schedule only within `TOLERANCE`, half of that, so the audit agrees.
3. A relaxation always rounds outward. Where arithmetic decides whether an output, a cell or a
   step is within reach, the doubt counts as "within": compare with `outward` limits, or with
   `AUDIT` to spare. A limit is never rounded to digits.
4. "Infeasible" means that no schedule passes the audit. So a quick check or a solver proves it
   only of the problem with every constraint widened by `AUDIT` (`System.as_audited`).
5. A bound holds for every schedule that meets the constraints exactly. A schedule that uses the
   tolerance may cost a little less (`Witness`). If a bound lies further above a feasible
   schedule, the result says so, and the bound's source is no longer believed. That is a fault,
   unless the schedule owes its cost or its existence to the tolerance.
"""

from typing import Any

import numpy as np

AUDIT = 1e-6  # MW, or MWh for stored energy
TOLERANCE = AUDIT / 2
EDGE = 1e-9  # MW by which rounding may carry an output past the end of its piece
LEAST_GAP = 2e-8  # relative; bounds are rounded down, so a smaller gap cannot be asked for
ROUNDING = 1e-13  # relative; some hundred roundings of a double

_SUMMATION = 1e-8  # relative; what a long sum, or a solver's duals, may lose of a total cost


def outward(low: Any, high: Any) -> tuple[Any, Any]:
    """Computed limits, moved apart by more than their arithmetic can have lost."""
    return low - (EDGE + ROUNDING * np.abs(low)), high + (EDGE + ROUNDING * np.abs(high))


def excusable(value: float) -> float:
    """How far rounding may carry a sound bound above the objective `value` of a schedule."""
    return _SUMMATION * max(abs(value), 1.0)
