"""What a unit may do: its limits, ramps and prohibited zones, and whether it is in service."""

import re
from typing import Any

from dedfiles.cells.grid import Cell, text_of
from dedfiles.tables.column import NAN, Column, Values
from dedfiles.tables.contents import BETWEEN, is_blank, is_telling
from dedfiles.tables.doubts import doubt_shares
from dedfiles.tables.labels.fields import word_list, words_of
from dedfiles.tables.table import Table
from dedmodel.errors import InputError

OPERATION = ("ramp_up", "ramp_down", "p_initial", "reserve_max", "spinning_level")

Ranges = list[tuple[float, float]]

_AMOUNT = r"\d+(?:\.\d+)?"
_RANGE = re.compile(rf"[\[(]? ?({_AMOUNT}){BETWEEN}({_AMOUNT}) ?[\])]?")
_LONGEST_CELL = 10_000


def read_operation(table: Table) -> tuple[Values, dict[str, list[Any]]]:
    """Each row's capacity, and its fields in MW."""
    lows, highs = _limits(table)
    capacity = _either(table.numbers("capacity", required=not table.all("p_max", "limits")), highs)

    def read(field: str, required: bool = False) -> Values:
        if field in table and doubt_shares(table[field], capacity, table.choices):
            return [NAN] * len(capacity)
        return table.numbers(field, {"share": capacity} if any(capacity) else {}, required=required)

    p_max = _either(read("p_max", "p_max" in table and not any(capacity)), highs, capacity)
    capacity = _either(capacity, p_max)
    fields: dict[str, list[Any]] = {field: read(field) for field in (*OPERATION, "available")}
    ramp, falls = read("ramp"), fields["ramp_down"]
    if all((fall or 0) <= 0 for fall in falls):  # a fall may be written with its sign
        falls = [fall and -fall for fall in falls]
    has_minimum = "p_min" in table and bool(table["p_min"].filled)
    return capacity, fields | {
        "p_min": read("p_min", required=True) if has_minimum else lows,
        "p_max": _either(p_max, [NAN] * len(p_max)),
        "ramp_up": _either(fields["ramp_up"], ramp),
        "ramp_down": _either(falls, ramp),
        "available": [None if value is None else [value] for value in fields["available"]],
        "zones": _ranges(table["zones"]) if "zones" in table else [None] * len(p_max),
        "on": _in_service(table),
    }


def settle_status(table: Table) -> None:
    """Words such as "in service" and "on outage" give the status under "State" or "Remarks"."""
    for column in table.spare():
        is_status = column.holds("yes/no") and any(map(is_telling, column.filled))
        is_of_unit = words_of(column.heading.name) <= word_list("states") | word_list("filler")
        if "on" not in table and is_status and is_of_unit:
            table.assign(column, "on")
    for column in table.all("on"):
        is_ticked = column.filled and None in column.cells and False not in column.flags()
        if is_ticked and not (column.chosen or column.heading.text == "on"):
            column.refuse("is a unit with an empty cell out of service?", "on or no", "on or yes")


def _either(*choices: Values) -> Values:
    """In each row, the first value that is given."""
    rows = zip(*choices, strict=True)
    return [next((value for value in row if value is not None), None) for row in rows]


def _limits(table: Table) -> tuple[Values, Values]:
    """From a column of ranges, such as 50-200."""
    if "limits" not in table:
        return [0.0] * len(table.rows), [None] * len(table.rows)
    column, found = table["limits"], _ranges(table["limits"])
    if table.all("p_min", "p_max"):
        column.refuse(f"{table.all('p_min', 'p_max')[0].label} gives a limit too", "zones")
    elif any(len(ranges or ()) != 1 for ranges in found):
        column.refuse("each unit needs one range, such as 50-200")
    ends = [ranges[0] if ranges else (NAN, NAN) for ranges in found]
    return [low for low, _ in ends], [high for _, high in ends]


def _in_service(table: Table) -> list[list[bool] | None]:
    """A unit in service says nothing new, unless its column is headed `on` itself."""
    is_own = "on" in table and table["on"].heading.text == "on"
    pairs = zip(table.flags("on"), table.flags("off"), strict=True)
    return [
        [False] if off or on is False else [True] if on and is_own else None for on, off in pairs
    ]


def _ranges(column: Column) -> list[Ranges | None]:
    def read(cell: Cell, row: int) -> Ranges | None:
        if is_blank(cell):
            return None
        text, scale = (
            " ".join(text_of(cell).split()),
            column.conversion(column.measure, "MW").factor,
        )
        if len(text) > _LONGEST_CELL or re.search(r"\d,\d+ ?[-\u2013]|[-\u2013]\d+,\d+$", text):
            raise InputError("write decimals with a point, or use a zones table")
        if _RANGE.sub("", text).strip(" ,;[]").removesuffix("MW"):
            raise InputError(f"write {column.role} like '210-240; 350-380' (got {text!r})")
        return [(float(low) * scale, float(high) * scale) for low, high in _RANGE.findall(text)]

    return column.each(read, [(NAN, NAN)])
