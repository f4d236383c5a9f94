"""What surrounds every method: quick checks before it, and the confirmation of "infeasible"."""

import math
from dataclasses import replace
from functools import partial

from dedmodel.bounds.diagnosis import explain
from dedmodel.bounds.screening import screen
from dedmodel.run import Method, Outcome, Run
from dedmodel.system import System
from dedmodel.tolerances import AUDIT
from hybrid.grid import on_grid
from hybrid.rolling import rolling

# The narrowest margin that admits a schedule is used, so that little is gained from it.
_WITHIN_THE_AUDIT = 0.02 * AUDIT, 0.3 * AUDIT, 0.9 * AUDIT
_SECONDS_TO_EXPLAIN = 30
_ON_THE_EDGE = "the constraints can be met only by using the tolerance of 0.000001 MW"
_UNDECIDED = (
    "no schedule meets the constraints exactly, but it was not settled whether one meets them "
    "within the tolerance of 0.000001 MW"
)


def conduct(
    method: Method, system: System, run: Run, window: int | None = None, lookahead: int = 0
) -> Outcome:
    """The method's outcome, which is "infeasible" only if no schedule would pass the audit.

    With a `window` the horizon rolls, and each window finds the lines that matter in it.
    """
    method = partial(on_grid, method)
    if window is not None:
        method = rolling(method, window, lookahead)
    if reason := screen(system):
        return Outcome.infeasible(reason)
    outcome = method(system, run)
    if outcome.bound < math.inf or outcome.outputs is not None:
        return outcome
    quiet = replace(run, silent=True)
    if method(system.as_audited(), quiet).bound == math.inf:
        reason = outcome.reason or explain(system, quiet.within(_SECONDS_TO_EXPLAIN))
        return replace(outcome, reason=reason)
    for margin in _WITHIN_THE_AUDIT:
        if (found := method(widened := system.widened(margin), quiet)).outputs is not None:
            within_limits = found.outputs.clip(system.low, system.high)
            outputs = within_limits if widened.is_feasible(within_limits) else found.outputs
            return replace(found, outputs=outputs, notes=(*found.notes, _ON_THE_EDGE))
    return Outcome(reason=_UNDECIDED + f" ({outcome.reason})" * bool(outcome.reason))
