"""Outages: a row for each, with the unit and the first and the last period that it is out."""

import bisect
from collections.abc import Iterator, Mapping
from datetime import datetime, time, timedelta
from functools import partial
from typing import NamedTuple

from dedfiles.cells.grid import Cell, Grid, is_number, text_of
from dedfiles.cells.times import has_date, is_timestamp, readings_of
from dedfiles.tables.choices import Choices
from dedfiles.tables.contents import is_blank
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.opening import read_table
from dedfiles.tables.periods.matching import Periods
from dedfiles.tables.table import Table
from dedmodel.errors import InputError, note

_DAY = timedelta(days=1)
_MOST_NOTED = 20


class Outage(NamedTuple):
    unit: str
    periods: range
    available: float | None  # None if the unit is off


def read_outages(
    grid: Grid,
    names: UnitNames,
    periods: Periods,
    choices: Choices,
    capacities: Mapping[str, float | None],
) -> Iterator[Outage]:
    table = read_table(grid, "outages", choices)
    is_whole = table.require() and (bool(table.all("last", "back")) or table.require("first"))
    table.finish()
    if not (is_whole and table.rows):
        return
    count, owners = periods.count or 1, table.owners("unit", names)
    starts = _edges(table, "first", periods, 0)
    stops = _edges(table, "last" if "last" in table else "back", periods, count)
    for column in table.all("last"):
        is_vague = not (column.chosen or column.heading.key.startswith("last"))
        if is_vague and any(":" in text for text in column.texts):
            table.grid.notice(
                f"a unit is still out in the period that starts at {column.label}; if it is back "
                f"then, give {column.fix('back')}"
            )
    bases = [capacities[each[0]] if each else None for each in owners]
    caps = table.numbers("available", {"share": bases})
    for row, (units, start, stop, cap) in enumerate(zip(owners, starts, stops, caps, strict=True)):
        if start is None or stop is None:
            continue
        if stop < start or (stop == start and 0 < start < count):
            raise table.grid.error("the outage ends before it starts", table.rows[row])
        if row < _MOST_NOTED or start == stop:
            span = f"in periods {start + 1} to {stop}" if stop > start else "in none of the periods"
            state = "off" if cap is None else f"held to {cap:g} MW"
            note(f"{table.grid.where(table.rows[row])}: {', '.join(units)} is {state} {span}")
        yield from (Outage(unit, range(start, stop), cap) for unit in units)


def _edges(table: Table, field: str, periods: Periods, default: int) -> list[int | None]:
    """For each row, how many periods come before its outage starts or ends."""
    if field not in table:
        return [default] * len(table.rows)
    moments = readings_of(periods.marks.times)[0] if periods.marks.times else []
    edge = partial(_edge, table.grid, field, periods, moments)
    return table[field].each(lambda cell, _: default if is_blank(cell) else edge(cell), None)


def _edge(grid: Grid, field: str, periods: Periods, moments: list[datetime], cell: Cell) -> int:
    text, marks, is_last = text_of(cell), periods.marks, field == "last"
    if marks.labels.count(text) == 1 and not is_number(cell):
        return marks.labels.index(text) + is_last
    if is_number(cell):
        # Periods count from 1, unless the demand's own column counts them otherwise.
        is_own = marks.counter in ("period", "hour") and len(set(marks.numbers)) == periods.count
        numbers = list(marks.numbers if is_own else range(1, (periods.count or 1) + 1))
        if (number := grid.value(cell)) in numbers:
            return numbers.index(number) + is_last
        if field == "back" and number == numbers[-1] + 1:
            return len(numbers)
        raise InputError(
            f"there is no period {text}; they run from {numbers[0]:g} to {numbers[-1]:g}"
        )
    if not is_timestamp(text):
        raise InputError(f"{text!r} is not a period's number, label or time")
    if not moments:
        raise InputError(f"{text!r} is a time, but the demand has none; give the period's number")
    step = timedelta(hours=periods.hours or 1)
    moment = _moment(text, moments, step)
    if field == "first":  # a period that the outage only touches is lost too
        return bisect.bisect_right(moments, moment - step)
    if is_last and ":" in text:
        return bisect.bisect_right(moments, moment)
    return bisect.bisect_left(moments, moment + is_last * _DAY)


def _moment(text: str, moments: list[datetime], step: timedelta) -> datetime:
    first, end = moments[0], moments[-1] + step
    readings = {each[0] for each in readings_of([text])}
    if any((moment.tzinfo is None) != (first.tzinfo is None) for moment in readings):
        raise InputError(f"{text!r} and the demand's times must both have UTC offsets, or neither")
    if not any(map(has_date, readings)):
        midnight = datetime.combine(first.date(), time(), first.tzinfo)
        moment = readings.pop()
        moment = midnight + (moment - moment.replace(month=1, day=1, hour=0, minute=0, second=0))
        if end - first > _DAY:
            raise InputError(f"{text!r} needs a date, because the case spans more than a day")
        return moment + _DAY if moment < first and moment + _DAY <= end else moment
    if not has_date(first):
        raise InputError(f"{text!r} has a date, but the demand's times have none")
    near = [moment for moment in readings if first - _DAY <= moment <= end + _DAY] or readings
    if len({min(max(moment, first), end) for moment in near}) > 1:
        raise InputError(f"{text!r} may have the day or the month first; use YYYY-MM-DD")
    return min(near)
