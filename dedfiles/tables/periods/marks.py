"""What a table says of the period that each row is for: a time, a label or a number."""

import calendar
import math
import re
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from dedfiles.cells.grid import is_number
from dedfiles.cells.times import Timeline, TimestampError, is_timestamp, timeline
from dedfiles.tables.column import Column
from dedfiles.tables.folding import PERIODS_A_DAY
from dedfiles.tables.labels.fields import lexicon, words_of
from dedfiles.tables.labels.measures import parse
from dedfiles.tables.table import Table
from dedmodel.errors import InputError

WHEN = ("date", "time", "hour", "minute", "period", "label", "week", "month", "year", "index")

_COUNTERS = (
    "time",
    "hour",
    "minute",
    "period",
    "date",
    "week",
    "index",
)  # the first that counts is used
_HOURS = {"hour": 1.0, "minute": 1 / 60, "date": 24.0, "week": 168.0}  # in one step of a counter
_DAY_ZERO = datetime(1899, 12, 30)  # from which spreadsheets count days
_RECENT_DAYS = range(30_000, 80_000)
_MONTHS = {name.lower() for name in (*calendar.month_name[1:], *calendar.month_abbr[1:])}
_WEEKDAYS = {name.lower() for name in (*calendar.day_name, *calendar.day_abbr)}
_NUMBERED = re.compile(r"(?:t|h|he|hr|hour|period|interval|time)[ _]*(\d{1,6})", re.IGNORECASE)


class Marks(NamedTuple):
    times: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    numbers: tuple[float, ...] = ()
    counter: str = ""  # the field that gives the numbers


def marks_of(table: Table) -> Marks:
    filled = _filled(table)
    counted = [field for field in _COUNTERS if field in filled and _counts(filled[field])]
    times = _times(filled, counted)
    words = [c for c in filled.values() if not (_counts(c) or is_timestamp(c.texts[0]))]
    labels: tuple[str, ...] = ()
    if "label" in table and any(texts := table.texts("label")):
        labels = tuple(texts)
    elif words and not times and (len(words[0].filled) > 1 or not counted):
        labels = tuple(words[0].texts)
    if counted:
        numbers = _numbers(filled[counted[0]])
        if counted[:2] == ["hour", "minute"]:
            numbers = [h + m / 60 for h, m in zip(numbers, _numbers(filled["minute"]), strict=True)]
        return Marks(times, labels, tuple(numbers), counted[0])
    found = [_NUMBERED.fullmatch(label) for label in labels]
    return Marks(times, labels, tuple(float(f[1]) for f in found if f) if all(found) else ())


def timeline_of(table: Table, marks: Marks) -> Timeline:
    """The labels and the period length that a table shows. Its rows must be in order."""
    filled = _filled(table)
    if marks.times:
        try:
            found = timeline(marks.times)
        except TimestampError as fault:
            column = next(c for f, c in reversed(filled.items()) if f in WHEN[:3] or f == "period")
            raise column.error(f"{fault}. {_as_labels(column)}", fault.position) from None
        return found._replace(labels=marks.labels or found.labels)
    hours = _counted_hours(filled, marks) if marks.counter else None
    if set(filled) == {"date"} and {text.lower() for text in marks.labels} & _WEEKDAYS:
        hours = 24.0 if len(set(marks.labels[:7])) == len(marks.labels[:7]) else None
    if "duration" not in table and not {"date", "hour", "minute"} & set(filled):
        for field, column in filled.items():
            is_monthly = field != "label" and {text.lower() for text in column.texts} <= _MONTHS
            if (is_monthly or field in ("month", "year")) and len(set(column.texts)) > 1:
                message = "periods must be equally long, and calendar months or years are not"
                raise column.error(f"{message}. {_as_labels(column)}")
    return Timeline(marks.labels, hours)


def _as_labels(column: Column) -> str:
    return f"To take the rows as equal periods all the same, give {column.fix('label')}"


def _filled(table: Table) -> dict[str, Column]:
    columns = {field: table[field] for field in WHEN if field in table}
    first = table.grid.rows[table.rows[0]]
    return {f: c for f, c in columns.items() if f != "label" and first[c.index] is not None}


def _counts(column: Column) -> bool:
    return is_number(column.grid.rows[column.rows[0]][column.index])


def _numbers(column: Column) -> list[float]:
    return [column.grid.number(row, column.index, column.heading.text) for row in column.rows]


