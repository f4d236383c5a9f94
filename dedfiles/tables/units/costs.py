"""A row's cost, from coefficients, a formula, fuel and running costs, or points of a curve."""

import math
from typing import Any

from dedfiles.cells.grid import Grid
from dedfiles.faults import report
from dedfiles.tables.column import Values
from dedfiles.tables.doubts import MOST_PER_KWH
from dedfiles.tables.labels.fields import words_of
from dedfiles.tables.labels.measures import parse
from dedfiles.tables.table import Table, by_row, total
from dedfiles.tables.units.curves import read_curves
from dedfiles.tables.units.formula import read_formulas
from dedfiles.tables.units.fuel import fuel_cost, fuel_prices
from dedfiles.tables.units.letters import name_letters
from dedmodel.errors import note

COST = ("c0", "c1", "c2", "valve_amp", "valve_freq", "valve_origin")

_ROUNDING = 0.01  # by which a printed total may differ from the sum of its printed parts


def read_costs(
    table: Table, p_min: Values, p_max: Values, price_list: Grid | None = None
) -> list[dict[str, Any]]:
    """The cost fields of each row; none for a row that states no cost."""
    name_letters(table)
    prices = fuel_prices(table, price_list)
    fuel, running = fuel_cost(table, prices), table.numbers("variable_om")
    running = [total(pair) for pair in zip(running, _carbon(table), strict=True)]
    _doubt_investment(table)
    stated = {field: table.numbers(field, prices) for field in COST}
    if "c1" in table and _includes(table, stated["c1"], fuel, running):
        fuel = running = [None] * len(fuel)
    rows = by_row(**stated)
    for form in (read_formulas(table, prices), read_curves(table, prices, p_min, p_max, rows)):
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
                is_own = table.choices.trusted or table.grid.headed or not rows[row].get("c2")
                if (
                    column.role == "c1"
                    and column.filled
                    and not (is_own and column.heading.name == "c1")
                ):
                    fix = column.fix("c1 or 0")
                    report(column.error(f"the cell is empty; to read it as 0, give {fix}", row))
                else:
                    table.grid.notice(f"an empty {column.role} is taken as 0", table.rows[row])
                break


def _carbon(table: Table) -> Values:
    if "co2_price" in table and "co2_rate" not in table:
        table["co2_price"].refuse("a price of CO2 needs a column co2_rate, in t per MWh of output")
    pairs = zip(table.numbers("co2_price"), table.numbers("co2_rate"), strict=True)
    return [price and rate and price * rate for price, rate in pairs]


def _doubt_investment(table: Table) -> None:
    for column in table.all("c1"):
        measure = parse(column.measure)
        is_per_kw = measure and measure.power == 1 and not measure.time and measure.scale > 1
        if is_per_kw and not column.chosen and column.size() > MOST_PER_KWH:
            column.refuse("is this the cost of building a kW, or of a kWh?", "c1 ($/kWh)")
