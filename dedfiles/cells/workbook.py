"""Cells from the sheets of a workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import repeat
from pathlib import Path
from typing import Any

from dedfiles.cells.grid import MOST_CELLS, UNCALCULATED, Cell, Grid, as_cell, is_number
from dedfiles.sheets import restored
from dedfiles.text import read_bytes
from dedmodel.data import limits
from dedmodel.errors import InputError, located, warn

KindOf = Callable[[str], str | None]  # the kind of table that a title stands for
Area = tuple[int, int, int, int]  # left, top, right, bottom, counted from 1

SUFFIXES = (".xlsx", ".xlsm")

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_FORMULA_AT_ZERO = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)\s*<(?:\w+:)?v>0<")
_AWAITS_CALCULATION = re.compile(rb'fullCalcOnLoad="(1|true)"|calcOnSave="(0|false)"')
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row [^<>]*hidden="(?:1|true)"')
_MEASURE = re.compile(r'[#0,.]*[#0](?:\\? )?" ?([kG]W)"')  # a number format such as 0 "kW"
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')  # in a number format


def read_workbook(path: Path, kind_of: KindOf = lambda title: None) -> dict[str, Grid]:
    """The sheets that hold anything, by title. A percentage comes as text, such as "40%"."""
    with located(path), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # remarks on styles and extensions
        data = read_bytes(path)
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                grids = dict(_grids(path, data, archive, kind_of))
        except (InputError, Warning):
            raise
        except Exception as error:  # openpyxl lets through whatever a damaged file causes
            raise InputError(
                f"is not a readable .xlsx workbook ({error}); "
                "if it is an old .xls or has a password, save it again as plain .xlsx"
            ) from None
    return {title: grid for title, grid in grids.items() if grid.rows}


def _grids(
    path: Path, data: bytes, archive: zipfile.ZipFile, kind_of: KindOf
) -> Iterator[tuple[str, Grid]]:
    from openpyxl import load_workbook
    from openpyxl.utils import range_boundaries

    unpacked = sum(member.file_size for member in archive.infolist())
    limits.require_at_most(unpacked, limits.FILE_BYTES, "bytes unpacked")
    values = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    # Read-only sheets are several times faster, but tell nothing of merged cells or hidden rows.
    sources = {sheet.title: archive.read(sheet._worksheet_path) for sheet in values.worksheets}
    has_formulas = any(map(_FORMULA.search, sources.values()))
    formulas = load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None
    unknown = (None, 0) if has_formulas and _zeros_hold_places(archive, sources) else (None,)
    for sheet in values.worksheets:
        title, place = sheet.title, f"sheet {sheet.title!r}"
        with located(place):
            rows = _rows(sheet, formulas[title] if formulas else None, unknown)
            areas = [range_boundaries(ref.decode()) for ref in _MERGED.findall(sources[title])]
            grid = Grid.of(f"{path}, {place}", _unmerged(rows, areas), kind=kind_of(title))
        hidden = sheet.sheet_state != "visible"
        if not hidden and _HIDDEN_ROW.search(sources[title]):
            warn(f"{grid.place}: some rows are hidden or filtered out, and were read all the same")
        tall = frozenset((top, left) for left, top, _, bottom in areas if bottom > top)
        yield title, replace(grid, hidden=hidden, merged=tall)


def _zeros_hold_places(archive: zipfile.ZipFile, sources: dict[str, bytes]) -> bool:
    """Programs that write formulas without calculating them store 0 as the value of each."""
    books = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    if any(_AWAITS_CALCULATION.search(archive.read(name)) for name in books):
        return True
    formulas, zeros = (
        sum(len(pattern.findall(source)) for source in sources.values())
        for pattern in (_FORMULA, _FORMULA_AT_ZERO)
    )
    return zeros == formulas > 1


def _rows(sheet: Any, formulas: Any, unknown: tuple[Any, ...]) -> Iterator[list[Cell]]:
    cells = 0
    sources = _all_rows(formulas) if formulas else repeat(None)
    for row, source in zip(_all_rows(sheet), sources, strict=False):
        cells += len(row)
        limits.require_at_most(cells, MOST_CELLS, "cells or more")
        yield [_cell(cell, source[k] if source else None, unknown) for k, cell in enumerate(row)]


def _all_rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut the sheet short
    return sheet.iter_rows()


def _cell(cell: Any, source: Any, unknown: tuple[Any, ...]) -> Cell:
    if source and source.data_type == "f" and cell.data_type == "n" and cell.value in unknown:
        # It must not pass for 0, nor for an empty cell, which means "the default".
        return f"{getattr(source.value, 'text', source.value)} {UNCALCULATED}"
    value = as_cell(cell.value)
    if isinstance(value, str):
        return restored(value, from_csv=False)
    style = cell.number_format if value is not None else ""
    if value is not None and "%" in style and "%" in _LITERAL.sub("", style):
        return format(100 * value, "+.15g" if "+" in style else ".15g") + "%"
    if value is not None and (shown := _MEASURE.fullmatch(style)):
        return f"{value!r} {shown[1]}"
    return value


def _unmerged(rows: Iterator[list[Cell]], areas: list[Area]) -> Iterator[list[Cell]]:
    """A merged cell holds in each of its rows and, if it is a number, in each of its columns.

    Text across several columns is a title, or a heading over others, and stays in the first.
    """
    by_top: dict[int, list[Area]] = {}
    for area in areas:
        by_top.setdefault(area[1], []).append(area)
    running: list[tuple[int, int, int, Cell]] = []
    filled = 0
    for number, row in enumerate(rows, 1):
        running = [span for span in running if span[2] >= number]
        for left, _, right, bottom in by_top.get(number, ()):
            if left <= len(row) and (value := row[left - 1]) is not None:
                running.append((left, right if is_number(value) else left, bottom, value))
        # A row that the merged cells alone would fill is a spacer, not a second unit.
        for left, right, _, value in running if any(cell is not None for cell in row) else ():
            filled += right - left + 1
            limits.require_at_most(filled, MOST_CELLS, "merged cells or more")
            row += [None] * (right - len(row))
            row[left - 1 : right] = [value] * (right - left + 1)
        yield row
