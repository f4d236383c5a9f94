"""A row's cost, from coefficients, a formula, fuel and running costs, or points of a curve."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

from dedfiles.cells.grid import Cell, Grid, text_of
from dedfiles.faults import report
from dedfiles.tables.column import NAN, Bases, Column, Values, is_blank
from dedfiles.tables.labels.fields import words_of
from dedfiles.tables.table import Table, by_row, total
from dedfiles.tables.units.formula import parse_formula
from dedfiles.tables.units.fuel import fuel_cost, fuel_prices
from dedfiles.tables.units.letters import name_letters
from dedmodel.errors import InputError, note

COST = ("c0", "c1", "c2", "valve_amp", "valve_freq", "valve_origin")

_ROUNDING = 0.01  # by which a printed total may differ from the sum of its printed parts
_POINTS = ("output_#", "cost_#", "step_cost_#", "average_cost_#")


def read_costs(
    table: Table, p_min: Values, p_max: Values, price_list: Grid | None = None
) -> list[dict[str, Any]]:
    """The cost fields of each row; none for a row that states no cost."""
    name_letters(table)
    prices = fuel_prices(table, price_list)
    fuel, running = fuel_cost(table, prices), table.numbers("variable_om")
    stated = {field: table.numbers(field, prices) for field in COST}
    if "c1" in table and _includes(table, stated["c1"], fuel, running):
        fuel = running = [None] * len(fuel)
    rows = by_row(**stated)
    for form in (_formulas(table, prices), _curves(table, prices, p_min, p_max, rows)):
        for row, fields in enumerate(form):
            if fields and (both := set(fields) & set(rows[row])):
                message = f"{min(both)} is stated twice, in its column and in the formula"
                report(
                    table["formula"].error(f"{message}; give {table['formula'].fix('ignore')}", row)
                )
            rows[row] |= fields
    hourly = table.numbers("hourly_om")
    for fields, per_hour, *per_mwh in zip(rows, hourly, fuel, running, strict=True):
        _add(fields, per_hour, total(per_mwh))
    _doubt_empty_costs(table, rows)
    return rows


def _add(fields: dict[str, Any], per_hour: float | None, per_mwh: float | None) -> None:
    if "cost_curve" in fields:
        extra, slope = (per_hour or 0.0), (per_mwh or 0.0)
        fields["cost_curve"] = [(x, y + extra + slope * x) for x, y in fields["cost_curve"]]
        return
    for key, value in (("c0", per_hour), ("c1", per_mwh)):
        if value is not None:
            fields[key] = fields.get(key, 0.0) + value


def _includes(table: Table, c1: Values, fuel: Values, running: Values) -> bool:
    """Whether c1 is the total of which the other columns are parts."""
    column, parts = table["c1"], [total(pair) for pair in zip(fuel, running, strict=True)]
    both = [(whole, part) for whole, part in zip(c1, parts, strict=True) if whole and part]
    if not both or column.chosen or any(math.isnan(whole + part) for whole, part in both):
        return False
    is_sum = all(math.isclose(whole, part, rel_tol=_ROUNDING) for whole, part in both)
    is_full = all(whole is not None for whole in c1)
    if is_full and (is_sum or words_of(column.heading.name) & {"total", "srmc"}):
        note(f"{table.grid.place}: {column.label} is the whole cost per MWh; nothing was added")
        return True
    if any(whole and burnt for whole, burnt in zip(c1, fuel, strict=True)):
        reason = "it differs from the cost of the fuel in the other columns; is it a further cost?"
        column.refuse(reason, "variable_om")
    return False


def _doubt_empty_costs(table: Table, rows: list[dict[str, Any]]) -> None:
    """In a stranger's table, an empty cost per MWh is more often unknown, or ditto, than 0."""
    for column in table.all(*COST[:3]):
        for row, cell in enumerate(column.cells):
            if cell is None and column.role not in rows[row] and set(COST[:3]) & set(rows[row]):
                if column.role == "c1" != column.heading.name and column.filled:
                    fix = column.fix("c1 or 0")
                    report(column.error(f"the cell is empty; to read it as 0, give {fix}", row))
                else:
                    table.grid.notice(f"an empty {column.role} is taken as 0", table.rows[row])
                break


