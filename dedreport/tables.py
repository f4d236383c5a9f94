"""A result as tables of text, cut to a size that a person can read."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dedmodel.audit import audit
from dedmodel.data.problem import Problem
from dedreport.data.front import FrontData
from dedreport.data.result import ResultData
from dedreport.wording import counted, decimals_for

Column = tuple[str, np.ndarray]


class Table(NamedTuple):
    """Cells as text. The first of each row is its label."""

    header: list[str]
    rows: list[list[str]]
    left: Sequence[int] = ()  # the columns that hold words, and so align left
    omitted: str = ""  # what was left out


def period_labels(problem: Problem) -> Sequence[str | int]:
    return problem.period_labels or range(1, problem.periods + 1)


def balance_columns(result: ResultData) -> list[Column]:
    """Demand, and what else the problem has in its balance, in MW per period."""
    problem = result.problem
    columns = [("demand", np.array(problem.demand))]
    if problem.renewables:
        columns.append(("renewables", problem.renewable_output))
    if problem.loss and result.outputs is not None:
        columns.append(("loss", audit(problem, result.outputs).losses))
    return columns


def price_columns(result: ResultData) -> list[Column]:
    if (prices := result.multipliers) is None:
        return []
    local = "local " if prices.local else ""
    energy, reserve = (f"{local}price", prices.energy), (f"{local}reserve price", prices.reserve)
    return [energy, reserve] if any(result.problem.reserve) else [energy]


def schedule_tables(result: ResultData, most_rows: int, most_units: int) -> list[Table]:
    """A row per period; or for a single period, a row per unit and then the totals."""
    if result.outputs is None:
        return []
    problem, totals = result.problem, balance_columns(result) + price_columns(result)
    if problem.periods == 1:
        low, high = np.array([(unit.p_min, unit.p_max) for unit in problem.units]).T
        outputs = [("MW", result.outputs[0]), ("p_min", low), ("p_max", high)]
        return [
            _table("unit", problem.unit_names, outputs, most_rows)._replace(left=[0]),
            _table("period", period_labels(problem), totals, most_rows),
        ]
    units = list(zip(problem.unit_names, result.outputs.T, strict=True))
    table = _table("period", period_labels(problem), units[:most_units] + totals, most_rows)
    if len(units) > most_units:
        omitted = [counted(len(units) - most_units, "unit"), table.omitted]
        table = table._replace(omitted=" and ".join(filter(None, omitted)))
    return [table]


def _table(kind: str, labels: Sequence[str | int], columns: list[Column], most: int) -> Table:
    formats = [(values, _format_for(values)) for _, values in columns]

    def row(k: int) -> list[str]:
        return [str(labels[k]), *(show(values[k]) for values, show in formats)]

    header, count = [kind, *(name for name, _ in columns)], len(labels)
    if count <= most:
        return Table(header, [row(k) for k in range(count)])
    end = most // 2
    rows = [*map(row, range(end)), ["..."] * len(header), *map(row, range(count - end, count))]
    return Table(header, rows, omitted=counted(count - 2 * end, kind))


def _format_for(values: np.ndarray) -> Callable[[float], str]:
    """The same decimals down a column; solver noise around zero earns no more of them."""
    largest = np.abs(values[np.isfinite(values)]).max(initial=0.0)
    decimals = decimals_for(round(largest, 6), 3)
    return lambda value: f"{value:z.{decimals}f}" if np.isfinite(value) else "-"


def front_table(front: FrontData) -> Table:
    smallest = front.table[["cost", "emission"]].abs().min().fillna(0)
    for_cost, for_emission = (f",.{decimals_for(size, 6)}f" for size in smallest)
    rows = [
        [str(k), f"{cost:{for_cost}}", f"{emission:{for_emission}}", "best compromise" * marked]
        for k, (cost, emission, marked) in enumerate(front.table.itertuples(index=False), 1)
    ]
    return Table(["point", "cost", "emission", ""], rows, left=[3])
