"""The tables of the grid: buses, lines, ties and contingencies."""

from collections.abc import Mapping
from typing import Any

from dedfiles.cells.grid import Grid
from dedfiles.faults import report
from dedfiles.tables.choices import Choices
from dedfiles.tables.labels.names import UnitNames
from dedfiles.tables.opening import bare_table, read_table
from dedfiles.tables.table import Table, by_row
from dedmodel.data.grid import Line, Tie

_LINKS: dict[str, tuple[type[Line] | type[Tie], str]] = {"lines": (Line, "L"), "ties": (Tie, "T")}
_ENDS = ("from_bus", "to_bus")


def open_links(grids: Mapping[str, Grid], choices: Choices) -> list[Table]:
    tables = (read_table(grids[kind], kind, choices) for kind in _LINKS if kind in grids)
    return [table for table in tables if table.rows]


def read_buses(
    grid: Grid | None, links: list[Table], choices: Choices
) -> tuple[UnitNames | None, list[dict[str, Any]]]:
    """The names and fields of the buses. Without a table, they are the ends of the links."""
    table = read_table(grid, "buses", choices) if grid else None
    if table is None or not table.rows:
        ends = (zip(*map(link.texts, _ENDS), strict=True) for link in links)
        names = dict.fromkeys(end for pairs in ends for pair in pairs for end in pair if end)
        return UnitNames(names, kind="bus") if names else None, [{"name": name} for name in names]
    columns = table.all("name") + table.all("id")
    distinct = [c.texts for c in columns if len(set(c.texts) - {""}) == len(table.rows)]
    if not columns:
        table.require("name")
    elif not distinct:
        report(columns[0].error("each bus needs a name of its own"))
    demand = [None if value is None else [value] for value in table.numbers("demand")]
    table.finish()
    own, *others = distinct or [table.texts("name")]
    used = {end for link in links for field in _ENDS for end in link.texts(field)}
    aliases = {label: [name] for texts in others for label, name in zip(texts, own, strict=True)}
    if used and not used & set(own) and (better := [t for t in others if used <= set(t)]):
        aliases, own = {a: [b] for a, b in zip(own, better[0], strict=True)}, better[0]
    return UnitNames(own, aliases, "bus"), by_row(name=own, demand=demand)


def read_links(table: Table, buses: UnitNames | None) -> list[Any]:
    record, prefix = _LINKS[table.kind]
    is_whole = table.require() & (record is Line or table.require("limit"))
    table.unassign(*table.all("name")[1:])
    numbers = [field for field in record.model_fields if field not in ("name", *_ENDS)]
    required = "reactance" if record is Line else "limit"
    fields: dict[str, list[Any]] = {
        field: table.numbers(field, required=field == required) for field in numbers
    }
    pairs = zip(fields["limit"], table.numbers("rate_a"), strict=True)
    fields["limit"] = [(rate or None) if limit is None else limit for limit, rate in pairs]
    for end in _ENDS:
        fields[end] = [
            names[0] if names else float("nan") for names in table.owners(end, buses, repeat=False)
        ]
    names = [name or f"{prefix}{number}" for number, name in enumerate(table.texts("name"), 1)]
    rows = table.in_service(by_row(name=names, **fields))
    table.finish()
    return table.records(record, rows, table.kind[:-1]) if is_whole else []


def read_contingencies(grid: Grid, lines: list[Line], choices: Choices) -> list[str] | str:
    names = UnitNames((line.name for line in lines), kind="line")
    if len(grid.column_numbers) == 1:  # a plain list, perhaps under a heading
        cells = [row[0] for row in grid.rows]
        if str(cells[-1]).lower() == "all" and "all" not in names and len(cells) <= 2:
            return "all"
    table = read_table(grid, "contingencies", choices)
    if "line" not in table and len(table.columns) == 1:
        table = bare_table(grid, "contingencies", choices)
        table.assign(table.columns[0], "line")
    if not table.rows:
        return []
    table.require()
    table.finish()
    return [name for found in table.owners("line", names, repeat=False) for name in found]
