"""How long the periods of a demand table last: by their times, their spans or their durations."""

import math
import re
from itertools import pairwise

from dedfiles.cells.grid import Cell, text_of
from dedfiles.cells.times import TimestampError, is_timestamp, timeline
from dedfiles.faults import attempt
from dedfiles.tables.column import NAN, Column
from dedfiles.tables.labels.measures import converts
from dedfiles.tables.periods.marks import WHEN, marks_of, timeline_of
from dedfiles.tables.periods.matching import Periods
from dedfiles.tables.spare import bears
from dedfiles.tables.table import Table
from dedmodel.errors import InputError

_CLOCK = re.compile(r"(\d{1,3})?(?:[:.](\d\d)(?::00)?)? ?(am|pm|noon|midnight|h|hrs?)?")
_PLURALS = {"hours": "h", "hrs": "h", "minutes": "min", "mins": "min"}
_HALF_DAYS = {"am": 0, "midnight": 0, "pm": 12, "noon": 12}
_GAPS = (0, 1, 60)  # minutes from one span to the next: 0-6, 6-12; 00:00-05:59; 1-6, 7-12


def settle_durations(table: Table) -> None:
    """A column "Hours" or "Interval (min)" that does not count upwards evenly holds durations."""
    counters = [column for column in table.all(*WHEN) if column.filled]
    for column in (*counters, *table.spare()):
        measure = column.heading.measure or _PLURALS.get(column.heading.key, "")
        values = [value for value in column.plain() if value is not None]
        is_time = converts(measure, "h") and len(values) == len(table.rows)
        if not is_time or column.chosen or "duration" in table or bears(column.heading) is False:
            continue
        steps = [later - earlier for earlier, later in pairwise(values)]
        rising = [step for step in steps if step > 0]
        is_count = rising and max(rising) < 1.1 * min(rising) and len(rising) > len(steps) / 2
        is_alone = counters == [column] and column.heading.key not in _PLURALS
        if not (is_count or is_alone) and (column.field or not any(steps)):
            column.measure = measure
            table.assign(column, "duration")


def periods_of(table: Table) -> Periods:
    periods = Periods(len(table.rows))
    with attempt():
        spanned = _spanned_hours(table)
        periods.marks = marks_of(table)
        periods.labels, hours = timeline_of(table, periods.marks)
        periods.hours = spanned or _until_the_end(table, periods.marks.times) or hours
        if "duration" in table and table["duration"].filled:
            periods.hours = _duration(table["duration"], periods.hours)
    return periods


def _spanned_hours(table: Table) -> float | None:
    """From spans of the day, such as "0-6" or "6 am to noon", in one column or two."""
    for column in table.all("time", "hour", "period", "label"):
        if column.role == "label" and (column.chosen or column.heading.text == "label"):
            continue
        if "end" in table:
            ends = list(map(list, zip(column.texts, table.texts("end"), strict=True)))
        else:
            ends = [re.split(r" ?(?:[-\u2013]|to) ?", text) for text in column.texts]
        spans = [[_minutes(text) for text in pair] for pair in ends]
        if all(len(span) == 2 and not math.isnan(sum(span)) for span in spans):
            hours = _even_length(spans, [*table.all("end"), column][0])
            if not all(re.match(r"\d\d?:\d\d ?([-\u2013]|$)", text) for text in column.texts):
                table.assign(column, "label")
            return hours
    return None


def _minutes(text: str) -> float:
    """Since midnight, or NaN."""
    found = _CLOCK.fullmatch(text.lower().replace(".m.", "m"))
    if not found or not (found[1] or found[3] in ("noon", "midnight")):
        return NAN
    hour = int(found[1] or 0)
    hour = hour % 12 + _HALF_DAYS[found[3]] if found[3] in _HALF_DAYS else hour
    return 60 * hour + int(found[2] or 0)


def _even_length(spans: list[list[float]], column: Column) -> float:
    gaps = [(start - end) % 1440 for (_, end), (start, _) in pairwise(spans)] or [0]
    lengths = [end - start + gaps[0] for start, end in spans]
    lengths = [length if length > 0 else length + 1440 for length in lengths]
    for row, (length, gap) in enumerate(zip(lengths, [gaps[0], *gaps], strict=False)):
        if length != lengths[0] or gap != gaps[0] or gap not in _GAPS:
            fix = column.fix("ignore" if column.role == "end" else "label")
            message = "periods must be equally long, with none missing. To price each row as one"
            raise column.error(f"{message} period whatever its length, give {fix}", row)
    return lengths[0] / 60


def _until_the_end(table: Table, times: tuple[str, ...]) -> float | None:
    """The length that the starts and the last end show together."""
    if "end" not in table:
        return None
    column, without = table["end"], f"To leave the column out, give {table['end'].fix('ignore')}"
    if times and is_timestamp(last := column.texts[-1]):
        is_clock = len(last) < len(times[-1]) and "time" in table
        try:
            return timeline([*(table.texts("time") if is_clock else times), last]).hours
        except TimestampError as fault:
            raise column.error(f"{fault}. {without}") from None
    raise column.error(f"cannot tell the periods' length from it. {without}")


def _duration(column: Column, shown: float | None) -> float | None:
    if all(":" in text for text in column.texts):
        first, *others = column.each(_clock_hours, NAN)
    else:
        first, *others = (hours or 0.0 for hours in column.numbers(required=True))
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
        raise column.error(f"{message}. To leave the column out, give {column.fix('ignore')}")
    return shown or first


def _clock_hours(cell: Cell, row: int) -> float:
    if math.isnan(minutes := _minutes(text_of(cell))):
        raise InputError(f"{text_of(cell)!r} is not a length of time")
    return minutes / 60
