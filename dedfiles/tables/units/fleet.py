"""The table of units, as the fields of each unit."""

import re
from dataclasses import dataclass
from typing import Any

from dedfiles.cells.grid import Cell, Grid, text_of
from dedfiles.faults import any_faults, report
from dedfiles.tables.choices import Choices, option
from dedfiles.tables.column import NAN, Column, Values, is_blank
from dedfiles.tables.labels.fields import words_of
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.shares import doubt_shares
from dedfiles.tables.table import Table, by_row
from dedfiles.tables.units.costs import read_costs
from dedfiles.tables.units.naming import name_units, settle_counts
from dedmodel.data import limits
from dedmodel.data.unit import Emission, Unit
from dedmodel.errors import InputError, located

OPERATION = ("ramp_up", "ramp_down", "p_initial", "reserve_max", "spinning_level")
EMISSION = tuple(Emission.model_fields)

_COSTS = {"c0", "c1", "c2", "fuels", "cost_curve", "price"}
_AMOUNT = r"\d+(?:\.\d+)?"
_ZONE = re.compile(rf"[\[(]?\s*({_AMOUNT})(?:\s*(?:[-\u2013,;]|to)\s*|\s+)({_AMOUNT})\s*[\])]?")


@dataclass
class Fleet:
    """Units whose fields other tables may still add to."""

    table: Table
    names: UnitNames
    fields: dict[str, dict[str, Any]]  # by name
    rows: dict[str, int]
    capacities: dict[str, float | None]

    def units(self) -> list[Unit]:
        costless = [name for name, fields in self.fields.items() if not _COSTS & set(fields)]
        is_explained = any(column.refused for column in self.table.columns) and any_faults()
        if costless and not (
            is_explained and "$" in "".join(c.measure for c in self.table.columns)
        ):
            report(self._no_cost(costless))
        rows = ((self.rows[name], {"name": name, **own}) for name, own in self.fields.items())
        return self.table.records(Unit, rows, "unit")

    def _no_cost(self, names: list[str]) -> InputError:
        given = self.table.all("c1", "c0", "variable_om")
        fix = given[0].fix(f"{given[0].role} or 0") if given else option("HEADING", "c1")
        advice = "to take an empty cell as 0, give" if given else "name its column with"
        more = f", nor have {len(names) - 1:,} more" if len(names) > 1 else ""
        message = f"unit {names[0]!r} has no cost{more}; {advice} {fix}"
        return self.table.grid.error(message, self.table.rows[self.rows[names[0]]])


def read_fleet(
    grid: Grid, choices: Choices, hours: float, buses: UnitNames | None, price_list: Grid | None
) -> Fleet | None:
    """None if the table has no header to go by."""
    table = Table.read(grid, "units", choices)
    table.period_hours = hours
    with located(grid.place):
        limits.require_at_most(len(table.rows), limits.UNITS, "units")
    if not table.rows:
        raise grid.error("there are no units below the header")
    table.drop_totals("p_max" if "p_max" in table else "capacity")
    table.take_the_rest()
    _settle_stand_ins(table, price_list is not None)
    if "capacity" not in table and not table.require("p_max") and not table.merit:
        return None
    places = table.buses(buses)
    settle_counts(table)
    names, names_by_row = name_units(table)
    capacity, fields = _limits(table)
    costs = read_costs(table, fields["p_min"], fields["p_max"], price_list)
    emissions = by_row(**{field: table.numbers(field) for field in EMISSION})
    rows = by_row(
        **fields,
        bus=places,
        on=_in_service(table),
        price=[None if price is None else [price] for price in table.numbers("price")],
        zones=table["zones"].each(_zone_reader(table["zones"]), [(NAN, NAN)])
        if "zones" in table
        else [None] * len(costs),
        emission=[emission or None for emission in emissions],
    )
    table.finish()
    places_of = {name: row for row, each in enumerate(names_by_row) for name in each}
    return Fleet(
        table,
        names,
        {name: rows[row] | costs[row] for name, row in places_of.items()},
        places_of,
        {name: capacity[row] for name, row in places_of.items()},
    )


def _settle_stand_ins(table: Table, has_price_list: bool) -> None:
    """Some headings mean one thing alone, and another beside other columns."""
    if not has_price_list:
        table.unassign(*table.all("fuel"))
    if not table.all("p_max", "capacity") and "available" in table:
        table.assign(table["available"], "p_max")
    for column in table.all("capacity") if "p_max" in table else ():
        if not (words_of(column.heading.name) & {"capacity", "rating"} or column.chosen):
            table.unassign(column)  # "Output" beside a maximum may be anything
    for column in table.all("price"):
        if not (column.chosen or column.heading.name == "price"):
            if not table.all("c1", "b", "formula", "heat_rate", "efficiency", "fuel_price"):
                table.assign(column, "c1")
            elif column.filled:
                reason = "is this the fuel's price, or a cost per MWh on top of the others?"
                column.refuse(reason, "fuel_price", "variable_om")


def _limits(table: Table) -> tuple[Values, dict[str, Any]]:
    """Each row's capacity, and its fields in MW."""
    capacity = table.numbers("capacity", required="p_max" not in table)

    def read(field: str, required: bool = False) -> Values:
        if field in table and doubt_shares(table[field], capacity, table.choices):
            return [NAN] * len(capacity)
        return table.numbers(field, {"share": capacity} if any(capacity) else {}, required=required)

    p_max = _either(read("p_max", "capacity" not in table and "p_max" in table), capacity)
    capacity = _either(capacity, p_max)
    has_minimum = "p_min" in table and bool(table["p_min"].filled)
    fields: dict[str, Any] = {field: read(field) for field in (*OPERATION, "available")}
    ramp = read("ramp")
    return capacity, fields | {
        "p_min": read("p_min", required=True) if has_minimum else [0.0] * len(p_max),
        "p_max": _either(p_max, [NAN] * len(p_max)),
        "ramp_up": _either(fields["ramp_up"], ramp),
        "ramp_down": _either(fields["ramp_down"], ramp),
        "available": [None if value is None else [value] for value in fields["available"]],
    }


def _either(values: Values, others: Values) -> Values:
    return [other if value is None else value for value, other in zip(values, others, strict=True)]


def _in_service(table: Table) -> list[list[bool] | None]:
    """A unit in service says nothing new, unless its column is headed `on` itself."""
    is_own = "on" in table and table["on"].heading.text == "on"
    pairs = zip(table.flags("on"), table.flags("off"), strict=True)
    return [
        [False] if off or on is False else [True] if on and is_own else None for on, off in pairs
    ]


def _zone_reader(column: Column) -> Any:
    def read(cell: Cell, row: int) -> list[tuple[float, float]] | None:
        if is_blank(cell):
            return None
        text, scale = text_of(cell), column.conversion(column.measure, "MW").factor
        if len(text) > 10_000 or re.search(r"\d,\d+\s*[-\u2013]|[-\u2013]\d+,\d+$", text):
            raise InputError("write decimals with a point, or use a zones table")
        if _ZONE.sub("", text).strip(" ,;[]"):
            raise InputError(f"write zones like '210-240; 350-380' (got {text!r})")
        return [(float(low) * scale, float(high) * scale) for low, high in _ZONE.findall(text)]

    return read
