"""The schedule, with the balance and the prices beside it."""

import numpy as np

from dedmodel.data.columns import columns_of
from dedmodel.data.objective import LEAST_COST
from dedreport.data.result import ResultData, period_labels
from dedreport.tables import Column, Table, figures_table
from dedreport.wording import counted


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
    local = "local " * result.prices_are_local
    for kind, prices in ("hull ", result.hull_multipliers), (local, result.multipliers):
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
        limits, shown = columns_of(problem, LEAST_COST), slice(kinds.shed.start)
        figures = {"MW": result.outputs, "p_min": limits.low, "p_max": limits.high}
        outputs = [(name, values[0, shown]) for name, values in figures.items()]
        return [
            figures_table("unit", names[shown], outputs, most_rows),
            figures_table("period", labels, totals, most_rows),
        ]
    columns, omitted = [], []
    for noun, kind in zip(("unit", "renewable", "store", "tie"), kinds, strict=False):
        columns += list(zip(names[kind][:most_units], result.outputs[:, kind].T, strict=False))
        if (more := len(names[kind]) - most_units) > 0:
            omitted.append(counted(more, noun))
    table = figures_table("period", labels, columns + totals, most_rows)
    return [table._replace(omitted=" and ".join(filter(None, [*omitted, table.omitted])))]
