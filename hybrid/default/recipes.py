"""The methods `auto`, `exact` and `miqp`. docs/methods.md describes them."""

import math
from dataclasses import replace

from dedmodel.data.system import System
from dedmodel.data.unit import Unit
from dedmodel.model.envelope import Envelope
from dedmodel.run import Outcome, Run
from hybrid.default.milp import close_gap
from hybrid.default.polish import polish, polish_seconds
from hybrid.default.steps import Steps

_MILP_SIZE = 3_000  # unit-periods up to which `auto` considers the MILP
_FEW_BINARIES = 150  # or five times as many in a single period
_NODES, _ROUNDS = 2_000, 12  # of that MILP, when there is no time limit


def auto(system: System, run: Run) -> Outcome:
    """The cheapest schedule that the budget allows, with a proven bound."""
    steps = Steps(system, run)
    _get_close(steps, run.share(0.5))
    if steps.open and steps.size <= _MILP_SIZE:
        envelope = steps.reduced_envelope(run.share(0.1))
        if envelope.binaries <= _FEW_BINARIES * (5 if system.periods == 1 else 1):
            limits = () if run.timed else (_NODES, _ROUNDS)
            close_gap(steps.ledger, envelope, run.share(0.6), *limits)
    rest = run.within(max(run.seconds_left - polish_seconds(system), 0.8 * run.seconds_left))
    steps.search(rest, math.inf if run.timed else 0.9 * steps.standard_moves)
    return steps.finish()


def exact(system: System, run: Run) -> Outcome:
    """Close the gap, or return the best schedule and bound at the time limit."""
    if run.solver not in (None, "highs"):
        from hybrid.external import solve_externally

        return solve_externally(system, run, "exact")
    steps = Steps(system, run)
    _get_close(steps, run.share(0.3))
    if steps.open:
        close_gap(steps.ledger, steps.reduced_envelope(run.share(0.1)), run.share(0.98))
    return steps.finish()


def miqp(system: System, run: Run) -> Outcome:
    """The optimum with valve points ignored. They only add cost, so its bound holds with them."""
    if run.solver not in (None, "highs"):
        from hybrid.external import solve_externally

        return solve_externally(system, run, "miqp")
    smooth = replace(system, units=tuple(map(_without_valves, system.units)))
    outcome = exact(smooth, replace(run, silent=True))
    if outcome.prices and smooth.curves != system.curves:
        return replace(outcome, prices=outcome.prices._replace(local=True))
    return outcome


def _get_close(steps: Steps, run: Run) -> None:
    """A good schedule and a good bound, from a small fixed amount of work."""
    steps.begin()
    steps.search(run.share(0.3), steps.standard_moves / 10)
    steps.tighten_bound(run.share(0.7))
    if steps.open and steps.size <= _MILP_SIZE:
        polish(steps.ledger, run)


def _without_valves(unit: Unit) -> Unit:
    return unit.replace(valve_amp=0.0, fuels=[fuel.replace(valve_amp=0.0) for fuel in unit.fuels])
