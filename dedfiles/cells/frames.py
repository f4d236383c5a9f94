"""Cells from pandas objects."""

from collections.abc import Sequence
from typing import Any

from dedfiles.cells.grid import MOST_CELLS, Cell, Grid, as_cell
from dedmodel.data import limits
from dedmodel.errors import InputError, located

INDEX = "index"  # the heading of an index of integers that has no name


def is_pandas(value: object) -> bool:
    """Whether this is a DataFrame or a Series, found without importing pandas."""
    return hasattr(value, "iloc")


def is_default(axis: Any) -> bool:
    """Whether an index is the 0, 1, 2 that pandas gives where the user gave no labels."""
    return not any(axis.names) and axis.dtype.kind in "iu" and list(axis) == list(range(len(axis)))


def as_frame(table: Any, place: str) -> Any:
    import pandas as pd

    try:
        frame = pd.DataFrame(table)
    except (TypeError, ValueError):
        raise InputError(f"{place} must be a DataFrame (got {type(table).__name__})") from None
    with located(place):
        limits.require_at_most(frame.size, MOST_CELLS, "cells")
    return frame


def frame_grid(table: Any, place: str, index_heading: str, numbered: str = INDEX) -> Grid:
    """The header and rows of a DataFrame, or of anything that pandas makes one from.

    An index that carries labels becomes the first column. Without a name of its own it is headed
    `index_heading`, or `numbered` if it holds integers. Rows count from 1 below the header.
    """
    frame = as_frame(table, place)
    header = [" ".join(map(str, c)) if isinstance(c, tuple) else c for c in _labels(frame.columns)]
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if len(frame) and not is_default(frame.index):
        for level in reversed(range(frame.index.nlevels)):
            index = frame.index.get_level_values(level)
            header.insert(
                0, index.name or (numbered if index.dtype.kind in "iu" else index_heading)
            )
            for row, label in zip(rows, _labels(index), strict=True):
                row.insert(0, label)
    cells: list[Sequence[Cell]] = [[as_cell(value) for value in row] for row in (header, *rows)]
    kept = [k for k, row in enumerate(cells) if any(cell is not None for cell in row)]
    return Grid(place, [cells[k] for k in kept], kept, range(1, len(header) + 1), headed=True)


def period_hours(table: Any) -> float | None:
    """The length that a PeriodIndex states, which the start of a lone period cannot show."""
    if not (hasattr(index := table.index, "end_time") and len(index) == 1):
        return None
    return float(round((index.end_time[0] - index.start_time[0]).total_seconds()) / 3600)


def _labels(axis: Any) -> list[Any]:
    """A period, such as a week, is labelled by its start."""
    return list(getattr(axis, "start_time", axis))
