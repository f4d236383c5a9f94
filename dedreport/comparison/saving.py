"""A comparison as files."""

from pathlib import Path
from typing import Any

from dedfiles.atomic import PathLike, writable, write_text
from dedfiles.documents import dump_document
from dedfiles.sheets import write_csv, write_workbook
from dedreport.comparison.text import comparison_latex, comparison_markdown
from dedreport.data.comparison import ComparisonData
from dedreport.files.frames import frame_records, frame_rows

FORMAT_VERSION = 1
COMPARISON_SUFFIXES = (".csv", ".md", ".tex", ".xlsx", ".json", ".html")  # the last is for `pages`
_SHEETS = ("summary", "tests", "runs", "ranks")
_TABLES = (*_SHEETS, "convergence")
COMPARISON_FILES = (*(f"{name}.csv" for name in _TABLES), "summary.md", "summary.tex")


def comparison_to_document(comparison: ComparisonData) -> dict[str, Any]:
    setup = comparison.setup
    return {
        "format_version": FORMAT_VERSION,
        "interrupted": comparison.interrupted,
        **{name: frame_records(getattr(comparison, name)) for name in _TABLES},
        "published": {case: cost._asdict() for case, cost in comparison.published.items()},
        "setup": setup._asdict() | {"seeds": list(setup.seeds)},
    }


def save_comparison(comparison: ComparisonData, path: PathLike) -> None:
    match writable(path, COMPARISON_SUFFIXES).suffix.lower():
        case ".csv":
            write_csv(path, frame_rows(comparison.summary))
        case ".md":
            write_text(path, comparison_markdown(comparison))
        case ".tex":
            write_text(path, comparison_latex(comparison))
        case ".xlsx":
            names = [name for name in _SHEETS if name != "ranks" or len(comparison.ranks)]
            write_workbook(path, {name: frame_rows(getattr(comparison, name)) for name in names})
        case ".json":
            write_text(path, dump_document(comparison_to_document(comparison)))


def save_comparison_to_folder(comparison: ComparisonData, folder: Path) -> None:
    """Write the `COMPARISON_FILES`."""
    for name in _TABLES:
        write_csv(folder / f"{name}.csv", frame_rows(getattr(comparison, name)))
    for name in ("summary.md", "summary.tex"):
        save_comparison(comparison, folder / name)
