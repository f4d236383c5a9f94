"""Writing CSV files and workbooks in which numbers keep every digit and text stays text."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from dedfiles.atomic import PathLike, replacing, write_text
from dedmodel.errors import InputError

Rows = Iterable[Iterable[Any]]

_LONGEST_CELL = 32_767  # characters; openpyxl would cut a longer text short without a word
_LONGEST_TITLE = 31
_FORMULA = re.compile(r"'*[=+\-@]")
_NEEDS_QUOTES = re.compile(r'[",;|\n]')
# Workbooks spell a character as _x001B_. We do so in CSV too, for what a reader would trim,
# what XML cannot hold and what could drive a terminal.
_ESCAPE = re.compile(r"_x([0-9A-F]{4})_")
_UNSAFE = re.compile(
    r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]|\A\s|\s\Z|_(?=x[0-9A-F]{4})"
)
_UNSAFE_OR_COMPOSABLE = re.compile(_UNSAFE.pattern + r"|[\x80-\uffff]")  # readers compose accents


def write_csv(path: PathLike, rows: Rows) -> None:
    """Write rows of text, numbers and None. Text that looks like a formula gets an apostrophe."""
    write_text(path, csv_text(rows))


def csv_text(rows: Rows) -> str:
    text = "".join(",".join(map(_csv_field, row)) + "\n" for row in rows)
    # Without the mark, Excel reads UTF-8 in the local code page.
    return text if text.isascii() else "\ufeff" + text


def write_workbook(path: PathLike, sheets: Mapping[str, Rows]) -> None:
    """Write a sheet for each title. The first row of each is its header."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    contents = {title: [list(map(_stored, row)) for row in rows] for title, rows in sheets.items()}
    if any(len(text) > _LONGEST_CELL for rows in contents.values() for r in rows for text, _ in r):
        raise InputError(f"{path}: a cell of a workbook holds at most {_LONGEST_CELL:,} characters")
    with replacing(path) as temporary:
        book, bold = Workbook(write_only=True), Font(bold=True)
        for title, rows in contents.items():
            sheet = book.create_sheet(
                re.sub(r"[\\/*?:\[\]]", "_", _escaped(title))[:_LONGEST_TITLE]
            )
            sheet.freeze_panes = "A2"
            for column, (text, _) in enumerate(rows[0] if rows else (), 1):
                sheet.column_dimensions[get_column_letter(column)].width = max(14, len(text) + 3)
            for number, row in enumerate(rows):
                sheet.append([_cell(sheet, *stored, None if number else bold) for stored in row])
        book.save(temporary)


def restored(text: str, *, from_csv: bool) -> str:
    """The text that was given to a writer here, from what it wrote."""
    if from_csv and text.startswith("'") and _FORMULA.match(text):
        text = text[1:]
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _escaped(text: str) -> str:
    unsafe = _UNSAFE if unicodedata.is_normalized("NFC", text) else _UNSAFE_OR_COMPOSABLE
    return unsafe.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def _stored(value: Any) -> tuple[str, bool]:
    """A value's spelling, and whether it is a number."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return "" if value is None else _escaped(str(value)), False
    if isinstance(value, Integral):
        return str(value), True
    if math.isfinite(value):
        return repr(float(value)), True
    return "" if math.isnan(value) else str(value), False


def _csv_field(value: Any) -> str:
    text, is_number = _stored(value)
    if is_number:
        return text
    if _FORMULA.match(text):
        text = "'" + text
    # Semicolons too, because a spreadsheet in another locale would start a new cell there.
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _cell(sheet: Any, text: str, is_number: bool, font: Any) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if not text:
        return None
    # Left to itself, openpyxl takes "=..." for a formula and rounds numbers to 16 digits.
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "n" if is_number else "s"
    if font:
        cell.font = font
    return cell
