"""A case written as tables that read back to the same problem."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dedfiles.atomic import writable
from dedfiles.cells.times import Timeline, is_timestamp, timeline
from dedfiles.sheets import write_csv, write_workbook
from dedfiles.tables.case import kind_of, table_files
from dedfiles.tables.units import COST, EMISSION, OPERATION
from dedmodel.data.group import Group
from dedmodel.data.problem import Problem
from dedmodel.data.unit import Unit
from dedmodel.errors import InputError

Rows = list[list[Any]]


def write_case_workbook(problem: Problem, path: Path) -> None:
    write_workbook(path, _tables(problem))


def write_case_folder(problem: Problem, folder: Path) -> None:
    """A CSV file for each table. Unused tables are written too, so that no stale one is left."""
    tables = _tables(problem)
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make the folder: {error.strerror}") from None
    paths = {kind: writable(folder / f"{kind}.csv") for kind in tables}
    for file in table_files(folder):
        if (kind := kind_of(file.stem)) and not (
            paths[kind].exists() and file.samefile(paths[kind])
        ):
            raise InputError(f"{file}: would be read as part of the case; choose another folder")
    for kind, rows in tables.items():
        write_csv(paths[kind], rows)


def _tables(problem: Problem) -> dict[str, Rows]:
    units, fuel_fields = problem.units, ("fuel", "p_min", "p_max", *COST)
    return {
        "units": [["name", "p_min", "p_max", *COST, *OPERATION, *EMISSION], *map(_unit, units)],
        "demand": _demand(problem),
        "loss": _loss(problem),
        "zones": [["unit", "low", "high"], *([u.name, *zone] for u in units for zone in u.zones)],
        "fuels": [
            ["unit", *fuel_fields],
            *([u.name, *_values(fuel, fuel_fields)] for u in units for fuel in u.fuels),
        ],
        "cost_curves": [
            ["unit", "output", "cost"],
            *([u.name, *point] for u in units for point in u.cost_curve),
        ],
        "groups": [
            ["name", "units", "p_min", "p_max"],
            *([g.name, cell, g.p_min, g.p_max] for g in problem.groups for cell in _members(g)),
        ],
        "renewables": [
            ["name", "period", "forecast", "share"],
            *(
                [source.name, period if len(source.forecast) > 1 else None, forecast, source.share]
                for source in problem.renewables
                for period, forecast in enumerate(source.forecast, 1)
            ),
        ],
        "case": [
            ["key", "value"],
            ["format_version", problem.format_version],
            *([key, getattr(problem, key)] for key in ("name", "source", "notes")),
            # Left empty at its default, so that timestamps pasted into the demand can set it.
            ["period_hours", None if problem.period_hours == 1 else problem.period_hours],
            ["reserve", problem.reserve[0] if len(problem.reserve) == 1 else None],
        ],
    }


def _values(record: object, fields: tuple[str, ...]) -> list[Any]:
    return [getattr(record, field, None) for field in fields]


def _unit(unit: Unit) -> list[Any]:
    cost = _values(unit, COST)
    if unit.fuels or unit.cost_curve:
        cost[:-1] = [None] * len(cost[:-1])
    limits = [unit.name, unit.p_min, unit.p_max]
    return [*limits, *cost, *_values(unit, OPERATION), *_values(unit.emission, EMISSION)]


def _members(group: Group) -> Sequence[str]:
    """All in one cell if that can be read back; otherwise each in a row of its own."""
    simple = len(group.units) <= 100 and all(re.fullmatch(r"[\w.-]{1,99}", u) for u in group.units)
    return ["; ".join(group.units)] if simple else group.units


def _demand(problem: Problem) -> Rows:
    columns: dict[str, Any] = {"period": range(1, problem.periods + 1)}
    if problem.period_labels:
        columns["time" if _labels_are_times(problem) else "label"] = problem.period_labels
    columns["demand"] = problem.demand
    columns["reserve"] = problem.reserve if len(problem.reserve) > 1 else [None] * problem.periods
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _labels_are_times(problem: Problem) -> bool:
    labels = problem.period_labels
    try:
        return is_timestamp(labels[0]) and timeline(labels) == Timeline(
            labels, problem.period_hours
        )
    except InputError:
        return False


def _loss(problem: Problem) -> Rows:
    rows: Rows = [["B", *problem.unit_names]]
    if loss := problem.loss:
        rows += [[name, *row] for name, row in zip(problem.unit_names, loss.B, strict=False)]
        rows += [["B0", *loss.B0]] if loss.B0 else []
        rows += [["B00", loss.B00], ["base_mva", loss.base_mva]]
    return rows
