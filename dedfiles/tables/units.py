"""The units table, with the tables that add to a unit: fuels, cost curves and zones."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from dedfiles.cells.grid import Grid, is_number
from dedfiles.tables.labels import headings
from dedfiles.tables.labels.letters import name_letters
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.table import Table
from dedmodel.data import limits
from dedmodel.data.unit import Emission, Fuel, Unit
from dedmodel.errors import located

COST = ("c0", "c1", "c2", "valve_amp", "valve_freq", "valve_origin")
OPERATION = ("ramp_up", "ramp_down", "p_initial", "reserve_max", "spinning_level")
EMISSION = tuple(Emission.model_fields)

_OUT_OF_SERVICE = ("0", "-1", "off", "false", "no", "out", "offline", "retired")
_NOT_DISPATCH = r"^(?!.*(start|shut|time))"  # data for unit commitment is merely extra
_SUSPECTS = {
    r"^(alpha|beta|gamma|delta|zeta|eta|xi)i?$": (
        "",
        "papers use Greek letters for cost and for emission, in either order; head it c0, c1 or "
        "c2 for cost, or e0, e1, e2, exp_amp or exp_rate for emission.",
    ),
    r"^([ab]\d|[ce][3-9])$|cubic": ("", "cost is c0 + c1 P + c2 P^2, and emission e0 to e2."),
    _NOT_DISPATCH + ".*(cost|price|heatrate)": ("c1", "cost goes under c0, c1 and c2."),
    "quadratic": ("c2", "did you mean 'c2'?"),
    "valve": ("valve_freq", "valve points go under valve_amp and valve_freq."),
    _NOT_DISPATCH + ".*ramp": ("ramp_down", "ramps go under ramp_up and ramp_down."),
    r"^(poz|prohibited)|zone.*(\d|low|high|min|max)": ("zones", "zones have their own table."),
}
_AMOUNT = r"\d+(?:\.\d+)?"
_ZONE = re.compile(rf"[\[(]?\s*({_AMOUNT})(?:\s*(?:[-\u2013,;]|to)\s*|\s+)({_AMOUNT})\s*[\])]?")


def read_units(grids: Mapping[str, Grid], order: str | None, period_hours: float) -> list[Unit]:
    table = _units_table(grids["units"], order, period_hours)
    names = UnitNames(_names(table))
    parts: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    if "fuels" in grids:
        for name, fuel in _fuels(grids["fuels"], names, order):
            parts[name]["fuels"].append(fuel)
    for kind, field, known, columns in (
        ("zones", "zones", headings.ZONES, ("low", "high")),
        ("cost_curves", "cost_curve", headings.COST_CURVES, ("output", "cost")),
    ):
        if kind in grids:
            for name, pair in _pairs(grids[kind], names, known, columns):
                parts[name][field].append(pair)
    return [
        _unit(table, row, name, parts[name]) for row, name in zip(table.rows, names, strict=True)
    ]


def _units_table(grid: Grid, order: str | None, period_hours: float) -> Table:
    table = Table.read(grid, headings.UNITS, ("p_min",))
    table.period_hours = period_hours
    with located(grid.place):
        limits.require_at_most(len(table.rows), limits.UNITS, "units")
    columns = table.columns
    for stand_in, fields in (
        ("id", ("name",)),
        ("capacity", ("p_max",)),
        ("ramp", ("ramp_up", "ramp_down")),
    ):
        if (column := columns.pop(stand_in, None)) is not None:
            columns.update({field: column for field in fields if field not in columns})
    table.require(("p_max",), headings.UNITS)
    if not table.rows:
        raise grid.error("there are no units below the header")
    if "name" not in columns and 0 in table.spare_columns():
        firsts = [table.grid.rows[row][0] for row in table.rows]
        if len(set(firsts)) == len(firsts) and not any(map(is_number, firsts)):
            columns["name"] = 0
    name_letters(table, order)
    table.dismiss_spare_columns(headings.UNITS, _SUSPECTS)
    table.drop_totals("name", "p_max")
    _note_empty_costs(table)
    return table


def _note_empty_costs(table: Table) -> None:
    for field in ("c0", "c1", "c2"):
        for row in table.rows if field in table.columns else ():
            if table.cell(row, field) is None and table.numbers(row, ("c0", "c1", "c2")):
                table.grid.notice(f"an empty {field} is taken as 0", row)
                break


def _names(table: Table) -> list[str]:
    rows: dict[str, int] = {}
    for number, row in enumerate(table.rows, 1):
        name = table.text(row, "name") or f"G{number}"
        if name in rows:
            raise table.error(f"duplicate name {name!r}", row, "name")
        rows[name] = row
    return list(rows)


def _unit(table: Table, row: int, name: str, parts: dict[str, list[Any]]) -> Unit:
    if table.text(row, "status").casefold() in _OUT_OF_SERVICE:
        raise table.error(f"every unit is on, so delete the row of {name!r}", row, "status")
    fields: dict[str, Any] = {key: table.number(row, key) for key in ("p_min", "p_max")}
    fields |= table.numbers(row, (*COST, *OPERATION))
    if emission := table.numbers(row, EMISSION):
        fields["emission"] = emission
    if table.has(row, "zones"):
        parts["zones"] += _zones_in_cell(table, row)
    if not {"c0", "c1", "c2", "fuels", "cost_curve"} & {*fields, *parts}:
        raise table.grid.error(f"unit {name!r} has no cost; give c0, c1 or c2, even if 0", row)
    with located(f"{table.grid.where(row)}: unit {name!r}"):
        return Unit(name=name, **{**fields, **parts})


def _zones_in_cell(table: Table, row: int) -> list[tuple[float, float]]:
    text, scale = table.text(row, "zones"), table.factor("zones")
    if len(text) > 10_000 or re.search(r"\d,\d+\s*[-\u2013]|[-\u2013]\d+,\d+$", text):
        raise table.error("write decimals with a point, or use a zones table", row, "zones")
    if _ZONE.sub("", text).strip(" ,;[]"):
        raise table.error(f"write zones like '210-240; 350-380' (got {text!r})", row, "zones")
    return [(float(low) * scale, float(high) * scale) for low, high in _ZONE.findall(text)]


def _fuels(grid: Grid, names: UnitNames, order: str | None) -> list[tuple[str, Fuel]]:
    table = Table.read(grid, headings.FUELS, ("unit", "p_min", "p_max"))
    name_letters(table, order)
    table.dismiss_spare_columns(headings.FUELS, _SUSPECTS)
    fuels = []
    for row, name in table.owners("unit"):
        fields = table.numbers(row, COST)
        if not fields:
            raise table.grid.error("the fuel has no cost; give c0, c1 or c2, even if 0", row)
        fields |= {key: table.number(row, key) for key in ("p_min", "p_max")}
        with located(table.grid.where(row)):
            fuels.append((names.find(name), Fuel(fuel=table.text(row, "fuel") or None, **fields)))
    return fuels


def _pairs(
    grid: Grid, names: UnitNames, known: headings.Vocabulary, columns: tuple[str, str]
) -> list[tuple[str, list[float]]]:
    table = Table.read(grid, known, ("unit", *columns))
    table.dismiss_spare_columns(known, {r"\d$": ("", "give each its own row.")})
    pairs = []
    for row, name in table.owners("unit"):
        pair = [table.number(row, column) for column in columns]
        with located(table.grid.where(row)):
            pairs.append((names.find(name), pair))
    return pairs
