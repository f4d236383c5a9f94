"""Pictures of many solves: a Pareto front, and a comparison of methods."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from dedmodel.errors import InputError, unknown
from dedmodel.run import relative_gap
from dedreport.plots import _style as style
from dedreport.wording import number, objective_name

if TYPE_CHECKING:
    from dedkit.comparing.comparison import Comparison
    from dedreport.data.front import FrontData


def plot_pareto(front: FrontData, ax: Axes | None = None) -> Axes:
    """Draw each point's emission against its cost, with the best compromise marked."""
    if (compromise := front.compromise) is None:
        raise InputError(f"there is no front to plot: {front.reason}")
    ax = style.prepared(ax)
    table = front.table
    line = ax.plot(table["cost"], table["emission"], "o-", color=style.BLUE, linewidth=1)[0]
    line.set(label="Non-dominated schedules", markersize=6 if len(front) <= 50 else 3)
    cost, emission = np.array([compromise.cost, compromise.emission])
    star = ax.scatter(
        cost, emission, 260, marker="*", color=style.ORANGE, edgecolor="white", zorder=3
    )
    star.set_label("Best compromise")
    ax.set(xlabel="Cost", ylabel="Emission")
    _amounts_along_x(ax)
    style.add_legend(ax, [line, star], loc="upper right")
    return ax


def plot_comparison(
    comparison: Comparison, ax: Axes | None = None, *, case: str | None = None
) -> Axes:
    """Draw a box for each method: quartiles, median, range, and a dot for each feasible run.

    Several cases share the axis as percentages above each one's best, unless `case` picks one.
    """
    runs = comparison.runs
    if case is not None:
        if case not in comparison.problems:
            raise unknown("case", case, comparison.problems)
        runs = runs[runs["case"] == case]
    if runs.empty:
        raise InputError("there are no runs to plot")
    ax = style.prepared(ax)
    best = runs.groupby("case")["objective_value"].min()
    relative, labels = len(best) > 1, []
    for row, ((name, method), own) in enumerate(runs.groupby(["case", "method"], sort=False)):
        values = own["objective_value"].dropna().to_numpy()
        if relative:
            values = 100 * np.array([relative_gap(value, best[str(name)]) for value in values])
        if len(values):
            _draw_box(ax, row, values)
        feasible = f"\n{len(values)} of {len(own)} feasible" * (len(values) < len(own))
        labels.append(f"{style.literal(name)}: " * relative + style.literal(method) + feasible)
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.4, -0.6)
    ax.grid(axis="y", visible=False)
    objective = objective_name(comparison._objective).capitalize()
    if relative:
        _percentages_along_x(ax)
        ax.set_xlabel(f"{objective}, above the case's best")
        return ax
    _amounts_along_x(ax)
    ax.set_xlabel(objective)
    if (bound := comparison.lower_bounds.get(best.index[0])) is not None:
        label = f"Proven bound: {number(bound)}"
        line = ax.axvline(bound, color=style.GREEN, linestyle="--", label=label)
        ax.autoscale(axis="x")
        style.add_legend(ax, [line], loc="lower left", bbox_to_anchor=(0, 0.98))
    return ax


def _draw_box(ax: Axes, row: int, values: np.ndarray) -> None:
    least, lower, median, upper, most = np.percentile(values, [0, 25, 50, 75, 100])
    ax.use_sticky_edges = False
    ax.hlines(row, least, most, color=style.BLUE, linewidth=1, zorder=1)
    ax.barh(row, upper - lower, 0.5, lower, color="#dbe6f2", edgecolor=style.BLUE, zorder=2)
    ax.vlines(median, row - 0.25, row + 0.25, color=style.ORANGE, linewidth=2.5, zorder=3)
    heights = row + np.linspace(-0.2, 0.2, len(values) + 2)[1:-1]
    ax.scatter(values, heights, s=12, color=style.INK, alpha=0.6, linewidth=0, zorder=4)


def _amounts_along_x(ax: Axes) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
    ax.xaxis.set_major_formatter(style.Thousands())
    ax.grid(axis="x", color=style.PALE, linewidth=0.7)


def _percentages_along_x(ax: Axes) -> None:
    ax.set_xscale("symlog", linthresh=0.01)
    ax.set_xlim(-0.002, max(0.01, 1.5 * ax.dataLim.x1))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g} %"))
    ax.grid(axis="x", color=style.PALE, linewidth=0.7)
