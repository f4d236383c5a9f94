"""Reports: one self-contained page each, with the verdict first."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from dedfiles.atomic import PathLike, writable, write_text
from dedkit import plots
from dedkit.comparing.comparison import Comparison
from dedkit.front import ParetoFront
from dedkit.result import Result
from dedmodel.data.problem import Problem
from dedreport import wording
from dedreport.pages import summaries
from dedreport.pages.layout import Section, render
from dedreport.pages.pictures import cost_curves, picture
from dedreport.plots.dispatch import draw_capacity
from dedreport.tables import schedule_tables

_MOST_CELLS = 50_000  # of a schedule; a browser lays out a larger table too slowly
_MOST_UNITS = 500


def write_report(subject: Result | ParetoFront | Comparison, path: PathLike) -> None:
    writable(path, (".html",))
    match subject:
        case Result():
            summary, sections = summaries.result_summary(subject), _result_sections(subject)
        case ParetoFront():
            summary, sections = summaries.front_summary(subject), _front_sections(subject)
        case Comparison():
            summary, sections = summaries.comparison_summary(subject), _comparison_sections(subject)
    write_text(path, render("report.html", summary, list(sections)))


def _result_sections(result: Result) -> Iterator[Section]:
    if result.feasible:
        yield _dispatch("Dispatch", result)
    else:
        image = picture("Demand against capacity", draw_capacity, result.problem)
        words = "Demand against the sum of the units' limits. Other constraints narrow the range."
        yield Section("Demand", [words], [image])
    if result._prices and result.problem.periods > 1:
        words = "What one more MW would add to the objective, per hour."
        local = wording.LOCAL_PRICES * result.prices_are_local
        image = picture("Marginal prices", plots.plot_prices, result, 3)
        yield Section("Prices", [f"{words} {local}"], [image])
    if len(result._history) > 1:
        words = "The best objective found so far, against any bound that was proven by then."
        image = picture("Convergence", plots.plot_convergence, result, 3)
        yield Section("Convergence", [words], [image])
    words = "Dots mark the schedule's operating points. " * result.feasible
    words += "Gaps are prohibited zones." * ("zones" in result.problem.features)
    yield Section("Cost curves", [words], [cost_curves(result)])
    if result.feasible:
        yield _schedule("Schedule", result)
    yield _case(result.problem)


def _front_sections(front: ParetoFront) -> Iterator[Section]:
    if best := front.compromise:
        words = "Among these schedules, less emission always costs more."
        image = picture("Emission against cost", plots.plot_pareto, front)
        yield Section("Pareto front", [words], [image], [summaries.front_table(front)])
        yield _dispatch("Dispatch of the best compromise", best)
        # Its prices are those of whichever blend or cap found it, and would mislead.
        yield _schedule("Schedule of the best compromise", replace(best, _prices=None))
    yield _case(front.problem)


def _comparison_sections(comparison: Comparison) -> Iterator[Section]:
    summary, tests = summaries.comparison_tables(comparison)
    words = (
        "Best, mean, worst and std cover the feasible runs. The last two columns are the mean's. "
        "The verdict ranks methods by how often they are feasible, and then by their mean."
    )
    yield Section("Summary", [words], tables=[summary])
    for case, rows in comparison.summary.groupby("case", sort=False):
        if rows["feasible_runs"].any():
            plot = partial(plots.plot_comparison, case=str(case))
            image = picture("A box for each method", plot, comparison, 1.2 + 0.5 * len(rows))
            words = "A dot for each feasible run, on a box of the quartiles and the median."
            yield Section(f"Runs on {case}", [words], [image])
    if tests.rows:
        words = "Mann-Whitney tests; 'better' holds at the 5 % level after Holm's correction."
        yield Section("Rank tests", [words], tables=[tests])


def _dispatch(title: str, result: Result) -> Section:
    return Section(title, pictures=[picture("Each unit's output", plots.plot_dispatch, result)])


def _schedule(title: str, result: Result) -> Section:
    units = min(len(result.problem.units), _MOST_UNITS)
    rows = _MOST_CELLS // (4 if result.problem.periods == 1 else units + 4)
    words = f"{wording.measures(result)}. " + wording.LOCAL_PRICES * result.prices_are_local
    return Section(title, [words], tables=schedule_tables(result, rows, units))


def _case(problem: Problem) -> Section:
    features = ", ".join(problem.features)
    size = wording.size_of(problem) + (f", with {features}." if features else ".")
    source = problem.source and f"Source: {problem.source}"
    limits = "Every unit stays on, and the network is not modelled."
    return Section("Case", [f"{size} {limits}", source, problem.notes])
