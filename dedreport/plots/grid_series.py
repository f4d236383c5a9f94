"""Line loading and bus prices over the horizon."""

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.ticker import PercentFormatter

from dedmodel.errors import InputError
from dedreport.data.result import ResultData
from dedreport.plots import _style as style
from dedreport.plots._periods import period_axis

AT_LIMIT = 1 - 1e-5  # of the limit; a line this full is drawn in red
_MOST_LINES, _MOST_BUSES = 20, 6


def plot_loading(result: ResultData, ax: Axes | None = None) -> Axes:
    """Draw how full the most loaded lines are in each period. Red is at the limit."""
    if result.loading is None or not (table := result.loading.dropna(axis=1, how="all")).size:
        lack = result.reason or "the case has no line with a limit"
        raise InputError(f"there is no loading to plot: {lack}")
    ax = style.prepared(ax)
    steps, loading = period_axis(ax, result.problem), table.fillna(0).to_numpy()
    order = np.lexsort((-loading.max(axis=0), -(loading >= AT_LIMIT).sum(axis=0)))[:_MOST_LINES]
    scale, rows = loading_scale(), np.arange(len(order) + 1)
    peaks = steps.extremes(loading[:, order])[1].T
    ax.pcolormesh(steps.edges, rows, peaks, cmap=scale.cmap, norm=Normalize(0, AT_LIMIT))
    ax.hlines(rows, steps.edges[0], steps.edges[-1], color="white", linewidth=1.5)
    ax.set_yticks(rows[:-1] + 0.5, [style.literal(name) for name in table.columns[order]])
    ax.set_ylim(len(order), 0)
    ax.grid(False)
    some = f"The {len(order)} fullest of {len(table.columns):,} lines"
    ax.set_ylabel(some if len(order) < len(table.columns) else "Line")
    if steps.length > 1:
        ax.set_xlabel(f"Period (the peak of every {steps.length})")
    add_loading_bar(ax, scale)
    return ax


def plot_bus_prices(result: ResultData, ax: Axes | None = None) -> Axes:
    """Draw the range of the bus prices in each period, and the buses that stand out in it."""
    leading = result.leading_prices
    if leading is None or leading.buses is None:
        lack = "the method gave none" if result.problem.buses else "the case has no buses"
        raise InputError(f"there are no bus prices to plot: {result.reason or lack}")
    ax = style.prepared(ax)
    steps, prices = period_axis(ax, result.problem), leading.buses
    low = steps.extremes(np.fmin.reduce(prices, axis=1))[0]
    high = steps.extremes(np.fmax.reduce(prices, axis=1))[1]
    shown: list[Artist] = [
        ax.stairs(high, steps.edges, baseline=low, fill=True, color=style.PALE, label="All buses")
    ]
    for bus, colour in zip(_standing_out(prices), style.UNIT_COLOURS, strict=False):
        name = style.literal(result.problem.buses[bus].name)
        look: dict = {"color": colour, "linewidth": steps.line_width, "label": f"Bus {name}"}
        shown.append(ax.stairs(steps.mean(prices[:, bus]), steps.edges, baseline=None, **look))
    look = {"color": style.INK, "linestyle": ":", "linewidth": steps.line_width, "label": "Energy"}
    shown.append(ax.stairs(steps.mean(leading.energy), steps.edges, baseline=None, **look))
    ax.use_sticky_edges = False
    if steps.length > 1:
        ax.set_xlabel(f"Period (mean and range of every {steps.length})")
    ax.set_ylabel("Price per MWh")
    style.add_legend(ax, shown, beside=True)
    return ax


def loading_scale() -> ScalarMappable:
    """From pale when idle to dark when nearly full, and red at the limit."""
    shades = ListedColormap(colormaps["bone_r"](np.linspace(0.08, 0.75, 64)))
    return ScalarMappable(Normalize(0, AT_LIMIT), shades.with_extremes(over=style.RED))


def add_loading_bar(ax: Axes, scale: ScalarMappable) -> None:
    bar = ax.figure.colorbar(scale, ax=ax, extend="max", extendrect=True, pad=0.02, aspect=30)
    bar.set_label("Loading (red: at the limit)")
    bar.set_ticks([0, 0.25, 0.5, 0.75, AT_LIMIT])
    bar.ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    bar.ax.tick_params(labelsize="small")
    bar.outline.set_visible(False)


def _standing_out(prices: np.ndarray) -> np.ndarray:
    """Buses from the dearest to the cheapest on average, evenly spread if there are many."""
    priced = np.flatnonzero(np.isfinite(prices).all(axis=0))
    ranked = priced[np.argsort(-prices[:, priced].mean(axis=0), kind="stable")]
    return ranked[np.linspace(0, len(ranked) - 1, min(len(ranked), _MOST_BUSES)).astype(int)]
