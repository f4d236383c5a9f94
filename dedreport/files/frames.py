"""DataFrames in Python's own types, with None for what is missing, ready to be written."""

from typing import Any

import pandas as pd


def frame_rows(frame: pd.DataFrame) -> list[list[Any]]:
    """The header, and then the rows."""
    return [list(frame.columns), *frame.astype(object).where(frame.notna(), None).values.tolist()]


def frame_records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    header, *rows = frame_rows(frame)
    return [dict(zip(header, row, strict=True)) for row in rows]
