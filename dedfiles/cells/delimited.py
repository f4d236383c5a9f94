"""Cells from delimited text: commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from dedfiles.cells.grid import MOST_CELLS, MOST_ROWS, Cell, Grid, as_cell, is_number
from dedfiles.sheets import restored
from dedfiles.text import read_text
from dedmodel.data import limits
from dedmodel.errors import InputError, located

SUFFIXES = (".csv", ".tsv", ".txt")

_DELIMITERS = "\t;|, "  # in order of preference
_ONE_COLUMN = "\0"
_DECLARED = re.compile(r'"?sep=(.)"?[ ,;\t]*$', re.IGNORECASE | re.MULTILINE)
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 60, 200_000


def read_delimited(path: Path, kind: str | None = None) -> Grid:
    with located(path):
        text = read_text(path)
        limits.require_at_most(text.count("\n"), MOST_ROWS, "rows")
        if declared := _DECLARED.match(text):
            delimiter, text = declared[1], text[declared.end() :]
        else:
            delimiter = _delimiter(text[:_SAMPLE_CHARACTERS], is_list=kind == "contingencies")
        limits.require_at_most(text.count(delimiter), MOST_CELLS, "cells")
        return Grid.of(str(path), _rows(text, delimiter), delimiter, kind)


def _rows(text: str, delimiter: str) -> Iterator[list[Cell]]:
    reader = _reader(text, delimiter)
    number = 0
    try:
        for row in reader:
            number += 1
            yield [_cell(field) for field in row]
    except csv.Error as error:
        raise InputError(f"row {number + 1}: {error}; is a quotation mark left open?") from None
    # An open quotation mark swallows the rows after it, which must not pass for a shorter table.
    if '"' in text and list(_reader(text + "\nend", delimiter))[-1] != ["end"]:
        raise InputError(f"row {number}: a quotation mark is left open")


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    if delimiter in '"\n':
        raise InputError(f"{delimiter!r} cannot be the delimiter")
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _cell(field: str) -> Cell:
    cell = as_cell(field)
    is_escaped = isinstance(cell, str) and ("'" in cell or "_x" in cell)
    return restored(str(cell), from_csv=True) if is_escaped else cell


def _delimiter(sample: str, *, is_list: bool) -> str:
    """The delimiter that frees the most numbers, which no title or decimal comma can mislead.

    Spaces belong to the cells in a list of names, and where another delimiter splits every line.
    """
    lines = [line.strip() for line in sample.split("\n") if line.strip()][:_SAMPLE_LINES]
    if _is_one_column(lines):
        return _ONE_COLUMN
    used = [delimiter for delimiter in _DELIMITERS if delimiter in sample]
    scores = {delimiter: _score("\n".join(lines), delimiter) for delimiter in used}
    others = [score for delimiter, score in scores.items() if delimiter != " "]
    if is_list or any(numbers or rows == len(lines) for numbers, rows in others):
        scores.pop(" ", None)
    return max(scores, key=scores.__getitem__, default=_ONE_COLUMN)


def _is_one_column(lines: list[str]) -> bool:
    """Whether a single heading stands over the likes of "1036,5" or "1 036"."""
    words = [line for line in lines if not is_number(line)]
    if not 0 < len(words) < len(lines) or lines[: len(words)] != words or "," in words[-1]:
        return False
    return " " not in lines[-1] or " " not in words[-1].partition("(")[0].strip()


def _score(text: str, delimiter: str) -> tuple[int, int]:
    try:
        rows = [row for row in islice(_reader(text, delimiter), _SAMPLE_LINES) if len(row) > 1]
    except csv.Error:
        return 0, 0
    numbers = sum(is_number(as_cell(field.rstrip("% "))) for row in rows for field in row)
    return numbers, len(rows) if delimiter != " " else 0
