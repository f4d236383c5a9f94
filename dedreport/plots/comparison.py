"""Pictures of a comparison: where the runs of each method end, and how they get there."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from dedmodel.errors import InputError, unknown
from dedreport.data.comparison import ComparisonData
from dedreport.data.convergence import Trace
from dedreport.plots import _style as style
from dedreport.wording import number, objective_name

_OPENING = 10  # of a curve's hundred points, those that may leave the top of the picture


def plot_comparison(
    comparison: ComparisonData, ax: Axes | None = None, *, case: str | None = None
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
            values = 100 * (values - best[str(name)]) / (abs(best[str(name)]) or 1.0)
        if len(values):
            _draw_box(ax, row, values)
        feasible = f"\n{len(values)} of {len(own)} feasible" * (len(values) < len(own))
        labels.append(f"{style.literal(name)}: " * relative + style.literal(method) + feasible)
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.4, -0.6)
    ax.grid(axis="y", visible=False)
    objective = objective_name(comparison.objective).capitalize()
    if relative:
        _percentages_along_x(ax)
        ax.set_xlabel(f"{objective}, above the case's best")
        return ax
    style.amounts_along_x(ax)
    ax.set_xlabel(objective)
    if (bound := comparison.lower_bounds.get(best.index[0])) is not None:
        label = f"Proven bound: {number(bound)}"
        line = ax.axvline(bound, color=style.GREEN, linestyle="--", label=label)
        ax.autoscale(axis="x")
        style.add_legend(ax, [line], loc="lower left", bbox_to_anchor=(0, 0.98))
    return ax


def plot_methods_converging(
    comparison: ComparisonData,
    ax: Axes | None = None,
    *,
    against: str = "evaluations",
    case: str | None = None,
) -> Axes:
    """Draw each method's median run and the middle half of its runs, above the proven bound.

    `against` is "evaluations" or "seconds". `case` is needed if there are several.
    """
    if against not in Trace._fields:
        raise unknown("axis", against, Trace._fields)
    if case is None and len(comparison.problems) > 1:
        raise InputError(f"choose a case to plot, from {', '.join(comparison.problems)}")
    if (case := case or next(iter(comparison.problems))) not in comparison.problems:
        raise unknown("case", case, comparison.problems)
    points = comparison.convergence.query("case == @case").dropna(subset="median")
    if against not in set(points["against"]):
        raise InputError(f"there is no convergence against {against} to plot on {case}")
    ax, lines, shown = style.prepared(ax), [], []
    for k, method in enumerate(comparison.runs["method"].unique()):
        own = points[points["method"] == method]
        if not own.empty:
            colour = style.UNIT_COLOURS[k % len(style.UNIT_COLOURS)]
            lines.append(_draw_method(ax, own, against, colour))
            curve = own[own["against"] == against]
            late = curve.iloc[min(_OPENING, len(curve) - 1) :] if len(curve) else own.iloc[-1:]
            shown += [*late["median"], *late["lower"], late["upper"].iloc[-1]]
    if (bound := comparison.lower_bounds.get(case)) is not None:
        label = f"Proven bound: {number(bound)}"
        lines.append(ax.axhline(bound, color=style.INK, linestyle="--", lw=1, label=label))
        shown.append(bound)
    low, high = np.nanmin(shown), np.nanmax(shown)
    margin = max(0.05 * (high - low), 1e-6 * abs(high), 1e-9)
    ax.set_ylim(low - margin, high + margin)
    ax.set(xlabel=against.capitalize(), ylabel=objective_name(comparison.objective).capitalize())
    if against == "seconds":
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        if ax.dataLim.x1 > 10 * ax.dataLim.x0:
            ax.xaxis.set_minor_formatter(NullFormatter())
    else:
        style.amounts_along_x(ax)
        ax.set_xlim(left=0)
    style.add_legend(ax, lines, beside=True)
    return ax


def _draw_method(ax: Axes, points: pd.DataFrame, against: str, colour: str) -> Artist:
    name, curve = style.literal(points["method"].iloc[0]), points[points["against"] == against]
    if curve.empty:  # it counts no evaluations
        end = points["median"].iloc[-1]
        return ax.axhline(end, color=colour, linestyle=":", label=f"{name}, final: {number(end)}")
    band = curve["at"], curve["lower"], curve["upper"]
    ax.fill_between(*band, step="post", color=colour, alpha=0.18, linewidth=0)
    label = f"{name}: {number(curve['median'].iloc[-1])}"
    (line,) = ax.step(curve["at"], curve["median"], "o-", where="post", markevery=[-1], ms=4)
    line.set(color=colour, label=label)
    return line


def _draw_box(ax: Axes, row: int, values: np.ndarray) -> None:
    least, lower, median, upper, most = np.percentile(values, [0, 25, 50, 75, 100])
    ax.use_sticky_edges = False
    ax.hlines(row, least, most, color=style.BLUE, linewidth=1, zorder=1)
    ax.barh(row, upper - lower, 0.5, lower, color="#dbe6f2", edgecolor=style.BLUE, zorder=2)
    ax.vlines(median, row - 0.25, row + 0.25, color=style.ORANGE, linewidth=2.5, zorder=3)
    heights = row + np.linspace(-0.2, 0.2, len(values) + 2)[1:-1]
    ax.scatter(values, heights, s=12, color=style.INK, alpha=0.6, linewidth=0, zorder=4)


def _percentages_along_x(ax: Axes) -> None:
    ax.set_xscale("symlog", linthresh=0.01)
    ax.set_xlim(-0.002, max(0.01, 1.5 * ax.dataLim.x1))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g} %"))
    ax.grid(axis="x", color=style.PALE, linewidth=0.7)
