"""A drawing of the grid in one period. A case has no coordinates, so the layout is computed."""

from numbers import Integral

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D

from dedmodel.data.problem import Problem
from dedmodel.errors import InputError
from dedreport.data.result import ResultData
from dedreport.plots import _style as style
from dedreport.plots.grid_series import AT_LIMIT, add_loading_bar, loading_scale

MOST_BUSES = 600  # beyond this the layout takes many seconds, and the picture is a blur
_MOST_NAMED, _MOST_FULL_NAMED = 60, 12


def plot_grid(result: ResultData, ax: Axes | None = None, *, period: int | None = None) -> Axes:
    """Draw the buses coloured by price, and the lines and ties coloured by loading.

    `period` counts from 1. By default it is the one in which the prices differ most.
    """
    problem = result.problem
    if not problem.buses or result.outputs is None:
        raise InputError(f"there is no grid to draw: {result.reason or 'the case has no buses'}")
    if len(problem.buses) > MOST_BUSES:
        raise InputError(f"{len(problem.buses):,} buses are too many to draw; at most {MOST_BUSES}")
    prices = result.leading_prices.buses if result.leading_prices else None
    t = _period_shown(problem, prices, period)
    index = {bus.name: b for b, bus in enumerate(problem.buses)}
    links = [(index[k.from_bus], index[k.to_bus]) for k in (*problem.lines, *problem.ties)]
    ends = np.array(links, dtype=int).reshape(-1, 2)
    places = _layout(len(index), ends)
    ax = style.prepared(ax)
    ax.set_axis_off()
    _draw_links(ax, result, t, places[ends])
    _draw_buses(ax, problem, places, None if prices is None else prices[t])
    label = style.literal(problem.period_labels[t]) if problem.period_labels else t + 1
    ax.set_title(f"Period {label}" if problem.periods > 1 else "", fontsize="medium")
    ax.margins(0.06)
    return ax


def _period_shown(problem: Problem, prices: np.ndarray | None, period: int | None) -> int:
    if period is None:
        spread = 0.0 if prices is None else np.nanmax(prices, axis=1) - np.nanmin(prices, axis=1)
        keys = np.broadcast_arrays(problem.demand, np.round(spread, 6))
        return int(np.lexsort(keys)[-1])
    if not isinstance(period, Integral) or not 1 <= period <= problem.periods:
        raise InputError(
            f"period must be a whole number from 1 to {problem.periods} (got {period})"
        )
    return period - 1


def _layout(buses: int, ends: np.ndarray) -> np.ndarray:
    """Places whose distances follow the number of links between buses, with the long axis level."""
    import networkx

    graph = networkx.empty_graph(buses)
    graph.add_edges_from(ends.tolist())
    hops = networkx.floyd_warshall_numpy(graph)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1  # islands lie side by side
    # Classical scaling gives a start without folds; the jitter parts buses that it stacks.
    centring = np.eye(buses) - 1 / buses
    sizes, axes = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    start = (axes * np.sqrt(sizes.clip(0)))[:, [-1, -min(2, buses)]]
    start += np.random.default_rng(0).normal(0, 0.05, start.shape)
    distances = {bus: dict(enumerate(row)) for bus, row in enumerate(hops.tolist())}
    places = networkx.kamada_kawai_layout(graph, distances, dict(enumerate(start)))
    return np.array([places[bus] for bus in range(buses)])


def _draw_links(ax: Axes, result: ResultData, t: int, segments: np.ndarray) -> None:
    problem, scale = result.problem, loading_scale()
    links, loading = (*problem.lines, *problem.ties), np.nan_to_num(_loading(result, t))
    order, full = np.argsort(loading), np.flatnonzero(loading >= AT_LIMIT)
    drawn = LineCollection(
        list(segments[order]),
        colors=scale.to_rgba(np.maximum(loading[order], 0.15)),  # an idle line stays visible
        linewidths=0.8 + 1.8 * loading[order].clip(0, 1) ** 2,
        linestyles=["-" if link < len(problem.lines) else "--" for link in order] or "-",
    )
    ax.add_collection(drawn)
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.5}
    for link in full if len(full) <= _MOST_FULL_NAMED else ():
        name, middle = style.literal(links[link].name), np.array([0.6, 0.4]) @ segments[link]
        look: dict = {"color": style.RED, "fontsize": "x-small", "bbox": backing, "zorder": 4}
        ax.annotate(name, middle, xytext=(5, 4), textcoords="offset points", **look)
    add_loading_bar(ax, scale)


def _loading(result: ResultData, t: int) -> np.ndarray:
    """Of the lines and then the ties."""
    assert result.outputs is not None
    problem = result.problem
    loading = list(result.loading.iloc[t]) if problem.lines and result.loading is not None else []
    for tie, flow in zip(problem.ties, result.outputs[t, problem.kinds.ties], strict=True):
        limit = tie.limit if flow >= 0 or tie.reverse_limit is None else tie.reverse_limit
        loading.append(abs(flow) / limit if limit else 1.0)
    return np.array(loading)


def _draw_buses(ax: Axes, problem: Problem, places: np.ndarray, prices: np.ndarray | None) -> None:
    sited = {unit.bus for unit in problem.units}
    generates = np.array([bus.name in sited for bus in problem.buses])
    size, key = float(np.clip(3000 / len(places), 12, 160)), []
    for chosen, marker, label in (generates, "s", "Bus with units"), (~generates, "o", "Other bus"):
        colours: dict = {"color": "white"} if prices is None else _coloured(prices, chosen)
        x, y = places[chosen].T
        dots = ax.scatter(x, y, size, marker=marker, ec=style.INK, lw=0.5, zorder=3, **colours)
        if chosen.any():
            key.append(
                Line2D([], [], ls="", marker=marker, mfc="white", mec=style.INK, label=label)
            )
    if problem.ties:
        key.append(Line2D([], [], ls="--", color=style.GREY, label="Tie"))
    style.add_legend(ax, key, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3)
    if prices is not None:
        bar = ax.figure.colorbar(dots, ax=ax, location="left", pad=0.02, aspect=30)
        bar.set_label("Price per MWh")
        bar.ax.tick_params(labelsize="small")
        bar.ax.yaxis.set_major_formatter(style.Thousands())
        bar.outline.set_visible(False)
    beside: dict = {"xytext": (size**0.5 / 2 + 1,) * 2, "textcoords": "offset points", "zorder": 4}
    for bus, place in zip(problem.buses, places, strict=True) if len(places) <= _MOST_NAMED else ():
        ax.annotate(style.literal(bus.name), place, fontsize="x-small", color=style.INK, **beside)


def _coloured(prices: np.ndarray, chosen: np.ndarray) -> dict:
    low, high = np.nanmin(prices), np.nanmax(prices)
    margin = 0.01 * max(abs(high), 1.0) * np.isclose(low, high)  # equal prices get one colour
    norm = Normalize(low - margin, high + margin)
    return {"c": prices[chosen], "cmap": "viridis", "norm": norm, "plotnonfinite": True}
