"""A rectangle of cells that remembers where each came from."""

import datetime as dt
import math
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

from dedfiles.cells.numbers import decimal_mark, marks_of, parse_number
from dedmodel.data import limits
from dedmodel.errors import InputError, warn

Cell = str | float | None

MOST_ROWS = 1_048_576  # as in a worksheet
MOST_CELLS = 2 * limits.UNIT_PERIODS
TITLE_ROWS = 30  # how far down a header is looked for
UNCALCULATED = "(never calculated)"  # follows a workbook's formula that has no value
_LONGEST: dict[str | None, tuple[int, str]] = {"units": (limits.UNITS, "units")}
_SPARE_ROWS = 1000  # for titles and remarks
_PADDING = " \t\r\n\xa0\u200b\u202f\u3000\ufeff"


@dataclass(frozen=True)
class Grid:
    """The rows and columns that hold anything, with their numbers in the source."""

    place: str
    rows: Sequence[Sequence[Cell]]
    row_numbers: Sequence[int]
    column_numbers: Sequence[int]
    delimiter: str = ""
    transposed: bool = False
    hidden: bool = False  # as a sheet may be
    merged: frozenset[tuple[int, int]] = frozenset()  # the row and column of each tall cell
    headed: bool = False  # the first row is known to be the header, as in a DataFrame

    @classmethod
    def of(
        cls,
        place: str,
        lines: Iterable[Sequence[Cell]],
        delimiter: str = "",
        kind: str | None = None,
    ) -> "Grid":
        """Given the `kind` of table, one that is far too long is refused before its end."""
        most, entries = _LONGEST.get(kind, (MOST_ROWS, "rows"))
        rows: dict[int, list[Cell]] = {}
        used: set[int] = set()
        width = 0
        for number, line in enumerate(lines, 1):
            limits.require_at_most(number, MOST_ROWS, "rows or more")
            if filled := [k for k, cell in enumerate(line) if cell is not None]:
                rows[number] = list(line[: filled[-1] + 1])
                if len(rows) > most + _SPARE_ROWS:
                    raise InputError(f"too many {entries}; the limit is {most:,}")
                used.update(filled)
                width = max(width, filled[-1] + 1)
                limits.require_at_most(len(rows) * width, MOST_CELLS, "cells or more")
        columns = sorted(used)
        cells = [[row[k] if k < len(row) else None for k in columns] for row in rows.values()]
        return cls(place, cells, list(rows), [k + 1 for k in columns], delimiter)

    def turned(self) -> "Grid":
        return replace(
            self,
            rows=list(zip(*self.rows, strict=True)),
            headed=False,
            row_numbers=self.column_numbers,
            column_numbers=self.row_numbers,
            transposed=not self.transposed,
        )

    def number(self, row: int, column: int, heading: str = "") -> float:
        try:
            return self.value(self.rows[row][column])
        except InputError as error:
            raise self.error(str(error), row, column, heading) from None

    def value(self, cell: Cell) -> float:
        """The number in a cell, with the decimal mark that the grid's other numbers show."""
        if cell is None:
            raise InputError("the cell is empty")
        if isinstance(cell, str) and cell.endswith(UNCALCULATED):
            raise InputError(
                f"the formula {cell.removesuffix(UNCALCULATED)[:80]}was never calculated; open the "
                "workbook in a spreadsheet program, recalculate it and save it"
            )
        value = parse_number(cell, self._mark) if isinstance(cell, str) else cell
        if not abs(value) <= limits.MAGNITUDE:
            raise InputError(f"{value:g} is too large; the limit is {limits.MAGNITUDE:g}")
        return value

    def where(self, row: int | None = None, column: int | None = None, heading: str = "") -> str:
        down, across = ("column", "row") if self.transposed else ("row", "column")
        steps = [] if row is None else [f"{down} {self.row_numbers[row]}"]
        if column is not None:
            steps.append(f"{across} {self.column_numbers[column]}")
        steps.sort(reverse=True)  # "row" before "column"
        return ", ".join([self.place, *steps]) + (f" ({heading})" if heading else "")

    def error(
        self, message: str, row: int | None = None, column: int | None = None, heading: str = ""
    ) -> InputError:
        return InputError(f"{self.where(row, column, heading)}: {message}")

    def notice(self, message: str, row: int | None = None) -> None:
        warn(f"{self.where(row)}: {message}")

    @cached_property
    def _mark(self) -> str:
        texts = {cell for row in self.rows for cell in row if isinstance(cell, str)}
        return decimal_mark(texts, self.delimiter)


def as_cell(value: Any) -> Cell:
    """Trimmed text, a number, or None for an empty cell. Dates and times become ISO text."""
    if isinstance(value, str):
        text = value.strip(_PADDING)
        return (text if text.isascii() else unicodedata.normalize("NFC", text)) or None
    if type(value) is float:
        return None if math.isnan(value) else value
    if isinstance(value, Real) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            number = math.inf
        return None if math.isnan(number) else number
    if value is None or str(value) in ("NaT", "<NA>"):
        return None
    value = getattr(value, "start_time", value)  # of a period in pandas
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, dt.datetime) and value.year <= 1900:  # how a workbook stores 24:00
        value = value.time()
    return str(value)


def text_of(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell or ""


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(cell and marks_of(cell))
