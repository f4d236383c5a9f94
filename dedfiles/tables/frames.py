"""The tables of a case from DataFrames. Their labels count, and position only without labels."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dedfiles.cells.frames import as_frame, frame_grid, is_default, is_pandas, period_hours
from dedfiles.cells.grid import Grid
from dedfiles.tables.labels.fields import TIMED
from dedmodel.data.grid import Line, Tie
from dedmodel.data.record import Record
from dedmodel.data.storage import Storage
from dedmodel.errors import InputError

_BY_UNIT = ("on", "available", "price")
_INDEX_HEADINGS = {  # for an index of text that has no name
    "units": "#",
    "zones": "unit",
    "fuels": "unit",
    "cost_curves": "unit",
    "outages": "unit",
    "fuel_prices": "fuel",
    "contingencies": "#index",
}


def table_grid(kind: str, table: Any) -> Grid:
    if kind == "loss":
        return _loss_grid(table)
    if isinstance(table, list | tuple) and table:
        table = [_row(kind, entry) for entry in table]
    if kind in _BY_UNIT and is_pandas(table) and table.ndim == 1 and table.name is None:
        table = table.to_dict()
    if isinstance(table, Mapping) and not any(map(np.iterable, table.values())):
        table = [table]  # one value for each unit, in all periods
    if is_pandas(table) and table.ndim == 1 and kind in ("demand", "reserve"):
        table = table.to_frame(kind)
    frame = as_frame(table, kind)
    if kind == "demand" and (hours := period_hours(frame)):
        frame = frame.assign(duration=hours)
    if kind in TIMED:
        is_described = kind == "renewables" and "name" not in frame and "forecast" not in frame
        has_terms = any(key in frame for key in ("bus", "share", "curtailment_cost"))
        return frame_grid(frame, kind, "name" if is_described and has_terms else "time")
    numbered = {"units": "index", "buses": "id"}.get(kind, "#index")
    return frame_grid(frame, kind, _INDEX_HEADINGS.get(kind, "name"), numbered)


def _row(kind: str, entry: Any) -> Any:
    """An entry of a list may also be a record, or an outage's unit, first and last period."""
    if isinstance(entry, Storage | Line | Tie):
        return entry.model_dump(exclude_defaults=True)
    if isinstance(entry, Record):
        raise InputError(f"{kind} must be a table; give {type(entry).__name__} records to Problem")
    if kind == "outages" and isinstance(entry, list | tuple) and len(entry) == 3:
        return dict(zip(("unit", "first", "last"), entry, strict=True))
    return entry


def _loss_grid(table: Any) -> Grid:
    """From a matrix, a table as in a file, or the fields of a `Loss` in which some have labels."""
    if isinstance(table, Mapping):
        return _loss_grid(_stacked(table))
    frame = as_frame(table, "loss")
    if set(frame.columns) == set(frame.index) and is_pandas(table):
        frame = frame.rename_axis("B")  # so that even 0, 1, 2 count as labels
    elif is_default(frame.columns):
        labels = frame.index[: frame.shape[1]]
        frame = frame.set_axis(labels, axis=1) if len(labels) == frame.shape[1] else frame
    grid = frame_grid(frame, "loss", "B", "B")
    if is_pandas(table) or not grid.rows:
        return grid
    return replace(grid, rows=grid.rows[1:], row_numbers=grid.row_numbers[1:])


def _stacked(fields: Mapping[str, Any]) -> Any:
    import pandas as pd

    matrix = as_frame(fields.get("B", ()), "loss: B")
    linear: Any = fields.get("B0")
    if is_pandas(linear) and not len(matrix):
        matrix = pd.DataFrame(0.0, linear.index, linear.index)
    if is_default(matrix.index) and len(matrix) == matrix.shape[1]:
        matrix = matrix.set_axis(matrix.columns)
    elif is_default(matrix.columns) and len(matrix) == matrix.shape[1]:
        matrix = matrix.set_axis(matrix.index, axis=1)
    rows = {key: pd.Series([value]) for key, value in fields.items() if key not in ("B", "B0")}
    rows = {key: row.set_axis(matrix.columns[:1]) for key, row in rows.items()}
    if is_pandas(linear) and not is_default(linear.index):
        rows["B0"] = linear
    elif linear is not None and len(matrix.columns) == len(values := np.ravel(linear)):
        rows["B0"] = pd.Series(values, matrix.columns)
    elif linear is not None:
        rows["B0"] = pd.Series(np.nan, matrix.columns).fillna("one value for each unit")
    return pd.concat([matrix, pd.DataFrame(rows).T])
