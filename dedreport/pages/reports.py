"""Reports: one self-contained page each, with the verdict first."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dedfiles.atomic import PathLike
from dedmodel.data.problem import Problem
from dedmodel.run import DEFAULT_GAP
from dedreport import plots, wording
from dedreport.data.front import FrontData
from dedreport.data.result import ResultData
from dedreport.pages import summaries
from dedreport.pages.layout import Section, write_page
from dedreport.pages.pictures import cost_curves, picture
from dedreport.plots.dispatch import draw_capacity
from dedreport.plots.grid_map import MOST_BUSES
from dedreport.tables import grid
from dedreport.tables.breakdown import breakdown_table, cost_split
from dedreport.tables.front import front_table
from dedreport.tables.schedule import schedule_tables
from dedreport.wording import objective_name

_MOST_CELLS = 50_000  # of a schedule; a browser lays out a larger table too slowly
_MOST_UNITS = _MOST_ROWS = 500


def write_result_report(result: ResultData, path: PathLike) -> None:
    write_page(path, summaries.result_summary(result), _result_sections(result))


def write_front_report(front: FrontData, path: PathLike) -> None:
    write_page(path, summaries.front_summary(front), _front_sections(front))


def _result_sections(result: ResultData) -> Iterator[Section]:
    problem = result.problem
    if result.feasible:
        yield _dispatch("Dispatch", result)
    else:
        image = picture("Demand against capacity", draw_capacity, problem)
        words = "Demand against the sum of the sources' limits. Other constraints narrow the range."
        yield Section("Demand", [words], [image])
    if result.feasible and problem.buses:
        yield from _grid_sections(result)
    if result.leading_prices and problem.periods > 1:
        words = f"What one more MWh of demand would add to the {objective_name(result.objective)}."
        words += " On a grid, this is the energy price." * bool(problem.buses)
        image = picture("Marginal prices", plots.plot_prices, result, 3)
        yield Section("Prices", [words, *wording.price_caveats(result)], [image])
    if result.by_unit is not None and result.by_period is not None:
        words = "Totals for the horizon. The capacity factor is mean output divided by rating."
        words += " A store's MWh are what it gives less what it takes." * bool(problem.storage)
        table = breakdown_table(result.by_unit, _MOST_ROWS)
        yield Section("By unit", [words, cost_split(result.by_unit)], tables=[table])
        if problem.periods > 1:
            words = "MWh, capacity factor and hours at a limit are summed over the units alone."
            table = breakdown_table(result.by_period, _MOST_ROWS)
            yield Section("By period", [words], tables=[table])
    if _has_progressed(result):
        words = "The best objective found so far, against any bound that was proven by then."
        image = picture("Convergence", plots.plot_convergence, result, 3)
        yield Section("Convergence", [words], [image])
    words = "Dots mark the schedule's operating points. " * result.feasible
    words += "Gaps are prohibited zones." * ("zones" in result.problem.features)
    yield Section("Cost curves", [words], [cost_curves(result)])
    if result.feasible:
        yield _schedule("Schedule", result)
    yield _case(result.problem)


def _grid_sections(result: ResultData) -> Iterator[Section]:
    problem, several = result.problem, result.problem.periods > 1
    binding = grid.binding_table(result, _MOST_ROWS)
    yield Section("Congestion", [grid.binding_caption(result, binding)], tables=[binding])
    if len(problem.buses) <= MOST_BUSES:
        image = picture("The grid, by price and loading", plots.plot_grid, result, 6)
        yield Section("Grid", ["The drawing shows connections, not geography."], [image])
    if (prices := grid.bus_price_table(result, _MOST_ROWS)).rows:
        words = (
            f"{grid.bus_price_caption(result)}. Each is the energy price, which all buses share, "
            "plus a part that is due to congestion."
        )
        over_time = [plots.plot_bus_prices] * several
        pictures = [picture("Bus prices over time", plot, result, 3) for plot in over_time]
        yield Section("Bus prices", [words], pictures, [prices])
    if problem.lines and result.loading is not None:
        limited = int(result.loading.notna().any().sum())
        height, over_time = 1.6 + 0.17 * min(limited, 20), [plots.plot_loading] * several
        pictures = [picture("Loading", plot, result, height) for plot in over_time if limited]
        yield Section("Lines", [grid.FLOWS], pictures, [grid.flow_table(result, _MOST_ROWS)])


def _has_progressed(result: ResultData) -> bool:
    """Whether the run took steps worth a picture. A convex solve goes straight to its answer."""
    figures = np.array(result.trace).reshape(-1, 3)[:, 1:]
    known = figures[np.isfinite(figures)]
    return len(figures) > 1 and not np.allclose(known, known[-1:], rtol=DEFAULT_GAP)


def _front_sections(front: FrontData) -> Iterator[Section]:
    if best := front.compromise:
        words = "Among these schedules, less emission always costs more."
        image = picture("Emission against cost", plots.plot_pareto, front)
        yield Section("Pareto front", [words], [image], [front_table(front)])
        yield _dispatch("Dispatch of the best compromise", best)
        # Its prices are those of whichever blend or cap found it, and would mislead.
        unpriced = replace(best, multipliers=None, hull_multipliers=None)
        yield _schedule("Schedule of the best compromise", unpriced)
    yield _case(front.problem)


def _dispatch(title: str, result: ResultData) -> Section:
    pictures = [picture("Each unit's output", plots.plot_dispatch, result)]
    if result.problem.storage:
        pictures.append(picture("The energy in each store", plots.plot_stored_energy, result, 2.6))
    return Section(title, pictures=pictures)


def _schedule(title: str, result: ResultData) -> Section:
    units = min(result.problem.kinds.shed.start, _MOST_UNITS)
    rows = _MOST_CELLS // (4 if result.problem.periods == 1 else units + 4)
    words = [f"{wording.measures(result)}.", *wording.price_caveats(result)]
    return Section(title, words, tables=schedule_tables(result, rows, units))


def _case(problem: Problem) -> Section:
    features = ", ".join(problem.features)
    size = wording.size_of(problem) + (f", with {features}." if features else ".")
    source = problem.source and f"Source: {problem.source}"
    lines = "Lines follow the DC power flow." if problem.lines else "No lines are modelled."
    lines += " The flow on each tie is chosen." * bool(problem.ties)
    limits = f"The case says which units are on; none is started or stopped to save cost. {lines}"
    return Section("Case", [f"{size} {limits}", source, problem.notes])
