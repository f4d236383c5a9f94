"""What a change does: to each unit's energy, to prices, and to the cost of each scenario."""

from typing import cast

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from dedmodel.errors import InputError
from dedreport.data.what_if import ScenariosData, WhatIfData
from dedreport.plots import _style as style
from dedreport.plots._periods import period_axis
from dedreport.wording import objective_name

MOST_BARS = 30


def plot_what_if(study: WhatIfData, ax: Axes | None = None) -> Axes:
    """Draw how many MWh more or less each unit gives in the changed case."""
    if study.difference is None:
        reason = study.base.reason or study.changed.reason
        raise InputError(f"there is no difference to plot: {reason}")
    ax = style.prepared(ax)
    _draw_bars(ax, study.energy["difference"], "Change in energy, MWh")
    return ax


def plot_price_change(study: WhatIfData, ax: Axes | None = None) -> Axes:
    """Draw the marginal price of energy in both cases."""
    ax, lines = style.prepared(ax), []
    steps = period_axis(ax, max(study.base.problem, study.changed.problem, key=lambda p: p.periods))
    # The base is drawn wider, so that it still shows where the change leaves it as it was.
    for side, colour, width in ("base", style.GREY, 2.5), ("changed", style.BLUE, 1):
        prices = study.prices[side].reindex(range(1, int(steps.edges[-1]) + 1)).to_numpy()
        lines.append(ax.stairs(steps.mean(prices), steps.edges, baseline=None, color=colour))
        lines[-1].set(linewidth=width * steps.line_width, label=side.capitalize())
    ax.use_sticky_edges = False
    ax.set_ylabel("Price per MWh")
    style.add_legend(ax, lines, beside=True)
    return ax


def plot_scenarios(scenarios: ScenariosData, ax: Axes | None = None) -> Axes:
    """Draw how far each scenario's objective lies from the base's, with the proven range."""
    base = scenarios.base
    values = {name: own.changed.objective_value for name, own in scenarios.solved.items()}
    differences = (pd.Series(values, dtype=float) - np.float64(base.objective_value)).dropna()
    if differences.empty:
        raise InputError("there is no difference to plot: it takes a schedule on both sides")
    ax = style.prepared(ax)
    shown = _draw_bars(ax, differences, f"Change in {objective_name(base.objective)}")
    least, most = scenarios.table.loc[shown, ["least", "most"]].to_numpy().T
    if np.isfinite(least).any():
        middle, half = (least + most) / 2, abs(most - least) / 2
        ranges = ax.errorbar(
            middle, range(len(shown)), xerr=half, fmt="none", c=style.INK, capsize=4
        )
        ranges.set_label("Proven range")
        style.add_legend(ax, cast(list[Artist], [ranges]), beside=True)
    return ax


def _draw_bars(ax: Axes, values: pd.Series, label: str) -> pd.Index:
    """Draw the largest values, in their own order, and return their names."""
    shown = values[values.abs().rank(method="first", ascending=False) <= MOST_BARS].round(6)
    ax.use_sticky_edges = False
    colours = [style.ORANGE if value > 0 else style.BLUE for value in shown]
    ax.barh(range(len(shown)), shown, 0.65, color=colours)
    ax.axvline(0, color=style.GREY, linewidth=0.8)
    ax.set_yticks(range(len(shown)), [style.literal(name) for name in shown.index])
    ax.set_ylim(len(shown) - 0.4, -0.6)
    ax.grid(axis="y", visible=False)
    style.amounts_along_x(ax)
    ax.set_xlabel(
        label + f" (the {len(shown)} largest of {len(values):,})" * (len(values) > MOST_BARS)
    )
    return shown.index
