"""Timestamps as people write them, and the period length that they show."""

import re
import warnings
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from dedmodel.errors import InputError

_NO_DATE = datetime(1904, 1, 1)  # stands in for what a timestamp leaves out
_DAY = timedelta(days=1)
_SHORTEST_MONTH = 28 * _DAY
_MONTHS = "and these calendar months or years are not"
_NUMERIC_DATE = re.compile(r"(\d{1,2})([./-])(\d{1,2})\2(\d{4}|\d{2})(?!\d)")
_MIDNIGHT = re.compile(r"(?<![\d:])24:00(:00)?")
_RANGE_END = re.compile(
    r"^(\d{1,2}:\d\d)\s*[-\u2013]\s*\d{1,2}:\d\d$"
    r"|^(.*\d{4}.*?)(?:/(?=\d{4}-\d\d)|\s[-\u2013]\s).+"
)
_QUARTER = re.compile(r"^(\d{4})[ -]?Q([1-4])$")
_TIMESTAMP = re.compile(
    r"\d:\d\d|\d[./-]\w+[./-]\d|\d\s*[ap]m\b|[a-z]{3}.*\b\d{4}\b"
    r"|^\d{4}(?:-\d\d|[ -]?Q[1-4])$",
    re.IGNORECASE,
)


class Timeline(NamedTuple):
    labels: tuple[str, ...] = ()
    hours: float | None = None


class TimestampError(InputError):
    """A fault in the timestamp at `position`."""

    def __init__(self, position: int, message: str) -> None:
        super().__init__(message)
        self.position = position


def is_timestamp(text: str) -> bool:
    return len(text) < 60 and bool(_TIMESTAMP.search(text))


def readings_of(texts: Sequence[str]) -> list[list[datetime]]:
    """The moments that the texts stand for: two lists, if day and month may come either way."""
    readings, faults = [], []
    for day_first in _orders(texts[0]):
        try:
            readings.append(_moments(texts, day_first))
        except TimestampError as fault:
            faults.append(fault)
    if not readings:
        raise max(faults, key=lambda fault: fault.position)
    return readings


def has_date(moment: datetime) -> bool:
    return moment.year != _NO_DATE.year


def timeline(texts: Sequence[str]) -> Timeline:
    """Labels in ISO form, and the even step between the timestamps."""
    readings = readings_of(texts)
    even = [moments for moments in readings if _first_uneven(moments) is None]
    if not even:
        raise _uneven(texts, max(readings, key=lambda moments: _first_uneven(moments) or 0))
    if len(texts) == 1:
        return Timeline(_labels(even[0]) if even[0] == even[-1] else tuple(texts))
    first_steps = {moments[1] - moments[0] for moments in readings}
    if len(first_steps) > 1 and min(first_steps) > timedelta(0) and _may_be_monthly(readings):
        raise TimestampError(1, f"{texts[1]!r} may have the day or the month first; use YYYY-MM-DD")
    _refuse_uneven_months(texts, even[0])
    hours = (even[0][1] - even[0][0]) / timedelta(hours=1)
    # Where the order of day and month changes only the labels, they are kept as written.
    return Timeline(_labels(even[0]) if even[0] == even[-1] else tuple(texts), hours)


def _orders(text: str) -> tuple[bool, ...]:
    """Whether the day comes first: both answers, where the spelling allows both."""
    date = _NUMERIC_DATE.match(text)
    return (True, False) if date and date[2] != "." else (True,)


def _moments(texts: Sequence[str], day_first: bool) -> list[datetime]:
    moments: list[datetime] = []
    for position, text in enumerate(texts):
        try:
            moment = _parse(text, day_first)
        except (ValueError, OverflowError, RuntimeWarning):
            raise TimestampError(position, f"{text!r} is not a date or a time") from None
        if not 1000 < moment.year < 3000:
            raise TimestampError(position, f"{text!r} is not a date or a time")
        if moments and (moment.tzinfo is None) != (moments[0].tzinfo is None):
            raise TimestampError(position, f"{text!r}: give all times a UTC offset, or none")
        if moments and moment - _NO_DATE.replace(tzinfo=moment.tzinfo) < 2 * _DAY:
            moment = moments[-1] + (moment - moments[-1]) % _DAY  # a clock runs past midnight
        moments.append(moment)
    return moments


def _parse(text: str, day_first: bool) -> datetime:
    text = _QUARTER.sub(lambda found: f"{found[1]}-{3 * int(found[2]) - 2:02}-01", text)
    if date := _NUMERIC_DATE.match(text):
        day, month = (date[1], date[3]) if day_first else (date[3], date[1])
        year = date[4] if len(date[4]) == 4 else f"20{date[4]}"
        text = f"{year}-{month:0>2}-{day:0>2}{text[date.end() :]}"
    text, midnights = _MIDNIGHT.subn("00:00", _RANGE_END.sub(r"\1\2", text))
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        from dateutil.parser import parse

        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)  # a time zone that it does not know
            moment = parse(text, default=_NO_DATE, yearfirst=text[:4].isdigit())
        moment.utcoffset()  # raises if the offset is out of range
    # Spreadsheets store times as fractions of a day, a few microseconds off.
    return (moment + midnights * _DAY + timedelta(seconds=0.5)).replace(microsecond=0)


def _first_uneven(moments: list[datetime]) -> int | None:
    steps = [later - earlier for earlier, later in pairwise(moments)]
    uneven = (k for k, step in enumerate(steps, 1) if step != steps[0] or step <= timedelta(0))
    return next(uneven, None)


def _may_be_monthly(readings: list[list[datetime]]) -> bool:
    return any(all(b - a >= _SHORTEST_MONTH for a, b in pairwise(each)) for each in readings)


def _refuse_uneven_months(texts: Sequence[str], moments: list[datetime]) -> None:
    """July to September are evenly spaced, but September is a day shorter."""
    before, last = moments[-2:]
    if last - before < _SHORTEST_MONTH:
        return
    from dateutil.relativedelta import relativedelta

    months = relativedelta(months=12 * (last.year - before.year) + last.month - before.month)
    at_ends = (before + _DAY).day == (last + _DAY).day == 1
    outer = moments[0] + _DAY - months if at_ends else last
    if (at_ends or before.day == last.day) and outer + months - outer != last - before:
        raise TimestampError(len(texts) - 1, f"periods must be equally long, {_MONTHS}")


def _uneven(texts: Sequence[str], moments: list[datetime]) -> TimestampError:
    k = _first_uneven(moments) or 0
    step, first = ((moments[j] - moments[j - 1]) / timedelta(minutes=1) for j in (k, 1))
    if step <= 0:
        return TimestampError(k, f"times must rise, but {texts[k]!r} follows {texts[k - 1]!r}")
    if _may_be_monthly([moments]):
        return TimestampError(k, f"periods must be equally long, {_MONTHS}")
    return TimestampError(
        k,
        f"periods must be equally long, but {texts[k]!r} comes {step:g} minutes after the time "
        f"before it, and the first period lasts {first:g}; across a clock change, give UTC offsets",
    )


def _labels(moments: list[datetime]) -> tuple[str, ...]:
    precision = "seconds" if any(moment.second for moment in moments) else "minutes"
    if not has_date(moments[0]):
        return tuple(moment.time().isoformat(precision) for moment in moments)
    return tuple(moment.isoformat(" ", precision) for moment in moments)
