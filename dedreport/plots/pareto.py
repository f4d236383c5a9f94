"""A Pareto front."""

import numpy as np
from matplotlib.axes import Axes

from dedmodel.errors import InputError
from dedreport.data.front import FrontData
from dedreport.plots import _style as style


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
    style.amounts_along_x(ax)
    style.add_legend(ax, [line, star], loc="upper right")
    return ax
