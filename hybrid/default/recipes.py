"""The methods `auto`, `exact` and `miqp`. Their steps and budgets are in `plans`."""

from dataclasses import replace

from dedmodel import clock
from dedmodel.data.objective import LEAST_EMISSION
from dedmodel.data.unit import Unit
from dedmodel.run import Outcome, Run
from dedmodel.system import System
from hybrid.default import plans
from hybrid.default.steps import Steps
from hybrid.grid import optimising

_UNFINISHED = "the fixed amount of work did not close the gap; a time limit lets it go on"
_CLOSE_ENOUGH = 1e-9  # the gap on the least emission, which may have to prove a cap out of reach


@optimising
def auto(system: System, run: Run) -> Outcome:
    """The cheapest schedule that the budget allows, with a proven bound."""
    steps = Steps(system, run, _cleanest)
    _follow(plans.AUTO if run.timed else plans.AUTO_WITHOUT_LIMIT, steps)
    return steps.finish()


@optimising
def exact(system: System, run: Run) -> Outcome:
    """Close the gap, or return the best schedule and bound when the budget ends."""
    if run.solver not in (None, "highs"):
        return _externally(system, run, "exact")
    steps = Steps(system, run, _cleanest)
    _follow(plans.OPENING, steps)
    for scale in plans.SCALES + plans.LONG_SCALES * run.timed:
        _follow(plans.exact_round(scale), steps)
        if not steps.promising:
            break
    _follow(plans.EXACT_ENDING if run.timed else plans.EXACT_ENDING_WITHOUT_LIMIT, steps)
    if steps.open and not run.timed:
        steps.ledger.notes += (_UNFINISHED,)
    return steps.finish()


@optimising
def miqp(system: System, run: Run) -> Outcome:
    """The optimum with valve points ignored. They only add cost, so its bound holds with them."""
    if run.solver not in (None, "highs"):
        return _externally(system, run, "miqp")
    units = tuple(map(_without_valves, system.units))
    smooth = replace(system, units=units).minimising(system.objective)
    if smooth.curves == system.curves:
        return exact(system, run)
    outcome = exact(smooth, replace(run, silent=True))
    prices = outcome.prices and outcome.prices._replace(local=True)
    return replace(outcome, prices=prices, hull_prices=None)


def _follow(plan: plans.Plan, steps: Steps) -> None:
    for share, do, amount in plan:
        if not steps.ledger.settled:
            do(steps, steps.working.share(share), *(() if amount is None else (amount,)))


def _cleanest(system: System, run: Run) -> Outcome:
    run = replace(run, silent=True, gap=_CLOSE_ENOUGH)
    steps = Steps(system.minimising(LEAST_EMISSION), run, _cleanest)
    _follow(plans.CLEANEST, steps)
    return steps.finish()


def _externally(system: System, run: Run, form: str) -> Outcome:
    with clock.loading():
        from hybrid.external import solve_externally
    return solve_externally(system, run, form)


def _without_valves(unit: Unit) -> Unit:
    return unit.replace(valve_amp=0.0, fuels=[fuel.replace(valve_amp=0.0) for fuel in unit.fuels])
