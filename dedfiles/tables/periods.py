"""The tables with a row for each period: demand and renewables."""

import math
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from dedfiles.cells.grid import Grid, is_number
from dedfiles.cells.times import Timeline, TimestampError, is_timestamp, timeline
from dedfiles.tables.labels import headings
from dedfiles.tables.labels.headings import Heading
from dedfiles.tables.labels.measures import PER_HOUR, megawatts
from dedfiles.tables.table import Table, is_set_aside
from dedmodel.data import limits
from dedmodel.data.renewable import Renewable
from dedmodel.errors import InputError, located

_COUNTERS = ("time", "hour", "minute", "period")
_DAY_ZERO = datetime(1899, 12, 30)  # from which spreadsheets count days
_RECENT_DAYS = range(30_000, 80_000)


class Profile(NamedTuple):
    """A demand, with whatever else its table gives."""

    demand: Any
    reserve: tuple[float, ...] = ()
    timeline: Timeline = Timeline()

    def lasting(self, hours: float) -> "Profile":
        """With a stated period length, which the timestamps must not contradict."""
        shown = self.timeline.hours or hours
        if not math.isclose(shown, hours, rel_tol=1e-3):
            raise InputError(f"the times are {shown:g} h apart, but period_hours is {hours:g}")
        return self._replace(timeline=self.timeline._replace(hours=shown))


def read_demand(grid: Grid) -> Profile:
    table = Table.find(grid, headings.DEMAND, least=1) or _headerless(grid)
    if not table.rows:
        raise grid.error("there is no demand below the header")
    columns = table.columns
    if (power := columns.pop("power", None)) is not None:
        columns.setdefault("demand", power)
    for column in table.spare_columns():
        cell = table.grid.rows[table.rows[0]][column]
        if "time" not in columns and column == 0 and isinstance(cell, str) and is_timestamp(cell):
            columns["time"] = column
        elif table.headings[column].measure in ("mw", "kw", "gw") and len(table.headings) <= 2:
            columns.setdefault("demand", column)
    table.require(("demand",), headings.DEMAND)
    if _is_total(table, table.rows[-1]):
        table.grid.notice("ignored the row of totals", table.rows.pop())
    with located(grid.place):
        limits.require_at_most(len(table.rows), limits.PERIODS, "periods")
    table.dismiss_spare_columns(headings.DEMAND, {"reserve": ("reserve", "head it 'reserve'.")})
    demand = [table.number(row, "demand") for row in table.rows]
    has_reserve = any(table.has(row, "reserve") for row in table.rows)
    reserve = tuple(table.number(row, "reserve") for row in table.rows if has_reserve)
    return Profile(demand, reserve, _timeline(table))


def read_renewables(grid: Grid) -> list[Renewable]:
    """From a row for each source and period, or from a column for each source."""
    table = Table.find(grid, headings.RENEWABLES, least=1)
    if table is None:
        table = Table.under(grid, 0, headings.RENEWABLES)
    if "forecast" not in table.columns:
        return _by_column(table)
    table.dismiss_spare_columns(headings.RENEWABLES)
    table.drop_totals("name", "forecast")
    sources = table.rows_by_name("name") if "name" in table.columns else {}
    renewables = []
    for name, rows in (sources or {"": table.rows}).items() if table.rows else ():
        _timeline(Table(table.grid, table.headings, table.columns, rows))
        forecast = [table.number(row, "forecast") for row in rows]
        share = table.shared(rows, ("share",))
        with located(table.grid.where(rows[0])):
            renewables.append(Renewable(name=name, forecast=tuple(forecast), **share))
    return renewables


def _by_column(table: Table) -> list[Renewable]:
    if "share" in table.columns or "name" in table.columns:
        table.require(("forecast",), headings.RENEWABLES)
    if table.rows:
        _timeline(table)
    renewables = []
    for column in table.spare_columns():
        heading = table.headings[column]
        cells = [table.grid.rows[row][column] for row in table.rows]
        if is_set_aside(heading) or not heading.text or not any(map(is_number, cells)):
            table.grid.notice(f"ignored the column {heading.text!r}")
            continue
        if is_number(heading.text) or heading.key in (*headings.TOTALS, *headings.DEMAND):
            raise table.grid.error(f"{heading.text!r} does not name a source", column=column)
        forecast = [table.grid.number(row, column, heading.text) for row in table.rows]
        with located(table.grid.where(None, column, heading.text)):
            scale = megawatts(heading.measure)
            renewables.append(
                Renewable(name=heading.name, forecast=tuple(scale * x for x in forecast))
            )
    return renewables


