"""Units' cost curves, and where on them the schedule sits."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from dedmodel.audit import cost_rate
from dedmodel.data.curves import bands, curve_of
from dedmodel.data.objective import LEAST_COST
from dedmodel.data.unit import Unit
from dedmodel.errors import unknown
from dedreport.data.result import ResultData
from dedreport.plots import _style as style
from dedreport.plots._merit import full_load_costs, merit_colours

_MOST_VECTOR_POINTS = 1_000


def plot_cost_curve(
    result: ResultData, unit: str | Unit | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the named unit's cost curve, its prohibited zones and its operating points.

    Without `unit`, draw every unit's curve and points together; zones are then gaps.
    """
    names = result.problem.unit_names
    name = unit.name if isinstance(unit, Unit) else unit
    if name is not None and name not in names:
        raise unknown("unit", name, names)
    ax = style.prepared(ax)
    ax.set(xlabel="Output, MW", ylabel="Cost per hour")
    if name is None:
        _draw_fleet(ax, result)
    else:
        _draw_unit(ax, result, names.index(name))
    return ax


def _draw_unit(ax: Axes, result: ResultData, index: int) -> None:
    unit = result.problem.units[index]
    ax.set_title(style.literal(unit.name), loc="left", fontsize="medium")
    named: list[Artist] = [*ax.plot(*_trace(unit, 500).T, color=style.BLUE, label="Cost")]
    zones = [(max(low, unit.p_min), min(high, unit.p_max)) for low, high in unit.zones]
    look: dict[str, Any] = {"color": style.RED, "alpha": 0.15, "linewidth": 0}
    spans = [ax.axvspan(low, high, **look) for low, high in zones if low < high]
    if spans:
        spans[0].set_label("Prohibited zone")
        named.append(spans[0])
    if result.outputs is not None:
        outputs, costs = _points(unit, _running(result, index)).T
        dots = ax.scatter(
            outputs, costs, s=30, color=style.ORANGE, edgecolor="white", linewidth=0.5
        )
        dots.set(label="Operating points", zorder=3, rasterized=len(costs) > _MOST_VECTOR_POINTS)
        named.append(dots)
    style.add_legend(ax, named)


def _draw_fleet(ax: Axes, result: ResultData) -> None:
    units = result.problem.units
    few = len(units) <= len(style.UNIT_COLOURS)
    colours: Any
    if few:
        colours = style.UNIT_COLOURS[: len(units)]
        keys = [
            Line2D([], [], color=colour, label=style.literal(unit.name))
            for unit, colour in zip(units, colours, strict=True)
        ]
        style.add_legend(ax, keys, beside=True, ncols=1 + (len(keys) > 16))
    else:
        colours = merit_colours(ax, full_load_costs(result.problem))
    traces = [_trace(unit, 300 if few else 100) for unit in units]
    lines = LineCollection(traces, colors=colours, linewidths=1.4 if few else 0.7)
    lines.set_rasterized(not few)
    ax.add_collection(lines)
    ax.autoscale_view()
    if result.outputs is not None:
        points = [_points(unit, _running(result, k)) for k, unit in enumerate(units)]
        shades = np.repeat(colours, list(map(len, points)), axis=0)
        outputs, costs = np.vstack(points).T
        dots = ax.scatter(outputs, costs, s=20 if few else 9, c=shades, linewidth=0)
        dots.set(zorder=3, rasterized=len(shades) > _MOST_VECTOR_POINTS)


def _trace(unit: Unit, samples: int) -> np.ndarray:
    """Rows of output and cost, through every kink, and broken by NaN at each zone."""
    curve = curve_of(unit, LEAST_COST, hours=1.0)
    knots = np.unique(np.concatenate([piece.knots() for piece in curve]))
    middles = (knots[1:] + knots[:-1]) / 2
    grid = np.concatenate([knots, middles, np.linspace(unit.p_min, unit.p_max, samples)])
    parts = []
    for low, high in bands(curve):
        outputs = np.unique(grid[(low <= grid) & (grid <= high)])
        parts += [np.column_stack([outputs, cost_rate(unit, outputs)]), np.full((1, 2), np.nan)]
    return np.vstack(parts[:-1])


def _running(result: ResultData, index: int) -> np.ndarray:
    """A unit's outputs in the periods in which it is on."""
    on = result.problem.series(result.problem.units[index].on, absent=1.0) > 0
    return np.asarray(result.outputs)[on, index]


def _points(unit: Unit, outputs: np.ndarray) -> np.ndarray:
    """Rows of output and cost, without the points that would hide behind another."""
    resolution = (unit.p_max - unit.p_min) / 500 or 1.0
    _, distinct = np.unique(np.round(outputs / resolution), return_index=True)
    return np.column_stack([outputs[distinct], cost_rate(unit, outputs[distinct])])
