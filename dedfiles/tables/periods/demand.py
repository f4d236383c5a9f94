"""The demand table: a row for each period, for each customer or bus, or for each of both."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from dedfiles.cells.grid import Grid, is_number
from dedfiles.cells.times import is_timestamp
from dedfiles.tables.asides import doubt_remarks, drop_totals
from dedfiles.tables.choices import Choices
from dedfiles.tables.column import Column, Values
from dedfiles.tables.doubts import doubt_measures
from dedfiles.tables.folding import day_by_day
from dedfiles.tables.labels.fields import word_list, words_of
from dedfiles.tables.labels.measures import converts
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.opening import read_table
from dedfiles.tables.periods.customers import rows_by_period, settle_customers
from dedfiles.tables.periods.length import periods_of, settle_durations
from dedfiles.tables.periods.matching import Periods
from dedfiles.tables.spare import bears
from dedfiles.tables.table import Table, total
from dedmodel.data import limits
from dedmodel.errors import InputError, located

_ROUNDING = 5e-3  # by which a printed total may differ from the sum of its printed parts


@dataclass(frozen=True)
class Profile:
    """A demand, with whatever else its table gives. The total is None if the buses give it."""

    demand: Any
    periods: Periods
    reserve: Sequence[float | None] = ()
    by_bus: Mapping[str, Values] = field(default_factory=dict)
    renewables: Mapping[str, Values] = field(default_factory=dict)

    def lasting(self, hours: float) -> "Profile":
        """With a stated period length, which the table must not contradict."""
        shown = self.periods.hours or hours
        if not math.isclose(shown, hours, rel_tol=1e-3):
            raise InputError(f"the times are {shown:g} h apart, but period_hours is {hours:g}")
        return replace(self, periods=replace(self.periods, hours=shown))


def read_demand(grid: Grid, choices: Choices, buses: UnitNames | None = None) -> Profile | None:
    """None if the table is at fault, or is a header alone in a case with buses."""
    table = _demand_table(grid, choices, buses)
    if not table.rows and buses:
        return None
    if not table.rows:
        raise grid.error("there is no demand below the header")
    at_buses = [column for column in table.columns if column.named]
    is_refused = any(column.refused for column in table.columns) and "demand" not in table
    is_whole = not is_refused and (bool(at_buses or buses) or table.require("demand"))
    table.finish()
    if not is_whole:
        return None
    groups = rows_by_period(table)
    with located(grid.place):
        limits.require_at_most(len(groups), limits.PERIODS, "periods")
    firsts = table.with_rows([rows[0] for rows in groups])
    periods = periods_of(firsts)
    table.period_hours = firsts.period_hours = periods.hours or (1 if "hour" in table else None)
    loads = [c.numbers(None, table.period_hours, required=True) for c in _totals(table)]
    drawn = zip(table.flags("on"), *loads, strict=True) if loads else ()
    summed = [0.0 if on is False else total(values) for on, *values in drawn]
    by_bus = _by_bus(table, groups, summed, buses) if summed and buses and "bus" in table else {}
    for column in at_buses:
        values = column.numbers(None, table.period_hours, required=True)
        by_bus |= dict.fromkeys(buses.find(column.heading.text) if buses else (), values)
    has_total = summed and (at_buses or not by_bus)
    has_reserve = "reserve" in table and table["reserve"].filled
    demand = [total([summed[row] for row in rows] if summed else ()) for rows in groups]
    return Profile(
        demand if has_total else None,
        periods,
        firsts.numbers("reserve", {"share": demand}, required=True) if has_reserve else (),
        by_bus,
        {
            column.heading.name: column.numbers(None, table.period_hours, required=True)
            for column in firsts.all("renewable")
        },
    )


def _totals(table: Table) -> list[Any]:
    return [column for column in table.all("demand") if column.filled and not column.named]


def _demand_table(grid: Grid, choices: Choices, buses: UnitNames | None) -> Table:
    if len(grid.rows) == 1 and len(grid.rows[0]) > 2 and all(map(is_number, grid.rows[0])):
        grid = grid.turned()
    table = read_table(day_by_day(grid), "demand", choices, buses, ("demand", "bus"))
    if not table.rows:
        return table
    if table.grid.transposed and any(buses and buses.every(c.heading.text) for c in table.columns):
        table.assign(table.columns[0], "time")
    if not table.all("demand", "power") and not any(c.heading.text for c in table.columns):
        _name_bare_numbers(table)
    settle_durations(table)
    for column in table.all("power"):
        table.assign(column, "demand") if "demand" not in table else table.unassign(column)
    for column in table.spare():
        first = column.texts[0]
        if buses and buses.every(column.heading.text):
            table.assign(column, "demand")
            column.named = True
        elif column.index == 0 and "time" not in table and is_timestamp(first):
            table.assign(column, "time")
    table.take_the_rest()
    powers = [c for c in table.spare() if c.holds("number")]
    for column in powers if "demand" not in table and len(powers) == 1 else ():
        is_other = words_of(column.heading.name) & word_list("no_demand")
        if converts(column.heading.measure, "MW") and not is_other:
            table.assign(column, "demand")
    _settle_parts(table)
    drop_totals(table, "demand")
    if "demand" in table and not table["demand"].filled and not buses:
        raise table["demand"].error("there is no demand in this column")
    settle_customers(table, buses)
    doubt_measures(table)
    doubt_remarks(table)
    for column in table.all("demand"):
        _doubt_shape(column)
    return table


def _name_bare_numbers(table: Table) -> None:
    """One column of them, or one beside a count from 1 or beside timestamps."""
    *others, last = table.columns
    first = others[0].texts[0] if others else "1"
    if len(others) <= 1 and (first in ("0", "1") or is_timestamp(first)):
        for column, name in zip((last, *others), ("demand", "period"), strict=False):
            if not (column.field or column.set_aside):
                table.assign(column, name)


def _settle_parts(table: Table) -> None:
    """Columns such as North and South, beside one that is their sum, say nothing more."""
    parts = [c for c in table.spare() if c.holds("number") and bears(c.heading) is not False]
    if any(words_of(column.heading.name) & word_list("no_demand") for column in parts):
        return
    whole = table["demand"] if "demand" in table else max(parts, key=Column.size, default=None)
    parts = [column for column in parts if column is not whole]
    if whole and len(parts) > 1:
        sums = zip(
            whole.plain(), map(total, zip(*map(Column.plain, parts), strict=True)), strict=True
        )
        if all(a and b and math.isclose(a, b, rel_tol=_ROUNDING) for a, b in sums):
            table.assign(whole, "demand")
            table.release(*parts)


def _doubt_shape(column: Column) -> None:
    """A profile that peaks at exactly 1 is likely to be one of shares."""
    is_bare = not (column.measure or column.chosen or column.heading.text == "demand")
    if is_bare and column.size() == 1 and len(column.filled) > 2:
        reason = "it peaks at 1: is it in shares of a peak, to be put in place of 100 MW?"
        column.refuse(reason, "demand (100 MW)", "demand (MW)")


def _by_bus(
    table: Table, groups: list[list[int]], loads: Values, buses: UnitNames
) -> dict[str, Values]:
    owners = table.owners("bus", buses)
    by_bus: dict[str, Values] = {}
    for period, rows in enumerate(groups):
        for row in rows:
            for bus in owners[row]:
                values = by_bus.setdefault(bus, [0.0] * len(groups))
                values[period] = total((values[period], loads[row]))
    return by_bus
