"""Writing a result or a front in the format that the file's name asks for."""

from pathlib import Path
from typing import Any

import numpy as np

from dedfiles.atomic import PathLike, writable, write_text
from dedfiles.documents import dump_document
from dedfiles.sheets import write_csv, write_workbook
from dedmodel.errors import InputError
from dedreport.data.front import FrontData
from dedreport.data.result import ResultData, period_labels
from dedreport.files.front_json import front_to_document
from dedreport.files.result_json import result_to_document, with_nulls
from dedreport.tables import Column
from dedreport.tables.schedule import balance_columns
from dedreport.verdict import verdict
from dedreport.wording import objective_name

Rows = list[list[Any]]

SUFFIXES = (".json", ".csv", ".xlsx", ".html")  # the last is for `dedreport.pages`
_MOST_SHEET_COLUMNS = 16_384
_TABLES = (
    "by_unit", "by_period", "energy", "curtailed", "flows", "loading", "bus_prices",
    "congestion_prices", "line_prices",
)  # fmt: skip


def save_result(result: ResultData, path: PathLike) -> None:
    path = writable(path, SUFFIXES)
    match path.suffix.lower():
        case ".json":
            write_text(path, dump_document(result_to_document(result)))
        case ".csv":
            _save_csv(result, path)
        case ".xlsx":
            write_workbook(path, _sheets(result))


def save_front(front: FrontData, path: PathLike) -> None:
    table: Rows = [["point", "cost", "emission", "compromise"]]
    table += [[k, p.cost, p.emission, p is front.compromise] for k, p in enumerate(front, 1)]
    match writable(path, SUFFIXES).suffix.lower():
        case ".json":
            write_text(path, dump_document(front_to_document(front)))
        case ".csv":
            write_csv(path, table)
        case ".xlsx":
            schedules = {f"point {k}": _fitted(schedule_rows(p)) for k, p in enumerate(front, 1)}
            write_workbook(path, {"front": table, **schedules})


def _save_csv(result: ResultData, path: Path) -> None:
    if result.outputs is None:
        raise InputError(f"{path}: not written, because there is no schedule: {result.reason}")
    write_csv(path, schedule_rows(result))


def _sheets(result: ResultData) -> dict[str, Rows]:
    sheets = {} if result.outputs is None else {"schedule": _fitted(schedule_rows(result))}
    sheets["summary"] = _summary(result)
    sheets["balance"] = _by_period(result, balance_columns(result))
    prices = [
        (kind + key, getattr(own, key))
        for kind, own in (("", result.multipliers), ("hull ", result.hull_multipliers))
        for key in ("energy", "reserve")
        if own
    ]
    if prices:
        sheets["prices"] = _by_period(result, prices)
    hull = ["hull_bus_prices", "hull_line_prices"] * bool(result.hull_multipliers)
    for name in (*_TABLES, *hull):
        if (table := getattr(result, name)) is not None and not table.empty:
            cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
            rows = ([label, *row] for label, row in zip(table.index, cells, strict=True))
            sheets[name.replace("_", " ")] = _fitted([[table.index.name, *table.columns], *rows])
    if result.trace:
        sheets["history"] = [["seconds", "best", "bound"], *with_nulls(np.array(result.trace))]
    return sheets


def schedule_rows(result: ResultData) -> Rows:
    outputs = np.asarray(result.outputs)
    return _by_period(result, list(zip(result.problem.columns, outputs.T, strict=True)))


def _by_period(result: ResultData, columns: list[Column]) -> Rows:
    names, values = zip(*columns, strict=True)
    rows = zip(period_labels(result.problem), with_nulls(np.column_stack(values)), strict=True)
    return [["period", *names], *([label, *row] for label, row in rows)]


def _fitted(rows: Rows) -> Rows:
    """The table, turned on its side if it is wider than a sheet."""
    if len(rows[0]) <= _MOST_SHEET_COLUMNS:
        return rows
    (_, *periods), *turned = map(list, zip(*rows, strict=True))
    return [["name", *periods], *turned]


def _summary(result: ResultData) -> Rows:
    attributes = (
        "status", "reason", "cost", "emission", "lower_bound", "gap", "prices_are_local",
        "method", "seed", "seconds", "evaluations", "interrupted", "violation_before_repair",
    )  # fmt: skip
    rows: Rows = [
        ["key", "value"],
        ["case", result.problem.name],
        ["verdict", verdict(result)],
        ["objective", objective_name(result.objective)],
        ["emission_cap", result.objective.emission_cap],
        *([name, getattr(result, name)] for name in attributes),
        *(["note", note] for note in result.notes),
    ]
    return [row for row in rows if row[1] is not None]