def _formulas(table: Table, prices: Bases) -> list[dict[str, Any]]:
    if "formula" not in table:
        return []
    column = table["formula"]

    def read(cell: Cell, row: int) -> dict[str, Any]:
        if is_blank(cell):
            return {}
        fields, measure = parse_formula(text_of(cell), table.grid.value)
        factor, fuel = column.conversion(measure or column.measure, "$/h", prices)
        if (price := prices[fuel][row] if fuel else 1.0) is None:
            raise InputError("needs a fuel price")
        return {k: v * factor * price if k in COST[:4] else v for k, v in fields.items()}

    return column.each(read, {"c1": NAN})


def _curves(
    table: Table, prices: Bases, p_min: Values, p_max: Values, rows: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    """From numbered columns. A row's c0 is the cost at no output, and moves into its curve."""
    columns = sorted(table.all(*_POINTS), key=lambda column: column.number)
    outputs = [column for column in columns if column.role.startswith("output")]
    costs = [column for column in columns if not column.role.startswith("output")]
    for column in costs if not outputs else outputs if not costs else ():
        column.refuse("a cost curve needs numbered columns of both output and cost")
    for column in costs:
        if column.role.startswith("cost") and not column.measure:
            number = column.number
            column.refuse(
                "is this per hour or per MWh?", f"cost_{number} ($/h)", f"step_cost_{number}"
            )
    if not (outputs and costs) or any(column.refused for column in columns):
        return []
    xs = {c.number: c.numbers({"share": p_max}) for c in outputs}
    ys = [(c, c.numbers(prices)) for c in costs]
    curves: list[dict[str, Any]] = []
    for row, fields in enumerate(rows):
        points = {number: x for number, values in xs.items() if (x := values[row]) is not None}
        given = {c.number: (c, y) for c, values in ys if (y := values[row]) is not None}
        try:
            curves.append(
                _curve(points, given, p_min[row] or 0.0, p_max[row] or 0.0, fields, outputs)
            )
        except InputError as error:
            report(table.grid.error(str(error), table.rows[row]))
            curves.append({"c1": NAN} if "c1" not in fields else {})
    return curves


def _curve(
    points: dict[int, float],
    costs: dict[int, tuple[Column, float]],
    p_min: float,
    p_max: float,
    fields: dict[str, Any],
    columns: Sequence[Column],
) -> dict[str, Any]:
    values = [p_min, p_max, *points.values(), *(cost for _, cost in costs.values())]
    if any(map(math.isnan, values)):
        raise InputError("the cost curve cannot be read")
    if not any(cost for _, cost in costs.values()):
        return {} if fields or not costs else {"c1": 0.0}
    points = {number: x for number, x in points.items() if x or number == min(points)}
    outputs = _outputs(list(points.values()), p_max, any(column.measure for column in columns))
    curve = [(0.0, fields.get("c0", 0.0))]
    for number, x in zip(points, outputs, strict=True):
        before, cost = curve[-1]
        if number not in costs:
            raise InputError(f"point {number} of the cost curve has no cost")
        column, y = costs[number]
        if column.role.startswith("step"):
            curve += [(x, cost + y * (x - before))] * (x != before)
        else:
            point = (x, curve[0][1] + (y * x if column.role.startswith("average") else y))
            curve.append(point)
    if not costs[min(points)][0].role.startswith("step"):
        del curve[0]
    fields.pop("c0", None)
    if curve and math.isclose(curve[0][0], p_min, rel_tol=1e-4):  # shares are printed rounded
        curve[0] = (p_min, curve[0][1])
    return {"cost_curve": curve}


def _outputs(values: list[float], p_max: float, has_measure: bool) -> list[float]:
    """As points or as the sizes of blocks, in MW or as shares: whichever way ends on p_max."""
    for scale in (1.0,) if has_measure else (1.0, p_max, p_max / 100):
        for outputs in (values, list(accumulate(values))):
            scaled = [scale * output for output in outputs]
            rises = all(a < b for a, b in pairwise(scaled))
            if scaled and rises and math.isclose(scaled[-1], p_max, rel_tol=1e-4):
                return [*scaled[:-1], p_max]
    raise InputError(f"the outputs of the cost curve must end on, or add up to, p_max ({p_max:g})")
