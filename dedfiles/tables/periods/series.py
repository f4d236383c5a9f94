"""Values that change over time: a column for each unit, or a row for each unit and period."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from dedfiles.cells.grid import Grid
from dedfiles.faults import attempt, report
from dedfiles.tables.choices import Choices
from dedfiles.tables.column import Column
from dedfiles.tables.doubts import doubt_shares
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.opening import read_table
from dedfiles.tables.periods.marks import WHEN
from dedfiles.tables.periods.matching import Periods
from dedfiles.tables.spare import bears
from dedfiles.tables.table import Table
from dedmodel.errors import InputError, unknown

Series = dict[str, Sequence[Any]]

# For each table of series: the field that names the owner of a row, and that of the values.
LAYOUTS = {
    "on": ("unit", "on"),
    "available": ("unit", "available"),
    "price": ("unit", "price"),
    "bus_demand": ("bus", "demand"),
    "forecast": ("name", "forecast"),
    "reserve": ("unit", "reserve"),
    "schedule": ("unit", "output"),
}


def read_series(
    grid: Grid,
    kind: str,
    names: UnitNames,
    periods: Periods,
    choices: Choices,
    capacities: Mapping[str, float | None] | None = None,
) -> Series:
    """For each name in the table, its value in each period, or one value for all."""
    owner, field = LAYOUTS[kind]
    table = read_table(grid, kind, choices, names, (owner, field))
    table.period_hours = periods.hours
    if not table.rows:
        return {}
    if owner in table and field in table:
        if kind == "schedule":  # its other columns are results, such as cost
            table.release(*table.spare())
            names = names.answering_to(list(dict.fromkeys(filter(None, table.texts(owner)))))
        table.finish()
        owners = table.owners(owner, names)
        values = _values(table, table[field], [each[:1] for each in owners], capacities)
        return {
            name: [values[row] for row in rows] for name, rows in by_owner(table, owners, periods)
        }
    settle_first_column(table, names)
    owned: dict[str, Column] = {}
    for column in table.columns:
        if not column.filled or column.set_aside or column.role in WHEN:
            continue
        if found := names.every(column.heading.text):
            table.assign(column, field)
            column.named = True
            for name in found:
                if owned.setdefault(name, column) is not column:
                    report(column.error(f"{names.kind} {name!r} appears twice"))
        else:
            is_data = column.holds("number") or column.holds("yes/no")
            if column.field or (is_data and bears(column.heading, is_name=True) is not False):
                column.refuse(str(unknown(names.kind, column.heading.text, names)))
    table.finish()
    rows = periods.rows_of(table) if owned else ()
    table = table.with_rows(rows)
    return {
        name: _values(table, table.columns[column.index], [[name]] * len(rows), capacities)
        for name, column in owned.items()
    }


def settle_first_column(table: Table, names: UnitNames) -> None:
    """The corner of a table turned on its side says "unit", or nothing, over the periods."""
    first = table.columns[0]
    if not table.all(*WHEN) and not first.set_aside and not names.every(first.heading.text):
        is_corner = table.grid.transposed or not first.heading.text or first.holds("text")
        if is_corner and len(table.columns) > 1:
            table.assign(first, "time")


def by_owner(
    table: Table, owners: Sequence[Sequence[str]], periods: Periods
) -> Iterator[tuple[str, list[int]]]:
    """Each name with its rows, in the order of the periods."""
    rows_of: dict[str, list[int]] = {}
    for row, names in enumerate(owners):
        for name in names:
            rows_of.setdefault(name, []).append(row)
    for name, rows in rows_of.items():
        with attempt():
            try:
                order = periods.rows_of(table.with_rows(rows))
            except InputError as error:
                raise InputError(f"{error} (in the rows of {name!r})") from None
            yield name, [rows[position] for position in order]


def _values(
    table: Table,
    column: Column,
    owners: Sequence[Sequence[str]],
    capacities: Mapping[str, float | None] | None,
) -> Sequence[Any]:
    if table.kind == "on":
        return column.flags(required=True)
    if capacities is None:
        return column.numbers(None, table.period_hours, required=True)
    bases = [capacities[names[0]] if names else None for names in owners]
    if doubt_shares(column, bases, table.choices):
        return [float("nan")] * len(owners)
    return column.numbers({"share": bases}, table.period_hours, required=True)
