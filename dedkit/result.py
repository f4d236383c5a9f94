"""The answers that users hold: plain data from `dedreport.data`, with short cuts to its output."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args

import dedreport
from dedfiles.atomic import PathLike
from dedmodel.errors import unknown
from dedreport.data.front import FrontData
from dedreport.data.result import ResultData

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PlotKind = Literal[
    "dispatch",
    "stored_energy",
    "prices",
    "loading",
    "bus_prices",
    "grid",
    "cost_curve",
    "convergence",
]


class Result(ResultData):
    """What `solve` returns. If it holds a schedule, that schedule has passed the audit.

    Tables, such as `schedule`, `prices` and `flows`, are DataFrames with a row for each period.
    Whatever is unknown or does not apply is None.

    Attributes
    ----------
    status
        "optimal" (the gap is proven to be within the tolerance), "feasible", "infeasible"
        (proven) or "no_solution" (none was found within the budget).
    cost, emission
        The audit's totals. The cost includes prices, ties, curtailment, discharge and shedding.
    lower_bound
        No schedule has a lower objective. None if the method proves nothing.
    outputs
        The schedule as a read-only array, periods by columns.
    reason
        Why there is no schedule.
    notes
        Anything else worth knowing, such as how a table's columns were read.
    interrupted
        Whether Ctrl-C ended the run.
    violation_before_repair
        The MW by which a search with penalties ended off, if one final repair gave the schedule.
    """

    def save(self, path: PathLike) -> None:
        """Write .json (which `load_result` reads back), .csv, .xlsx or an .html report."""
        (dedreport.write_result_report if is_page(path) else dedreport.save_result)(self, path)

    def plot(self, ax: Axes | None = None, *, kind: PlotKind = "dispatch") -> Axes:
        """Draw the stacked dispatch against demand, or `dedkit.plots.plot_KIND` of another kind."""
        if kind not in get_args(PlotKind):
            raise unknown("kind of plot", kind, get_args(PlotKind))
        return getattr(dedreport.plots, f"plot_{kind}")(self, ax=ax)

    def _repr_html_(self) -> str:
        return dedreport.result_html(self)


class ParetoFront(FrontData[Result]):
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

    def save(self, path: PathLike) -> None:
        """Write .csv (the table), .xlsx or .json (with the schedules), or an .html report."""
        (dedreport.write_front_report if is_page(path) else dedreport.save_front)(self, path)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw emission against cost, with the compromise marked."""
        return dedreport.plots.plot_pareto(self, ax)

    def _repr_html_(self) -> str:
        return dedreport.front_html(self)


def is_page(path: PathLike) -> bool:
    return Path(path).suffix.lower() == ".html"
