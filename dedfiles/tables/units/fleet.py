"""The table of units, as the fields of each unit."""

import math
from dataclasses import dataclass
from typing import Any

from dedfiles.cells.grid import Grid
from dedfiles.faults import any_faults, report
from dedfiles.tables.advice import fits
from dedfiles.tables.asides import doubt_remarks, drop_totals
from dedfiles.tables.choices import Choices, without_rows
from dedfiles.tables.doubts import doubt_measures
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.opening import read_table
from dedfiles.tables.spare import bears
from dedfiles.tables.table import Table, by_row
from dedfiles.tables.units.costs import read_costs
from dedfiles.tables.units.counts import settle_counts
from dedfiles.tables.units.deduction import deduce_fields
from dedfiles.tables.units.letters import name_letters
from dedfiles.tables.units.naming import name_units
from dedfiles.tables.units.operation import read_operation, settle_status
from dedmodel.data import limits
from dedmodel.data.unit import Emission, Unit
from dedmodel.errors import InputError, located

EMISSION = tuple(Emission.model_fields)

_COSTS = {"c0", "c1", "c2", "fuels", "cost_curve", "price"}


@dataclass
class Fleet:
    """Units whose fields other tables may still add to."""

    table: Table
    names: UnitNames
    fields: dict[str, dict[str, Any]]  # by name
    rows: dict[str, int]
    capacities: dict[str, float | None]

    def units(self) -> list[Unit]:
        costless = [name for name, own in self.fields.items() if not _COSTS & set(own)]
        sound = [name for name in costless if not math.isnan(self.fields[name]["p_max"])]
        is_explained = any(column.refused for column in self.table.columns) and any_faults()
        if sound and not is_explained:
            report(self._no_cost(sound))
        rows = ((self.rows[name], {"name": name, **own}) for name, own in self.fields.items())
        return self.table.records(Unit, rows, "unit")

    def _no_cost(self, names: list[str]) -> InputError:
        table, rows = self.table, [self.table.rows[self.rows[name]] for name in names]
        more = f", nor have {len(names) - 1:,} more" if len(names) > 1 else ""
        message = f"unit {names[0]!r} has no cost{more}"
        for column in table.all("c1", "c0", "variable_om")[:1]:
            message += f"; to take an empty cell as 0, give {column.fix(f'{column.role} or 0')}"
        if len(names) < len(self.fields):
            message += f"; to leave such rows out, give {without_rows('units', table.grid, rows)}"
        return table.grid.error(message, rows[0])


def read_fleet(
    grid: Grid, choices: Choices, hours: float, buses: UnitNames | None, price_list: Grid | None
) -> Fleet | None:
    """None if the table has no header to go by."""
    table = read_table(grid, "units", choices)
    table.period_hours = hours
    with located(grid.place):
        limits.require_at_most(len(table.rows), limits.UNITS, "units")
    if not table.rows:
        raise grid.error("there are no units below the header")
    drop_totals(table, "p_max" if "p_max" in table else "capacity")
    table.take_the_rest()
    name_letters(table)
    deduce_fields(table, price_list is not None)
    is_sized = table.all("capacity", "limits") or table.require("p_max")
    if not is_sized and all(column.refused for column in table.columns):
        return None
    places = table.buses(buses)
    settle_status(table)
    settle_counts(table)
    doubt_measures(table)
    names, names_by_row = name_units(table)
    doubt_remarks(table, names.names)
    capacity, fields = read_operation(table)
    costs = read_costs(table, fields["p_min"], fields["p_max"], price_list)
    emissions = by_row(**{field: table.numbers(field) for field in EMISSION})
    rows = by_row(
        **fields,
        bus=places,
        price=[None if price is None else [price] for price in table.numbers("price")],
        emission=[emission or None for emission in emissions],
    )
    if not any(costs):
        _suggest_a_cost(table)
    table.finish()
    places_of = {name: row for row, each in enumerate(names_by_row) for name in each}
    return Fleet(
        table,
        names,
        {name: rows[row] | costs[row] for name, row in places_of.items()},
        places_of,
        {name: capacity[row] for name, row in places_of.items()},
    )


def _suggest_a_cost(table: Table) -> None:
    """Where no column gives a cost, the one unknown column that could is probably it."""
    able = [
        column
        for column in table.spare()
        if fits(column, "c1") and bears(column.heading) is not False
    ]
    if len(able) == 1 and not table.choices.for_the_rest("units"):
        reason = f"unknown column {able[0].label}, and the table has no cost: is this it, per MWh?"
        able[0].refuse(reason, "c1")
