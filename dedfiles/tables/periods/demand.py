"""The demand table: a row for each period, for each customer or bus, or for each of both."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from dedfiles.cells.grid import Grid, is_number, text_of
from dedfiles.cells.times import TimestampError, is_timestamp, timeline
from dedfiles.faults import attempt
from dedfiles.tables.choices import Choices
from dedfiles.tables.column import Values
from dedfiles.tables.labels.fields import word_list, words_of
from dedfiles.tables.labels.measures import converts
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.periods.marks import WHEN, marks_of, timeline_of
from dedfiles.tables.periods.matching import Periods
from dedfiles.tables.table import Table, total
from dedmodel.data import limits
from dedmodel.errors import InputError, located, note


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
    is_whole = bool(at_buses or buses) or table.require("demand")
    table.finish()
    if not is_whole:
        return None
    groups = _rows_by_period(table)
    with located(grid.place):
        limits.require_at_most(len(groups), limits.PERIODS, "periods")
    firsts = table.with_rows([rows[0] for rows in groups])
    periods = _periods(firsts)
    table.period_hours = firsts.period_hours = periods.hours or (1 if "hour" in table else None)
    loads = [c.numbers(None, table.period_hours, required=True) for c in _totals(table)]
    summed = [total(values) for values in zip(*loads, strict=True)]
    by_bus = _by_bus(table, groups, summed, buses) if summed and buses and "bus" in table else {}
    for column in at_buses:
        values = column.numbers(None, table.period_hours, required=True)
        by_bus |= dict.fromkeys(buses.find(column.heading.text) if buses else (), values)
    has_total = summed and (at_buses or not by_bus)
    has_reserve = "reserve" in table and table["reserve"].filled
    return Profile(
        [total([summed[row] for row in rows]) for rows in groups] if has_total else None,
        periods,
        firsts.numbers("reserve", required=True) if has_reserve else (),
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
    table = Table.read(grid, "demand", choices, buses, ("demand", "bus"))
    if not table.rows:
        return table
    if table.grid.transposed and any(buses and buses.every(c.heading.text) for c in table.columns):
        table.assign(table.columns[0], "time")
    if not table.all("demand", "power") and not any(c.heading.text for c in table.columns):
        _name_bare_numbers(table)
    _settle_hours(table)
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
    table.drop_totals("demand")
    if "demand" in table and not table["demand"].filled and not buses:
        raise table["demand"].error("there is no demand in this column")
    _settle_customers(table, buses)
    return table


def _name_bare_numbers(table: Table) -> None:
    """One column of them, or one beside a count from 1 or beside timestamps."""
    *others, last = table.columns
    first = others[0].texts[0] if others else "1"
    if len(others) <= 1 and (first in ("0", "1") or is_timestamp(first)):
        for column, name in zip((last, *others), ("demand", "period"), strict=False):
            if not (column.field or column.set_aside):
                table.assign(column, name)


def _settle_hours(table: Table) -> None:
    """A column "Hours" that does not count upwards in even steps holds durations."""
    for column in table.all("hour"):
        if column.heading.key in ("hours", "hrs") and all(map(is_number, column.cells)):
            steps = [b - a for a, b in pairwise(map(column.grid.value, column.cells))]
            rising = [step for step in steps if step > 0]
            is_count = rising and max(rising) < 1.1 * min(rising) and len(rising) > len(steps) / 2
            if not (is_count or column.chosen or "duration" in table):
                table.assign(column, "duration")


def _settle_customers(table: Table, buses: UnitNames | None) -> None:
    """Tell whether the text beside each demand says when it is drawn, or by whom."""
    whens = (c for c in table.all(*WHEN) if not words_of(c.heading.name) <= {"number", "index"})
    is_timed = any(column.filled for column in whens)
    texts = [c for c in (*table.all("customer"), *table.spare()) if c.holds("text") and c.filled]
    for column in texts if len(table.rows) > 1 and not is_timed and "bus" not in table else ():
        words = (words_of(re.sub(r"\d", "", text)) for text in column.texts)
        is_remark = words_of(column.heading.name) & word_list("remarks")
        if not column.chosen and all(each & word_list("times") for each in words):
            table.assign(column, "label")
            is_timed = True
        elif len(column.filled) > 1 and not (is_remark or table.all("customer", "label")):
            reason = "is each row a period, or a customer that draws at the same time?"
            column.refuse(reason, "label", "customer")
    for column in table.all("customer", "time") if buses and "bus" not in table else ():
        if all(buses.every(text_of(cell)) for cell in column.filled):
            table.assign(column, "bus" if column.holds("text") or column.role != "time" else "time")
    if table.all("customer", "bus") and not is_timed and "duration" not in table:
        table.release(*table.all(*WHEN))  # they number the customers


def _rows_by_period(table: Table) -> list[list[int]]:
    payers = [column.texts for column in table.all("customer", "bus")]
    if not any(len(set(texts)) > 1 for texts in payers) and not (payers and len(table.rows) == 1):
        return [[row] for row in range(len(table.rows))]
    marks = [column.texts for column in table.all(*WHEN) if column.role != "index"]
    groups: dict[tuple[str, ...], list[int]] = {}
    for row in range(len(table.rows)):
        groups.setdefault(tuple(texts[row] for texts in marks), []).append(row)
    who = list(zip(*payers, strict=True))
    first, *others = ([who[row] for row in rows] for rows in groups.values())
    if len(groups) < len(table.rows):
        for rows, names in zip(groups.values(), (first, *others), strict=True):
            is_repeated = "customer" in table and len(set(names)) < len(names)
            if is_repeated or sorted(names) != sorted(first):
                raise table.grid.error(
                    "each period needs one row for each customer, and a column that says which "
                    f"period it is; to take each row as a period, give {_ignoring(table)}",
                    table.rows[rows[0]],
                )
        note(f"{table.grid.place}: added up {len(first):,} customers that draw at the same time")
    return list(groups.values())


def _ignoring(table: Table) -> str:
    return " ".join(column.fix("ignore") for column in table.all("customer", "bus"))


def _by_bus(
    table: Table, groups: list[list[int]], loads: Values, buses: UnitNames
) -> dict[str, Values]:
    owners, by_bus = table.owners("bus", buses), {}
    for period, rows in enumerate(groups):
        for row in rows:
            for bus in owners[row]:
                values: Values = by_bus.setdefault(bus, [0.0] * len(groups))
                values[period] = total((values[period], loads[row]))
    return by_bus


def _periods(table: Table) -> Periods:
    periods = Periods(len(table.rows))
    with attempt():
        periods.marks = marks_of(table)
        periods.labels, periods.hours = timeline_of(table, periods.marks)
        if "end" in table and periods.marks.times and is_timestamp(last := table.texts("end")[-1]):
            try:
                is_clock = len(last) < len(periods.marks.times[-1])
                starts = table.texts("time") if is_clock else periods.marks.times
                periods.hours = timeline([*starts, last]).hours
            except TimestampError as fault:
                raise table["end"].error(f"{fault}. {_without(table, 'end')}") from None
        elif "end" in table and all(map(is_number, (*table["end"].cells, *table.texts("time")))):
            spans = zip(table["end"].cells, table["time"].cells, strict=True)
            if len({table.grid.value(end) - table.grid.value(start) for end, start in spans}) > 1:
                raise table["end"].error(f"periods must be equally long. {_without(table, 'end')}")
        if "duration" in table and table["duration"].filled:
            periods.hours = _duration(table, periods.hours)
    return periods


def _without(table: Table, field: str) -> str:
    return f"To leave the column out, give {table[field].fix('ignore')}"


def _duration(table: Table, shown: float | None) -> float | None:
    column = table["duration"]
    first, *others = (hours or 0.0 for hours in table.numbers("duration", required=True))
    if any(map(math.isnan, (first, *others))):
        return None
    if first <= 0:
        raise column.error("should be greater than 0", 0)
    for row, hours in enumerate(others, 1):
        if not math.isclose(hours, first, rel_tol=1e-6):
            raise column.error(
                f"periods must be equally long, but this one lasts {hours:g} h and the first "
                f"{first:g} h. Repeat the rows of the longer ones or, to price each row as one "
                f"period whatever its length, give {column.fix('ignore')}",
                row,
            )
    if shown and not math.isclose(shown, first, rel_tol=1e-2):
        message = f"periods last {first:g} h, but the times are {shown:g} h apart"
        raise column.error(f"{message}. {_without(table, 'duration')}")
    return shown or first
