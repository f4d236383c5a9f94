"""Writing a result or a front in the format that the file's name asks for."""

from pathlib import Path
from typing import Any

import numpy as np

from dedfiles.atomic import PathLike, writable, write_text
from dedfiles.documents import dump_document
from dedfiles.sheets import write_csv, write_workbook
from dedmodel.errors import InputError
from dedreport.data.front import FrontData
from dedreport.data.result import ResultData
from dedreport.files.front_json import front_to_document
from dedreport.files.result_json import result_to_document
from dedreport.tables import Column, balance_columns, period_labels
from dedreport.wording import objective_name

Rows = list[list[Any]]

SUFFIXES = (".json", ".csv", ".xlsx", ".html")  # the last is for `dedreport.pages`


def save_result(result: ResultData, path: PathLike) -> None:
    path = writable(path, SUFFIXES)
    match path.suffix.lower():
        case ".json":
            write_text(path, dump_document(result_to_document(result)))
        case ".csv":
            _save_csv(result, path)
        case ".xlsx":
            _save_workbook(result, path)


def save_front(front: FrontData, path: PathLike) -> None:
    table: Rows = [["point", "cost", "emission", "compromise"]]
    table += [[k, p.cost, p.emission, p is front.compromise] for k, p in enumerate(front, 1)]
    match writable(path, SUFFIXES).suffix.lower():
        case ".json":
            write_text(path, dump_document(front_to_document(front)))
        case ".csv":
            write_csv(path, table)
        case ".xlsx":
            schedules = {f"point {k}": schedule_rows(p) for k, p in enumerate(front, 1)}
            write_workbook(path, {"front": table, **schedules})


def _save_csv(result: ResultData, path: Path) -> None:
    if result.outputs is None:
        raise InputError(f"{path}: not written, because there is no schedule: {result.reason}")
    write_csv(path, schedule_rows(result))


def _save_workbook(result: ResultData, path: Path) -> None:
    sheets = {} if result.outputs is None else {"schedule": schedule_rows(result)}
    sheets["summary"] = _summary(result)
    sheets["balance"] = _by_period(result, balance_columns(result))
    if prices := result.multipliers:
        columns = [("energy", prices.energy), ("reserve", prices.reserve)]
        sheets["prices"] = _by_period(result, columns)
    if result.trace:
        sheets["history"] = [["seconds", "best", "bound"], *_cells(np.array(result.trace))]
    write_workbook(path, sheets)


def schedule_rows(result: ResultData) -> Rows:
    outputs = np.asarray(result.outputs)
    return _by_period(result, list(zip(result.problem.unit_names, outputs.T, strict=True)))


def _by_period(result: ResultData, columns: list[Column]) -> Rows:
    names, values = zip(*columns, strict=True)
    rows = zip(period_labels(result.problem), _cells(np.column_stack(values)), strict=True)
    return [["period", *names], *([label, *row] for label, row in rows)]


def _cells(values: np.ndarray) -> Rows:
    return np.where(np.isfinite(values), values, np.array(None)).tolist()


def _summary(result: ResultData) -> Rows:
    attributes = (
        "status", "reason", "cost", "emission", "lower_bound", "gap", "prices_are_local",
        "method", "seed", "seconds", "evaluations", "interrupted",
    )  # fmt: skip
    rows: Rows = [
        ["key", "value"],
        ["case", result.problem.name],
        ["objective", objective_name(result.objective)],
        ["emission_cap", result.objective.emission_cap],
        *([name, getattr(result, name)] for name in attributes),
        *(["note", note] for note in result.notes),
    ]
    return [row for row in rows if row[1] is not None]
