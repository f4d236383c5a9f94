"""`compare`, and the `Comparison` that it returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import dedreport
from dedfiles.atomic import PathLike
from dedkit.arguments import require_whole
from dedkit.comparing.plan import Budget, Cases, Methods, labelled_cases, plan_trials
from dedkit.comparing.repeating import parameters_by_label, python_call
from dedkit.comparing.running.conduct import conduct
from dedkit.comparing.tally import Tally
from dedkit.result import Result, is_page
from dedkit.solving import objective_from
from dedreport.data.comparison import ComparisonData, Setup

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Comparison(ComparisonData[Result]):
    """What `compare` returns. docs/comparing.md describes the columns.

    Attributes
    ----------
    problems
        The cases, by the labels that the tables use.
    runs
        A row for each run: case, method, seed, status, cost, emission, objective_value,
        lower_bound, seconds, evaluations, error. The status of a run that failed is "error".
    best
        The best `Result` of each ``(case, method)``, unless all of its runs failed.
    lower_bounds
        The tightest proven bound on each case's objective, where there is one.
    interrupted
        Whether Ctrl-C ended the study, so that only some runs are here.
    setup
        The `command` that repeats it, dedkit's `versions`, the `seeds`, the `time_limit` and each
        method's `parameters`.
    faults
        Any internal check that failed, with its run.
    """

    def to_markdown(self) -> str:
        """The tables, and how to repeat them, as Markdown."""
        return dedreport.comparison_markdown(self)

    def to_latex(self) -> str:
        """The tables, and how to repeat them, as LaTeX that needs no package."""
        return dedreport.comparison_latex(self)

    def save(self, path: PathLike) -> None:
        """Write .csv (the summary), .md, .tex, .xlsx, .json or an .html report."""
        write = dedreport.write_comparison_report if is_page(path) else dedreport.save_comparison
        write(self, path)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw a box plot of each method's runs."""
        return dedreport.plots.plot_comparison(self, ax)

    def plot_convergence(
        self, ax: Axes | None = None, *, against: str = "evaluations", case: str | None = None
    ) -> Axes:
        """Draw every method's median run and band, against "evaluations" or "seconds"."""
        return dedreport.plot_methods_converging(self, ax, against=against, case=case)

    def _repr_html_(self) -> str:
        return dedreport.comparison_html(self)


def compare(
    problem: Cases,
    methods: Methods,
    runs: int = 10,
    *,
    seed: int = 1,
    time_limit: float | None = None,
    evaluations: int | None = None,
    options: Mapping[str, Any] | None = None,
    objective: str = "cost",
    emission_price: float = 0.0,
    emission_cap: float | None = None,
    bound: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    study: PathLike | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Run every method on every case with the same seeds and budget, one thread to a run.

    Parameters
    ----------
    problem
        A `Problem`, a bundled name or a path; or a list of them, or a dict of them by label.
    methods
        Names from docs/methods.md, your own functions, or "FILE.py:FUNCTION"; a list, or a dict
        by label.
    runs, seed
        Each method runs with the seeds ``seed`` to ``seed + runs - 1``.
    time_limit
        Seconds for each run.
    evaluations
        Schedules that a run may price, for the methods that count them. With neither limit, they
        all get 20,000.
    options
        Parameters by method label, such as ``{"de": {"population": 60}}``. An entry that is not
        a dict goes to every method that takes options.
    objective, emission_price, emission_cap
        As in `solve`.
    bound
        Whether to prove a bound by one extra run of "auto" on each case.
    jobs
        Runs at a time; by default one for each core, or for each thread of the cluster.
    scheduler
        The address of a Dask scheduler, whose workers then do the runs.
    study
        A folder that receives each run as it ends. Runs that it already holds are not repeated.
    progress
        Called with the number of runs finished and their total, after each.
    """
    problems = labelled_cases(problem)
    goal = {"objective": objective, "emission_price": emission_price, "emission_cap": emission_cap}
    first = require_whole("seed", seed, 0)
    seeds = range(first, first + require_whole("runs", runs, 1))
    budget = Budget.checked(time_limit, evaluations)
    trials = plan_trials(problems, methods, seeds, budget, options or {}, goal, bound)
    tally = Tally(trial.key for trial in trials)
    conducted = conduct(trials, tally.add, jobs, scheduler, study, progress)
    settings = {**budget._asdict(), "options": options, **goal, "bound": bound}
    return Comparison(
        problems=problems,
        runs=tally.runs(),
        best=tally.best(),
        lower_bounds=tally.bounds,
        interrupted=conducted.interrupted,
        objective=objective_from(objective, emission_price, emission_cap),
        faults=tuple(sorted(tally.faults)),
        traces=tally.traces(),
        setup=Setup(
            command=python_call(problems, trials, seeds, settings, compare),
            versions=conducted.versions,
            seeds=seeds,
            time_limit=budget.time_limit,
            parameters=parameters_by_label(trials),
        ),
    )
