"""`compare`, and the `Comparison` that it returns."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from dedfiles.atomic import PathLike
from dedkit.arguments import require_whole
from dedkit.comparing.plan import Budget, Cases, Methods, labelled_cases, plan_trials
from dedkit.comparing.running.study import Study
from dedkit.comparing.running.trial import Trial
from dedkit.comparing.running.workers import Workers
from dedkit.result import Result
from dedkit.solving import objective_from
from dedmodel.data.objective import LEAST_COST, Objective
from dedmodel.data.problem import Problem
from dedreport.comparison import statistics, tables
from dedreport.comparison.tally import Tally

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

__all__ = ["Comparison", "compare"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison:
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
    """

    problems: Mapping[str, Problem]
    runs: pd.DataFrame
    best: Mapping[tuple[str, str], Result]
    lower_bounds: Mapping[str, float]
    interrupted: bool = False
    _objective: Objective = LEAST_COST

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each case and method.

        The columns are case, method, best, mean, worst, std, feasible_runs, runs, seconds,
        evaluations, gap_to_best, gap_to_bound (the mean's, as fractions) and lower_bound.
        """
        return statistics.summarise(self.runs, self.lower_bounds)

    @cached_property
    def tests(self) -> pd.DataFrame:
        """Rank tests: case, method, against, p_value, p_adjusted, and who is better at 5 %."""
        return statistics.rank_tests(self.runs)

    def to_markdown(self) -> str:
        """The summary and the rank tests as Markdown tables."""
        return tables.markdown(self.summary, self.tests)

    def to_latex(self) -> str:
        """The summary and the rank tests as LaTeX tabulars, which need no package."""
        return tables.latex(self.summary, self.tests)

    def save(self, path: PathLike) -> None:
        """Write .csv (the summary), .md, .tex, .xlsx, .json or an .html report."""
        from dedreport.comparison.saving import save_comparison

        save_comparison(self, path)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw a box plot of each method's runs."""
        from dedreport.plots import plot_comparison

        return plot_comparison(self, ax)

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.runs)} runs>\n{self.summary.to_string(index=False)}"

    def _repr_html_(self) -> str:
        from dedreport.comparison.pages import comparison_html

        return comparison_html(self)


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
        Names from docs/methods.md or your own functions; a list, or a dict by label.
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
    tally, interrupted = Tally(trial.key for trial in trials), False
    with Workers(jobs, scheduler) as workers:
        try:
            _conduct(trials, workers, None if study is None else Study(study), tally, progress)
        except KeyboardInterrupt:
            interrupted = True
    return Comparison(
        problems=problems,
        runs=tally.runs(),
        best=tally.best(),
        lower_bounds=tally.bounds,
        interrupted=interrupted,
        _objective=objective_from(objective, emission_price, emission_cap),
    )


def _conduct(
    trials: list[Trial],
    workers: Workers,
    study: Study | None,
    tally: Tally,
    progress: Callable[[int, int], None] | None,
) -> None:
    report = progress or (lambda *_: None)
    for ending in study.recall(trials) if study else ():
        tally.add(ending)
    report(len(tally), len(trials))
    with closing(workers.run([trial for trial in trials if trial.key not in tally])) as endings:
        for ending in endings:
            if study:
                study.keep(ending)
            if ending.key.method is None and ending.error:
                warnings.warn(f"{ending.key.case}: no bound: {ending.error}", stacklevel=3)
            tally.add(ending)
            report(len(tally), len(trials))
