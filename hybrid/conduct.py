"""What surrounds every method: quick checks before it, and the confirmation of "infeasible"."""

from dedmodel.bounds.screening import screen
from dedmodel.run import Method, Outcome, Run
from dedmodel.system import System


def conduct(method: Method, system: System, run: Run) -> Outcome:
    reason = screen(system)
    return Outcome.infeasible(reason) if reason else method(system, run)
