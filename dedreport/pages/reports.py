"""Reports: one self-contained page each, with the verdict first."""

from collections.abc import Iterator
from dataclasses import replace

from dedfiles.atomic import PathLike
from dedmodel.data.problem import Problem
from dedreport import plots, wording
from dedreport.data.front import FrontData
from dedreport.data.result import ResultData
from dedreport.pages import summaries
from dedreport.pages.layout import Section, write_page
from dedreport.pages.pictures import cost_curves, picture
from dedreport.plots.dispatch import draw_capacity
from dedreport.tables import front_table, schedule_tables

_MOST_CELLS = 50_000  # of a schedule; a browser lays out a larger table too slowly
_MOST_UNITS = 500


def write_result_report(result: ResultData, path: PathLike) -> None:
    write_page(path, summaries.result_summary(result), _result_sections(result))


def write_front_report(front: FrontData, path: PathLike) -> None:
    write_page(path, summaries.front_summary(front), _front_sections(front))


def _result_sections(result: ResultData) -> Iterator[Section]:
    if result.feasible:
        yield _dispatch("Dispatch", result)
    else:
        image = picture("Demand against capacity", draw_capacity, result.problem)
        words = "Demand against the sum of the units' limits. Other constraints narrow the range."
        yield Section("Demand", [words], [image])
    if result.multipliers and result.problem.periods > 1:
        words = "What one more MW would add to the objective, per hour."
        local = wording.LOCAL_PRICES * result.prices_are_local
        image = picture("Marginal prices", plots.plot_prices, result, 3)
        yield Section("Prices", [f"{words} {local}"], [image])
    if len(result.trace) > 1:
        words = "The best objective found so far, against any bound that was proven by then."
        image = picture("Convergence", plots.plot_convergence, result, 3)
        yield Section("Convergence", [words], [image])
    words = "Dots mark the schedule's operating points. " * result.feasible
    words += "Gaps are prohibited zones." * ("zones" in result.problem.features)
    yield Section("Cost curves", [words], [cost_curves(result)])
    if result.feasible:
        yield _schedule("Schedule", result)
    yield _case(result.problem)


def _front_sections(front: FrontData) -> Iterator[Section]:
    if best := front.compromise:
        words = "Among these schedules, less emission always costs more."
        image = picture("Emission against cost", plots.plot_pareto, front)
        yield Section("Pareto front", [words], [image], [front_table(front)])
        yield _dispatch("Dispatch of the best compromise", best)
        # Its prices are those of whichever blend or cap found it, and would mislead.
        yield _schedule("Schedule of the best compromise", replace(best, multipliers=None))
    yield _case(front.problem)


def _dispatch(title: str, result: ResultData) -> Section:
    return Section(title, pictures=[picture("Each unit's output", plots.plot_dispatch, result)])


def _schedule(title: str, result: ResultData) -> Section:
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
