"""Cells from the sheets of a workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from itertools import repeat
from pathlib import Path
from typing import Any

from dedfiles.cells.grid import MOST_CELLS, Cell, Grid, as_cell
from dedfiles.sheets import restored
from dedfiles.text import read_bytes
from dedmodel.data import limits
from dedmodel.errors import InputError, located

KindOf = Callable[[str], str | None]  # the kind of table that a title stands for

SUFFIXES = (".xlsx", ".xlsm")

_FORMULA_TAG = re.compile(rb"<(\w+:)?f[ >]")


def read_workbook(path: Path, kind_of: KindOf = lambda title: None) -> dict[str, Grid]:
    """The sheets that hold anything, by title."""
    with located(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl's remarks on styles and extensions
        data = read_bytes(path)
        try:
            grids = dict(_grids(path, data, kind_of))
        except InputError:
            raise
        except Exception as error:  # openpyxl lets through whatever a damaged file causes
            raise InputError(
                f"is not a readable .xlsx workbook ({error}); "
                "if it is an old .xls or has a password, save it again as plain .xlsx"
            ) from None
    return {title: grid for title, grid in grids.items() if grid.rows}


def _grids(path: Path, data: bytes, kind_of: KindOf) -> Iterator[tuple[str, Grid]]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.require_at_most(unpacked, limits.FILE_BYTES, "bytes unpacked")
        parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
        has_formulas = any(map(_FORMULA_TAG.search, parts))
    values = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None
    for sheet in values.worksheets:
        place = f"sheet {sheet.title!r}"
        with located(place):
            rows = _rows(sheet, formulas[sheet.title] if formulas else None)
            yield sheet.title, Grid.of(f"{path}, {place}", rows, kind=kind_of(sheet.title))


def _rows(sheet: Any, formulas: Any) -> Iterator[list[Cell]]:
    cells = 0
    sources = _all_rows(formulas) if formulas else repeat(None)
    for row, source in zip(_all_rows(sheet), sources, strict=False):
        cells += len(row)
        limits.require_at_most(cells, MOST_CELLS, "cells or more")
        yield [_cell(cell, source[k] if source else None) for k, cell in enumerate(row)]


def _all_rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut the sheet short
    return sheet.iter_rows()


def _cell(cell: Any, source: Any) -> Cell:
    if cell.value is None and source and source.data_type == "f" and cell.data_type == "n":
        # It must not pass for an empty cell, which means "the default".
        return "a formula with no saved value; open and save the workbook"
    value = as_cell(cell.value)
    return restored(value, from_csv=False) if isinstance(value, str) else value
