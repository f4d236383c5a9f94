"""Who produces what, and when."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from dedmodel.audit import Audit
from dedmodel.data.columns import columns_of
from dedmodel.data.objective import LEAST_COST
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError
from dedreport.data.result import ResultData
from dedreport.plots import _style as style
from dedreport.plots._bars import draw_bars
from dedreport.plots._merit import full_load_costs, merit_colours
from dedreport.plots._periods import period_axis
from dedreport.wording import NEGLIGIBLE

_MOST_BANDS = 100
_MOST_VECTOR_STEPS = 5_000  # beyond this an SVG or a PDF holds the bands as an image

Band = tuple[np.ndarray, dict[str, Any]]  # MW per step, and how to draw it


def plot_dispatch(result: ResultData, ax: Axes | None = None) -> Axes:
    """Stack the outputs against demand; for a single period, draw each within its limits.

    Charging is drawn below zero. Shed load and curtailed power are hatched, on top. More than 20
    units are stacked in merit order and coloured by cost. More than 400 periods are averaged in
    blocks, of whole days where that fits, and the axis says so.
    """
    if result.outputs is None or result.audit is None:
        raise InputError(f"there is no schedule to plot: {result.reason}")
    ax = style.prepared(ax)
    if result.problem.periods == 1:
        draw_bars(ax, result.problem, result.outputs)
    else:
        _draw_stack(ax, result.problem, result.outputs, result.audit)
    return ax


def _draw_stack(ax: Axes, problem: Problem, outputs: np.ndarray, audit: Audit) -> None:
    steps = period_axis(ax, problem)
    edges = steps.edges
    bands = _unit_bands(ax, problem, steps.mean(outputs[:, problem.kinds.units].T))
    bands += [(steps.mean(power), look) for power, look in _other_bands(problem, outputs, audit)]
    named = _pile_up(ax, edges, bands)
    demand = steps.mean(np.array(problem.demand))
    line: dict[str, Any] = {"baseline": None, "color": style.INK, "zorder": 3}
    named.append(ax.stairs(demand, edges, linewidth=steps.line_width, label="Demand", **line))
    if problem.loss:
        gross = demand + steps.mean(audit.losses)
        named.append(ax.stairs(gross, edges, linestyle=":", label="Demand + loss", **line))
    ax.set_ylabel("MW" if steps.length == 1 else f"MW, mean of {steps.length} periods")
    named.sort(key=lambda artist: artist.get_label() != "Charging")  # as they are stacked
    if len(problem.units) <= len(style.UNIT_COLOURS):
        style.add_legend(ax, named[::-1], beside=True, ncols=math.ceil(len(named) / 18))
    else:
        style.add_legend(ax, named, loc="lower right", bbox_to_anchor=(1, 0.98), ncols=7)


def _other_bands(problem: Problem, outputs: np.ndarray, audit: Audit) -> list[Band]:
    """All that is not a unit, summed by kind. Ties only move power about, and have no band."""
    _, taken, stored, _, shed = (outputs[:, kind] for kind in problem.kinds)
    powers = {
        "Renewables": problem.renewable_output + taken.sum(axis=1),
        "Discharging": stored.clip(min=0).sum(axis=1),
        "Charging": stored.clip(max=0).sum(axis=1),
        "Shed load": shed.sum(axis=1),
        "Curtailed": audit.curtailed.sum(axis=1),
    }
    return [
        (power, {"label": label, **style.KIND_LOOKS[label]})
        for label, power in powers.items()
        if np.abs(power).max() > NEGLIGIBLE
    ]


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
        up, down = (top, top + steps.clip(min=0)), (bottom, bottom + steps.clip(max=0))
        first, *rest = [up] if steps.min() >= 0 else [down] if steps.max() <= 0 else [up, down]
        band = ax.fill_between(edges, first[0], first[1], **shared, **look)
        band.sticky_edges.y.append(0)
        for start, end in rest:
            ax.fill_between(edges, start, end, **shared, **look).set_label("")
        top, bottom = up[1], down[1]
        if "label" in look:
            named.append(band)
    return named


def draw_capacity(problem: Problem, ax: Axes) -> Axes:
    """Demand against what the fleet can supply, for a problem that has no schedule."""
    ax = style.prepared(ax)
    steps, free = period_axis(ax, problem), problem.renewable_output
    columns = columns_of(problem, LEAST_COST)
    sources = slice(columns.kinds.stores.stop)
    low = steps.extremes(columns.low[:, sources].sum(axis=1))[1]
    high = steps.extremes(columns.high[:, sources].sum(axis=1))[0]
    band: dict[str, Any] = {"fill": True, "color": style.BLUE, "alpha": 0.2, "linewidth": 0}
    reach = ax.stairs(high, steps.edges, baseline=low, label="Range of supply", **band)
    line: dict[str, Any] = {"baseline": None, "color": style.INK, "linewidth": steps.line_width}
    label = "Demand less renewables" if free.any() else "Demand"
    # Both extremes of each block, since a mean would hide the peak that cannot be met.
    least, most = steps.extremes(problem.demand - free)
    ax.stairs(least, steps.edges, **line)
    demand = ax.stairs(most, steps.edges, label=label, **line)
    ax.use_sticky_edges = False
    ax.set_ylabel("MW")
    style.add_legend(ax, [demand, reach], beside=True)
    return ax
