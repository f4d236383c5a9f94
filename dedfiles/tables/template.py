"""A case written as tables that read back to the same problem. Each heading has its measure."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from dedfiles.atomic import writable
from dedfiles.cells.times import Timeline, is_timestamp, timeline
from dedfiles.sheets import write_csv, write_workbook
from dedfiles.tables.labels.fields import fields_of, meanings
from dedfiles.tables.labels.headings import Heading
from dedfiles.tables.periods.series import LAYOUTS
from dedfiles.tables.titles import kind_of, table_files
from dedfiles.tables.units.costs import COST
from dedfiles.tables.units.fleet import EMISSION
from dedfiles.tables.units.operation import OPERATION
from dedmodel.data.grid import Line, Tie
from dedmodel.data.group import Group
from dedmodel.data.problem import Problem
from dedmodel.data.storage import Storage
from dedmodel.data.unit import Unit
from dedmodel.errors import InputError

Rows = list[list[Any]]

_UNIT_SERIES = ("on", "available", "price")
_WIDEST = 16_000  # columns; a sheet has 16,384
_PLAIN_NAME = re.compile(r"[^\W_][\w .-]{0,98}(?<! )")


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
        own = paths.get(kind := kind_of(file.name) or "")
        if kind and not (own and own.exists() and file.samefile(own)):
            raise InputError(f"{file}: would be read as part of the case; choose another folder")
    for kind, rows in tables.items():
        write_csv(paths[kind], rows)


def _tables(problem: Problem) -> dict[str, Rows]:
    units, fuel_fields = problem.units, ("fuel", "p_min", "p_max", *COST)
    listed = () if problem.contingencies == "all" else problem.contingencies
    tables = {
        "units": (
            ("name", "p_min", "p_max", *COST, *OPERATION, *EMISSION, "bus", *_UNIT_SERIES),
            map(_unit, units),
        ),
        "demand": _demand(problem),
        "zones": (("unit", "low", "high"), ([u.name, *zone] for u in units for zone in u.zones)),
        "fuels": (
            ("unit", *fuel_fields),
            ([u.name, *_values(fuel, fuel_fields)] for u in units for fuel in u.fuels),
        ),
        "cost_curves": (
            ("unit", "output", "cost"),
            ([u.name, *point] for u in units for point in u.cost_curve),
        ),
        "groups": (
            ("name", "units", "p_min", "p_max"),
            ([g.name, cell, g.p_min, g.p_max] for g in problem.groups for cell in _members(g)),
        ),
        "renewables": _renewables(problem),
        "storage": _records(problem.storage, Storage.model_fields),
        "outages": (("unit", "first", "last", "available"), ()),
        "buses": (("name", "demand"), ([bus.name, _single(bus.demand)] for bus in problem.buses)),
        "lines": _records(problem.lines, Line.model_fields),
        "ties": _records(problem.ties, Tie.model_fields),
        "contingencies": (("line",), ([name] for name in listed)),
    }
    written = {
        kind: [[fields_of(kind)[field].heading for field in fields], *map(list, rows)]
        for kind, (fields, rows) in tables.items()
    }
    for kind in _UNIT_SERIES:
        written[kind] = _series(kind, {unit.name: getattr(unit, kind) for unit in units})
    written["bus_demand"] = _series("bus_demand", {bus.name: bus.demand for bus in problem.buses})
    written |= {"loss": _loss(problem), "case": _settings(problem)}
    first = ("units", "demand", "loss")
    return {kind: written[kind] for kind in (*first, *written)}


def _values(record: object, fields: Iterable[str]) -> list[Any]:
    return [getattr(record, field, None) for field in fields]


def _records(records: Iterable[object], fields: Iterable[str]) -> tuple[Any, Any]:
    return tuple(fields), (_values(record, fields) for record in records)


def _single(series: Sequence[Any]) -> Any:
    return _cell(series[0]) if len(series) == 1 else None


def _cell(value: Any) -> Any:
    return int(value) if isinstance(value, bool) else value


def _unit(unit: Unit) -> list[Any]:
    cost = _values(unit, COST)
    if unit.fuels or unit.cost_curve:
        cost[:-1] = [None] * len(cost[:-1])
    return [
        *(unit.name, unit.p_min, unit.p_max, *cost),
        *_values(unit, OPERATION),
        *_values(unit.emission, EMISSION),
        unit.bus,
        *map(_single, _values(unit, _UNIT_SERIES)),
    ]


def _members(group: Group) -> Sequence[str]:
    """All in one cell if that can be read back; otherwise each in a row of its own."""
    simple = len(group.units) <= 100 and all(re.fullmatch(r"[\w.-]{1,99}", u) for u in group.units)
    return ["; ".join(group.units)] if simple else group.units


def _demand(problem: Problem) -> tuple[Any, Any]:
    nothing = [None] * problem.periods
    columns: dict[str, Any] = {"period": range(1, problem.periods + 1)}
    if problem.period_labels:
        columns["time" if _labels_are_times(problem) else "label"] = problem.period_labels
    columns["demand"] = problem.stated.get("demand", nothing)
    columns["reserve"] = problem.reserve if len(problem.reserve) > 1 else nothing
    return tuple(columns), zip(*columns.values(), strict=True)


def _labels_are_times(problem: Problem) -> bool:
    labels = problem.period_labels
    try:
        return is_timestamp(labels[0]) and timeline(labels) == Timeline(
            labels, problem.period_hours
        )
    except InputError:
        return False


def _renewables(problem: Problem) -> tuple[Any, Any]:
    terms = ("share", "curtailment_cost", "bus")
    return ("name", "period", "forecast", *terms), (
        [source.name, period if len(source.forecast) > 1 else None, mw, *_values(source, terms)]
        for source in problem.renewables
        for period, mw in enumerate(source.forecast, 1)
    )


def _series(kind: str, by_name: Mapping[str, Sequence[Any]]) -> Rows:
    """A column for each name, or a row for each value if a name could not head a column."""
    owner, field = LAYOUTS[kind]
    known = fields_of(kind)
    measure = f" ({known[field].own_measure})" if known[field].own_measure else ""
    series = {name: values for name, values in by_name.items() if len(values) > 1}
    if len(series) <= _WIDEST and all(_can_head(name, kind) for name in series):
        rows = enumerate(zip(*series.values(), strict=True), 1)
        names = series or [name for name in list(by_name)[:3] if _can_head(name, kind)]
        header = ["period", *(name + measure for name in names)]
        return [header, *([period, *map(_cell, values)] for period, values in rows)]
    return [
        [owner, "period", known[field].heading],
        *([name, t, _cell(v)] for name, values in series.items() for t, v in enumerate(values, 1)),
    ]


def _can_head(name: str, kind: str) -> bool:
    heading = Heading.of(name)
    is_plain = _PLAIN_NAME.fullmatch(name) and heading.name == name and not heading.measure
    return bool(is_plain) and (name.isdigit() or not meanings(kind, heading))


def _loss(problem: Problem) -> Rows:
    rows: Rows = [["B", *problem.unit_names]]
    if loss := problem.loss:
        rows += [[name, *row] for name, row in zip(problem.unit_names, loss.B, strict=False)]
        rows += [["B0", *loss.B0]] if loss.B0 else []
        rows += [["B00", loss.B00], ["base_mva", loss.base_mva]]
    return rows


def _settings(problem: Problem) -> Rows:
    values = {key: getattr(problem, key) for key in ("format_version", "name", "source", "notes")}
    values |= {
        # Left empty at its default, so that timestamps pasted into the demand can set it.
        "period_hours": None if problem.period_hours == 1 else problem.period_hours,
        "reserve": _single(problem.reserve),
        "shed_cost": problem.shed_cost,
        "base_mva": None if problem.base_mva == 100 else problem.base_mva,
        "contingencies": "all" if problem.contingencies == "all" else None,
    }
    known = fields_of("case")
    return [["key", "value"], *([known[key].heading, value] for key, value in values.items())]
