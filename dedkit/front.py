"""`pareto`: the trade-off between cost and emission."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from dedkit.arguments import require_number, require_whole
from dedkit.cases import Case, as_problem
from dedkit.methods import Algorithm, check_settings, find_method, method_name
from dedkit.referee import referee
from dedkit.result import ParetoFront, Result
from dedkit.solving import supervised
from dedmodel.data.limits import require_at_most
from dedmodel.data.objective import LEAST_EMISSION
from dedmodel.run import Monitor, Run, available_cores
from dedmodel.system import System
from hybrid.conduct import conduct
from hybrid.pareto import Point, Task, trace

_MOST_POINTS = 1_000


def pareto(
    problem: Case,
    points: int = 11,
    *,
    method: str | Algorithm = "auto",
    seed: int = 1,
    time_limit: float | None = None,
    threads: int | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Callable[[Result], None] | None = None,
) -> ParetoFront:
    """Trace the trade-off between cost and emission.

    Parameters
    ----------
    problem
        A `Problem`, a bundled name or a path. It needs emission data.
    points
        How many to return, counting both ends. There are fewer only if no more were found.
    method, seed, threads, options
        As in `solve`, for each of the solves that the front takes.
    time_limit
        Seconds for the whole front. Ctrl-C ends the work as the limit would.
    progress
        Called with the `Result` of each solve, whether or not it stays on the front.
    """
    problem = as_problem(problem)
    require_at_most(require_whole("points", points, 2), _MOST_POINTS, "points")
    system = System.of(problem, LEAST_EMISSION)
    check_settings(method, None, options)
    recipe = find_method(method)
    whole = Run(
        seed=require_whole("seed", seed, 0),
        deadline=math.inf if time_limit is None else require_number("time_limit", time_limit, 0),
        threads=available_cores() if threads is None else require_whole("threads", threads, 1),
        options=dict(options or {}),
    )
    failures: list[Result] = []

    def solve(task: Task) -> Point[Result] | None:
        run, aimed = _run_for(task, whole), system.minimising(task.objective)
        outcome = conduct(recipe, aimed, run)
        result = referee(problem, task.objective, method_name(method), run, outcome)
        if progress:
            progress(result)
        if result.outputs is None or result.cost is None or result.emission is None:
            failures.append(result)
            return None
        return Point(result.cost, result.emission, result.outputs, result)

    with supervised(whole.monitor):
        found = trace(solve, points, lambda: whole.expired)
    return ParetoFront(
        problem=problem,
        points=tuple(point.answer for point in found),
        seconds=whole.monitor.seconds,
        reason=None if found else failures[0].reason,
        interrupted=whole.monitor.interrupted.is_set(),
    )


def _run_for(task: Task, whole: Run) -> Run:
    """A run with a clock and a history of its own, which stops when the whole is interrupted."""
    monitor = Monitor()
    monitor.interrupted = whole.monitor.interrupted
    deadline = task.share * whole.seconds_left if whole.timed else math.inf
    return replace(whole, deadline=deadline, effort=task.effort, start=task.start, monitor=monitor)
