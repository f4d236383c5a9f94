"""Turning whatever a user calls a schedule into an array of outputs."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dedfiles.cells import workbook
from dedfiles.cells.delimited import read_delimited
from dedfiles.cells.frames import frame_grid, is_default, is_pandas
from dedfiles.cells.grid import Grid
from dedfiles.documents import read_document, without_version
from dedfiles.tables.schedule import column_names, read_schedule
from dedfiles.text import exists
from dedkit.result import Result
from dedmodel.data import limits
from dedmodel.data.problem import Problem
from dedmodel.errors import InputError, located, unknown
from dedreport.files.result_json import FORMAT_VERSION
from instances.schedules import published_schedules


class Schedule(NamedTuple):
    outputs: np.ndarray
    printed: bool  # read from a table, whose digits may have been rounded


def as_outputs(problem: Problem, schedule: Any) -> np.ndarray:
    """Finite outputs, periods by columns, from an array, a DataFrame, a `Result` or a file."""
    return as_schedule(problem, schedule).outputs


def as_schedule(problem: Problem, schedule: Any) -> Schedule:
    if isinstance(schedule, str | os.PathLike):
        path = _existing(schedule)
        if path.suffix.lower() == ".json":
            return Schedule(_from_result_file(problem, path), printed=False)
        return Schedule(read_schedule(_grid(path), problem), printed=True)
    if isinstance(schedule, Result):
        outputs = _by_name(problem, schedule.problem.columns, schedule.outputs)
    elif is_pandas(schedule) or isinstance(schedule, dict):
        outputs = _from_frame(problem, schedule)
    else:
        outputs = _from_array(problem, schedule)
    return Schedule(outputs, printed=False)


def _existing(name: str | os.PathLike[str]) -> Path:
    """The file of that name or, failing that, the bundled schedule."""
    if exists(name):
        return Path(name)
    text, bundled = os.fspath(name), published_schedules()
    if found := bundled.get(text.removesuffix(".csv")):
        return found.path
    if "table" in text and Path(text).suffix not in (".csv", ".xlsx", ".json", ".txt"):
        raise unknown("schedule", text, bundled)
    raise InputError(f"{text}: there is no such file")


def _grid(path: Path) -> Grid:
    if path.suffix.lower() not in workbook.SUFFIXES:
        return read_delimited(path)
    sheets = workbook.read_workbook(path)
    sheets = {title: grid for title, grid in sheets.items() if not grid.hidden} or sheets
    for title, grid in sheets.items():
        if len(sheets) == 1 or title.strip().casefold() == "schedule":
            return grid
    raise InputError(f"{path}: name the sheet that holds the outputs 'schedule'")


def _from_result_file(problem: Problem, path: Path) -> np.ndarray:
    with located(path):
        document = without_version(read_document(path), FORMAT_VERSION)
        if "schedule" not in document:
            raise InputError("is not a result file: it has no key 'schedule'")
        names = document.get("columns", document.get("units", problem.columns))
        if not isinstance(names, list | tuple) or not all(isinstance(n, str) for n in names):
            raise InputError("units and columns must be a list of names")
        return _by_name(problem, names, document["schedule"])


def _by_name(problem: Problem, names: Any, rows: Any) -> np.ndarray:
    if rows is None:
        raise InputError("the result holds no schedule")
    units = column_names(problem)
    if len(names) != len(units):
        absent = "".join(f"; it has no {name!r}" for name in units.missing(names)[:1])
        raise InputError(
            f"the schedule has {len(names)} {_noun(problem)}, the case {len(units)}{absent}"
        )
    if (match := units.match(names)) is None:
        raise InputError(f"the schedule has no outputs for unit {units.missing(names)[0]!r}")
    return _from_array(problem, rows)[:, match.positions]


def _from_frame(problem: Problem, schedule: Any) -> np.ndarray:
    if isinstance(schedule, dict):
        schedule = {name: np.ravel(column) for name, column in schedule.items()}
    elif all(map(is_default, schedule.axes)):
        return _from_array(problem, schedule.to_numpy())
    elif schedule.ndim == 1 and len(problem.columns) == 1 < problem.periods:
        schedule = schedule.to_frame(problem.columns[0])
    elif schedule.ndim == 1 and schedule.index.nlevels > 1:
        schedule = schedule.to_frame("output")
    elif schedule.ndim == 1:
        schedule = schedule.to_frame("output").T.reset_index(drop=True)
    return read_schedule(frame_grid(schedule, "schedule", "period", "period"), problem)


def _noun(problem: Problem) -> str:
    return "units" if len(problem.columns) == len(problem.units) else "columns"


def _from_array(problem: Problem, schedule: Any) -> np.ndarray:
    shape = problem.periods, len(problem.columns)
    expected = f"{shape[0]} periods by {shape[1]} {_noun(problem)}"
    try:
        outputs = np.array(schedule, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"the schedule must be a table of numbers, {expected}") from None
    if outputs.ndim == 1 and 1 in shape and outputs.size == max(shape):
        outputs = outputs.reshape(shape)
    elif outputs.shape != shape and outputs.shape == shape[::-1]:
        outputs = outputs.T.copy()
    if outputs.shape != shape:
        raise InputError(f"the schedule has the shape {outputs.shape}, but must be {expected}")
    if len(faults := np.argwhere(~(np.abs(outputs) <= limits.MAGNITUDE))):
        period, unit = faults[0]
        raise InputError(
            f"the schedule has {outputs[period, unit]} for unit {problem.columns[unit]!r} in "
            f"period {period + 1}; outputs must be finite numbers"
        )
    return outputs
