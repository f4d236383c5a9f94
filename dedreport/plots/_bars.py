"""The dispatch of a single period: a bar for each source, within its limits."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from dedmodel.data.columns import columns_of
from dedmodel.data.objective import LEAST_COST
from dedmodel.data.problem import Problem
from dedreport.plots import _style as style
from dedreport.wording import NEGLIGIBLE, number

_MOST_SEPARATE_BARS = 150
_MOST_NAMED_BARS = 50


def draw_bars(ax: Axes, problem: Problem, outputs: np.ndarray) -> None:
    columns = columns_of(problem, LEAST_COST)
    sources = outputs[0, : columns.kinds.stores.stop]
    crowded = len(sources) > _MOST_SEPARATE_BARS
    order = np.argsort(-sources, kind="stable") if crowded else np.arange(len(sources))
    names = [columns.names[k] for k in order]
    low, high = columns.low[0, order], columns.high[0, order]
    places, half = np.arange(1, len(names) + 1), 0.5 if crowded else 0.36
    # One stepped outline holds all the bars, which stays quick for any number of units.
    edges = np.column_stack([places - half, places + half]).ravel()

    def bars(heights: np.ndarray, **look: Any) -> Artist:
        gapped = np.column_stack([heights, np.zeros_like(heights)]).ravel()[:-1]
        return ax.stairs(gapped, edges, fill=True, linewidth=0, **look)

    limit = bars(high, color="#d5dde6", label="p_max")
    output = bars(outputs[0, order], color=style.BLUE, label="Output")
    floor = ax.hlines(low, places - half, places + half, color=style.ORANGE, label="p_min")
    named = [output, limit, floor]
    if (shed := outputs[0, columns.kinds.shed].sum()) > NEGLIGIBLE:
        names.append("shed")
        places = np.append(places, len(names))
        look = style.KIND_LOOKS["Shed load"]
        named += ax.bar(len(names), shed, 2 * half, label=["Shed load"], **look)
    style.add_legend(ax, named, beside=True)
    if len(names) <= _MOST_NAMED_BARS:
        ax.set_xticks(places, [style.literal(name) for name in names])
    else:
        style.name_ticks(ax.xaxis, names, most=30)
    if len(names) * min(max(map(len, names)), 24) > 60:
        ax.tick_params("x", labelrotation=90)
    ax.set(xlim=(0.4, len(names) + 0.6), ylabel="MW")
    ranking = " by output" if crowded else ""
    ax.set_xlabel(f"Units{ranking}, for a demand of {number(problem.demand[0], 3)} MW")
