"""Writing a result in the format that the file's name asks for."""

from pathlib import Path
from typing import Any

import numpy as np

from dedfiles.atomic import PathLike, writable, write_text
from dedfiles.documents import dump_document
from dedkit.result import Result
from dedkit.result_file import result_to_document
from dedmodel.errors import InputError
from dedreport.tables import Column, balance_columns, period_labels
from dedreport.wording import objective_name

Rows = list[list[Any]]

RESULT_SUFFIXES = (".json", ".csv", ".xlsx", ".html")


def save_result(result: Result, path: PathLike) -> None:
    path = writable(path, RESULT_SUFFIXES)
    match path.suffix.lower():
        case ".json":
            write_text(path, dump_document(result_to_document(result)))
        case ".csv":
            _save_csv(result, path)
        case ".xlsx":
            _save_workbook(result, path)
        case ".html":
            from dedreport.report import write_report

            write_report(result, path)


def _save_csv(result: Result, path: Path) -> None:
    from dedfiles.sheets import write_csv

    if result.outputs is None:
        raise InputError(f"{path}: not written, because there is no schedule: {result.reason}")
    write_csv(path, schedule_rows(result))


def _save_workbook(result: Result, path: Path) -> None:
    from dedfiles.sheets import write_workbook

    sheets = {} if result.outputs is None else {"schedule": schedule_rows(result)}
    sheets["summary"] = _summary(result)
    sheets["balance"] = _by_period(result, balance_columns(result))
    if prices := result._prices:
        columns = [("energy", prices.energy), ("reserve", prices.reserve)]
        sheets["prices"] = _by_period(result, columns)
    if result._history:
        sheets["history"] = [["seconds", "best", "bound"], *_cells(np.array(result._history))]
    write_workbook(path, sheets)


def schedule_rows(result: Result) -> Rows:
    outputs = np.asarray(result.outputs)
    return _by_period(result, list(zip(result.problem.unit_names, outputs.T, strict=True)))


def _by_period(result: Result, columns: list[Column]) -> Rows:
    names, values = zip(*columns, strict=True)
    rows = zip(period_labels(result.problem), _cells(np.column_stack(values)), strict=True)
    return [["period", *names], *([label, *row] for label, row in rows)]


def _cells(values: np.ndarray) -> Rows:
    return np.where(np.isfinite(values), values, np.array(None)).tolist()


def _summary(result: Result) -> Rows:
    attributes = (
        "status", "reason", "cost", "emission", "lower_bound", "gap", "prices_are_local",
        "method", "seed", "seconds", "evaluations", "interrupted",
    )  # fmt: skip
    rows: Rows = [
        ["key", "value"],
        ["case", result.problem.name],
        ["objective", objective_name(result._objective)],
        ["emission_cap", result._objective.emission_cap],
        *([name, getattr(result, name)] for name in attributes),
        *(["note", note] for note in result.notes),
    ]
    return [row for row in rows if row[1] is not None]
