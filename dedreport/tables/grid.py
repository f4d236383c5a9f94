"""What an operator reads first on a grid: the links that bind, and the prices at the buses."""

import numpy as np

from dedmodel.data.grid import Line
from dedmodel.phrases import listed
from dedreport.data.congestion import Binding, binding_links, loading_of
from dedreport.data.result import ResultData, period_labels
from dedreport.tables import Table, cells, figures_table, table_of
from dedreport.wording import counted, number, spans

FLOWS = "Flows, fullest line first. A negative flow runs against the line's direction."
_SAME_PRICE = 1e-4  # per MWh; what a solver's duals may differ by


def binding_table(result: ResultData, most: int) -> Table:
    """The lines and ties at a limit, with those whose limit costs most at the top."""
    problem, bindings = result.problem, []
    if result.outputs is not None and result.audit and problem.buses:
        bindings = binding_links(problem, result.outputs, result.audit.flows)
    buses = {bus.name: b for b, bus in enumerate(problem.buses)}
    priced = [(binding, _shadow_prices(result, binding, buses)) for binding in bindings]
    priced.sort(key=lambda pair: (-np.nansum(pair[1]), -len(pair[0].periods)))
    shown = priced[:most]
    columns = {
        "line" if not problem.ties else "line or tie": [b.link.name for b, _ in shown],
        "from": [b.link.from_bus for b, _ in shown],
        "to": [b.link.to_bus for b, _ in shown],
        "limit MW": [_limit(b) for b, _ in shown],
        _peak(result) + "shadow price": cells(np.array([prices.max() for _, prices in shown])),
        "periods": [spans(problem, b.periods) for b, _ in shown],
    }
    if problem.contingencies:
        columns["after the loss of"] = [listed(b.contingencies) for b, _ in shown]
    omitted = f"{len(priced) - most:,} more at a limit" * (len(priced) > most)
    return table_of(columns, (0, 1, 2, 5, 6), omitted)


def binding_caption(result: ResultData, binding: Table) -> str:
    links = "line or tie" if result.problem.ties else "line"
    if not binding.rows:
        return f"No {links} is at its limit."
    words = (
        f"Each {links} here is at its limit. Its shadow price is what one more MW of limit would "
        "save per hour."
    )
    return words + " These are hull prices." * bool(result.hull_multipliers)


def flow_table(result: ResultData, most: int) -> Table:
    """The lines, fullest first. Over several periods, each is shown in its own fullest period."""
    problem, lines = result.problem, result.problem.lines
    if result.audit is None or not lines:
        return Table([], [])
    flows = result.audit.flows
    loading = loading_of(lines, flows)
    fullness = np.nan_to_num(loading, nan=-1.0).round(6)
    peak = np.lexsort((-np.abs(flows).round(6), -fullness), axis=0)[0]
    order = np.argsort(-fullness.max(axis=0), kind="stable")[:most]
    columns = {
        "line": [lines[k].name for k in order],
        "from": [lines[k].from_bus for k in order],
        "to": [lines[k].to_bus for k in order],
        "limit MW": [_range(*lines[k].flow_range) for k in order],
        _peak(result) + "flow MW": cells(flows[peak[order], order], ","),
        _peak(result) + "loading %": cells(100 * loading[peak[order], order]),
    }
    if problem.periods > 1:
        columns["in period"] = [str(period_labels(problem)[t]) for t in peak[order]]
    omitted = counted(len(lines) - most, "line") * (len(lines) > most)
    return table_of(columns, (0, 1, 2), omitted)


def prices_differ(result: ResultData) -> bool:
    prices = result.leading_prices
    if prices is None or prices.buses is None:
        return False
    return bool((np.abs(prices.buses - prices.energy[:, None]) > _SAME_PRICE).any())


def bus_price_table(result: ResultData, most: int) -> Table:
    """Each bus's price and its two parts, dearest first; over several periods, their means."""
    prices = result.leading_prices
    if prices is None or prices.buses is None:
        return Table([], [])
    mean, energy = prices.buses.mean(axis=0), prices.energy.mean()
    order = np.argsort(-mean.round(6), kind="stable")[: np.isfinite(mean).sum()]
    columns = {"price": mean, "energy": np.full_like(mean, energy), "congestion": mean - energy}
    if result.problem.periods > 1:
        columns |= {"lowest": prices.buses.min(axis=0), "highest": prices.buses.max(axis=0)}
    names = [result.problem.buses[b].name for b in order]
    return figures_table("bus", names, [(k, values[order]) for k, values in columns.items()], most)


def bus_price_caption(result: ResultData) -> str:
    kind = "Hull" if result.hull_multipliers else "Local" if result.prices_are_local else ""
    means = f", as means over {counted(result.problem.periods, 'period')}"
    opening = f"{kind} prices at the buses" if kind else "Prices at the buses"
    return f"{opening}, dearest first{means * (result.problem.periods > 1)}"


def _shadow_prices(result: ResultData, binding: Binding, buses: dict[str, int]) -> np.ndarray:
    """What one more MW of limit would save. On a tie, that is the price spread beyond its cost."""
    prices, link, periods = result.leading_prices, binding.link, binding.periods
    if isinstance(link, Line):
        if prices and prices.lines is not None:
            return prices.lines[periods, binding.position]
    elif prices and prices.buses is not None:
        start, end = (prices.buses[periods, buses[bus]] for bus in (link.from_bus, link.to_bus))
        return (np.abs(end - start) - link.cost * result.objective.cost_weight).clip(0)
    return np.array([np.nan])


def _limit(binding: Binding) -> str:
    link = binding.link
    least, most = link.flow_range
    if isinstance(link, Line) and binding.contingencies:
        least, most = link.emergency_range
    return _range(least, most)


def _range(least: float, most: float) -> str:
    return number(most, 3) if most == -least else f"{number(least, 3)} to {number(most, 3)}"


def _peak(result: ResultData) -> str:
    return "peak " * (result.problem.periods > 1)
