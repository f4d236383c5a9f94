"""`pareto`, and the `ParetoFront` that it returns."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from dedfiles.atomic import PathLike, writable, write_text
from dedfiles.documents import dump_document
from dedkit.arguments import require_number, require_whole
from dedkit.cases import Case, as_problem
from dedkit.methods import Algorithm, check_settings, find_method, method_name
from dedkit.result import Result, referee
from dedkit.solving import supervised
from dedmodel.bounds.screening import screen
from dedmodel.data.limits import require_at_most
from dedmodel.data.objective import LEAST_EMISSION
from dedmodel.data.problem import Problem
from dedmodel.data.system import System
from dedmodel.run import Monitor, Outcome, Run, available_cores
from hybrid.pareto import Point, Task, best_compromise, trace

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

__all__ = ["ParetoFront", "pareto"]

FORMAT_VERSION = 1
SUFFIXES = (".csv", ".xlsx", ".json", ".html")
_MOST_POINTS = 1_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ParetoFront:
    """What `pareto` returns: a sequence of audited results, none of which dominates another.

    Attributes
    ----------
    points
        Cheapest first, and so cleanest last. Empty if no schedule was found.
    reason
        Why there is no point.
    interrupted
        Whether Ctrl-C ended the work early.
    """

    problem: Problem
    points: tuple[Result, ...]
    seconds: float = 0.0
    reason: str | None = None
    interrupted: bool = False

    @cached_property
    def compromise(self) -> Result | None:
        """The point with the largest summed fuzzy membership; None if there is no point."""
        return self.points[best_compromise(self._figures)] if self.points else None

    @cached_property
    def table(self) -> pd.DataFrame:
        """The "cost" and "emission" of each point, and whether it is the "compromise"."""
        import pandas as pd

        table = pd.DataFrame(self._figures, columns=["cost", "emission"]).rename_axis("point")
        return table.assign(compromise=np.array([p is self.compromise for p in self], dtype=bool))

    def save(self, path: PathLike) -> None:
        """Write .csv (the table), .xlsx or .json (with the schedules), or an .html report."""
        _save(self, path)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw emission against cost, with the compromise marked."""
        from dedreport.plots import plot_pareto

        return plot_pareto(self, ax)

    def __len__(self) -> int:
        return len(self.points)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.points)

    def __getitem__(self, index: int) -> Result:
        return self.points[index]

    def __repr__(self) -> str:
        return f"<ParetoFront of {len(self)} points" + (f": {self.reason}>" if self.reason else ">")

    def _repr_html_(self) -> str:
        from dedreport.notebook import front_html

        return front_html(self)

    @property
    def _figures(self) -> np.ndarray:
        return np.array([(p.cost, p.emission) for p in self], dtype=float).reshape(-1, 2)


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
        reason = screen(aimed)
        outcome = Outcome.infeasible(reason) if reason else recipe(aimed, run)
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


def front_to_document(front: ParetoFront) -> dict[str, Any]:
    points = [
        {
            "cost": point.cost,
            "emission": point.emission,
            "compromise": point is front.compromise,
            "schedule": np.asarray(point.outputs).tolist(),
        }
        for point in front
    ]
    return {
        "format_version": FORMAT_VERSION,
        "units": front.problem.unit_names,
        "points": points,
        "seconds": front.seconds,
        "reason": front.reason,
        "interrupted": front.interrupted,
    }


def _save(front: ParetoFront, path: PathLike) -> None:
    from dedfiles.sheets import write_csv, write_workbook

    table: list[list[Any]] = [["point", "cost", "emission", "compromise"]]
    table += [[k, p.cost, p.emission, p is front.compromise] for k, p in enumerate(front, 1)]
    match writable(path, SUFFIXES).suffix.lower():
        case ".csv":
            write_csv(path, table)
        case ".xlsx":
            from dedreport.saving import schedule_rows

            schedules = {f"point {k}": schedule_rows(p) for k, p in enumerate(front, 1)}
            write_workbook(path, {"front": table, **schedules})
        case ".json":
            write_text(path, dump_document(front_to_document(front)))
        case ".html":
            from dedreport.report import write_report

            write_report(front, path)
