"""How many identical units each row stands for."""

import re
from dataclasses import replace
from itertools import pairwise

from dedfiles.cells.grid import is_number
from dedfiles.faults import report
from dedfiles.tables.column import Column
from dedfiles.tables.contents import MULTIPLE
from dedfiles.tables.labels.fields import words_of
from dedfiles.tables.table import Table
from dedmodel.data import limits
from dedmodel.errors import located, note

_WHOLE_PLANT = {"total", "rating", "plant", "station", "existing"}
_IN_NAME = re.compile(r"^(\d{1,3}) ?[x\xd7] \D|[ (][x\xd7] ?(\d{1,3})\)?$")  # 3 x GT, Coal (x2)
_MOST_LIKELY = 100  # a larger number is an identifier


def settle_counts(table: Table) -> None:
    """Under "Units" or "No.", numbers that rise name the rows, and others may count units."""
    for column in table.all("name", "id", "count"):
        words, key = words_of(column.heading.name), column.heading.key
        is_vague = words - {"of"} in ({"units"}, {"number"}) or key.startswith("numberof")
        if column.chosen:
            continue
        if is_vague and all(map(is_number, column.cells)):
            _settle_numbers(table, column)
        elif "count" not in table and column.heading.name != "name":
            for name in list(filter(_IN_NAME.search, column.texts))[:1]:
                reason = f"does {name!r} stand for several units of this size?"
                column.refuse(reason, "count", "name")


def read_counts(table: Table) -> list[int]:
    values = [1.0 if count is None else count for count in _stated(table)]
    for row, count in enumerate(values):
        if count != count or count < 0 or not count.is_integer():
            if count == count:
                report(table["count"].error(f"{count:g} is not a number of units", row))
            values[row] = 1.0
        elif not count:
            note(f"{table.grid.where(table.rows[row])}: left out, because its count is 0")
    with located(table.grid.place):
        limits.require_at_most(sum(values), limits.UNITS, "units")
    _doubt_whole_plants(table, is_counted="count" in table and max(values) > 1)
    return list(map(int, values))


def _settle_numbers(table: Table, column: Column) -> None:
    values = [table.grid.value(cell) for cell in column.cells]
    rises = all(a < b for a, b in pairwise(values))
    is_named = any(c.holds("text") for c in (*table.all("name", "id"), *table.spare()))
    is_serial = rises and (column.heading.key in ("no", "nr", "#") or values[-1] <= len(values))
    if words_of(column.heading.name) == {"units"}:
        table.assign(column, "name" if rises and not is_named else "count")
    elif column.role != "count" and not is_serial and max(values) < _MOST_LIKELY and is_named:
        column.refuse("does this count identical units, or number them?", "count", "id")


def _stated(table: Table) -> list[float | None]:
    """From a column of counts, from names such as "3 x GT", or from sizes such as "2 x 150"."""
    if "count" in table and table["count"].holds("text") and table["count"].chosen:
        marks = map(_IN_NAME.search, table["count"].texts)
        return [float(found[1] or found[2]) if found else None for found in marks]
    for column in () if "count" in table else table.all("p_max") or table.all("capacity"):
        if any(sizes := [MULTIPLE.fullmatch(text) for text in column.texts]):
            rows = [list(cells) for cells in table.grid.rows]
            for row, found in zip(table.rows, sizes, strict=True):
                rows[row][column.index] = found[2] if found else rows[row][column.index]
            column.grid = replace(table.grid, rows=rows)
            return [float(found[1]) if found else None for found in sizes]
    return table.numbers("count")


def _doubt_whole_plants(table: Table, is_counted: bool) -> None:
    """A plant's capacity may be that of each of its units, or of all together."""
    grid = table.grid
    for column in table.all("p_max") or table.all("capacity"):
        words = words_of(column.heading.name)
        if not words & _WHOLE_PLANT or words & {"unit", "each"} or column.chosen:
            continue
        number = grid.column_numbers[column.index]
        if is_counted:
            message = (
                f"is this the capacity of one unit, or of all that {table['count'].label} counts? "
                f"For one, give {column.fix(column.role)}; "
                f"for all, give {table['count'].fix('ignore')}"
            )
            report(column.error(message))
        elif any((grid.row_numbers[row], number) in grid.merged for row in table.rows):
            reason = "one cell is merged over several units: is it the capacity of each?"
            column.refuse(reason, column.role)
