"""Costs that are stated as fuel burnt, and the prices that turn them into money."""

from collections.abc import Sequence

from dedfiles.cells.grid import Grid, is_number, text_of
from dedfiles.faults import report
from dedfiles.tables.choices import Choices
from dedfiles.tables.column import Bases, Column, Values
from dedfiles.tables.doubts import read_percentages
from dedfiles.tables.labels.fields import words_of
from dedfiles.tables.labels.headings import squashed
from dedfiles.tables.labels.measures import FUELS, MWH_OF_HEAT, Measure, parse
from dedfiles.tables.opening import read_table
from dedfiles.tables.table import Table

_BELOW_THE_LINE = {  # in the measure of each field that may be given as fuel
    "c0": "h",
    "c1": "MWh",
    "c2": "MW2h",
    "valve_amp": "h",
    "formula": "h",
    "heat_rate": "MWh",
    "cost_#": "h",
    "step_cost_#": "MWh",
    "average_cost_#": "MWh",
}
_TERMS = ("c0", "c1", "c2", "valve_amp", "formula")
_PER_KWH = {"MMBtu": "Btu/kWh", "GJ": "kJ/kWh", "Gcal": "kcal/kWh"}
_LEAST_PER_KWH = 800  # no plant burns this many MMBtu per MWh, or fewer kcal per kWh


def fuel_prices(table: Table, listed: Grid | None = None) -> Bases:
    """Each row's price, for each measure of fuel. Columns of fuel without a measure get one."""
    column, rows = _price_column(table, listed)
    _assume_measures(table, column)
    if column is None or not _burns(table):
        return {}
    measure = parse(column.measure) or Measure()
    if "heat_rate" not in table and "efficiency" in table and not column.chosen:
        is_cost = "cost" in words_of(column.heading.name) and not measure.per
        if is_cost or not (measure.per or measure.power):
            reason = "is this per MWh of heat, to be divided by the efficiency?"
            column.refuse(reason, "fuel_price ($/MWh_th)", "fuel_price ($/GJ)", "variable_om")
            table.withdraw(table["efficiency"])
            return {}
    fuel = "MWh_th" if measure.power else measure.per if measure.per in FUELS else ""
    wanted = "$/MWh" if measure.power else f"$/{fuel}" if fuel else "$"
    own = column.numbers(wanted=wanted)
    prices = [None if row is None else own[row] for row in rows]
    if fuel and fuel not in MWH_OF_HEAT:
        return {fuel: prices}
    return {
        heat: [price and price * (size / MWH_OF_HEAT[fuel] if fuel else 1) for price in prices]
        for heat, size in MWH_OF_HEAT.items()
    }


def fuel_cost(table: Table, prices: Bases) -> Values:
    """The cost of fuel per MWh: from a heat rate or an efficiency, or as it is stated."""
    nothing: Values = [None] * len(table.rows)
    is_priced = bool(table.all("c1", "c2", "formula", "step_cost_#", "cost_#"))
    if "heat_rate" in table:
        table.release(*table.all("efficiency"))
        words = words_of(table["c1"].heading.name) if "c1" in table else frozenset()
        if prices or not words & {"marginal", "total", "srmc"}:
            column = table["heat_rate"]
            costs = column.numbers(prices, wanted="$/MWh")
            for row, price in enumerate(next(iter(prices.values()), ())):
                if price and costs[row] is None and not is_priced:
                    fix = column.fix("heat_rate or 0")
                    report(column.error(f"the cell is empty; to read it as 0, give {fix}", row))
            return costs
        table.release(table["heat_rate"])
    elif "efficiency" in table and "MWh_th" in prices:
        read_percentages(column := table["efficiency"])
        pairs = zip(prices["MWh_th"], column.numbers(), strict=True)
        values = [price and (price / share if share else float("nan")) for price, share in pairs]
        if any(value != value for value in values) and not column.refused:
            column.refuse("a unit with a fuel price needs an efficiency", "efficiency or 1")
        return values
    elif "efficiency" in table and not prices and is_priced:
        table.release(table["efficiency"])
    elif "efficiency" in table:
        table["efficiency"].refuse("an efficiency needs a fuel price per MWh, GJ or MMBtu of heat")
    if prices or "fuel_price" not in table:
        return nothing
    column = table["fuel_price"]
    is_cost = "cost" in words_of(column.heading.name) and not column.measure and not is_priced
    if is_cost or (parse(column.measure) or Measure()).power:
        return column.numbers(wanted="$/MWh")
    is_bare = any(not c.measure for c in table.all(*_TERMS))
    column.refuse(
        f"{column.label} has no heat rate to multiply, and cost goes under c0, c1 and c2"
        + ": are those heat input, to be multiplied by it, or is it a cost per MWh?" * is_bare,
        *["fuel_price"] * is_bare,
        "variable_om ($/MWh)",
    )
    return nothing


def _price_column(table: Table, listed: Grid | None) -> tuple[Column | None, Sequence[int | None]]:
    """The column of prices, in this table or in a list by fuel, and each row's place in it."""
    if "fuel_price" in table and table["fuel_price"].filled:
        return table["fuel_price"], range(len(table.rows))
    table.release(*table.all("fuel_price"))
    prices = _price_list(listed, table.choices) if listed else None
    if prices is None or not table.require("fuel"):
        return None, ()
    rows = {squashed(name): row for row, name in enumerate(prices.texts("fuel"))}
    if len(rows) < len(prices.rows):
        raise prices["fuel"].error("a fuel appears twice")
    return prices["fuel_price"], [rows.get(squashed(name)) for name in table.texts("fuel")]


def _price_list(grid: Grid, choices: Choices) -> Table | None:
    table = read_table(grid, "fuel_prices", choices)
    is_whole = table.require()
    table.finish()
    return table if is_whole and table.rows else None


def _burns(table: Table) -> bool:
    columns = table.all(*_BELOW_THE_LINE)
    written = (text_of(cell).lower() for c in table.all("formula") for cell in c.filled)
    return (
        any(_fuel_of(column) for column in columns)
        or "efficiency" in table
        or any(word in text for text in written for word in ("btu", "gj", "cal"))
    )


def _fuel_of(column: Column) -> str:
    kind = (parse(column.measure) or Measure()).kind
    return kind if kind in FUELS else ""


def _assume_measures(table: Table, price: Column | None) -> None:
    """A heat rate without a measure is in that of the price, or else in MMBtu."""
    per = (parse(price.measure) or Measure()) if price else Measure()
    siblings = [fuel for column in table.all(*_TERMS) if (fuel := _fuel_of(column))]
    fuel = next(iter(siblings), "MWh_th" if per.power else per.per or "MMBtu")
    all_heat = siblings or (price and price.chosen and not table.all("heat_rate", "efficiency"))
    for column in table.all(*_BELOW_THE_LINE):
        assert column.field
        words, name = words_of(column.heading.name), column.field.name
        is_heat = words & {"heat", "heatrate", "hour", "fuel"} or (all_heat and name in _TERMS)
        if column.measure or not (name == "heat_rate" or (is_heat and "cost" not in words)):
            continue
        column.measure = f"{fuel}/{_BELOW_THE_LINE[name]}"
        digits = (text_of(cell) for cell in column.filled if is_number(cell))
        is_large = any(abs(column.grid.value(text)) > _LEAST_PER_KWH for text in digits)
        if _BELOW_THE_LINE[name] == "MWh" and is_large:
            column.measure = _PER_KWH.get(fuel, "")
            if not column.measure:
                column.refuse(
                    "what is its measure?", f"{column.role} (Btu/kWh)", f"{column.role} (kJ/kWh)"
                )
