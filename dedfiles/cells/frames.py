"""Cells from pandas objects."""

from typing import Any

from dedfiles.cells.grid import MOST_CELLS, Grid, as_cell
from dedmodel.data import limits
from dedmodel.errors import InputError, located


def is_pandas(value: object) -> bool:
    """Whether this is a DataFrame or a Series, found without importing pandas."""
    return hasattr(value, "iloc")


def frame_grid(table: Any, place: str, index_heading: str) -> Grid:
    """The header and rows of a DataFrame, or of anything that pandas makes one from.

    An index that carries information becomes the first column, under `index_heading` if it has
    no name. Rows are numbered from 1 below the header.
    """
    import pandas as pd

    try:
        frame = pd.DataFrame(table)
    except (TypeError, ValueError):
        raise InputError(f"{place} must be a DataFrame (got {type(table).__name__})") from None
    with located(place):
        limits.require_at_most(frame.size, MOST_CELLS, "cells")
    header = list(frame.columns)
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    index = frame.index
    if any(index.names) or not pd.api.types.is_integer_dtype(index):
        header[:0] = [name or index_heading for name in index.names]
        labels = index.to_frame().astype(object).to_numpy().tolist()
        rows = [label + row for label, row in zip(labels, rows, strict=True)]
    cells = [[as_cell(value) for value in row] for row in (header, *rows)]
    kept = [k for k, row in enumerate(cells) if any(cell is not None for cell in row)]
    return Grid(place, [cells[k] for k in kept], kept, range(1, len(header) + 1))
