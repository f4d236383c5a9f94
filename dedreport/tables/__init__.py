"""Answers as tables of text, cut to a size that a person can read."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dedreport.wording import counted, decimals_for

Column = tuple[str, np.ndarray]


class Table(NamedTuple):
    """Cells as text. The first of each row is its label."""

    header: list[str]
    rows: list[list[str]]
    left: Sequence[int] = ()  # the columns that hold words, and so align left
    omitted: str = ""  # what was left out


def figures_table(
    kind: str, labels: Sequence[str | int], columns: list[Column], most: int, marks: str = ""
) -> Table:
    """A row for each label, or for the first and last `most` in all. `marks` may be ","."""
    formats = [(values, _format_for(values, marks)) for _, values in columns]

    def row(k: int) -> list[str]:
        return [str(labels[k]), *(show(values[k]) for values, show in formats)]

    header, count = [kind, *(name for name, _ in columns)], len(labels)
    left = [] if kind == "period" else [0]
    if count <= most:
        return Table(header, [row(k) for k in range(count)], left)
    end = most // 2
    rows = [*map(row, range(end)), ["..."] * len(header), *map(row, range(count - end, count))]
    return Table(header, rows, left, counted(count - 2 * end, kind))


def table_of(columns: dict[str, list[str]], left: Sequence[int], omitted: str = "") -> Table:
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table(list(columns), rows, left, omitted)


def cells(values: np.ndarray, marks: str = "") -> list[str]:
    return list(map(_format_for(values, marks), values))


def _format_for(values: np.ndarray, marks: str) -> Callable[[float], str]:
    """The same decimals down a column; solver noise around zero earns no more of them."""
    largest = np.abs(values[np.isfinite(values)]).max(initial=0.0)
    decimals = decimals_for(round(largest, 5), 3)
    return lambda value: f"{value:z{marks}.{decimals}f}" if np.isfinite(value) else "-"
