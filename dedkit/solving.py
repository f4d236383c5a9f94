"""The front door to every method."""

import math
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from dedkit.arguments import require_number, require_whole
from dedkit.cases import Case, as_problem
from dedkit.methods import Algorithm, check_settings, find_method, method_name
from dedkit.referee import referee
from dedkit.result import Result
from dedkit.schedules import as_outputs
from dedmodel.data.objective import Objective
from dedmodel.run import DEFAULT_GAP, Monitor, Progress, Run, available_cores
from dedmodel.system import System
from hybrid.conduct import conduct


def solve(
    problem: Case,
    method: str | Algorithm = "auto",
    seed: int = 1,
    time_limit: float | None = None,
    *,
    gap: float = DEFAULT_GAP,
    objective: str = "cost",
    emission_price: float = 0.0,
    emission_cap: float | None = None,
    window: int | None = None,
    lookahead: int = 0,
    warm_start: Any = None,
    solver: str | None = None,
    threads: int | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find a schedule, audit it, and return it with whatever bound the method proves.

    Parameters
    ----------
    problem
        A `Problem`, a bundled name or a path.
    method
        A name from docs/methods.md, or your own algorithm as a function or "FILE.py:FUNCTION".
    seed
        Without a time limit, the same seed gives the same schedule.
    time_limit
        Seconds, not counting compilation on first use. Without it the work is fixed by the
        problem's size. Ctrl-C ends the run as the limit would.
    gap
        The proven relative gap at which to stop and call the schedule optimal.
    objective
        "cost" or "emission".
    emission_price
        Minimise ``cost + emission_price * emission``.
    emission_cap
        The most that may be emitted over the whole horizon.
    window, lookahead
        Dispatch `window` periods at a time, each time seeing `lookahead` periods more.
    warm_start
        A schedule to start from, in any form that `check` takes. It need not be feasible.
    solver
        For "exact" and "miqp": "scip" or another installed Pyomo solver, in place of HiGHS.
    threads
        The most cores to use; all by default.
    options
        The method's own parameters, such as ``{"population": 60}``.
    progress
        Called with ``(seconds, best, bound)`` at each improvement.

    Returns
    -------
    Result
        Also when there is no schedule: its `status` and `reason` then say why.

    Raises
    ------
    InputError
        If the problem cannot be read, or a setting is wrong or does not suit the method.
    """
    problem = as_problem(problem)
    goal = objective_from(objective, emission_price, emission_cap)
    system = System.of(problem, goal)
    check_settings(method, solver, options)
    recipe = find_method(method)
    if window is not None or lookahead:
        window = require_whole("window", window, 1)
        lookahead = require_whole("lookahead", lookahead, 0)
    run = Run(
        seed=require_whole("seed", seed, 0),
        gap=require_number("gap", gap, 0),
        deadline=math.inf if time_limit is None else require_number("time_limit", time_limit, 0),
        start=None if warm_start is None else as_outputs(problem, warm_start),
        threads=available_cores() if threads is None else require_whole("threads", threads, 1),
        solver=solver,
        options=dict(options or {}),
        monitor=Monitor(progress),
    )
    with supervised(run.monitor):
        outcome = conduct(recipe, system, run, window, lookahead)
    return referee(problem, goal, method_name(method), run, outcome)


def objective_from(name: str, emission_price: float, emission_cap: float | None) -> Objective:
    cap = None if emission_cap is None else require_number("emission_cap", emission_cap)
    return Objective.named(name, require_number("emission_price", emission_price, 0), cap)


@contextmanager
def supervised(monitor: Monitor) -> Iterator[None]:
    """Let the first Ctrl-C ask the method to stop. A second one interrupts as usual."""
    in_charge = threading.current_thread() is threading.main_thread()
    if not in_charge or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def request_stop(*_: object) -> None:
        monitor.interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, request_stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