def _headerless(grid: Grid) -> Table:
    """Bare numbers: one line of them, or one beside a count from 1 or beside timestamps."""
    view = grid.turned() if len(grid.rows) == 1 and len(grid.rows[0]) > 2 else grid
    rows = list(range(len(view.rows)))
    if rows and is_number(view.rows[0][-1]):
        first = view.rows[0][0]
        if len(view.rows[0]) == 1:
            return Table(view, [Heading.of("demand")], {"demand": 0}, rows)
        if len(view.rows[0]) == 2 and (first in ("0", "1", 0, 1) or is_timestamp(str(first))):
            fields = ("period", "demand")
            return Table(view, list(map(Heading.of, fields)), {"period": 0, "demand": 1}, rows)
    if len(rows) > 1 and len(view.rows[0]) <= 2 and Heading.of(view.rows[0][-1]).measure:
        return Table.under(view, 0, headings.DEMAND)
    raise grid.error("found no header; it needs a column 'demand' (or 'load')")


def _is_total(table: Table, row: int) -> bool:
    return "label" not in table.columns and any(
        Heading.of(cell).key in headings.TOTALS for cell in table.grid.rows[row][:1]
    )


def _timeline(table: Table) -> Timeline:
    """The labels and the period length that the table shows, once its rows are known in order."""
    first = table.rows[0]
    filled = [field for field in ("date", *_COUNTERS) if table.cell(first, field) is not None]
    stamps = [field for field in filled if is_timestamp(table.text(first, field))]
    counters = [
        field for field in filled if field != "date" and is_number(table.cell(first, field))
    ]
    found = Timeline()
    if stamps or (counters[:1] == ["time"] and int(table.number(first, "time")) in _RECENT_DAYS):
        field = stamps[-1] if stamps else "time"
        try:
            found = timeline([_timestamp(table, row, stamps, counters) for row in table.rows])
        except TimestampError as fault:
            raise table.error(str(fault), table.rows[fault.position], field) from None
    elif counters:
        found = Timeline(hours=_counted_hours(table, counters[0], restarts="date" in filled))
    worded = [field for field in filled if field not in (*stamps, *counters, "date")]
    if "label" in table.columns or (worded and not found.labels):
        field = "label" if "label" in table.columns else worded[0]
        labels = tuple(table.text(row, field) for row in table.rows)
        found = found._replace(labels=labels if any(labels) else found.labels)
    return found


def _timestamp(table: Table, row: int, stamps: list[str], counters: list[str]) -> str:
    if not stamps:
        days = min(max(table.number(row, "time"), 0), _RECENT_DAYS.stop)
        return str(_DAY_ZERO + timedelta(seconds=round(days * 86_400)))
    text = table.text(row, stamps[0])
    if ":" in text:
        return text
    if len(stamps) > 1:
        return f"{text} {table.text(row, stamps[1])}"
    if "hour" in counters:
        minute = table.number(row, "minute") if "minute" in counters else 0
        minutes = round(60 * table.number(row, "hour") + minute)
        return f"{text} {minutes // 60:02}:{minutes % 60:02}"
    return text


def _counted_hours(table: Table, field: str, restarts: bool) -> float | None:
    """The period length, if the column counts time. A row missing or out of order is refused."""
    values = [table.number(row, field) for row in table.rows]
    if len(values) == 1:
        return None
    per_hour = PER_HOUR.get(table.headings[table.columns[field]].measure or field)
    step = values[1] - values[0] if per_hour and values[1] > values[0] else 1.0
    for row, before, value in zip(table.rows[1:], values, values[1:], strict=False):
        new_day = value <= step and (restarts or (per_hour and before + step - value == 24))
        if not (new_day or math.isclose(value - before, step, rel_tol=0.02)):
            raise table.error(
                f"{value:g} follows {before:g}, but periods must be in order with none missing; "
                "for the period length, use timestamps or a column 'hour' or 'minute'",
                row,
                field,
            )
    # Hours that count 1, 2, 3 may be a paper's word for periods, and so settle nothing.
    if not per_hour or step == per_hour:
        return None
    return step / per_hour if step * 60 % 1 == 0 else round(step / per_hour * 60) / 60
