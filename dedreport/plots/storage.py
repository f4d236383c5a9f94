"""How full the stores are."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from dedmodel.errors import InputError
from dedreport.data.result import ResultData
from dedreport.plots import _style as style
from dedreport.plots._periods import period_axis

_MOST_STORES = 8  # more lines than this cannot be told apart


def plot_stored_energy(result: ResultData, ax: Axes | None = None) -> Axes:
    """Draw the MWh in each store between its limits; for more than 8 stores, their sum.

    More than 400 periods are drawn as the mean and the range of each block.
    """
    stores = result.problem.storage
    if result.audit is None or not stores:
        lack = result.reason or "the case has no store"
        raise InputError(f"there is no stored energy to plot: {lack}")
    names = [style.literal(store.name) for store in stores]
    levels = np.vstack([[store.energy_initial for store in stores], result.audit.energy]).T
    limits = np.array([(store.energy_min, store.energy_max) for store in stores])
    if len(stores) > _MOST_STORES:
        names = [f"All {len(stores):,} stores"]
        levels, limits = levels.sum(axis=0, keepdims=True), limits.sum(axis=0, keepdims=True)
    ax = style.prepared(ax)
    steps, named = period_axis(ax, result.problem), list[Artist]()
    for name, level, ends, colour in zip(names, levels, limits, style.UNIT_COLOURS, strict=False):
        ax.hlines(ends, *steps.edges[[0, -1]], color=colour, linestyle=":", linewidth=1)
        if steps.length == 1:
            named += ax.plot(steps.edges, level, color=colour, lw=steps.line_width, label=name)
            continue
        low, high = steps.extremes(level[1:])
        ax.stairs(high, steps.edges, baseline=low, fill=True, color=colour, alpha=0.15, lw=0)
        mean = steps.mean(level[1:])
        named.append(ax.stairs(mean, steps.edges, baseline=None, color=colour, label=name))
    if steps.length > 1:
        ax.set_xlabel(f"Period (mean and range of every {steps.length})")
    ax.use_sticky_edges = False
    ax.update_datalim([(1, 0)])
    ax.set_ylabel("Stored energy, MWh")
    key = Line2D([], [], color=style.GREY, linestyle=":", label="Limits")
    style.add_legend(ax, [*named, key], beside=True)
    return ax
