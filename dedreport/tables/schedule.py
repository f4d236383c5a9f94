"""The schedule, with the balance and the prices beside it."""

import numpy as np

from dedmodel.data.columns import columns_of
from dedmodel.data.objective import LEAST_COST
from dedmodel.data.problem import Problem
from dedreport.data.result import ResultData, period_labels
from dedreport.tables import Column, Table, figures_table
from dedreport.wording import counted, second_prices


def balance_columns(result: ResultData) -> list[Column]:
    """Demand, and what else the problem has in its balance, in MW per period."""
    problem, audit = result.problem, result.audit
    columns = [("demand", np.array(problem.demand))]
    if len(problem.renewables) > len(problem.curtailable):
        name = "other renewables" if problem.curtailable else "renewables"
        columns.append((name, problem.renewable_output))
    if problem.loss and audit:
        columns.append(("loss", audit.losses))
    if problem.shed_cost is not None and result.shed is not None:
        columns.append(("shed", result.shed))
    if problem.curtailable and audit:
        columns.append(("curtailed", audit.curtailed.sum(axis=1)))
    return columns


def price_columns(result: ResultData) -> list[Column]:
    """The hull's prices first, since local ones swing from one valve point to the next."""
    columns = []
    first = "hull " if result.hull_multipliers else "local " * result.prices_are_local
    for kind, prices in (first, result.leading_prices), ("local ", second_prices(result)):
        if prices:
            columns.append((f"{kind}price", prices.energy))
        if prices and any(result.problem.reserve):
            columns.append((f"{kind}reserve price", prices.reserve))
    return columns


def schedule_tables(result: ResultData, most_rows: int, most_units: int) -> list[Table]:
    """A row per period; or for a single period, a row per unit and then the totals."""
    if result.outputs is None or result.audit is None:
        return []
    problem, labels = result.problem, period_labels(result.problem)
    stored = [("stored MWh", result.audit.energy.sum(axis=1))] * bool(problem.storage)
    totals = balance_columns(result) + stored + price_columns(result)
    names, kinds = problem.columns, problem.kinds
    if problem.periods == 1:
        sources = _single_period(problem, result.outputs[0], most_rows)
        return [sources, figures_table("period", labels, totals, most_rows)]
    columns, omitted = [], []
    for noun, kind in zip(("unit", "renewable", "store", "tie"), kinds, strict=False):
        columns += list(zip(names[kind][:most_units], result.outputs[:, kind].T, strict=False))
        if (more := len(names[kind]) - most_units) > 0:
            omitted.append(counted(more, noun))
    table = figures_table("period", labels, columns + totals, most_rows)
    return [table._replace(omitted=" and ".join(filter(None, [*omitted, table.omitted])))]


def _single_period(problem: Problem, outputs: np.ndarray, most_rows: int) -> Table:
    """A row for each column but shed load, with its limits and, on a grid, its place."""
    limits, shown = columns_of(problem, LEAST_COST), slice(problem.kinds.shed.start)
    figures = {"MW": outputs, "p_min": limits.low[0], "p_max": limits.high[0]}
    columns = [(name, values[shown]) for name, values in figures.items()]
    table = figures_table("unit", problem.columns[shown], columns, most_rows)
    if not problem.buses:
        return table
    sources = *problem.units, *problem.curtailable, *problem.storage
    places = {source.name: source.bus or "" for source in sources}
    places |= {tie.name: f"{tie.from_bus} to {tie.to_bus}" for tie in problem.ties}
    rows = [[name, places.get(name, ""), *rest] for name, *rest in table.rows]
    return table._replace(header=["unit", "bus", *figures], rows=rows, left=[0, 1])
