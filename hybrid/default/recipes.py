"""The methods `auto`, `exact` and `miqp`. docs/methods.md describes them."""

import math
from dataclasses import replace

from dedmodel import clock
from dedmodel.bounds.lagrangian.ascent import FINE, FINEST, nominal_seconds
from dedmodel.data.unit import Unit
from dedmodel.run import Outcome, Run
from dedmodel.system import System
from hybrid.default.polish import leaving_time_to_polish
from hybrid.default.steps import Steps

_SCALES = 1, 4, 16, 64  # of the work in the passes of `exact`; a time limit adds the longer ones
_LONG_SCALES = 256, 1024, 4096, 16384
_NODE_WORK, _ROUNDS = 2_000_000, 50  # nodes times unit-periods in its last MILP, without a limit
_UNFINISHED = "the fixed amount of work did not close the gap; a time limit lets it go on"


def auto(system: System, run: Run) -> Outcome:
    """The cheapest schedule that the budget allows, with a proven bound."""
    steps, run = Steps(system, run), leaving_time_to_polish(system, run)
    _get_close(steps, run)
    for budget in (run.effort, math.inf) if run.timed else (run.effort / 2,):
        steps.seek_consensus(run.share(0.2), budget)
        steps.close_gap_if_easy(run.share(0.3))
    steps.search(run, math.inf if run.timed else 0.9 * steps.standard_moves)
    return steps.finish()


def exact(system: System, run: Run) -> Outcome:
    """Close the gap, or return the best schedule and bound when the budget ends."""
    if run.solver not in (None, "highs"):
        return _externally(system, run, "exact")
    steps, run = Steps(system, run), leaving_time_to_polish(system, run)
    _get_close(steps, run)
    for scale in _SCALES + _LONG_SCALES * run.timed:
        promising = steps.seek_consensus(run.share(0.6), budget=0.5 * scale)
        steps.close_gap_if_easy(run.share(0.3 if scale == 1 else 0.7), scale)
        steps.search(run.share(0.1), steps.standard_moves * min(scale, 16) / 10)
        if not promising:
            break
    if run.timed:
        steps.close_gap(run.share(0.8))
        steps.search(run, math.inf)
    else:
        steps.close_gap(run, max(1, _NODE_WORK // steps.size), _ROUNDS)
        steps.ledger.notes += (_UNFINISHED,) * steps.open
    return steps.finish()


def miqp(system: System, run: Run) -> Outcome:
    """The optimum with valve points ignored. They only add cost, so its bound holds with them."""
    if run.solver not in (None, "highs"):
        return _externally(system, run, "miqp")
    smooth = replace(system, units=tuple(map(_without_valves, system.units))).minimising(
        system.objective
    )
    if smooth.curves == system.curves:
        return exact(system, run)
    outcome = exact(smooth, replace(run, silent=True))
    return replace(outcome, prices=outcome.prices and outcome.prices._replace(local=True))


def _externally(system: System, run: Run, form: str) -> Outcome:
    with clock.loading():
        from hybrid.external import solve_externally
    return solve_externally(system, run, form)


def _get_close(steps: Steps, run: Run) -> None:
    """A good schedule and a good bound, from a small fixed amount of work."""
    steps.begin()
    steps.search(run.share(0.2), max(steps.standard_moves / 10, 200 * steps.size * run.effort))
    steps.tighten_bound(run.share(0.3), FINE)
    if run.timed and nominal_seconds(steps.system, FINEST) < 0.1 * run.seconds_left:
        steps.tighten_bound(run.share(0.2), FINEST)
    steps.polish_if_small(run.share(0.3))


def _without_valves(unit: Unit) -> Unit:
    return unit.replace(valve_amp=0.0, fuels=[fuel.replace(valve_amp=0.0) for fuel in unit.fuels])
