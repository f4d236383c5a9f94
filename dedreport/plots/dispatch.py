"""Who produces what, and when."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from dedmodel.audit import audit
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError
from dedreport.data.result import ResultData
from dedreport.plots import _style as style
from dedreport.plots._merit import full_load_costs, merit_colours
from dedreport.plots._periods import period_axis
from dedreport.wording import number

_MOST_BANDS = 100
_MOST_SEPARATE_BARS = 150
_MOST_NAMED_BARS = 50
_MOST_VECTOR_STEPS = 5_000  # beyond this an SVG or a PDF holds the bands as an image

Band = tuple[np.ndarray, dict[str, Any]]  # MW per step, and how to draw it


def plot_dispatch(result: ResultData, ax: Axes | None = None) -> Axes:
    """Stack the outputs against demand; for a single period, draw each within its limits.

    More than 20 units are stacked in merit order and coloured by cost. More than 400 periods
    are averaged in blocks, of whole days where that fits, and the axis says so.
    """
    if result.outputs is None:
        raise InputError(f"there is no schedule to plot: {result.reason}")
    ax = style.prepared(ax)
    draw = _draw_bars if result.problem.periods == 1 else _draw_stack
    draw(ax, result.problem, result.outputs)
    return ax


def _draw_stack(ax: Axes, problem: Problem, outputs: np.ndarray) -> None:
    steps = period_axis(ax, problem)
    edges = steps.edges
    bands = _unit_bands(ax, problem, steps.mean(outputs.T))
    if problem.renewables:
        look = {"facecolor": "#cfe8cf", "label": "Renewables"}
        bands.append((steps.mean(problem.renewable_output), look))
    named = _pile_up(ax, edges, bands)
    demand = steps.mean(np.array(problem.demand))
    line: dict[str, Any] = {"baseline": None, "color": style.INK, "zorder": 3}
    named.append(ax.stairs(demand, edges, linewidth=steps.line_width, label="Demand", **line))
    if problem.loss:
        gross = demand + steps.mean(audit(problem, outputs).losses)
        named.append(ax.stairs(gross, edges, linestyle=":", label="Demand + loss", **line))
    ax.set_ylabel("MW" if steps.length == 1 else f"MW, mean of {steps.length} periods")
    if len(problem.units) <= len(style.UNIT_COLOURS):
        style.add_legend(ax, named[::-1], beside=True, ncols=math.ceil(len(named) / 16))
    else:
        style.add_legend(ax, named, loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3)


def _unit_bands(ax: Axes, problem: Problem, by_unit: np.ndarray) -> list[Band]:
    if len(by_unit) <= len(style.UNIT_COLOURS):
        return [
            (output, {"facecolor": colour, "label": style.literal(name)})
            for output, name, colour in zip(
                by_unit, problem.unit_names, style.UNIT_COLOURS, strict=False
            )
        ]
    costs = full_load_costs(problem)
    groups = np.array_split(np.argsort(costs, kind="stable"), min(len(costs), _MOST_BANDS))
    colours = merit_colours(ax, np.array([costs[group].mean() for group in groups]))
    return [
        (by_unit[group].sum(axis=0), {"facecolor": colour, "edgecolor": colour, "linewidth": 0.4})
        for group, colour in zip(groups, colours, strict=True)
    ]


def _pile_up(ax: Axes, edges: np.ndarray, bands: list[Band]) -> list[Artist]:
    """Draw production upwards and consumption downwards. Return the bands that have a label."""
    named: list[Artist] = []
    top, bottom = np.zeros((2, len(edges)))
    shared: dict[str, Any] = {
        "step": "post",
        "rasterized": len(bands) * len(edges) > _MOST_VECTOR_STEPS,
    }
    for output, look in bands:
        steps = np.append(output, output[-1])
        band = ax.fill_between(edges, top, top + steps.clip(min=0), **shared, **look)
        band.sticky_edges.y.append(0)
        if steps.min() < 0:
            unnamed: dict[str, Any] = {**shared, **look, "label": None}
            ax.fill_between(edges, bottom, bottom + steps.clip(max=0), **unnamed)
        top, bottom = top + steps.clip(min=0), bottom + steps.clip(max=0)
        if "label" in look:
            named.append(band)
    return named


def _draw_bars(ax: Axes, problem: Problem, outputs: np.ndarray) -> None:
    crowded = len(problem.units) > _MOST_SEPARATE_BARS
    order = np.argsort(-outputs[0], kind="stable") if crowded else np.arange(len(problem.units))
    units = [problem.units[k] for k in order]
    names = [unit.name for unit in units]
    low, high = np.array([(unit.p_min, unit.p_max) for unit in units]).T
    places, half = np.arange(1, len(units) + 1), 0.5 if crowded else 0.36
    # One stepped outline holds all the bars, which stays quick for any number of units.
    edges = np.column_stack([places - half, places + half]).ravel()

    def bars(heights: np.ndarray, **look: Any) -> Artist:
        gapped = np.column_stack([heights, np.zeros_like(heights)]).ravel()[:-1]
        return ax.stairs(gapped, edges, fill=True, linewidth=0, **look)

    limit = bars(high, color="#d5dde6", label="p_max")
    output = bars(outputs[0, order], color=style.BLUE, label="Output")
    floor = ax.hlines(low, places - half, places + half, color=style.ORANGE, label="p_min")
    style.add_legend(ax, [output, limit, floor], beside=True)
    if len(names) <= _MOST_NAMED_BARS:
        ax.set_xticks(places, [style.literal(name) for name in names])
    else:
        style.name_ticks(ax.xaxis, names, most=30)
    if len(names) * min(max(map(len, names)), 24) > 60:
        ax.tick_params("x", labelrotation=90)
    ax.set(xlim=(0.4, len(names) + 0.6), ylabel="MW")
    ranking = " by output" if crowded else ""
    ax.set_xlabel(f"Units{ranking}, for a demand of {number(problem.demand[0], 3)} MW")


def draw_capacity(problem: Problem, ax: Axes) -> Axes:
    """Demand against what the fleet can supply, for a problem that has no schedule."""
    ax = style.prepared(ax)
    steps, free = period_axis(ax, problem), problem.renewable_output
    low, high = np.array([(unit.p_min, unit.p_max) for unit in problem.units]).sum(axis=0)
    band: dict[str, Any] = {"fill": True, "color": style.BLUE, "alpha": 0.2, "linewidth": 0}
    reach = ax.stairs([high], steps.edges[[0, -1]], baseline=low, label="Units' limits", **band)
    line: dict[str, Any] = {"baseline": None, "color": style.INK, "linewidth": steps.line_width}
    label = "Demand less renewables" if problem.renewables else "Demand"
    # Both extremes of each block, since a mean would hide the peak that cannot be met.
    least, most = steps.extremes(problem.demand - free)
    ax.stairs(least, steps.edges, **line)
    demand = ax.stairs(most, steps.edges, label=label, **line)
    ax.use_sticky_edges = False
    ax.set_ylabel("MW")
    style.add_legend(ax, [demand, reach], beside=True)
    return ax
