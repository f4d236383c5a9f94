"""A comparison as files."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from dedfiles.atomic import PathLike, writable, write_text
from dedfiles.documents import dump_document

if TYPE_CHECKING:
    import pandas as pd

    from dedkit.comparing.comparison import Comparison

FORMAT_VERSION = 1
SUFFIXES = (".csv", ".md", ".tex", ".xlsx", ".json", ".html")
FOLDER_FILES = ("summary.csv", "tests.csv", "runs.csv", "summary.md", "summary.tex")


def comparison_to_document(comparison: Comparison) -> dict[str, Any]:
    tables = {
        name: [dict(zip(header, row, strict=True)) for row in rows]
        for name, (header, *rows) in _sheets(comparison).items()
    }
    return {"format_version": FORMAT_VERSION, "interrupted": comparison.interrupted, **tables}


def save_comparison(comparison: Comparison, path: PathLike) -> None:
    from dedfiles.sheets import write_csv, write_workbook

    match writable(path, SUFFIXES).suffix.lower():
        case ".csv":
            write_csv(path, _rows(comparison.summary))
        case ".md":
            write_text(path, comparison.to_markdown())
        case ".tex":
            write_text(path, comparison.to_latex())
        case ".xlsx":
            write_workbook(path, _sheets(comparison))
        case ".json":
            write_text(path, dump_document(comparison_to_document(comparison)))
        case ".html":
            from dedreport.comparison.pages import write_comparison_report

            write_comparison_report(comparison, path)


def save_to_folder(comparison: Comparison, folder: Path) -> None:
    """Write the `FOLDER_FILES`."""
    from dedfiles.sheets import write_csv

    for name, rows in _sheets(comparison).items():
        write_csv(folder / f"{name}.csv", rows)
    for name in ("summary.md", "summary.tex"):
        save_comparison(comparison, folder / name)


def _sheets(comparison: Comparison) -> dict[str, list[list[Any]]]:
    return {name: _rows(getattr(comparison, name)) for name in ("summary", "tests", "runs")}


def _rows(frame: pd.DataFrame) -> list[list[Any]]:
    """The header and the rows, in Python's own types and with None for what is missing."""
    return [list(frame.columns), *frame.astype(object).where(frame.notna(), None).values.tolist()]
