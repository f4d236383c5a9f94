"""Prices over the horizon, and the objective over the run."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from dedmodel.errors import InputError
from dedreport.data.comparison import ComparisonData
from dedreport.data.result import ResultData
from dedreport.plots import _style as style
from dedreport.plots._periods import period_axis
from dedreport.plots.comparison import plot_methods_converging
from dedreport.wording import number, objective_name, second_prices


def plot_prices(result: ResultData, ax: Axes | None = None) -> Axes:
    """Draw the price of energy in each period, and of reserve where some is required.

    Where there are hull prices, they lead, and the local price of energy is a thin line behind.
    """
    if (leading := result.leading_prices) is None:
        raise InputError(f"there are no prices to plot: {result.reason or 'the method gave none'}")
    ax = style.prepared(ax)
    steps, lines = period_axis(ax, result.problem), []
    series = [("Energy", style.BLUE, leading.energy)]
    series += [("Reserve", style.ORANGE, leading.reserve)] * any(result.problem.reserve)
    for label, colour, prices in series:
        line = ax.stairs(steps.mean(prices), steps.edges, baseline=None, color=colour, label=label)
        line.set_linewidth(steps.line_width)
        lines.append(line)
        if steps.length > 1:
            low, high = steps.extremes(prices)
            ax.stairs(high, steps.edges, baseline=low, fill=True, color=colour, alpha=0.2, lw=0)
    ax.use_sticky_edges = False
    if second := second_prices(result):
        ax.set_ylim(ax.get_ylim())  # the local price's swings must not flatten the rest
        local = steps.mean(second.energy)
        look: dict[str, Any] = {"color": style.GREY, "linewidth": 0.6, "zorder": 0.9}
        lines.append(ax.stairs(local, steps.edges, baseline=None, label="Energy, local", **look))
    if steps.length > 1:
        ax.set_xlabel(f"Period (mean and range of every {steps.length})")
    kind = "Hull price" if result.hull_multipliers else "Local price" if leading.local else "Price"
    ax.set_ylabel(f"{kind} per MWh")
    style.add_legend(ax, lines, beside=True)
    return ax


def plot_convergence(
    result: ResultData | ComparisonData,
    ax: Axes | None = None,
    *,
    against: str | None = None,
    case: str | None = None,
) -> Axes:
    """Draw the best objective and the proven bound against time, zoomed in on the ending.

    For a `Comparison`, draw each method's median run and the middle half of its runs, `against`
    "evaluations" (the default) or "seconds". `case` is needed if it has several.
    """
    if not isinstance(result, ResultData):
        return plot_methods_converging(result, ax, against=against or "evaluations", case=case)
    if against not in (None, "seconds") or case is not None:
        raise InputError("against and case apply to a comparison; a result is drawn against time")
    if not result.trace:
        raise InputError("there is no history to plot: the run found neither schedule nor bound")
    ax = style.prepared(ax)
    steps = np.array([*result.trace, result.trace[-1]])
    seconds, best, bound = steps.T
    seconds[-1] = max(seconds[-1], result.seconds)
    lines: list[Artist] = []
    for values, name, colour in (best, "Best", style.BLUE), (bound, "Bound", style.GREEN):
        if np.isfinite(values[-1]):
            label = f"{name}: {number(values[-1])}"
            lines += ax.step(
                seconds, values, "o-", where="post", markevery=[-1], color=colour, label=label
            )
    ax.fill_between(seconds, bound, best, step="post", color=style.BLUE, alpha=0.08, linewidth=0)
    if 0 < 50 * seconds[0] < seconds[-1]:
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
    _zoom(ax, best[np.isfinite(best)], bound[np.isfinite(bound)])
    ax.set(xlabel="Seconds", ylabel=objective_name(result.objective).capitalize())
    style.add_legend(ax, lines, beside=True)
    return ax


def _zoom(ax: Axes, best: np.ndarray, bound: np.ndarray) -> None:
    """Let a poor first schedule or bound leave the picture, so that it flattens nothing."""
    known = [values for values in (bound, best) if len(values)]
    low, high = known[0][-1], known[-1][-1]
    typical = max(np.median(np.abs(np.unique(values) - values[-1])) for values in known)
    reach = 3 * max(high - low, typical)
    low, high = max(known[0].min(), low - reach), min(known[-1].max(), high + reach)
    margin = max(0.06 * (high - low), 1e-6 * abs(high), 1e-9)
    ax.set_ylim(low - margin, high + margin)
