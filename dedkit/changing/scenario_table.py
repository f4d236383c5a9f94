"""A table with a row of changes for each scenario."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from dedfiles.cells import delimited, workbook
from dedfiles.cells.frames import frame_grid, is_pandas
from dedfiles.cells.grid import Grid, is_number, text_of
from dedkit.changing.values import Pairs, as_pairs, spelled
from dedmodel.errors import InputError, located

_NAME_HEADINGS = ("scenario", "name")
_LIST_HEADINGS = ("changes", "set")  # over cells such as "demand=-10%; G2.c1=+20%"
_REMARK_HEADINGS = ("description", "comment", "notes")


class Row(NamedTuple):
    name: str
    pairs: Pairs
    place: str


def read_scenarios(source: Any) -> list[Row]:
    """From a file, a DataFrame, or a dict of changes by name."""
    if isinstance(source, Mapping):
        rows = [Row(str(name), as_pairs(own), f"scenario {name!r}") for name, own in source.items()]
    else:
        grid = _grid(source)
        rows = [_row(grid, number) for number in range(1, len(grid.rows))]
        if grid.rows and any("=" in text_of(cell) for cell in grid.rows[0]):
            raise grid.error("the first row should hold headings, such as scenario and changes", 0)
    if not rows:
        raise InputError("there are no scenarios: a table needs headings, and a row for each")
    seen = set()
    for row in rows:
        if row.name in seen:
            raise InputError(f"{row.place}: another scenario is also called {row.name!r}")
        seen.add(row.name)
    return rows


def _grid(source: Any) -> Grid:
    if is_pandas(source):
        return frame_grid(source, "scenarios", "scenario", "scenario")
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"scenarios should be a path, a DataFrame or a dict (got {source!r})")
    path = Path(source)
    if path.suffix.lower() in delimited.SUFFIXES:
        return delimited.read_delimited(path)
    if path.suffix.lower() not in workbook.SUFFIXES:
        raise InputError(f"{path}: a table of scenarios must end in .csv, .tsv, .txt or .xlsx")
    sheets = workbook.read_workbook(path)
    titles = [title for title in sheets if len(sheets) == 1 or title.casefold() == "scenarios"]
    if not titles:
        raise InputError(f"{path}: the workbook needs one sheet, or one named 'scenarios'")
    return sheets[titles[0]]


def _row(grid: Grid, number: int) -> Row:
    name, pairs = "", []
    for column, (top, cell) in enumerate(zip(grid.rows[0], grid.rows[number], strict=True)):
        heading = text_of(top)
        if cell is None or heading.casefold() in _REMARK_HEADINGS:
            continue
        if not heading:
            raise grid.error("the column has no heading to say what it changes", number, column)
        if heading.casefold() in _NAME_HEADINGS:
            name = name or text_of(cell)
        elif heading.casefold() in _LIST_HEADINGS:
            with located(grid.where(number, column)):
                pairs += as_pairs([t for t in re.split(r"[;\n]", text_of(cell)) if t.strip()])
        else:
            pairs.append((heading, _value(grid, number, column)))
    return Row(name or "; ".join(spelled(*pair) for pair in pairs), pairs, grid.where(number))


def _value(grid: Grid, row: int, column: int) -> str:
    """The cell as it would be typed after --set, where a number has a decimal point."""
    cell = grid.rows[row][column]
    if isinstance(cell, str) and (cell[0] == "+" or not is_number(cell) or cell.isdigit()):
        return re.sub(r"^([+-]\d+),(\d+\s*%)$", r"\1.\2", cell)
    return repr(grid.number(row, column)).removesuffix(".0")
