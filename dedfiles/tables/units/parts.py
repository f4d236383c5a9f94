"""The tables that add to units: fuels, zones, cost curves, series and outages; and groups."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from dedfiles.cells.grid import Cell, Grid, text_of
from dedfiles.faults import attempt, report
from dedfiles.tables.choices import Choices
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.opening import read_table
from dedfiles.tables.periods.matching import Periods
from dedfiles.tables.periods.outages import Outage, read_outages
from dedfiles.tables.periods.series import read_series
from dedfiles.tables.table import Table, by_row
from dedfiles.tables.units.costs import read_costs
from dedfiles.tables.units.fleet import Fleet
from dedmodel.data.group import Group
from dedmodel.data.unit import Fuel

_PAIRS = {"zones": ("zones", "low", "high"), "cost_curves": ("cost_curve", "output", "cost")}


def add_parts(fleet: Fleet, grids: Mapping[str, Grid], choices: Choices) -> None:
    for kind in ("fuels", *_PAIRS):
        with attempt():
            if kind in grids and (table := read_table(grids[kind], kind, choices)).rows:
                is_whole = table.require()
                parts = _fuels(table) if kind == "fuels" else _pairs(table)
                table.finish()
                field = _PAIRS[kind][0] if kind in _PAIRS else kind
                for names, part in zip(table.owners("unit", fleet.names), parts, strict=True):
                    for own in (fleet.fields[name] for name in names if is_whole):
                        own[field] = (
                            own.get(field, [])[:] if field == "zones" else own.get(field, [])
                        )
                        own[field].append(part)


def add_series(fleet: Fleet, grids: Mapping[str, Grid], periods: Periods, choices: Choices) -> None:
    for kind in ("on", "available", "price"):
        bases = fleet.capacities if kind == "available" else None
        with attempt():
            found = (
                read_series(grids[kind], kind, fleet.names, periods, choices, bases)
                if kind in grids
                else {}
            )
            for name, values in found.items():
                own = fleet.fields[name]
                if kind in own and kind != "on":
                    report(grids[kind].error(f"{kind} of {name!r} is also in the table of units"))
                if own.get("on") != [False] or kind != "on":
                    own[kind] = list(values)
    with attempt():
        if "outages" in grids:
            for outage in read_outages(
                grids["outages"], fleet.names, periods, choices, fleet.capacities
            ):
                _take_out(fleet.fields[outage.unit], outage, periods.count or 1)
    for own in fleet.fields.values():
        _stop_where_nothing_is_available(own)


def read_groups(grid: Grid, names: UnitNames, choices: Choices) -> list[Group]:
    table = read_table(grid, "groups", choices)
    is_whole = not table.rows or table.require()
    table.finish()
    if not (is_whole and table.rows):
        return []
    members = table["units"].each(lambda cell, _: _members(cell, names), None)
    bounds = by_row(p_min=table.numbers("p_min"), p_max=table.numbers("p_max"))
    rows_of: dict[str, list[int]] = {}
    for row, owners in enumerate(table.owners("name")):
        if owners and members[row] is not None:
            rows_of.setdefault(owners[0], []).append(row)
    groups = [
        (
            rows[0],
            {"name": name, "units": [u for row in rows for u in members[row] or ()]}
            | table.shared(rows, bounds),
        )
        for name, rows in rows_of.items()
    ]
    return table.records(Group, groups, "group")


def _fuels(table: Table) -> list[Any]:
    p_min, p_max = (table.numbers(field, required=True) for field in ("p_min", "p_max"))
    costs = read_costs(table, p_min, p_max)
    labels = [text or None for text in table.texts("fuel")]
    rows = by_row(fuel=labels, p_min=p_min, p_max=p_max)
    fuels: list[Any] = []
    for row, (fields, cost) in enumerate(zip(rows, costs, strict=True)):
        if not cost and not any(column.refused for column in table.columns):
            report(
                table.grid.error(
                    "the fuel has no cost; give c0, c1 or c2, even if 0", table.rows[row]
                )
            )
        fuels += table.records(Fuel, [(row, fields | cost)], "fuel") or [float("nan")]
    return fuels


def _pairs(table: Table) -> list[Any]:
    first, second = (table.numbers(field, required=True) for field in _PAIRS[table.kind][1:])
    return list(zip(first, second, strict=True))


def _take_out(own: dict[str, Any], outage: Outage, count: int) -> None:
    field, usual = ("on", True) if outage.available is None else ("available", own["p_max"])
    if outage.periods:
        values = own.get(field, [usual])
        own[field] = values = list(values) if len(values) == count else [values[0]] * count
        for period in outage.periods:
            values[period] = (
                False if outage.available is None else min(values[period], outage.available)
            )


def _stop_where_nothing_is_available(own: dict[str, Any]) -> None:
    """A unit that has a minimum output, and can give nothing, is off."""
    available, on = own.get("available", ()), own.get("on", [True])
    if own["p_min"] > 0 and 0 in available:
        count = max(len(available), len(on))
        on, available = (v * count if len(v) == 1 else v for v in (on, available))
        running = [bool(flag and cap) for flag, cap in zip(on, available, strict=False)]
        if running != on:
            own["on"] = running


def _members(cell: Cell, names: UnitNames) -> Sequence[str]:
    """One unit, or several with commas, semicolons or spaces between them."""
    if (text := text_of(cell)) in names:
        return [text]
    parts = [part.strip() for part in re.split(r"[,;|+]", text) if part.strip()]
    words = ([part] if names.every(part) else part.split() for part in parts)
    return [name for each in words for word in each for name in names.find(word)]