def _times(filled: dict[str, Column], counted: list[str]) -> tuple[str, ...]:
    """A timestamp for each row, from as many columns as it is spread over."""
    stamps = [c.texts for c in filled.values() if not _counts(c) and is_timestamp(c.texts[0])]
    if "date" in counted and all(f in filled and _counts(filled[f]) for f in ("year", "month")):
        parts = zip(*(_numbers(filled[f]) for f in ("year", "month", "date")), strict=True)
        stamps.insert(0, [f"{year:.0f}-{month:02.0f}-{day:02.0f}" for year, month, day in parts])
    if not stamps and "time" in counted and _is_military(texts := filled["time"].texts):
        return tuple(f"{text[:2]}:{text[2:]}" for text in texts)
    if not stamps:
        days = _numbers(filled["time"]) if "time" in counted else [0.0]
        if int(days[0]) not in _RECENT_DAYS:
            return ()
        seconds = (round(min(max(day, 0), _RECENT_DAYS.stop) * 86_400) for day in days)
        return tuple(str(_DAY_ZERO + timedelta(seconds=second)) for second in seconds)
    dates = stamps[0]
    if any(":" in date for date in dates[:2]) and not all(d.endswith("00:00:00") for d in dates):
        return tuple(dates)
    clocks = stamps[1] if len(stamps) > 1 and ":" in stamps[1][0] else _clocks(filled, counted)
    if not clocks:
        is_daily = len(set(dates)) == len(dates) or "period" not in counted
        return tuple(dates) if is_daily else ()
    return tuple(f"{d.removesuffix(' 00:00:00')} {c}" for d, c in zip(dates, clocks, strict=True))


def _is_military(texts: list[str]) -> bool:
    """Times such as 0000, 0030, 0100."""
    is_padded = any(text.startswith("0") for text in texts)
    return is_padded and all(re.fullmatch(r"[0-2]\d[0-5][05]", text) for text in texts)


def _clocks(filled: dict[str, Column], counted: list[str]) -> list[str]:
    """Times of day, from hours and minutes or from periods that are numbered through each day."""
    if "hour" in counted:
        minutes = [60 * hour for hour in _numbers(filled["hour"])]
        if "minute" in counted:
            minutes = [a + b for a, b in zip(minutes, _numbers(filled["minute"]), strict=True)]
    elif "period" in counted:
        periods = _numbers(filled["period"])
        first, count = min(periods), max(periods) - min(periods) + 1
        dates = filled.get("date") or filled.get("time")
        if count not in PERIODS_A_DAY or not dates or len(set(dates.texts)) == len(periods):
            return []
        minutes = [(period - first) * 1440 / count for period in periods]
    else:
        return []
    return [f"{round(minute) // 60:02}:{round(minute) % 60:02}" for minute in minutes]


def _counted_hours(filled: dict[str, Column], marks: Marks) -> float | None:
    """The period length, if the column counts time. A row missing or out of order is refused."""
    values, column = marks.numbers, filled[marks.counter]
    if marks.counter == "index":
        if len(set(values)) == len(values) and list(values) != sorted(values):
            raise InputError(f"{column.grid.place}: the index is out of order; sort or reset it")
        return None
    if len(values) == 1:
        return None
    measure = parse(column.measure or lexicon()["steps"].get(column.heading.key, ""))
    hours = (
        measure.size * measure.scale
        if measure and measure.kind == "time"
        else _HOURS.get(marks.counter)
    )
    step = values[1] - values[0] if hours and values[1] > values[0] else 1.0
    restarts = "date" in filled and marks.counter != "date"
    for row, (before, value) in enumerate(pairwise(values), 1):
        new_day = value <= step and (restarts or (hours and before + step - value == 24))
        if not (new_day or math.isclose(value - before, step, rel_tol=0.02)):
            raise _out_of_step(column, values, row)
    if not hours:
        return _share_of_day(column, max(values) - min(values) + 1, restarts)
    # Hours that count 1, 2, 3 may be a paper's word for periods, and so settle nothing.
    if math.isclose(step * hours, 1):
        return None
    minutes = step * hours * 60
    return (round(minutes) if abs(minutes - round(minutes)) < 0.02 * minutes else minutes) / 60


def _out_of_step(column: Column, values: tuple[float, ...], row: int) -> InputError:
    message = f"{values[row]:g} follows {values[row - 1]:g}, but periods must be equally long and "
    message += "in order, with none missing. "
    if len({b - a for a, b in pairwise(values)}) == 1 and values[1] > values[0]:
        message += f"If these are times, give {column.fix('hour')} or {column.fix('minute')}. "
    return column.error(message + _as_labels(column), row)


def _share_of_day(column: Column, count: float, has_dates: bool) -> float | None:
    """The length of periods that are numbered through a day. Markets differ in theirs."""
    is_market = words_of(column.heading.name) & {"settlement", "trading"}
    if (has_dates or is_market) and count in PERIODS_A_DAY[1:]:
        return 24 / count
    if is_market and count != PERIODS_A_DAY[0] and column.table == "demand":
        fixes = " or ".join(column.fix(f"period ({step})") for step in ("30 min", "15 min", "h"))
        raise column.error(f"how long is one of these periods? Give {fixes}")
    return None
